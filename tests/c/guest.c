/* The library is a good guest on its host's thread. A tour makes every call. It runs with a small stack, and under
 * each floating-point mode, and must give the same results and leave the mode alone. */
#include <fenv.h>
#include <pthread.h>
#include <unistd.h>
#ifdef __x86_64__
#include <xmmintrin.h>
#endif

#include "layer.h"

enum { A = BOXPAIRS_SET_A, B = BOXPAIRS_SET_B, ROOM = 1 << 15 };
/* The header promises that a call needs no more than STACK_NEED, and so works on a thread with SMALL_STACK. */
enum { STACK_NEED = 48 << 10, SMALL_STACK = 64 << 10, PAINT = 0xa5 };

/* The rounding mode, flush-to-zero and the traps, as one number. */
static uint64_t float_mode(void) {
#if defined __x86_64__
    return _mm_getcsr() & ~0x3fu;
#elif defined __aarch64__
    return __builtin_aarch64_get_fpcr();
#else
    return (uint64_t)fegetround();
#endif
}

static void leave_alone(void) {}
static void round_up(void) { fesetround(FE_UPWARD); }
static void round_down(void) { fesetround(FE_DOWNWARD); }
static void trap_everything(void) { feenableexcept(FE_ALL_EXCEPT); }
static void flush_to_zero(void) {
#if defined __x86_64__
    _mm_setcsr(_mm_getcsr() | 0x8040);
#elif defined __aarch64__
    __builtin_aarch64_set_fpcr(__builtin_aarch64_get_fpcr() | 1 << 24);
#endif
}

/* The state of the tour in progress. The tour does no arithmetic on doubles itself, and keeps its arrays off the
 * stack. */
static uint64_t host_mode, digest;
static boxpairs_error error;
static union {
    boxpairs_pair pairs[ROOM];
    uint32_t ids[ROOM];
    uint64_t counts[ROOM];
    double numbers[ROOM];
} out;
/* The stack of the tour that measures its use. Bytes that still have their paint were never reached. */
static unsigned char painted_stack[1 << 18] __attribute__((aligned(4096)));

static void note(const void *bytes, size_t size) {
    for (size_t at = 0; at < size; at++) digest = digest * 1000003 + ((const unsigned char *)bytes)[at];
}

static void note_number(uint64_t number) { note(&number, sizeof number); }

static void check_thread(const char *call) {
    if (float_mode() != host_mode) fail(__FILE__, __LINE__, call, "changed the floating-point mode");
    const uintptr_t height = (uintptr_t)__builtin_frame_address(0) - (uintptr_t)painted_stack;
    if (height >= sizeof painted_stack) return;
    /* Comparing the paint with itself, one byte on, finds any byte that differs. */
    const size_t spare = height - STACK_NEED;
    if (painted_stack[0] != PAINT || memcmp(painted_stack, painted_stack + 1, spare - 1) != 0) {
        char detail[64];
        size_t unused = 0;
        while (painted_stack[unused] == PAINT) unused++;
        snprintf(detail, sizeof detail, "took %zu bytes of stack", (size_t)height - unused);
        fail(__FILE__, __LINE__, call, detail);
    }
}

#define RUN(call) ((call), check_thread(#call))
#define FACT(call) RUN(note_number(call))
#define CALL(call) RUN(CHECK((call) >= 0))

/* Callbacks must see the host's mode. */
static int visitor(const boxpairs_pair *pairs, size_t count, void *context) {
    (void)context;
    CHECK(float_mode() == host_mode);
    note(pairs, count * sizeof *pairs);
    return 0;
}

static int progress(double fraction, void *context) {
    (void)fraction, (void)context;
    CHECK(float_mode() == host_mode);
    return 0;
}

/* This one also changes the mode, which the library must undo. */
static int filter(const boxpairs_pair *pairs, size_t count, bool *keep, double *places, void *context) {
    (void)places, (void)context;
    CHECK(float_mode() == host_mode);
    for (size_t at = 0; at < count; at++) keep[at] = pairs[at].first % 3 != 0;
    fesetround(FE_TOWARDZERO);
    return 0;
}

