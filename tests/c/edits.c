/* An update equals brute force under every rule and leaves its source as it was. Bad edits are refused. */
#include "model.h"
#include "refusals.h"

static const double boxes[] = {0, 0, 2, 2, 1, 1, 3, 3, 2, 2, 4, 4};
static boxpairs_index *three;
static boxpairs_error error;

enum { MOST_EDITED = 40 };

/* Removes, moves and adds up to `size` boxes of one set, in the model and in a new index. */
static boxpairs_index *edited(Model *model, const boxpairs_index *index, size_t size) {
    uint32_t set = model_random(model, model->sets), ids[MOST_EDITED], removed[MOST_EDITED], groups[MOST_EDITED];
    double given[MOST_EDITED * 2 * BOXPAIRS_MAX_DIMS];
    bool is_given[MOST_BOXES] = {false};
    size_t count = 0, removed_count = 0, width = 2 * model->dims;
    for (size_t turn = 0; turn < (size + model_random(model, 3)) / 3; turn++) {
        uint32_t id = model_random(model, model->count[set]);
        if (!isnan(*model_box(model, set, id))) removed[removed_count++] = id;
        *model_box(model, set, id) = NAN;
    }
    while (count + removed_count < size) {
        uint32_t id = model_random(model, model->count[set] + 8);
        if (id >= model->count[set]) id = (uint32_t)model->count[set]++;
        CHECK(id < MOST_BOXES);
        if (is_given[id]) continue;
        model_renew(model, set, id);
        memcpy(given + count * width, model_box(model, set, id), width * sizeof *given);
        is_given[id] = true, groups[count] = model->groups[set][id], ids[count++] = id;
    }

    /* The other rules are the index's. */
    Judge judge = {model, {0}};
    boxpairs_options *options = boxpairs_options_new();
    if (model->rules.groups) OK(boxpairs_options_set_groups(options, set, groups, count));
    if (model->rules.filter) OK(boxpairs_options_set_filter(options, model_filter, &judge));
    boxpairs_index *next;
    OK(boxpairs_update(index, set, ids, given, count, removed, removed_count, count ? options : NULL, &next, NULL));
    boxpairs_options_free(options);

    if (model->rules.filter) {
        Pairs candidates = model_pairs(model, NULL, false);
        size_t of_given = 0;
        for (size_t i = 0; i < candidates.count; i++) {
            boxpairs_pair pair = candidates.items[i];
            if ((set == 0 && is_given[pair.first]) || (set == model->sets - 1 && is_given[pair.second])) {
                candidates.items[of_given++] = pair;
            }
        }
        candidates.count = of_given;
        CHECK(same_set(judge.asked, candidates));
        free(candidates.items), free(judge.asked.items);
    }
    return next;
}

static void replace(boxpairs_index **index, boxpairs_index *next) {
    boxpairs_free(*index);
    *index = next;
}

static void histories_hold(Model *model) {
    static Model earlier;
    Judge judge = {model, {0}};
    boxpairs_options *options = model_options(model, &judge);
    boxpairs_index *index = model_build(model, options), *kept = NULL, *compact;
    boxpairs_options_free(options);
    free(judge.asked.items);
    for (int step = 0; step < 24; step++) {
        boxpairs_index *next = edited(model, index, step % 8 == 3 ? MOST_EDITED * 3 / 4 : 1 + step % 3);
        if (step == 9) kept = index, index = NULL;
        if (step == 8) earlier = *model;
        replace(&index, next);
        if (step == 14) replace(&index, saved_and_opened(index));
        if (step % 8 == 7) model_check(model, index);
    }
    OK(boxpairs_compact(index, NULL, &compact, NULL));
    boxpairs_free(index);
    model_check(model, compact);
    boxpairs_free(compact);

    /* An old version is as it was, and a branch may start from it. */
    model_check(&earlier, kept);
    replace(&kept, edited(&earlier, kept, 5));
    model_check(&earlier, kept);
    boxpairs_free(kept);
}

