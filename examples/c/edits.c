/* Moves a part across a board, and tells which clashes each move began and which it ended. */
#include <boxpairs.h>
#include <stdio.h>

enum { PARTS = 4, FAN = 3 };
static const char *const names[PARTS] = {"socket", "regulator", "header", "fan"};

/* A pair has its lower id first, and the fan has the highest. */
static void print_pairs(const char *label, const boxpairs_pair *pairs, size_t count) {
    for (size_t i = 0; i < count; i++) {
        printf("  %s: %s and %s\n", label, names[pairs[i].second], names[pairs[i].first]);
    }
}

static int print_begun(const boxpairs_pair *pairs, size_t count, void *context) {
    (void)context;
    print_pairs("began", pairs, count);
    return 0;
}

static int print_ended(const boxpairs_pair *pairs, size_t count, void *context) {
    (void)context;
    print_pairs("ended", pairs, count);
    return 0;
}

int main(void) {
    const double parts[PARTS][4] = {{0, 0, 10, 10}, {12, 0, 16, 4}, {20, 0, 30, 3}, {8, 2, 13, 7}};
    const double moves[][4] = {{15, 2, 20.5, 7}, {24, 2, 29, 7}, {24, 5, 29, 10}};
    const uint32_t moved = FAN;

    /* With background merges, no move pauses the thread that draws. */
    boxpairs_options *options = boxpairs_options_new();
    if (!options) return 1;
    boxpairs_options_set_background_merge(options, true);

    boxpairs_index *board;
    boxpairs_error error;
    boxpairs_status status = boxpairs_build(&parts[0][0], PARTS, 2, NULL, &board, &error);
    for (size_t i = 0; status == BOXPAIRS_OK && i < sizeof moves / sizeof *moves; i++) {
        printf("%s to %g,%g\n", names[moved], moves[i][0], moves[i][1]);
        boxpairs_index *next;
        status = boxpairs_update(board, BOXPAIRS_SET_A, &moved, moves[i], 1, NULL, 0, options, &next, &error);
        /* The old version is still whole, so the two can be compared. To offer undo, keep it. */
        if (status == BOXPAIRS_OK) status = boxpairs_changes(board, next, NULL, print_begun, print_ended, NULL, &error);
        boxpairs_free(board);
        board = next;
    }
    boxpairs_free(board);
    boxpairs_options_free(options);

    if (status < 0) fprintf(stderr, "%s\n", error.message);
    return status < 0;
}
