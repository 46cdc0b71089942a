/* The part of guest.c's tour that needs the shapes feature. */

static Layer cells, odd_shapes, triangles;

/* A tiling whose cells each have their corners a little off, so that it is full of overlaps and gaps. */
static void make_cells(void) {
    uint32_t state = 1;
    for (int cell = 0; cell < 100; cell++) {
        const int x = cell % 10, y = cell / 10;
        double corners[] = {x, y, x + 1, y, x + 1, y + 1, x, y + 1};
        for (size_t at = 0; at < LENGTH(corners); at++) {
            state = state * 1664525 + 1013904223;
            corners[at] += (state >> 24) * 1e-4;
        }
        add_polygon(&cells, 4, corners);
    }
}

static void make_layers(void) {
    make_cells();
    add_polygon(&cells, 4, (double[]){20, 0, 22.1, 2, 22, 0, 20, 2.3}); /* crosses itself */

    /* Deep collections must not take stack, and arcs take trigonometry. */
    add_null(&odd_shapes);
    for (int depth = 0; depth < 2000; depth++) put(&odd_shapes, "\1\7\0\0\0\1\0\0\0", 9);
    put_polygon(&odd_shapes, 3, (double[]){0.1, 0.1, 7.3, 2.9, 0.2, 9});
    add_null(&odd_shapes);
    put(&odd_shapes, "\1\10\0\0\0\3\0\0\0", 9);
    put(&odd_shapes, (double[]){0.3, 0.3, 4.1, 3.7, 9.2, 0.4}, 6 * sizeof(double));

    /* These two do not overlap, but seem to if the exact test rounds upward. */
    add_polygon(&triangles, 3, (double[]){0, 0.5, 7.3, 2.9, 0, 20});
    add_polygon(&triangles, 3, (double[]){2.19, 1.22, 20, -9, 0, -9});
}

static void tour_overlaps(const boxpairs_shapes *shapes, const boxpairs_options *options) {
    static boxpairs_pair pairs[1000];
    size_t count;
    boxpairs_index *index;
    CALL(boxpairs_shapes_index(shapes, &index));
    OK(boxpairs_query(index, NULL, pairs, LENGTH(pairs), &count));
    boxpairs_free(index);
    CHECK(count > 0);
    note(pairs, count * sizeof *pairs);

    CALL(boxpairs_shapes_areas(shapes, pairs, count, options, out.numbers, &error));
    note(out.numbers, count * sizeof(double));
    CALL(boxpairs_shapes_measures(shapes, pairs, count, options, NULL, out.numbers, out.numbers + count, &error));
    note(out.numbers, 2 * count * sizeof(double));
    boxpairs_overlaps *overlaps;
    CALL(boxpairs_shapes_overlaps(shapes, pairs, count, options, &overlaps, &error));
    RUN(note(boxpairs_overlaps_wkb(overlaps), boxpairs_overlaps_offsets(overlaps)[count]));
    RUN(note(boxpairs_overlaps_areas(overlaps), count * sizeof(double)));
    RUN(note(boxpairs_overlaps_widths(overlaps), count * sizeof(double)));
    RUN(note(boxpairs_overlaps_shares(overlaps), count * sizeof(double)));
    RUN(boxpairs_overlaps_free(overlaps));
}

static void note_gaps(boxpairs_gaps *gaps) {
    CHECK(boxpairs_gaps_count(gaps) > 0);
    for (size_t at = 0; at < boxpairs_gaps_count(gaps); at++) {
        const boxpairs_gap *gap = &boxpairs_gaps_items(gaps)[at];
        note(gap->wkb, gap->wkb_size);
        note(&gap->area, sizeof gap->area);
        note(&gap->width, sizeof gap->width);
    }
    RUN(boxpairs_gaps_free(gaps));
}

static void note_mended(boxpairs_mended *mended) {
    const size_t count = boxpairs_mended_count(mended);
    CHECK(count > 0);
    note(boxpairs_mended_ids(mended), count * sizeof(uint32_t));
    note(boxpairs_mended_wkb(mended), boxpairs_mended_offsets(mended)[count]);
    note(boxpairs_mended_gained(mended), count * sizeof(double));
    note(boxpairs_mended_lost(mended), count * sizeof(double));
    FACT(boxpairs_mended_left_count(mended) + (boxpairs_mended_left(mended) != NULL));
    RUN(boxpairs_mended_free(mended));
}