static void a_cursor_and_a_mapped_file_outlast_an_update(void) {
    boxpairs_index *index, *next;
    boxpairs_cursor *cursor;
    boxpairs_pair pairs[4];
    size_t written;
    OK(boxpairs_save(three, "three.bpx", NULL));
    OK(boxpairs_open("three.bpx", &index, NULL));
    OK(boxpairs_cursor_new(index, NULL, &cursor));
    OK(boxpairs_update(index, BOXPAIRS_SET_A, NULL, NULL, 0, (uint32_t[]){1}, 1, NULL, &next, &error));
    CHECK(error.box == UINT64_MAX && error.message[0] == '\0');
    boxpairs_free(index);
    OK(boxpairs_cursor_next(cursor, pairs, 4, &written));
    CHECK(written == 3);
    boxpairs_cursor_free(cursor);
    OK(boxpairs_query(next, NULL, pairs, 4, &written));
    CHECK(written == 1 && pairs[0].first == 0 && pairs[0].second == 2);
    CHECK(boxpairs_guarantee(next) == BOXPAIRS_GUARANTEE_LEVELS);
    boxpairs_free(next);
    CHECK(remove("three.bpx") == 0);
}

static boxpairs_status update(const boxpairs_index *index, uint32_t set, const uint32_t *ids, const double *given,
                              size_t count, const uint32_t *removed, size_t removed_count,
                              const boxpairs_options *options) {
    boxpairs_index *out = three;
    boxpairs_status status =
        boxpairs_update(index, set, ids, given, count, removed, removed_count, options, &out, &error);
    CHECK((out != NULL) == (status == BOXPAIRS_OK) && out != three);
    boxpairs_free(out);
    return status;
}

static void bad_edits(void) {
    const uint32_t a = BOXPAIRS_SET_A, first[] = {0, 1}, twice[] = {2, 2};
    void *odd = (char *)&error + 1;
    NULL_REFUSED(update(NULL, a, first, boxes, 1, NULL, 0, NULL));
    NULL_REFUSED(update(three, a, NULL, boxes, 1, NULL, 0, NULL));
    NULL_REFUSED(update(three, a, first, NULL, 1, NULL, 0, NULL));
    NULL_REFUSED(update(three, a, NULL, NULL, 0, NULL, 1, NULL));
    NULL_REFUSED(boxpairs_update(three, a, first, boxes, 1, NULL, 0, NULL, NULL, &error));
    NAMED("aligned", update(three, a, odd, boxes, 1, NULL, 0, NULL));
    NAMED("aligned", update(three, a, first, odd, 1, NULL, 0, NULL));
    NAMED("aligned", update(three, a, NULL, NULL, 0, odd, 1, NULL));
    NAMED("set", update(three, BOXPAIRS_SET_B, first, boxes, 1, NULL, 0, NULL));
    NAMED("set", update(three, 2, first, boxes, 1, NULL, 0, NULL));
    /* These wrap around when multiplied by an item's size. */
    CHECK(update(three, a, first, boxes, SIZE_MAX / 4 + 2, NULL, 0, NULL) < 0);
    CHECK(update(three, a, NULL, NULL, 0, first, SIZE_MAX / 4 + 2, NULL) < 0);

    INVALID(update(three, a, (uint32_t[]){3, 5}, boxes, 2, NULL, 0, NULL));
    CONTAINS(error.message, "id 5");
    INVALID(update(three, a, (uint32_t[]){UINT32_MAX}, boxes, 1, NULL, 0, NULL));
    CONTAINS(error.message, "id 4294967295");
    INVALID(update(three, a, twice, boxes, 2, NULL, 0, NULL));
    CONTAINS(error.message, "id 2");
    INVALID(update(three, a, NULL, NULL, 0, twice, 2, NULL));
    CONTAINS(error.message, "id 2");
    INVALID(update(three, a, NULL, NULL, 0, (uint32_t[]){3}, 1, NULL));
    CONTAINS(error.message, "id 3");
    OK(update(three, a, (uint32_t[]){4, 3}, boxes, 2, NULL, 0, NULL));
    OK(update(three, a, first, boxes, 2, first, 2, NULL));
    OK(update(three, a, NULL, NULL, 0, NULL, 0, NULL));

    /* The box at fault is named by its id, not by its place in the call. */
    const double inverted[] = {1, 1, 0, 0};
    REFUSED(BOXPAIRS_ERROR_INVALID_BOX, 2, "box 2", update(three, a, twice, inverted, 1, NULL, 0, NULL));
    boxpairs_options *options = boxpairs_options_new();
    boxpairs_index *skipping;
    OK(boxpairs_options_set_skip_invalid(options, true));
    OK(boxpairs_update(three, a, twice, inverted, 1, NULL, 0, options, &skipping, NULL));
    CHECK(boxpairs_skipped_count(skipping, a) == 1 && tally_index(skipping, NULL).count == 1);
    INVALID(update(skipping, a, NULL, NULL, 0, twice, 1, NULL));
    CONTAINS(error.message, "id 2");
    boxpairs_free(skipping);
    boxpairs_options_free(options);

    boxpairs_index *out = three;
    NULL_REFUSED(boxpairs_compact(NULL, NULL, &out, &error));
    CHECK(out == NULL);
    NULL_REFUSED(boxpairs_compact(three, NULL, NULL, &error));
    CHECK(tally_index(three, NULL).count == 3);
}

