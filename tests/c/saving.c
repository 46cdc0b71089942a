/* Saving and opening, through files in the current folder and through memory. */
#include <unistd.h>

#include "support.h"

#ifdef _WIN32
#define ODD_NAME "odd index.bpx"
#define NOT_FOUND "not found"
#else
/* A path is bytes, and need not be UTF-8. */
#define ODD_NAME "caf\xE9 index.bpx"
#define NOT_FOUND "No such file"
#endif

typedef boxpairs_status (*Opener)(const char *, boxpairs_index **, boxpairs_error *);
static const Opener openers[] = {boxpairs_open, boxpairs_open_trusted};

static void write_file(const char *path, const void *bytes, size_t size) {
    FILE *file = fopen(path, "wb");
    CHECK(file && fwrite(bytes, 1, size, file) == size && fclose(file) == 0);
}

static void check_same_and_free(const Scene *scene, const boxpairs_index *built, boxpairs_index *opened) {
    double window[2 * BOXPAIRS_MAX_DIMS];
    scene_window(scene, 1, window);
    CHECK(same_tally(tally_index(built, NULL), tally_index(opened, NULL)));
    CHECK(same_tally(tally_index(built, window), tally_index(opened, window)));
    boxpairs_free(opened);
}

static void round_trip(const Scene *scene) {
    const char *path = ODD_NAME;
    boxpairs_index *built = scene_index(scene), *opened;
    OK(boxpairs_save(built, path, NULL));
    for (size_t i = 0; i < LENGTH(openers); i++) {
        OK(openers[i](path, &opened, NULL));
        check_same_and_free(scene, built, opened);
    }

    /* A buffer need not be aligned. */
    size_t size = boxpairs_saved_bytes(built);
    char *block = allocate(size + 1, 1), *bytes = block + 1, *from_file = allocate(size + 1, 1);
    boxpairs_error error;
    EXPECT(BOXPAIRS_ERROR_INVALID_ARGUMENT, boxpairs_save_to_memory(built, bytes + 1, size - 1, &error));
    OK(boxpairs_save_to_memory(built, bytes, size, NULL));
    FILE *file = fopen(path, "rb");
    CHECK(file && fread(from_file, 1, size + 1, file) == size && fclose(file) == 0);
    CHECK(memcmp(bytes, from_file, size) == 0);
    OK(boxpairs_open_from_memory(bytes, size, &opened, NULL));
    free(memset(block, 0xFF, size + 1));
    check_same_and_free(scene, built, opened);

    free(from_file);
    boxpairs_free(built);
    CHECK(unlink(path) == 0);
}

static void check_bad_file(const char *bytes, size_t size, const char *cause) {
    boxpairs_error error;
    boxpairs_index *out = (boxpairs_index *)&error;
    EXPECT(BOXPAIRS_ERROR_BAD_FILE, boxpairs_open_from_memory(bytes, size, &out, &error));
    CHECK(out == NULL && error.box == UINT64_MAX);
    CONTAINS(error.message, cause);

    write_file("bad.bpx", bytes, size);
    out = (boxpairs_index *)&error;
    memset(&error, 0, sizeof error);
    EXPECT(BOXPAIRS_ERROR_BAD_FILE, boxpairs_open("bad.bpx", &out, &error));
    CHECK(out == NULL && unlink("bad.bpx") == 0);
    CONTAINS(error.message, cause);
}

static void bad_files(const boxpairs_index *index) {
    size_t size = boxpairs_saved_bytes(index);
    char *bytes = allocate(size, 1);
    OK(boxpairs_save_to_memory(index, bytes, size, NULL));
    check_bad_file(bytes, size - 1, "truncated");
    bytes[size / 2] ^= 1;
    check_bad_file(bytes, size, "damaged");
    bytes[8]++;
    check_bad_file(bytes, size, "newer");
    bytes[1] = 'P';
    check_bad_file(bytes, size, "not a boxpairs");
    free(bytes);
}

static void bad_places(const boxpairs_index *index) {
    boxpairs_error error;
    EXPECT(BOXPAIRS_ERROR_IO, boxpairs_save(index, "missing/a.bpx", &error));
    CONTAINS(error.message, "missing/a.bpx");
    EXPECT(BOXPAIRS_ERROR_IO, boxpairs_save(index, "", NULL));
    EXPECT(BOXPAIRS_ERROR_IO, boxpairs_save(index, ".", NULL));
    for (size_t i = 0; i < LENGTH(openers); i++) {
        boxpairs_index *out = (boxpairs_index *)&error;
        EXPECT(BOXPAIRS_ERROR_IO, openers[i]("missing.bpx", &out, &error));
        CHECK(out == NULL);
        CONTAINS(error.message, "missing.bpx");
        CONTAINS(error.message, NOT_FOUND);
        EXPECT(BOXPAIRS_ERROR_IO, openers[i](".", &out, NULL));
    }
}

static void a_long_path_leaves_room_for_the_cause(size_t ascii_length) {
    char path[512] = {0};
    memset(path, 'a', ascii_length);
    for (int i = 0; i < 100; i++) strcat(path, "\xC3\xA9\xC3\xA9/");
    boxpairs_error *error = allocate(1, sizeof *error);
    boxpairs_index *out;
    EXPECT(BOXPAIRS_ERROR_IO, boxpairs_open(path, &out, error));
    CHECK(memchr(error->message, '\0', sizeof error->message));
    CONTAINS(error->message, NOT_FOUND);
    /* No character is cut in two. */
    for (const char *at = error->message; *at; at++) CHECK((at[0] == '\xC3') == (at[1] == '\xA9'));
    free(error);
}

int main(void) {
    for_each_scene(2, round_trip);
    for_each_scene(3, round_trip);

    Scene scene = scene_new(2, 1, BOXPAIRS_STRATEGY_AUTO, BOXPAIRS_BOUNDARY_CLOSED, 100, 0);
    boxpairs_index *index = scene_index(&scene);
    bad_files(index);
    bad_places(index);
    for (size_t length = 1; length <= 5; length++) a_long_path_leaves_room_for_the_cause(length);
    boxpairs_free(index);
    free(scene.boxes);
    return 0;
}
