/* Boxes and rules as the header defines them, by brute force, to hold an index against. */
#ifndef MODEL_H
#define MODEL_H

#include "support.h"

typedef struct {
    uint32_t strategy, boundary;
    bool margin, groups, filter;
    uint32_t grouping, measure;
    double least;
} Rules;

static const Rules every_kind_of_rules[] = {
    {.strategy = BOXPAIRS_STRATEGY_AUTO},
    {.strategy = BOXPAIRS_STRATEGY_PAPER},
    {.boundary = BOXPAIRS_BOUNDARY_HALF_OPEN},
    {.margin = true, .boundary = BOXPAIRS_BOUNDARY_OPEN},
    {.margin = true, .boundary = BOXPAIRS_BOUNDARY_HALF_OPEN, .strategy = BOXPAIRS_STRATEGY_GUARANTEED},
    {.groups = true},
    {.groups = true, .grouping = BOXPAIRS_GROUPS_SAME},
    {.least = 0.125, .measure = BOXPAIRS_OVERLAP_IOU},
    {.least = 0.25, .measure = BOXPAIRS_OVERLAP_OF_SMALLER, .groups = true},
    {.filter = true, .boundary = BOXPAIRS_BOUNDARY_OPEN},
    {.filter = true, .groups = true, .grouping = BOXPAIRS_GROUPS_SAME, .margin = true},
};

enum { MOST_BOXES = 160 };
static const double model_margin[BOXPAIRS_MAX_DIMS] = {2, 0, 1, 0, 0, 3, 0, 1};

typedef struct {
    Rules rules;
    uint32_t dims, sets;
    uint64_t random;
    size_t count[2];
    /* Whole numbers, end to end. A removed box starts with a NaN. */
    double boxes[2][MOST_BOXES * 2 * BOXPAIRS_MAX_DIMS];
    uint32_t groups[2][MOST_BOXES];
} Model;

static inline uint32_t model_random(Model *model, size_t bound) {
    model->random = model->random * 6364136223846793005u + 1442695040888963407u;
    return (uint32_t)((model->random >> 33) % bound);
}

static inline double *model_box(Model *model, uint32_t set, size_t id) {
    return model->boxes[set] + id * 2 * model->dims;
}

/* The grid is small, so that sides tie and some boxes are flat. */
static inline void model_random_box(Model *model, double *box) {
    for (uint32_t axis = 0; axis < model->dims; axis++) {
        box[axis] = model_random(model, 32 / model->dims / model->dims + 2);
        box[model->dims + axis] = box[axis] + (model->dims > 3 ? 2 + model_random(model, 3) : model_random(model, 5));
    }
}

static inline void model_renew(Model *model, uint32_t set, size_t id) {
    model_random_box(model, model_box(model, set, id));
    model->groups[set][id] = UINT32_MAX - model_random(model, 3) * 0x7FFFFFFF;
}

static inline void model_init(Model *model, Rules rules, uint32_t dims, uint32_t sets) {
    *model = (Model){.rules = rules, .dims = dims, .sets = sets, .random = dims};
    for (uint32_t set = 0; set < sets; set++) {
        while (model->count[set] < 60 / sets + set) model_renew(model, set, model->count[set]++);
    }
}

/* Runs the test on a model for each kind of rules and number of sets. */
static inline void for_each_model(uint32_t dims, void (*test)(Model *)) {
    static Model model;
    for (size_t kind = 0; kind < 2 * LENGTH(every_kind_of_rules); kind++) {
        model_init(&model, every_kind_of_rules[kind / 2], dims, 1 + kind % 2);
        snprintf(current_case, sizeof current_case, "dims %u, sets %u, rules %u", dims, model.sets, (unsigned)kind / 2);
        test(&model);
    }
}

/* The filter drops a third of the pairs, and shrinks the places of half the others to their lowest corner. */
static inline bool filter_keeps(boxpairs_pair pair) { return (pair.first + pair.second) % 3 != 0; }
static inline bool filter_shrinks(boxpairs_pair pair) { return pair.first % 2 == 1; }

typedef struct {
    const Model *model;
    Pairs asked;
} Judge;

static inline int model_filter(const boxpairs_pair *pairs, size_t count, bool *keep, double *places, void *context) {
    Judge *judge = context;
    uint32_t dims = judge->model->dims;
    CHECK((places == NULL) == judge->model->rules.margin);
    for (size_t i = 0; i < count; i++) {
        CHECK(keep[i]);
        keep[i] = filter_keeps(pairs[i]);
        if (places && filter_shrinks(pairs[i])) {
            memcpy(places + (2 * i + 1) * dims, places + 2 * i * dims, dims * sizeof *places);
        }
    }
    return collect(pairs, count, &judge->asked);
}