static void tour_faults(const boxpairs_shapes *before, const boxpairs_shapes *after, const boxpairs_options *options) {
    FACT(boxpairs_shapes_has_gaps(before));
    CALL(boxpairs_shapes_gap_count(after, NULL, out.counts, &error));
    note_number(out.counts[0]);
    boxpairs_gaps *gaps, *ended;
    CALL(boxpairs_shapes_gap_changes(before, after, NULL, options, &gaps, &ended, &error));
    note_gaps(gaps);
    note_gaps(ended);

    CALL(boxpairs_shapes_gaps(before, NULL, options, &gaps, &error));
    const boxpairs_faults first_gap = {.gaps = &boxpairs_gaps_items(gaps)->id, .gap_count = 1};
    boxpairs_mended *mended;
    CALL(boxpairs_shapes_mend_chosen(before, 1e5, &first_gap, NULL, NULL, 0, options, &mended, &error));
    note_mended(mended);
    note_gaps(gaps);
    CALL(boxpairs_shapes_mend(before, 1e4, NULL, NULL, 0, options, &mended, &error));
    note_mended(mended);
}

static void tour_saved_shapes(const boxpairs_shapes *shapes) {
    size_t size;
    RUN(size = boxpairs_shapes_saved_bytes(shapes));
    void *bytes = allocate(size, 1);
    CALL(boxpairs_shapes_save_to_memory(shapes, bytes, size, &error));
    note(bytes, size);
    boxpairs_shapes *opened[3];
    CALL(boxpairs_shapes_open_from_memory(bytes, size, &opened[0], &error));
    CALL(boxpairs_shapes_save(shapes, "guest.bpx", &error));
    CALL(boxpairs_shapes_open("guest.bpx", &opened[1], &error));
    CALL(boxpairs_shapes_open_trusted("guest.bpx", &opened[2], &error));
    FACT(boxpairs_shapes_memory_beyond(opened[0], shapes) <= boxpairs_shapes_memory_bytes(opened[0]));
    FACT(boxpairs_shapes_is_geographic(opened[1]));
    for (size_t at = 0; at < LENGTH(opened); at++) RUN(boxpairs_shapes_free(opened[at]));
    CHECK(unlink("guest.bpx") == 0);
    free(bytes);
}

static void tour_shapes(void) {
    snprintf(current_case, sizeof current_case, "mode %x, shapes", (unsigned)host_mode);
    const double exact = 0;
    boxpairs_options *options = boxpairs_options_new();
    CALL(boxpairs_options_set_threads(options, 1));
    CALL(boxpairs_options_set_progress(options, progress, NULL));
    boxpairs_shapes *shapes, *other;
    boxpairs_index *index;

    CALL(boxpairs_shapes_build(triangles.wkb, triangles.offsets, 2, false, &exact, options, &shapes, &error));
    CALL(boxpairs_shapes_index(shapes, &index));
    OK(boxpairs_query(index, NULL, NULL, 0, &(size_t){0}));
    boxpairs_free(index);
    RUN(boxpairs_shapes_free(shapes));

    CALL(boxpairs_shapes_build_between(cells.wkb, cells.offsets, cells.count, odd_shapes.wkb, odd_shapes.offsets,
                                       odd_shapes.count, true, NULL, options, &shapes, &error));
    tour_overlaps(shapes, options);
    RUN(boxpairs_shapes_free(shapes));

    CALL(boxpairs_options_set_geographic(options, true));
    CALL(boxpairs_options_set_min_width(options, 10));
    CALL(boxpairs_options_set_gaps(options, true));
    CALL(boxpairs_shapes_build(cells.wkb, cells.offsets, cells.count, false, NULL, options, &shapes, &error));
    tour_overlaps(shapes, options);
    size_t total;
    CALL(boxpairs_shapes_invalid(shapes, A, out.ids, ROOM, &total));
    CHECK(total == 1);
    FACT(strlen(boxpairs_shapes_reason(shapes, A, out.ids[0])) + boxpairs_shapes_empty_count(shapes, A));
    RUN(CHECK(boxpairs_shapes_flaw_place(shapes, A, out.ids[0], out.numbers)));
    note(out.numbers, 2 * sizeof(double));

    CALL(boxpairs_shapes_update(shapes, A, (uint32_t[]){11, 12}, odd_shapes.wkb, odd_shapes.offsets, 2,
                                (uint32_t[]){55}, 1, options, &other, &error));
    tour_overlaps(other, options);
    tour_faults(shapes, other, options);
    tour_saved_shapes(other);
    RUN(boxpairs_shapes_free(other));
    CALL(boxpairs_shapes_clone(shapes, &other));
    RUN(boxpairs_shapes_free(other));
    RUN(boxpairs_shapes_free(shapes));
    boxpairs_options_free(options);
}