static void groups_and_a_filter_must_match_the_build(void) {
    static Model model;
    const uint32_t id = 0;
    for (int filter = 0; filter < 2; filter++) {
        const char *word = filter ? "filter" : "groups";
        model_init(&model, (Rules){.groups = !filter, .filter = filter}, 2, 1);
        model.count[0] = 1;
        boxpairs_options *options = model_options(&model, &(Judge){&model, {0}});
        boxpairs_index *index = model_build(&model, options);
        NAMED(word, update(index, BOXPAIRS_SET_A, &id, boxes, 1, NULL, 0, NULL));
        NAMED(word, update(three, BOXPAIRS_SET_A, &id, boxes, 1, NULL, 0, options));
        if (!filter) NAMED(word, update(index, BOXPAIRS_SET_A, (uint32_t[]){0, 1}, boxes, 2, NULL, 0, options));
        OK(update(index, BOXPAIRS_SET_A, NULL, NULL, 0, &id, 1, NULL));
        boxpairs_free(index);
        boxpairs_options_free(options);
    }
}

static int cancel(double fraction, void *context) { return fraction >= *(double *)context; }

static void a_stopped_update_loses_nothing(void) {
    Scene scene = scene_new(2, 1, BOXPAIRS_STRATEGY_AUTO, BOXPAIRS_BOUNDARY_CLOSED, 2000, 0);
    uint32_t ids[2000];
    for (uint32_t i = 0; i < LENGTH(ids); i++) ids[i] = i;
    boxpairs_index *base = scene_index(&scene), *index, *out;
    OK(boxpairs_update(base, BOXPAIRS_SET_A, NULL, NULL, 0, ids, 3, NULL, &index, NULL));
    const Tally before = tally_index(index, NULL);
    for (int limited = 0; limited < 2; limited++) {
        boxpairs_options *options = boxpairs_options_new();
        double from = 0;
        OK(limited ? boxpairs_options_set_memory_limit(options, 1000)
                   : boxpairs_options_set_progress(options, cancel, &from));
        boxpairs_status status = limited ? BOXPAIRS_ERROR_TOO_LARGE : BOXPAIRS_ERROR_CANCELLED;
        EXPECT(status, update(index, BOXPAIRS_SET_A, ids, scene.boxes, scene.count, NULL, 0, options));
        EXPECT(status, boxpairs_compact(index, options, &out, NULL));
        CHECK(out == NULL && same_tally(tally_index(index, NULL), before));
        boxpairs_options_free(options);
    }
    boxpairs_free(base);
    boxpairs_free(index);
    free(scene.boxes);
}

int main(void) {
    for (uint32_t dims = 2; dims <= 3; dims++) for_each_model(dims, histories_hold);
    OK(boxpairs_build(boxes, 3, 2, NULL, &three, NULL));
    a_cursor_and_a_mapped_file_outlast_an_update();
    bad_edits();
    groups_and_a_filter_must_match_the_build();
    a_stopped_update_loses_nothing();
    boxpairs_free(three);
    return 0;
}
