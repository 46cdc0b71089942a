/* The summaries that take options give the same results as the plain ones, and can be cancelled in mid-work. */
#include <time.h>

#include "refusals.h"

enum { A = BOXPAIRS_SET_A, COUNT = 300 };
static boxpairs_error error;

/* Makes the next report due at once, and cancels at that report, which must come before the end. */
static int cancel_second_report(double fraction, void *reports) {
    CHECK(fraction < 1);
    if (++*(int *)reports > 1) return 1;
    const clock_t due = clock() + CLOCKS_PER_SEC / 20;
    while (clock() < due) continue;
    return 0;
}

int main(void) {
    Scene scene = scene_new(2, 1, BOXPAIRS_STRATEGY_PAPER, BOXPAIRS_BOUNDARY_CLOSED, COUNT, 20);
    boxpairs_index *index = scene_index(&scene);
    uint32_t plain[COUNT], other[COUNT];
    OK(boxpairs_pair_counts(index, A, NULL, plain, COUNT));
    OK(boxpairs_pair_counts_with_options(index, A, NULL, NULL, other, COUNT, &error));
    CHECK(memcmp(plain, other, sizeof plain) == 0);
    OK(boxpairs_clusters(index, NULL, plain, COUNT));
    OK(boxpairs_clusters_with_options(index, NULL, NULL, other, COUNT, &error));
    CHECK(memcmp(plain, other, sizeof plain) == 0);
    NAMED("holds 299 numbers", boxpairs_clusters_with_options(index, NULL, NULL, other, COUNT - 1, &error));

    int reports = 0;
    boxpairs_options *options = boxpairs_options_new();
    OK(boxpairs_options_set_progress(options, cancel_second_report, &reports));
    EXPECT(BOXPAIRS_ERROR_CANCELLED, boxpairs_pair_counts_with_options(index, A, NULL, options, other, COUNT, &error));
    reports = 0;
    EXPECT(BOXPAIRS_ERROR_CANCELLED, boxpairs_clusters_with_options(index, NULL, options, other, COUNT, &error));
    boxpairs_options_free(options);
    boxpairs_free(index);
    free(scene.boxes);
    return 0;
}