static inline boxpairs_options *model_options(const Model *model, Judge *judge) {
    const Rules *rules = &model->rules;
    boxpairs_options *options = boxpairs_options_new();
    OK(boxpairs_options_set_strategy(options, rules->strategy));
    OK(boxpairs_options_set_boundary(options, rules->boundary));
    OK(boxpairs_options_set_grouping(options, rules->grouping));
    if (rules->margin) OK(boxpairs_options_set_margin(options, model_margin, model->dims));
    if (rules->least > 0) OK(boxpairs_options_set_min_overlap(options, rules->measure, rules->least));
    if (rules->filter) OK(boxpairs_options_set_filter(options, model_filter, judge));
    for (uint32_t set = 0; rules->groups && set < model->sets; set++) {
        OK(boxpairs_options_set_groups(options, set, model->groups[set], model->count[set]));
    }
    return options;
}

static inline boxpairs_index *model_build(const Model *model, const boxpairs_options *options) {
    boxpairs_index *index;
    OK(model->sets == 1 ? boxpairs_build(model->boxes[0], model->count[0], model->dims, options, &index, NULL)
                        : boxpairs_build_between(model->boxes[0], model->count[0], model->boxes[1], model->count[1],
                                                 model->dims, options, &index, NULL));
    return index;
}

/* Whether the pair passes every rule but the filter. With `at_corner`, the overlap's lowest corner is in the window. */
static inline bool is_candidate(Model *model, boxpairs_pair pair, const double *window, bool at_corner) {
    const Rules *rules = &model->rules;
    const uint32_t other = model->sets - 1, dims = model->dims;
    const double *box[2] = {model_box(model, 0, pair.first), model_box(model, other, pair.second)};
    bool same_group = model->groups[0][pair.first] == model->groups[other][pair.second];
    if (isnan(box[0][0]) || isnan(box[1][0])) return false;
    if (rules->groups && same_group != (rules->grouping == BOXPAIRS_GROUPS_SAME)) return false;

    double shared = 1, volume[2] = {1, 1};
    for (uint32_t axis = 0; axis < dims; axis++) {
        double margin = rules->margin ? model_margin[axis] : 0, low = -INFINITY, high = INFINITY;
        for (int i = 0; i < 2; i++) {
            double from = box[i][axis], to = box[i][dims + axis] + margin;
            volume[i] *= to - from;
            if (rules->boundary == BOXPAIRS_BOUNDARY_HALF_OPEN && from < to) to -= 0.5;
            low = from > low ? from : low;
            high = to < high ? to : high;
        }
        double left = window ? window[axis] : -INFINITY, right = window ? window[dims + axis] + margin : INFINITY;
        bool meets = rules->boundary == BOXPAIRS_BOUNDARY_OPEN ? low < high && low < right && left < high
                                                               : low <= high && low <= right && left <= high;
        if (!meets || (at_corner && low < left)) return false;
        shared *= high - low;
    }
    double whole = rules->measure == BOXPAIRS_OVERLAP_IOU ? volume[0] + volume[1] - shared : fmin(volume[0], volume[1]);
    return rules->least == 0 || (shared > 0 && shared / whole >= rules->least);
}

static inline Pairs model_pairs(Model *model, const double *window, bool filtered) {
    Pairs found = {0};
    for (uint32_t i = 0; i < model->count[0]; i++) {
        for (uint32_t j = model->sets == 1 ? i + 1 : 0; j < model->count[model->sets - 1]; j++) {
            boxpairs_pair pair = {i, j};
            if (filtered && !filter_keeps(pair)) continue;
            bool at_corner = filtered && filter_shrinks(pair) && !model->rules.margin;
            if (is_candidate(model, pair, window, at_corner)) collect(&pair, 1, &found);
        }
    }
    return found;
}