static void tour_queries(const boxpairs_index *index, const double *window) {
    size_t written;
    CALL(boxpairs_query(index, window, out.pairs, ROOM, &written));
    note(out.pairs, written * sizeof *out.pairs);
    CALL(boxpairs_visit(index, window, visitor, NULL));
    CALL(boxpairs_count(index, window, out.counts));
    note_number(out.counts[0]);
    boxpairs_cursor *cursor;
    CALL(boxpairs_cursor_new(index, window, &cursor));
    CALL(boxpairs_cursor_next(cursor, out.pairs, 100, &written));
    note(out.pairs, written * sizeof *out.pairs);
    RUN(boxpairs_cursor_free(cursor));
    CALL(boxpairs_query_boxes(index, A, window, out.ids, ROOM, &written));
    note(out.ids, written * sizeof *out.ids);
    CALL(boxpairs_partners(index, A, 0, out.ids, ROOM, &written));
    note(out.ids, written * sizeof *out.ids);
    CALL(boxpairs_pair_counts(index, A, window, out.ids, ROOM));
    note(out.ids, boxpairs_box_count(index, A) * sizeof *out.ids);
    CALL(boxpairs_clusters(index, window, out.ids, ROOM));
    note(out.ids, boxpairs_box_count(index, A) * sizeof *out.ids);
    CALL(boxpairs_pair_counts_with_options(index, A, window, NULL, out.ids, ROOM, &error));
    CALL(boxpairs_clusters_with_options(index, window, NULL, out.ids, ROOM, &error));
    CALL(boxpairs_check_query(index, A, NULL, window, &error));

    uint64_t offsets[2];
    CALL(boxpairs_count_many(index, window, 1, NULL, offsets, &error));
    note_number(offsets[0]);
    CALL(boxpairs_query_many(index, window, 1, NULL, out.pairs, ROOM, offsets, &error));
    note_number(offsets[1]);
}

static void tour_facts(const boxpairs_index *index) {
    FACT(boxpairs_dims(index) + boxpairs_set_count(index) + boxpairs_skipped_count(index, A));
    FACT(boxpairs_strategy(index) + boxpairs_boundary(index) + boxpairs_guarantee(index));
    FACT(boxpairs_memory_bytes(index) > 0);
    RUN(out.numbers[0] = boxpairs_delta(index));
    note(out.numbers, sizeof(double));
    CALL(boxpairs_margin(index, out.numbers));
    CALL(boxpairs_get_box(index, A, 0, out.numbers));
    CALL(boxpairs_extent(index, out.numbers));
    note(out.numbers, 2 * boxpairs_dims(index) * sizeof(double));
}

/* The saved bytes show any difference in how an index was built. */
static void tour_saving(const boxpairs_index *index) {
    size_t size;
    RUN(size = boxpairs_saved_bytes(index));
    void *bytes = allocate(size, 1);
    CALL(boxpairs_save_to_memory(index, bytes, size, &error));
    note(bytes, size);
    boxpairs_index *opened[3];
    CALL(boxpairs_open_from_memory(bytes, size, &opened[0], &error));
    CALL(boxpairs_save(index, "guest.bpx", &error));
    CALL(boxpairs_open("guest.bpx", &opened[1], &error));
    CALL(boxpairs_open_trusted("guest.bpx", &opened[2], &error));
    for (size_t at = 0; at < LENGTH(opened); at++) RUN(boxpairs_free(opened[at]));
    CHECK(unlink("guest.bpx") == 0);
    free(bytes);
}

