"""Every way to take pairs, against brute force."""

import json
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from support import BOUNDARIES, assert_same_pairs, brute_force, from_environment, lattice

import boxpairs


@pytest.mark.parametrize("boundary", BOUNDARIES)
def test_the_cases(boundary):
    cases = [json.loads(line) for line in from_environment("BOXPAIRS_CASES").read_text().splitlines()]
    assert cases
    for case in cases:
        boxes, window = np.array(case["boxes"], float), np.array(case["window"], float)
        assert_same_pairs(boxpairs.Index(boxes, boundary=boundary).query(window), case[boundary])
        assert_same_pairs(boxpairs.join(boxes, window, boundary=boundary), case[boundary])


@pytest.mark.parametrize("strategy", ["auto", "guaranteed", "paper"])
@pytest.mark.parametrize("boundary", BOUNDARIES)
@pytest.mark.parametrize("sets", [1, 2])
@pytest.mark.parametrize("dims", [1, 2, 3])
def test_every_call_against_brute_force(dims, sets, boundary, strategy):
    a, b = lattice(1, 300, dims), lattice(2, 200, dims) if sets == 2 else None
    index = boxpairs.Index(a, b, boundary=boundary, strategy=strategy)
    windows = lattice(3, 40, dims, size=20)
    many, offsets = index.query_many(windows)
    for at, window in enumerate(windows):
        expected, found = brute_force(a, b, window, boundary), index.query(window)
        assert found.dtype == np.uint32
        assert found.shape == expected.shape
        assert_same_pairs(found, expected)
        assert index.count(window) == len(expected)
        np.testing.assert_array_equal(np.concatenate([found[:0], *index.batches(window, 7)]), found)
        np.testing.assert_array_equal(many[offsets[at] : offsets[at + 1]], found)
        join = boxpairs.join if b is None else boxpairs.join_between
        assert_same_pairs(join(*(a, b)[:sets], window, boundary=boundary), expected)
    assert offsets[-1] == len(many) > 0
    np.testing.assert_array_equal(index.count_many(windows), np.diff(offsets))


@pytest.mark.parametrize("dims", [2, 3])
def test_an_answer_of_several_steps(dims):
    boxes = np.tile(np.repeat([0.0, 1.0], dims), (2200, 1))
    index, expected = boxpairs.Index(boxes), np.ravel_multi_index(np.triu_indices(2200, 1), (2200, 2200))
    batches = list(index.batches(size=1_500_000))
    assert len(batches[0]) == 1_500_000
    for pairs in (index.query(boxes[0]), index.query(boxes[0]), boxpairs.join(boxes), np.concatenate(batches)):
        np.testing.assert_array_equal(np.sort(np.ravel_multi_index(pairs.T, (2200, 2200))), expected)
    assert index.count() == len(expected)
    assert index.query(boxes[0] + 2).shape == (0, 2)


def test_an_answer_that_no_memory_holds_is_refused():
    boxes = np.tile([0.0, 0.0, 1.0, 1.0], (1_000_000, 1))
    index = boxpairs.Index(boxes)
    assert index.count() == 499_999_500_000
    for call in (index.query, lambda: index.query_many([[0, 0, 1, 1]])):
        with pytest.raises(boxpairs.TooLargeError, match="499999500000 pairs"):
            call()
    with pytest.raises(boxpairs.TooLargeError, match="batches"):
        boxpairs.join(boxes[:10_000], memory_limit=50_000_000)
    assert len(next(index.batches(size=10))) == 10


@pytest.mark.parametrize(("size", "lengths"), [(4, [4, 4, 2]), (5, [5, 5]), (10, [10]), (sys.maxsize, [10])])
def test_batches_outlive_their_index(size, lengths):
    batches = boxpairs.Index([[0, 1]] * 5).batches(None, size)
    assert [len(batch) for batch in batches] == lengths


def test_an_answer_is_the_callers_own():
    index = boxpairs.Index([[0, 1], [1, 2], [5, 6], [6, 7]])
    first = index.query([0, 2])
    index.query([5, 7])[:] = 9
    assert first.tolist() == [[0, 1]]
    assert index.query([5, 7]).tolist() == [[2, 3]]


def test_threads_share_an_index():
    index, windows = boxpairs.Index(lattice(4, 3000)), lattice(5, 400, size=15)
    with ThreadPoolExecutor(8) as pool:
        for window, found in zip(windows, list(pool.map(index.query, windows))):
            np.testing.assert_array_equal(found, index.query(window))


def test_query_boxes_of_each_set():
    index = boxpairs.Index([[0, 1], [4, 5]], np.arange(40_000).reshape(-1, 2))
    assert index.query_boxes([1, 3]).tolist() == [0]
    assert sorted(index.query_boxes([1, 3], "b")) == [0, 1]
    assert sorted(index.query_boxes(set="b")) == list(range(20_000))


def test_facts():
    options = {"boundary": "open", "strategy": "guaranteed", "skip_invalid": True, "delta": 0.75}
    index = boxpairs.Index([[0, 1, 2, 3], [np.nan] * 4], [[-1, 2, 1, 9]], **options)
    assert (index.dims, index.set_count, index.delta) == (2, 2, 0.75)
    assert (index.boundary, index.strategy, index.guarantee) == ("open", "guaranteed", "logarithmic_per_pair")
    assert [(index.box_count(name), index.skipped_count(name)) for name in "ab"] == [(2, 1), (1, 0)]
    assert index.extent.tolist() == [-1, 1, 2, 9]
    assert index.get_box(0, "b").tolist() == [-1, 2, 1, 9]
    assert index.get_box(1) is None
    assert sys.getsizeof(index) > index.memory_bytes > 0
    assert repr(index) == "<boxpairs.Index of 2 and 1 boxes in 2D, open>"
    assert boxpairs.Index([]).extent is None
    for missing in (-1, 2, 2**32):
        with pytest.raises(IndexError, match="there is no box"):
            index.get_box(missing)


def test_an_answer_that_the_system_refuses_is_too_large(monkeypatch):
    monkeypatch.setattr(boxpairs._answers, "DEFAULT_LIMIT", 2**63)
    with pytest.raises(boxpairs.TooLargeError, match="more than the system has memory for"):
        boxpairs._answers.new_pairs(2**58)
