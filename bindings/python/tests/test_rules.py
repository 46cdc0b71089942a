"""The rules that say what counts as a pair, against brute force in exact arithmetic."""

import pickle
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from support import ALL_BOUNDARIES, assert_same_pairs, by_the_rules, lattice

import boxpairs

BOXES = lattice(1, 200, span=20)
LABELS = np.random.default_rng(0).integers(0, 4, 200)
RULES = {
    "none": {},
    "margin": {"margin": 0.1},
    "different": {"groups": LABELS, "margin": 0.2},
    "same": {"groups": LABELS, "grouping": "same"},
    "iou": {"min_overlap": 0.125},
    "of smaller": {"min_overlap": 0.5, "measure": "of_smaller", "groups": LABELS},
}


def clusters_of(pairs, count):
    labels = np.arange(count)
    for first, second in pairs:
        low, high = sorted(labels[[first, second]])
        labels[labels == high] = low
    return labels


@pytest.mark.parametrize("name", RULES)
@pytest.mark.parametrize("boundary", ALL_BOUNDARIES)
@pytest.mark.parametrize(("dims", "sets"), [(1, 2), (2, 1), (2, 2), (3, 1)])
def test_each_rule_in_every_call(dims, sets, boundary, name):
    boxes = [lattice(seed, 200, dims, span=12) / 10 for seed in range(sets)]
    rules = {**RULES[name], "boundary": boundary}
    if sets == 2 and "groups" in rules:
        rules["other_groups"] = LABELS[::-1]
    index = pickle.loads(pickle.dumps(boxpairs.Index(*boxes, **rules)))
    join = boxpairs.join if sets == 1 else boxpairs.join_between
    for window in (*lattice(3, 3, dims, span=12) / 10, None):
        expected = by_the_rules(*boxes, window=window, **rules)
        assert_same_pairs(index.query(window), expected)
        assert_same_pairs(join(*boxes, window, **rules), expected)
        positions = expected + np.array([0, 200 * (sets - 1)])
        counts = np.concatenate([index.pair_counts(window, set) for set in "ab"[:sets]])
        np.testing.assert_array_equal(counts, np.bincount(positions.ravel(), minlength=200 * sets))
        np.testing.assert_array_equal(index.clusters(window), clusters_of(positions, 200 * sets))
    assert len(expected)
    both_ways = np.concatenate([expected, expected[:, ::-1]]) if sets == 1 else expected
    for id in range(0, 200, 17):
        assert sorted(index.partners(id, "ab"[sets - 1])) == sorted(both_ways[both_ways[:, 1] == id, 0])
    assert (index.boundary, index.margin.tolist()) == (boundary, [rules.get("margin", 0)] * dims)


def test_a_margin_for_each_axis_is_exact():
    # The doubles 0.2 and 0.1 add up to more than the double 0.3, and to less than their rounded sum.
    boxes = [[0, 0, 0.2, 1], [0.3, 1, 0.3, 1], [0.2 + 0.1, 0, 1, 0.5], [0, 1.05, 0.1, 2]]
    assert boxpairs.join(boxes, margin=(0.1, 0)).tolist() == [[0, 1]]


def test_half_open_tiles_share_out_the_points():
    tiles, points = [[0, 0, 1, 1], [1, 0, 2, 1]], [[1, 0, 1, 0], [0, 1, 0, 1]]
    assert boxpairs.Index(tiles, boundary="half_open").count() == 0
    assert boxpairs.join_between(tiles, points, boundary="half-open").tolist() == [[1, 0]]


def test_more_partners_than_the_first_guess():
    index = boxpairs.Index([[0, 99_999]], np.arange(40_000).reshape(-1, 2))
    assert sorted(index.partners(0)) == list(range(20_000))
    with pytest.raises(IndexError, match="there is no box 1 in a set of 1"):
        index.partners(1)


@pytest.mark.parametrize("call", [lambda **rules: boxpairs.Index(**rules).query(), boxpairs.join])
@pytest.mark.parametrize("on_main_thread", [True, False])
def test_the_filter_is_asked_once_for_each_pair_on_the_calling_thread(call, on_main_thread):
    asked, threads = [], set()

    def even(pairs):
        asked.append(pairs)
        threads.add(threading.get_ident())
        return pairs.sum(axis=1) % 2 == 0

    def work():
        return call(boxes=BOXES, groups=LABELS, filter=even), threading.get_ident()

    with ThreadPoolExecutor(1) as pool:
        found, thread = work() if on_main_thread else pool.submit(work).result()
    candidates = by_the_rules(BOXES, groups=LABELS)
    assert_same_pairs(np.concatenate(asked), candidates)
    assert_same_pairs(found, candidates[candidates.sum(axis=1) % 2 == 0])
    assert threads == {thread}


