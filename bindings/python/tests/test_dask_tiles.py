"""The cutting of space and the ownership of pairs, on many more inputs than a cluster has time for."""

import itertools

import numpy as np
import pytest
from support import ALL_BOUNDARIES, assert_same_pairs, by_the_rules, lattice

import boxpairs
from boxpairs.dask._fingerprint import fingerprint
from boxpairs.dask._margin import grow_boxes, grow_window
from boxpairs.dask._tile import Members, Tile, axes_below
from boxpairs.dask._tiling import bounds_of, cut_space, deal, meeting

LARGEST = np.finfo(float).max
# Neighbouring doubles and both ends of the number line.
EDGES = np.array(
    [-np.inf, -LARGEST, -1, -5e-324, -0.0, 0, 5e-324, np.nextafter(1, 0), 1, np.nextafter(1, 2), LARGEST, np.inf]
)


def on_edges(seed, count, dims):
    return EDGES[np.minimum(lattice(seed, count, dims, span=12, size=3).astype(int) + 6, 11)]


def tenths(seed, count, dims):
    return lattice(seed, count, dims) / 10


def loads(boxes, tiles):
    tiling = cut_space(boxes[::10], np.ones(len(boxes[::10])), tiles)
    return [len(rows) for rows in deal(tiling, boxes, np.arange(len(boxes)))]


@pytest.mark.parametrize(
    ("dims", "sets", "make", "margin"),
    [
        *itertools.product([1, 2, 3], [1, 2], [lattice, on_edges], [0]),
        *[(1, 2, tenths, 0.1), (2, 1, tenths, 0.1), (2, 2, on_edges, 5e-324), (3, 1, on_edges, 1)],
    ],
)
@pytest.mark.parametrize("boundary", ALL_BOUNDARIES)
def test_each_pair_has_one_tile(dims, sets, boundary, make, margin):
    given, margin = [make(seed, 150, dims) for seed in range(sets)], np.full(dims, float(margin))
    boxes = [grow_boxes(one, margin, boundary) for one in given]
    tiling = cut_space(boxes[0], np.ones(150), 13)
    bounds, tiles = bounds_of(tiling, dims), []
    assert len(bounds) > (2 if margin.any() else 4)
    for corner, *rows in zip(bounds[:, :dims], *(deal(tiling, one, np.arange(150)) for one in boxes)):
        index = boxpairs.Index(*(one[ids] for one, ids in zip(boxes, rows)), boundary=boundary)
        tiles.append(Tile(index, corner, [Members(ids, axes_below(one[ids], corner)) for one, ids in zip(boxes, rows)]))
    for window in [np.repeat([-np.inf, np.inf], dims), *bounds, *make(9, 25, dims)]:
        expected = by_the_rules(*given, window=window, boundary=boundary, margin=margin)
        window = grow_window(window, margin, boundary)
        working = [tiles[tile] for tile in meeting(bounds, window)]
        found = [tile.query(window).to_numpy() for tile in working]
        assert_same_pairs(np.concatenate(found), expected)
        assert [tile.count(window) for tile in working] == [len(pairs) for pairs in found]


@pytest.mark.parametrize("tiles", [2, 7, 24])
def test_skewed_boxes_give_even_tiles(tiles):
    low = np.random.default_rng(0).lognormal(0, 3, (200_000, 2))
    found = loads(np.hstack([low, low * 1.001]), tiles)
    assert len(found) == tiles
    assert max(found) < 1.15 * len(low) / tiles


def test_long_boxes_are_cut_between_and_not_across():
    y = np.random.default_rng(0).random(10_000)
    assert sum(loads(np.stack([-1000 * y[::-1], y, 0 * y + 1, y], axis=1), 8)) == 10_000


def test_equal_boxes_stay_in_one_tile():
    assert loads(np.tile([0.0, 0, 1, 1], (1000, 1)), 8) == [1000]


def test_a_fingerprint_follows_the_rows_and_not_their_order():
    ids, boxes = np.arange(20_000), lattice(1, 20_000)
    order = np.random.default_rng(0).permutation(ids)
    assert fingerprint([ids[order], *boxes[order].T]) == fingerprint([ids, *boxes.T])
    one_bit = boxes.copy()
    one_bit[-1, 3] = np.nextafter(one_bit[-1, 3], np.inf)
    changed = [boxes, one_bit, boxes[order], -boxes, 2 * boxes, boxes[:, [1, 0, 3, 2]], boxes[:-1], boxes[:0]]
    assert len({fingerprint([ids[: len(one)], *one.T]) for one in changed}) == len(changed)


def test_a_sum_past_the_largest_double_is_rounded_the_right_way():
    box, margin = np.array([0, LARGEST]), np.array([LARGEST])
    assert [grow_boxes(box, margin, boundary)[1] for boundary in ALL_BOUNDARIES] == [LARGEST, np.inf, np.inf]
