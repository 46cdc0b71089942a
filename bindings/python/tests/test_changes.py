"""What began and ended between versions, the memory that they share, and background merges."""

import numpy as np
import pytest
import shapely
from support import by_the_rules, lattice

import boxpairs

ROW = [[0, 2], [1, 3], [5, 6]]


def as_set(pairs):
    return set(map(tuple, pairs.tolist()))


def test_a_move_ends_one_pair_and_begins_another():
    before = boxpairs.Index(ROW)
    after = before.update([1], [[4, 5.5]])
    begun, ended = before.changes(after)
    assert (begun.tolist(), ended.tolist()) == ([[1, 2]], [[0, 1]])
    assert after.changes(before).begun.tolist() == [[0, 1]]
    inside = before.changes(after, window=[0, 3])
    assert (inside.begun.shape, inside.begun.dtype, inside.ended.tolist()) == ((0, 2), np.uint32, [[0, 1]])


@pytest.mark.parametrize("background_merge", [False, True])
def test_changes_keep_a_set_of_pairs_right_through_merges(background_merge):
    random = np.random.default_rng(1)
    boxes = lattice(0, 3000, 2, span=150)
    index = boxpairs.Index(boxes)
    pairs = as_set(index.query())
    for step in range(200):
        ids = random.permutation(len(boxes))[:25]
        boxes[ids] = lattice(step + 1, len(ids), 2, span=150)
        after = index.update(ids, boxes[ids], background_merge=background_merge)
        begun, ended = map(as_set, index.changes(after))
        assert ended <= pairs
        assert not begun & pairs
        pairs, index = (pairs - ended) | begun, after
    assert pairs == as_set(by_the_rules(boxes)) == as_set(index.query())


def test_shapes_change_only_where_they_truly_overlap():
    below = shapely.Polygon([(0, 0), (4, 0), (0, 4)])
    before = boxpairs.ShapeIndex([below, shapely.box(1, 1, 2, 2)])
    after = before.update([1], [shapely.box(3, 3, 4, 4)], background_merge=True)
    begun, ended = before.changes(after)
    assert (begun.tolist(), ended.tolist()) == ([], [[0, 1]])


def test_a_version_holds_little_beyond_the_one_before():
    before = boxpairs.Index(lattice(0, 10_000, 2, span=300))
    after = before.update([0], [[0, 0, 1, 1]])
    assert 0 < after.memory_beyond(before) < 3000
    assert after.compact().memory_beyond(after) > 0.9 * before.memory_bytes


def test_a_bad_comparison_is_named():
    index = boxpairs.Index(ROW)
    with pytest.raises(ValueError, match="dimensions are 1 and 2"):
        index.changes(boxpairs.Index([[0, 0, 1, 1]]))
    with pytest.raises(boxpairs.InvalidWindowError, match="minimum above its maximum"):
        index.changes(index, [1, 0])
    with pytest.raises(TypeError, match="after must be an Index or a ShapeIndex, not list"):
        index.changes(ROW)
    with pytest.raises(TypeError, match="other must be an Index, not list"):
        index.memory_beyond(ROW)