/* Moves enough boxes for several merges. */
static void tour_edits(const Scene *scene, const boxpairs_index *built, boxpairs_options *options, bool grouped) {
    boxpairs_index *index, *next;
    CALL(boxpairs_clone(built, &index));
    const uint32_t count = (uint32_t)scene_count(scene, A);
    for (uint32_t step = 0; step < 150; step++) {
        const uint32_t id = step % count;
        if (grouped) CALL(boxpairs_options_set_groups(options, A, &id, 1));
        const double *box = scene_box(scene, A, (step * 7 + 3) % count);
        CALL(boxpairs_update(index, A, &id, box, 1, NULL, 0, options, &next, &error));
        if (step % 50 == 0) CALL(boxpairs_changes(index, next, NULL, visitor, visitor, NULL, &error));
        RUN(boxpairs_free(index));
        index = next;
    }
    FACT(boxpairs_memory_beyond(index, built) > 0);
    tour_queries(index, scene_box(scene, A, 0));
    tour_facts(index);
    tour_saving(index);
    CALL(boxpairs_changes(built, index, NULL, visitor, visitor, NULL, &error));
    CALL(boxpairs_compact(index, options, &next, &error));
    CALL(boxpairs_visit(next, NULL, visitor, NULL));
    RUN(boxpairs_free(next));
    RUN(boxpairs_free(index));
}

typedef enum { PLAIN, MARGIN, OVERLAP, GROUPS_AND_FILTER } Rule;

typedef struct {
    uint32_t dims, sets, strategy, count, large, threads;
    Rule rule;
    /* Multiplies the whole coordinates, so that arithmetic on them rounds or underflows. */
    double scale;
    Scene scene;
} Stop;

#define AUTO BOXPAIRS_STRATEGY_AUTO
#define GUARANTEED BOXPAIRS_STRATEGY_GUARANTEED
#define PAPER BOXPAIRS_STRATEGY_PAPER
static Stop stops[] = {
    {1, 1, AUTO, 300, 160, 1, PLAIN, 0.1, {0}},
    {2, 1, AUTO, 300, 160, 1, MARGIN, 0.1, {0}},
    {2, 2, AUTO, 300, 160, 1, PLAIN, 1e-320, {0}},
    {2, 1, AUTO, 300, 20, 1, OVERLAP, 0.1, {0}},
    {3, 1, AUTO, 300, 20, 1, GROUPS_AND_FILTER, 0.1, {0}},
    {8, 2, AUTO, 300, 160, 1, PLAIN, 0.1, {0}},
    {2, 1, GUARANTEED, 300, 160, 1, PLAIN, 0.1, {0}},
    {2, 2, PAPER, 300, 160, 1, MARGIN, 0.1, {0}},
    {3, 1, PAPER, 200, 60, 1, PLAIN, 0.1, {0}},
    {8, 2, PAPER, 40, 20, 1, PLAIN, 0.1, {0}},
    /* The deepest recursion, all on the calling thread; and then work that other threads share. */
    {2, 1, AUTO, 20000, 300, 1, PLAIN, 0.1, {0}},
    {2, 1, PAPER, 9000, 100, 1, PLAIN, 0.1, {0}},
    {2, 1, AUTO, 20000, 0, 3, OVERLAP, 0.1, {0}},
};

static boxpairs_options *options_for(const Stop *stop) {
    boxpairs_options *options;
    RUN(options = boxpairs_options_new());
    CALL(boxpairs_options_set_strategy(options, stop->strategy));
    CALL(boxpairs_options_set_boundary(options, BOXPAIRS_BOUNDARY_CLOSED));
    CALL(boxpairs_options_set_threads(options, stop->threads));
    CALL(boxpairs_options_set_memory_limit(options, boxpairs_default_memory_limit()));
    CALL(boxpairs_options_set_skip_invalid(options, true));
    CALL(boxpairs_options_set_background_merge(options, false));
    CALL(boxpairs_options_set_progress(options, progress, NULL));
    if (stop->dims == 3) CALL(boxpairs_options_set_delta(options, 0.4));
    if (stop->rule == MARGIN) CALL(boxpairs_options_set_margin(options, (double[]){0.1, 0.3}, 2));
    if (stop->rule == OVERLAP) CALL(boxpairs_options_set_min_overlap(options, BOXPAIRS_OVERLAP_OF_SMALLER, 0.5));
    if (stop->rule == GROUPS_AND_FILTER) {
        for (uint32_t id = 0; id < stop->count; id++) out.ids[id] = id % 5;
        CALL(boxpairs_options_set_groups(options, A, out.ids, stop->count));
        CALL(boxpairs_options_set_grouping(options, BOXPAIRS_GROUPS_DIFFERENT));
        CALL(boxpairs_options_set_filter(options, filter, NULL));
    }
    return options;
}

