/* Background merges give the right pairs, hold up no update, and are safe to free and to fork over. This program's
 * pthread_create takes the place of the system's, to refuse threads or to hold them back. */
#include <dlfcn.h>
#include <errno.h>
#include <pthread.h>
#include <sys/wait.h>
#include <unistd.h>

#include "support.h"

enum { SIDE = 80, BOXES = SIDE * SIDE };
static double boxes[BOXES][4];
static boxpairs_options *background;

static enum { ALLOW, REFUSE, HOLD } policy;
static int attempts, living, held;

typedef struct {
    void *(*start)(void *);
    void *argument;
} Start;

static int load(int *counter) { return __atomic_load_n(counter, __ATOMIC_SEQ_CST); }
static void add(int *counter, int amount) { __atomic_fetch_add(counter, amount, __ATOMIC_SEQ_CST); }

static void *run_thread(void *given) {
    Start start = *(Start *)given;
    free(given);
    while (load(&held)) usleep(1000);
    void *result = start.start(start.argument);
    add(&living, -1);
    return result;
}

int pthread_create(pthread_t *thread, const pthread_attr_t *attributes, void *(*start)(void *), void *argument) {
    attempts++;
    if (policy == REFUSE) return EAGAIN;
    int (*real)(pthread_t *, const pthread_attr_t *, void *(*)(void *), void *);
    void *address = dlsym(RTLD_NEXT, "pthread_create");
    memcpy(&real, &address, sizeof real);
    Start *copy = allocate(1, sizeof *copy);
    *copy = (Start){start, argument};
    add(&living, 1);
    return real(thread, attributes, run_thread, copy);
}

static uint32_t random_below(uint32_t limit) {
    static uint64_t state = 1;
    state = state * 6364136223846793005u + 1442695040888963407u;
    return (uint32_t)(state >> 33) % limit;
}

static void place(uint32_t id) {
    double x = random_below(2 * SIDE), y = random_below(2 * SIDE);
    memcpy(boxes[id], (double[]){x, y, x + 1, y + 1}, sizeof boxes[id]);
}

static boxpairs_index *start_under(int new_policy) {
    boxpairs_index *index;
    policy = new_policy, attempts = 0, held = new_policy == HOLD;
    for (uint32_t id = 0; id < BOXES; id++) place(id);
    OK(boxpairs_build(*boxes, BOXES, 2, background, &index, NULL));
    return index;
}

static void move_one(boxpairs_index **index, const boxpairs_options *options) {
    uint32_t id = random_below(BOXES);
    boxpairs_index *next;
    place(id);
    OK(boxpairs_update(*index, BOXPAIRS_SET_A, &id, boxes[id], 1, NULL, 0, options, &next, NULL));
    boxpairs_free(*index);
    *index = next;
}

static void move_until_attempts(boxpairs_index **index, int wanted) {
    while (attempts < wanted) move_one(index, background);
}

static void check_and_free(boxpairs_index *index) {
    Scene scene = {2, 1, BOXPAIRS_STRATEGY_AUTO, BOXPAIRS_BOUNDARY_CLOSED, BOXES, *boxes};
    Pairs found = visit_all(index, NULL), expected = brute_force(&scene, NULL);
    CHECK(expected.count > 0 && same_set(found, expected));
    free(found.items), free(expected.items);
    boxpairs_free(index);
}

static void no_thread_is_left_after_the_last_version(void) {
    boxpairs_index *index = start_under(ALLOW), *second;
    move_until_attempts(&index, 3);
    OK(boxpairs_clone(index, &second));
    boxpairs_free(index);
    check_and_free(second);
    CHECK(load(&living) == 0);

    index = start_under(ALLOW);
    move_until_attempts(&index, 1);
    boxpairs_free(index);
    CHECK(load(&living) == 0);
}

static void merges_without_a_thread_lose_nothing(void) {
    boxpairs_index *index = start_under(REFUSE);
    const size_t fresh = boxpairs_memory_bytes(index);
    move_until_attempts(&index, 3);
    CHECK(boxpairs_memory_bytes(index) < fresh + fresh / 4);
    check_and_free(index);
}

/* Counts the reports that come before the end of an update, which only a slow update has time for. */
static int release_when_slow(double fraction, void *slow_updates) {
    if (fraction < 1 && ++*(int *)slow_updates > 3) __atomic_store_n(&held, 0, __ATOMIC_SEQ_CST);
    return 0;
}

/* No merge can end here. Updates go on, and in the end slow down until the threads are let go. */
static void edits_that_outrun_the_merges_are_slowed(void) {
    boxpairs_index *index = start_under(HOLD);
    move_until_attempts(&index, 1);
    for (int move = 0; move < BOXES; move++) move_one(&index, background);
    CHECK(load(&living) == attempts && attempts <= 3);

    static uint32_t ids[BOXES / 5];
    for (uint32_t id = 0; id < LENGTH(ids); id++) ids[id] = id;
    int reports = 0;
    OK(boxpairs_options_set_progress(background, release_when_slow, &reports));
    for (int batch = 0; load(&held); batch++) {
        CHECK(batch < 200);
        boxpairs_index *next;
        reports = 0;
        OK(boxpairs_update(index, BOXPAIRS_SET_A, ids, *boxes, LENGTH(ids), NULL, 0, background, &next, NULL));
        boxpairs_free(index);
        index = next;
    }
    OK(boxpairs_options_set_progress(background, NULL, NULL));
    check_and_free(index);
    CHECK(load(&living) == 0);
}

static void the_child_of_a_fork_merges_for_itself(void) {
    boxpairs_index *index = start_under(HOLD);
    move_until_attempts(&index, 1);
    pid_t child = fork();
    CHECK(child >= 0);
    if (child == 0) {
        alarm(300);
        held = living = 0;
        move_until_attempts(&index, 3);
        check_and_free(index);
        CHECK(load(&living) == 0);
        /* A new program, since valgrind would call the memory of the parent's thread a leak. */
        execl("/bin/true", "true", (char *)NULL);
        _exit(1);
    }
    int status;
    CHECK(waitpid(child, &status, 0) == child && status == 0);
    add(&held, -1);
    move_until_attempts(&index, 2);
    check_and_free(index);
}

int main(void) {
    background = boxpairs_options_new();
    OK(boxpairs_options_set_threads(background, 1));
    OK(boxpairs_options_set_background_merge(background, true));
    no_thread_is_left_after_the_last_version();
    merges_without_a_thread_lose_nothing();
    edits_that_outrun_the_merges_are_slowed();
    the_child_of_a_fork_merges_for_itself();
    boxpairs_options_free(background);
    return 0;
}
