/* What the library does its own way on Windows. */
#include <windows.h>

#include "support.h"

static size_t files_here(void) {
    WIN32_FIND_DATAW found;
    HANDLE search = FindFirstFileW(L"*", &found);
    CHECK(search != INVALID_HANDLE_VALUE);
    size_t count = 0;
    do count += !(found.dwFileAttributes & FILE_ATTRIBUTE_DIRECTORY);
    while (FindNextFileW(search, &found));
    FindClose(search);
    return count;
}

/* An index of a chain in which each box touches the next. */
static boxpairs_index *chain(size_t pairs) {
    double *boxes = allocate(pairs + 1, 4 * sizeof(double));
    for (size_t i = 0; i <= pairs; i++) memcpy(boxes + 4 * i, (double[]){i, 0, i + 1, 1}, 4 * sizeof(double));
    boxpairs_index *index;
    OK(boxpairs_build(boxes, pairs + 1, 2, NULL, &index, NULL));
    free(boxes);
    return index;
}

static void save_chain(size_t pairs, const char *path) {
    boxpairs_index *index = chain(pairs);
    OK(boxpairs_save(index, path, NULL));
    boxpairs_free(index);
}

static void holds_and_free(boxpairs_index *index, size_t pairs) {
    CHECK(tally_index(index, NULL).count == pairs);
    boxpairs_free(index);
}

static void paths_are_utf8(void) {
    /* No code page has all these letters, and the last is two units of UTF-16. */
    const char *path = "Li\xC3\xA8ge \xE6\x9D\xB1\xE4\xBA\xAC \xF0\x9F\x97\xBA.bpx";
    boxpairs_index *index;
    save_chain(3, path);
    OK(boxpairs_open(path, &index, NULL));
    holds_and_free(index, 3);
    CHECK(DeleteFileW(L"Li\u00E8ge \u6771\u4EAC \U0001F5FA.bpx"));

    boxpairs_error error;
    EXPECT(BOXPAIRS_ERROR_IO, boxpairs_open(path, &index, &error));
    CONTAINS(error.message, path);
    EXPECT(BOXPAIRS_ERROR_INVALID_ARGUMENT, boxpairs_open("Li\xE8ge.bpx", &index, &error));
    CONTAINS(error.message, "UTF-8");
}

static void readers_keep_an_index_that_is_saved_over(void) {
    boxpairs_index *readers[4];
    for (size_t i = 0; i < LENGTH(readers); i++) {
        save_chain(1000 + i, "open.bpx");
        OK(boxpairs_open("open.bpx", &readers[i], NULL));
    }
    OK(boxpairs_save(readers[3], "open.bpx", NULL));
    for (size_t i = 0; i < LENGTH(readers); i++) holds_and_free(readers[i], 1000 + i);
    CHECK(files_here() == 1);
    OK(boxpairs_open("open.bpx", &readers[0], NULL));
    holds_and_free(readers[0], 1003);
    CHECK(DeleteFileW(L"open.bpx"));
}

static void a_file_that_another_program_holds_is_left_whole(void) {
    save_chain(5, "held.bpx");
    HANDLE holder = CreateFileW(L"held.bpx", GENERIC_READ, FILE_SHARE_READ, NULL, OPEN_EXISTING, 0, NULL);
    CHECK(holder != INVALID_HANDLE_VALUE);
    boxpairs_index *index = chain(6);
    boxpairs_error error;
    EXPECT(BOXPAIRS_ERROR_IO, boxpairs_save(index, "held.bpx", &error));
    CONTAINS(error.message, "held.bpx");
    CONTAINS(error.message, "(os error 32)"); /* ERROR_SHARING_VIOLATION */
    boxpairs_free(index);
    CHECK(CloseHandle(holder) && files_here() == 1);
    OK(boxpairs_open("held.bpx", &index, NULL));
    holds_and_free(index, 5);
    CHECK(DeleteFileW(L"held.bpx"));
}

static void devices_are_refused(void) {
    const char *const devices[] = {"NUL", "con", "\\\\.\\pipe\\boxpairs"};
    boxpairs_index *index = chain(1), *opened;
    boxpairs_error error;
    for (size_t i = 0; i < LENGTH(devices); i++) {
        EXPECT(BOXPAIRS_ERROR_IO, boxpairs_save(index, devices[i], &error));
        CONTAINS(error.message, "not a regular file");
        EXPECT(BOXPAIRS_ERROR_IO, boxpairs_open(devices[i], &opened, &error));
        CONTAINS(error.message, "not a regular file");
    }
    boxpairs_free(index);
}

static void the_default_limit_is_three_quarters_of_the_memory(void) {
    MEMORYSTATUSEX status = {.dwLength = sizeof status};
    CHECK(GlobalMemoryStatusEx(&status));
    char limit[32];
    snprintf(limit, sizeof limit, "limit of %.1f GiB", status.ullTotalPhys * 0.75 / (1 << 30));

    /* With so high a delta, eight dimensions take terabytes, which is known before they are asked for. */
    Scene scene = scene_new(8, 1, BOXPAIRS_STRATEGY_GUARANTEED, BOXPAIRS_BOUNDARY_CLOSED, 2000, 1000);
    boxpairs_options *options = scene_options(&scene);
    OK(boxpairs_options_set_delta(options, 0.9));
    boxpairs_index *index;
    boxpairs_error error;
    EXPECT(BOXPAIRS_ERROR_TOO_LARGE, scene_build(&scene, options, &index, &error));
    CONTAINS(error.message, limit);
    boxpairs_options_free(options);
    free(scene.boxes);
}

int main(void) {
    paths_are_utf8();
    readers_keep_an_index_that_is_saved_over();
    a_file_that_another_program_holds_is_left_whole();
    devices_are_refused();
    the_default_limit_is_three_quarters_of_the_memory();
    return 0;
}