static void tour_boxes(const Stop *stop) {
    const Scene *scene = &stop->scene;
    const double *a = scene->boxes, *b = scene_box(scene, B, 0);
    const size_t a_count = scene_count(scene, A), b_count = scene_count(scene, B);
    boxpairs_options *options = options_for(stop);
    boxpairs_index *index;
    if (stop->sets == 1) {
        CALL(boxpairs_build(a, a_count, stop->dims, options, &index, &error));
        CALL(boxpairs_join(a, a_count, stop->dims, NULL, options, visitor, NULL, &error));
    } else {
        CALL(boxpairs_build_between(a, a_count, b, b_count, stop->dims, options, &index, &error));
        CALL(boxpairs_join_between(a, a_count, b, b_count, stop->dims, NULL, options, visitor, NULL, &error));
    }
    tour_queries(index, a);
    tour_facts(index);
    tour_saving(index);
    tour_edits(scene, index, options, stop->rule == GROUPS_AND_FILTER);
    RUN(boxpairs_free(index));
    RUN(boxpairs_options_free(options));
}

/* Messages format numbers, and that takes stack too. */
static void tour_refusals(void) {
    boxpairs_options *options = boxpairs_options_new();
    FACT(boxpairs_options_set_delta(options, 1e300) < 0);
    note(boxpairs_options_refusal(options), 20);
    boxpairs_options_free(options);
    boxpairs_index *index;
    FACT(boxpairs_open("no such file", &index, &error) < 0);
    FACT(strlen(boxpairs_status_message(BOXPAIRS_ERROR_IO)) + strlen(boxpairs_version()));
    FACT(boxpairs_version_number() + boxpairs_has_shapes());
}

#ifndef WITHOUT_SHAPES
#include "guest_shapes.h"
#endif

static void *tour(void *set_mode) {
    (*(void (**)(void))set_mode)();
    host_mode = float_mode();
    digest = 0;
    for (size_t at = 0; at < LENGTH(stops); at++) {
        snprintf(current_case, sizeof current_case, "mode %x, stop %zu", (unsigned)host_mode, at);
        tour_boxes(&stops[at]);
    }
    tour_refusals();
#ifndef WITHOUT_SHAPES
    tour_shapes();
#endif
    return NULL;
}

static uint64_t tour_on_thread(const pthread_attr_t *attributes, void (*set_mode)(void)) {
    pthread_t thread;
    CHECK(pthread_create(&thread, attributes, tour, &set_mode) == 0 && pthread_join(thread, NULL) == 0);
    return digest;
}

int main(void) {
    for (Stop *stop = stops; stop < stops + LENGTH(stops); stop++) {
        stop->scene = scene_new(stop->dims, stop->sets, stop->strategy, 0, stop->count, stop->large);
        for (size_t at = 0; at < 2 * stop->dims * stop->count; at++) stop->scene.boxes[at] *= stop->scale;
    }
#ifndef WITHOUT_SHAPES
    make_layers();
#endif

    pthread_attr_t painted, small;
    memset(painted_stack, PAINT, sizeof painted_stack);
    CHECK(pthread_attr_init(&painted) == 0 && pthread_attr_setstack(&painted, painted_stack, sizeof painted_stack) == 0);
    const uint64_t expected = tour_on_thread(&painted, leave_alone);

    /* Some systems allow no stack that small. */
    const long least = sysconf(_SC_THREAD_STACK_MIN);
    CHECK(pthread_attr_init(&small) == 0);
    CHECK(pthread_attr_setstacksize(&small, (size_t)(least > SMALL_STACK ? least : SMALL_STACK)) == 0);
    CHECK(tour_on_thread(&small, round_up) == expected);
    CHECK(tour_on_thread(&small, round_down) == expected);
    CHECK(tour_on_thread(&small, flush_to_zero) == expected);
    CHECK(tour_on_thread(&small, trap_everything) == expected);
    return 0;
}
