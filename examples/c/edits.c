/* Moves a part across a board, and tells which clashes each move began and which it ended. */
#include <boxpairs.h>
#include <stdio.h>

enum { PARTS = 4, FAN = 3 };
static const char *const names[PARTS] = {"socket", "regulator", "header", "fan"};

/* Prints the parts that `part` clashes with in one version of the board and not in the other. */
static boxpairs_status print_only_in(const boxpairs_index *one, const boxpairs_index *other, uint32_t part,
                                     const char *label) {
    uint32_t here[PARTS], there[PARTS];
    size_t here_count, there_count;
    boxpairs_status status = boxpairs_partners(one, BOXPAIRS_SET_A, part, here, PARTS, &here_count);
    if (status == BOXPAIRS_OK) status = boxpairs_partners(other, BOXPAIRS_SET_A, part, there, PARTS, &there_count);
    for (size_t i = 0; status == BOXPAIRS_OK && i < here_count; i++) {
        bool in_both = false;
        for (size_t j = 0; j < there_count; j++) in_both |= here[i] == there[j];
        if (!in_both) printf("  %s: %s and %s\n", label, names[part], names[here[i]]);
    }
    return status;
}

int main(void) {
    const double parts[PARTS][4] = {{0, 0, 10, 10}, {12, 0, 16, 4}, {20, 0, 30, 3}, {8, 2, 13, 7}};
    const double moves[][4] = {{15, 2, 20.5, 7}, {24, 2, 29, 7}, {24, 5, 29, 10}};
    const uint32_t moved = FAN;

    boxpairs_index *board;
    boxpairs_error error;
    boxpairs_status status = boxpairs_build(&parts[0][0], PARTS, 2, NULL, &board, &error);
    for (size_t i = 0; status == BOXPAIRS_OK && i < sizeof moves / sizeof *moves; i++) {
        printf("%s to %g,%g\n", names[moved], moves[i][0], moves[i][1]);
        boxpairs_index *next;
        status = boxpairs_update(board, BOXPAIRS_SET_A, &moved, moves[i], 1, NULL, 0, NULL, &next, &error);
        /* The old version is still whole, so the two can be compared. To offer undo, keep it. */
        if (status == BOXPAIRS_OK) status = print_only_in(board, next, moved, "ended");
        if (status == BOXPAIRS_OK) status = print_only_in(next, board, moved, "began");
        boxpairs_free(board);
        board = next;
    }
    boxpairs_free(board);

    if (status < 0) fprintf(stderr, "%s\n", *error.message ? error.message : boxpairs_status_message(status));
    return status < 0;
}
