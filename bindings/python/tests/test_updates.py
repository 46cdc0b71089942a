"""Updates, against brute force on the boxes as they then are."""

import pickle

import numpy as np
import pytest
from support import assert_same_pairs, by_the_rules, lattice

import boxpairs

ROW = [[0, 1], [1, 2], [5, 6]]


def present_pairs(sets, **rules):
    """A removed box is a row of NaN."""
    pairs = by_the_rules(*map(np.nan_to_num, sets), **rules)
    return pairs[~np.isnan(sets[0][pairs[:, 0], 0] + sets[-1][pairs[:, 1], 0])]


@pytest.mark.parametrize("rules", [{}, {"margin": 1, "boundary": "open"}, {"strategy": "guaranteed"}], ids=str)
@pytest.mark.parametrize(("dims", "set_count"), [(1, 1), (2, 1), (2, 2), (3, 2)])
def test_a_history_with_branches(dims, set_count, rules, tmp_path):
    random = np.random.default_rng(dims)
    start = [lattice(seed, 100, dims, span=20) for seed in range(set_count)]
    versions = [(boxpairs.Index(*start, **rules), start)]
    for step in range(25):
        index, sets = versions[max(len(versions) - random.geometric(0.7), 0)]
        number = random.integers(set_count)
        old = sets[number]
        removed = random.permutation(np.flatnonzero(~np.isnan(old[:, 0])))[: random.integers(4)]
        added = np.arange(len(old), len(old) + random.integers(3))
        ids = np.concatenate([random.permutation(len(old))[: random.choice([0, 1, 80])], added])
        new = np.concatenate([old, np.empty((len(added), 2 * dims))])
        new[removed], new[ids] = np.nan, lattice(step, len(ids), dims, span=20)
        index = index.update(ids, new[ids], removed, set="ab"[number])
        if step % 8 == 3:
            index.save(tmp_path / f"{step}.bpx")
            index = boxpairs.Index.open(tmp_path / f"{step}.bpx")
        versions.append((index.compact() if step % 8 == 7 else index, [*sets[:number], new, *sets[number + 1 :]]))
    for index, sets in versions:
        assert_same_pairs(index.query(), present_pairs(sets, **rules))
        assert (index.box_count(), index.skipped_count()) == (len(sets[0]), np.isnan(sets[0][:, 0]).sum())


def test_appending_and_removing():
    index = boxpairs.Index(ROW).update(boxes=[[6, 7]]).update(removed={0})
    assert (index.query().tolist(), index.get_box(0), index.partners(3).tolist()) == ([[2, 3]], None, [2])
    assert (index.guarantee, index.compact().guarantee) == ("levels", "table")
    assert index.update([1], [[np.nan, 0]], skip_invalid=True).skipped_count() == 2
    assert index.update().query().tolist() == [[2, 3]]


def test_an_index_that_starts_empty():
    index = boxpairs.Index([], groups=[]).update(boxes=[[0, 0, 1, 1]] * 3, groups=["a", "a", "b"])
    assert_same_pairs(index.query(), [[0, 2], [1, 2]])
    with pytest.raises(boxpairs.InvalidWindowError, match="must be 4 numbers"):
        index.query([0, 1])


def test_new_boxes_are_read_by_the_names_of_the_axes():
    index = boxpairs.Index({"t_min": [0], "ph_min": [6], "t_max": [1], "ph_max": [7]})
    swapped = {"ph_min": [7], "t_min": [1], "ph_max": [8], "t_max": [2]}
    assert index.update(boxes=swapped).get_box(1).tolist() == [1, 7, 2, 8]
    sized = {"x": [4], "y": [4], "w": [2], "h": [2]}
    assert boxpairs.Index(sized, anchor="centre").update([0], sized).get_box(0).tolist() == [3, 3, 5, 5]


def test_labels_keep_their_meaning():
    index = pickle.loads(pickle.dumps(boxpairs.Index([[0, 1]] * 3, groups=["a", "b", 7], grouping="same")))
    updated = index.update(boxes=[[0, 1]] * 4, groups=["b", "c", 7, 2**32 - 1])
    assert_same_pairs(updated.compact().update(boxes=[[0, 1]], groups=["c"]).query(), [[1, 3], [2, 5], [4, 7]])
    opened = boxpairs.Index.from_bytes(index.to_bytes())
    assert opened.update(boxes=[[0, 1]], groups=[7]).query().tolist() == [[2, 3]]
    with pytest.raises(ValueError, match="opened from a file"):
        opened.update(boxes=[[0, 1]], groups=["b"])
    with pytest.raises(ValueError, match="groups"):
        index.update(boxes=[[0, 1]])


def test_the_filter_is_asked_only_about_the_boxes_given():
    asked = []

    def not_with_zero(pairs):
        asked.extend(pairs.tolist())
        return pairs[:, 0] != 0

    index = boxpairs.Index(ROW, filter=not_with_zero)
    updated = index.update([2], [[1, 1]], filter=not_with_zero)
    assert (updated.compact().query().tolist(), sorted(asked)) == ([[1, 2]], [[0, 1], [0, 2], [1, 2]])
    with pytest.raises(ValueError, match="filter"):
        index.update([2], [[1, 1]])
    with pytest.raises(ZeroDivisionError):
        updated.update([2], [[0, 9]], filter=lambda pairs: 1 / 0)
    assert updated.query().tolist() == [[1, 2]]


@pytest.mark.parametrize(
    ("edit", "error", "message"),
    [
        ({"ids": [4], "boxes": [[0, 1]]}, ValueError, "4"),
        ({"ids": [1, 1], "boxes": [[0, 1]] * 2}, ValueError, "1"),
        ({"removed": [3]}, ValueError, "3"),
        ({"removed": [-1]}, ValueError, "removed holds -1"),
        ({"ids": [2**32], "boxes": [[0, 1]]}, ValueError, "ids holds 4294967296"),
        ({"ids": [0.5], "boxes": [[0, 1]]}, TypeError, "ids must hold integers"),
        ({"removed": [True, False, False]}, TypeError, "flatnonzero"),
        ({"removed": np.ma.array([0, 1], mask=[0, 1])}, ValueError, "masked values"),
        ({"removed": [[0, 1]]}, ValueError, "must be flat"),
        ({"ids": [0, 1], "boxes": [[0, 1]]}, ValueError, "2 ids, but 1 rows"),
        ({"boxes": [[0, 0, 1, 1]]}, ValueError, "2 dimensions, but the index has 1"),
        ({"ids": [2], "boxes": [[1, 0]]}, boxpairs.InvalidBoxError, "box 2 has its minimum above"),
        ({"removed": [0], "set": "b"}, ValueError, "no set b"),
        ({"removed": [0], "progress": lambda fraction: True}, boxpairs.CancelledError, "cancelled"),
    ],
)
def test_a_bad_update_is_named_and_changes_nothing(edit, error, message):
    index = boxpairs.Index(ROW)
    with pytest.raises(error, match=message):
        index.update(**edit)
    assert index.query().tolist() == [[0, 1]]