def test_the_filter_may_shrink_a_place():
    def at_the_low_corner(pairs):
        return [True] * len(pairs), np.tile(BOXES[pairs, :2].max(axis=1), 2)

    index, everything = boxpairs.Index(BOXES, filter=at_the_low_corner), by_the_rules(BOXES)
    for window in lattice(2, 20, span=20):
        corners = BOXES[everything, :2].max(axis=1)
        expected = everything[((window[:2] <= corners) & (corners <= window[2:])).all(axis=1)]
        assert_same_pairs(index.query(window), expected)
        assert_same_pairs(boxpairs.join(BOXES, window, filter=at_the_low_corner), expected)


@pytest.mark.parametrize("error", [KeyError("mine"), KeyboardInterrupt(), SystemExit(3), StopIteration()], ids=repr)
def test_what_the_filter_raises_comes_through(error):
    def fail(pairs):
        raise error

    threads = threading.active_count()
    for call in (boxpairs.Index, boxpairs.join):
        with pytest.raises(type(error)) as raised:
            call(BOXES, filter=fail)
        assert raised.value is error
    assert threading.active_count() == threads


def keep_all(pairs):
    return np.ones(len(pairs), bool)


@pytest.mark.parametrize(
    ("rules", "error", "message"),
    [
        ({"margin": -1}, ValueError, "margin is -1"),
        ({"margin": [0, np.inf]}, ValueError, r"margin is \[0, inf\]"),
        ({"margin": np.nan}, ValueError, "margin is nan"),
        ({"margin": [1, 1, 1]}, ValueError, "one for each of the 2 axes"),
        ({"margin": "1"}, TypeError, "margin must hold real numbers"),
        ({"margin": 1, "min_overlap": 0.5}, ValueError, "margin"),
        ({"min_overlap": 0}, ValueError, "min_overlap is 0"),
        ({"min_overlap": 50}, ValueError, "min_overlap is 50"),
        ({"min_overlap": "0.5"}, TypeError, "min_overlap must be a number"),
        ({"min_overlap": 0.5, "measure": "dice"}, ValueError, "measure is 'dice'"),
        ({"measure": "of_smaller"}, ValueError, "no min_overlap"),
        ({"grouping": "same"}, ValueError, "no groups"),
        ({"groups": LABELS, "grouping": "equal"}, ValueError, "grouping is 'equal'"),
        ({"groups": LABELS[1:]}, ValueError, "groups has 199 labels, but must have 200"),
        ({"groups": dict(enumerate(LABELS))}, TypeError, "a label for each box"),
        ({"groups": "net"}, TypeError, "a label for each box"),
        ({"other_groups": LABELS}, ValueError, "no second set"),
        ({"filter": True}, TypeError, "filter must be callable"),
        ({"filter": lambda pairs: None}, TypeError, "booleans, not None"),
        ({"filter": lambda pairs: pairs}, TypeError, "booleans, not uint32"),
        ({"filter": lambda pairs: True}, ValueError, "a boolean for each"),
        ({"filter": lambda pairs: (keep_all(pairs), pairs)}, ValueError, "places have shape"),
        ({"filter": lambda pairs: (keep_all(pairs), BOXES[pairs[:, 0]] * 99)}, ValueError, "place"),
        ({"filter": lambda pairs: (keep_all(pairs), BOXES[pairs[:, 0]]), "margin": 1}, ValueError, "with a margin"),
    ],
)
def test_a_bad_rule_is_named(rules, error, message):
    for call in (boxpairs.Index, boxpairs.join):
        with pytest.raises(error, match=message):
            call(BOXES, **rules)


def test_rules_that_do_not_fit_the_build():
    with pytest.raises(ValueError, match="other_groups, for set b"):
        boxpairs.Index(BOXES, BOXES, groups=LABELS)
    with pytest.raises(ValueError, match="strategy"):
        boxpairs.Index(BOXES, groups=LABELS, strategy="paper")