static inline void check_counts_and_clusters(const Model *model, const boxpairs_index *index, const double *window,
                                             Pairs wanted) {
    const size_t total = model->count[0] + model->count[1], second_start = model->sets == 1 ? 0 : model->count[0];
    uint32_t counts[2 * MOST_BOXES] = {0}, labels[2 * MOST_BOXES];
    for (uint32_t i = 0; i < total; i++) labels[i] = i;
    for (size_t i = 0; i < wanted.count; i++) {
        size_t a = wanted.items[i].first, b = second_start + wanted.items[i].second;
        counts[a]++, counts[b]++;
        uint32_t low = labels[a] < labels[b] ? labels[a] : labels[b], high = labels[a] + labels[b] - low;
        for (size_t at = 0; low != high && at < total; at++) labels[at] = labels[at] == high ? low : labels[at];
    }
    /* On the heap and no longer than needed, so that valgrind sees a write past the end or an entry left unset. */
    uint32_t *found = allocate(total, sizeof *found);
    OK(boxpairs_pair_counts(index, BOXPAIRS_SET_A, window, found, model->count[0]));
    if (model->sets == 2)
        OK(boxpairs_pair_counts(index, BOXPAIRS_SET_B, window, found + second_start, model->count[1]));
    CHECK(memcmp(found, counts, total * sizeof *found) == 0);
    OK(boxpairs_clusters(index, window, found, total));
    CHECK(memcmp(found, labels, total * sizeof *found) == 0);
    free(found);
}

static inline void check_partners(const Model *model, const boxpairs_index *index, Pairs wanted) {
    for (uint32_t set = 0; set < model->sets; set++) {
        Pairs found = {0};
        for (uint32_t id = 0; id < model->count[set]; id++) {
            uint32_t ids[MOST_BOXES];
            size_t total;
            OK(boxpairs_partners(index, set, id, ids, LENGTH(ids), &total));
            for (size_t i = 0; i < total; i++) {
                bool leads = model->sets == 1 ? id < ids[i] : set == BOXPAIRS_SET_A;
                collect(leads ? &(boxpairs_pair){id, ids[i]} : &(boxpairs_pair){ids[i], id}, 1, &found);
            }
        }
        /* Within one set, each pair was found from both of its boxes. */
        Pairs expected = {0};
        for (uint32_t turn = model->sets; wanted.count && turn <= 2; turn++)
            collect(wanted.items, wanted.count, &expected);
        CHECK(same_set(found, expected));
        free(found.items);
        free(expected.items);
    }
}

/* Checks the index's facts, and its answers everywhere and in some windows. */
static inline void model_check(Model *model, const boxpairs_index *index) {
    double window[2 * BOXPAIRS_MAX_DIMS], margin[BOXPAIRS_MAX_DIMS];
    CHECK(boxpairs_strategy(index) == model->rules.strategy && boxpairs_boundary(index) == model->rules.boundary);
    OK(boxpairs_margin(index, margin));
    for (uint32_t axis = 0; axis < model->dims; axis++) CHECK(margin[axis] == model->rules.margin * model_margin[axis]);
    for (uint32_t set = 0; set < model->sets; set++) {
        size_t removed = 0;
        for (uint32_t id = 0; id < model->count[set]; id++) {
            const double *box = model_box(model, set, id);
            removed += isnan(*box) != 0;
            EXPECT(isnan(*box) ? BOXPAIRS_ERROR_INVALID_BOX : BOXPAIRS_OK, boxpairs_get_box(index, set, id, window));
            CHECK(isnan(*box) || memcmp(window, box, 2 * model->dims * sizeof *box) == 0);
        }
        CHECK(boxpairs_box_count(index, set) == model->count[set] && boxpairs_skipped_count(index, set) == removed);
    }
    for (int turn = 0; turn < 3; turn++) {
        model_random_box(model, window);
        const double *view = turn ? window : NULL;
        Pairs wanted = model_pairs(model, view, model->rules.filter), found = visit_all(index, view);
        uint64_t count;
        OK(boxpairs_count(index, view, &count));
        CHECK(same_set(found, wanted) && count == wanted.count);
        check_counts_and_clusters(model, index, view, wanted);
        if (!view) check_partners(model, index, wanted);
        free(found.items);
        free(wanted.items);
    }
}

/* The index as it comes back from its saved form. */
static inline boxpairs_index *saved_and_opened(const boxpairs_index *index) {
    size_t size = boxpairs_saved_bytes(index);
    void *bytes = allocate(size, 1);
    boxpairs_index *opened;
    OK(boxpairs_save_to_memory(index, bytes, size, NULL));
    OK(boxpairs_open_from_memory(bytes, size, &opened, NULL));
    free(bytes);
    CHECK(same_tally(tally_index(opened, NULL), tally_index(index, NULL)));
    return opened;
}

#endif
