"""Rules and named columns across the borders of tiles, on the local scheduler."""

import dask
import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
from cluster import COLUMNS, FIRST_ID, rows_of
from support import assert_same_pairs, by_the_rules, lattice

import boxpairs
import boxpairs.dask

A, B = lattice(1, 600) / 10, lattice(2, 400) / 10
LABELS = np.random.default_rng(0).integers(0, 3, 600)


@pytest.fixture(autouse=True)
def local_scheduler():
    with dask.config.set(scheduler="sync"):
        yield


def frame_of(boxes, **columns):
    table = pd.DataFrame(boxes, columns=COLUMNS).assign(id=FIRST_ID - np.arange(len(boxes)), **columns)
    return dd.from_pandas(table, npartitions=3)


def assert_follows(tiled, *sets, **rules):
    x, y = tiled.tile_bounds[-1, :2]
    assert len(tiled.tile_bounds) > 3
    for window in (None, (x - 0.1, y - 0.1, x - 0.1, y - 0.1), (x - 1, y - 1, x, y), (x, -9, 9, 9)):
        expected = by_the_rules(*sets, window=window, **rules)
        assert_same_pairs(rows_of(tiled.query(window).compute(), len(sets)), expected)
        assert tiled.count(window) == len(expected)


@pytest.mark.parametrize(
    "rules",
    [
        {"margin": 0.1},
        {"margin": (0.3, 0), "boundary": "open"},
        {"margin": (0, 0.1), "boundary": "half_open"},
        {"min_overlap": 0.25},
        {"min_overlap": 1, "measure": "of_smaller"},
    ],
    ids=str,
)
def test_a_rule_holds_across_borders_and_after_saving(rules, tmp_path):
    tiled = boxpairs.dask.Index(frame_of(A), tiles=6, **rules)
    assert_follows(tiled, A, **rules)
    tiled.save(tmp_path)
    opened = boxpairs.dask.Index.open(tmp_path)
    assert_follows(opened, A, **rules)
    assert opened.margin.tolist() == np.broadcast_to(rules.get("margin", 0), 2).tolist()
    assert opened.extent.tolist() == boxpairs.Index(A).extent.tolist()


@pytest.mark.parametrize(
    "labels",
    [LABELS + 2**62, np.array(["a", "b", ""])[LABELS], pd.Categorical(LABELS.astype(str)), LABELS.astype("M8[s]")],
    ids=["integers", "text", "categories", "times"],
)
def test_groups_of_any_kind(labels):
    tiled = boxpairs.dask.Index(frame_of(A, net=labels), groups="net", margin=0.1, tiles=6)
    assert_follows(tiled, A, groups=LABELS, margin=0.1)


def test_two_sets_share_their_labels():
    other = LABELS[:400] + 1
    frames = frame_of(A, picture=LABELS), frame_of(B, image=other.astype(float))
    rules = {"grouping": "same", "min_overlap": 0.1}
    tiled = boxpairs.dask.Index(*frames, groups="picture", other_groups="image", tiles=6, **rules)
    assert_follows(tiled, A, B, groups=LABELS, other_groups=other, **rules)


@pytest.mark.parametrize(
    ("rules", "error", "message"),
    [
        ({"margin": -1}, ValueError, "margin is -1"),
        ({"margin": 1, "min_overlap": 0.5}, ValueError, "margin"),
        ({"groups": "net", "strategy": "guaranteed"}, ValueError, "strategy"),
        ({"groups": "layer"}, ValueError, "no column 'layer'"),
        ({"groups": LABELS}, TypeError, "the name of a column"),
        ({"other_groups": "net"}, ValueError, "no second set"),
        ({"grouping": "same"}, ValueError, "no groups"),
        ({"groups": "net"}, ValueError, f"box {FIRST_ID - 599} of the frame has no group"),
    ],
)
def test_a_bad_rule_is_named(rules, error, message):
    with pytest.raises(error, match=message):
        boxpairs.dask.Index(frame_of(A, net=[*LABELS[1:], None]), **rules)


def test_numbers_and_text_are_never_one_group():
    with pytest.raises(TypeError, match="give both one type"):
        boxpairs.dask.Index(frame_of(A, net=LABELS), frame_of(A, net=LABELS.astype(str)), groups="net")


def test_times_take_a_duration_as_their_margin(tmp_path):
    days = pd.DataFrame(np.array([[0, 1], [2, 3], [5, 6]], "M8[D]").astype("M8[s]"), columns=["from", "to"])
    frame = dd.from_pandas(days, npartitions=2)
    boxpairs.dask.Index(frame, ids=None, columns=list(days), margin=pd.Timedelta(days=1)).save(tmp_path)
    opened = boxpairs.dask.Index.open(tmp_path)
    assert opened.query(days.iloc[1].tolist()).compute().to_numpy().tolist() == [[0, 1]]
    for call in (
        lambda: opened.count((0, 9)),
        lambda: boxpairs.dask.Index(frame, ids=None, columns=list(days), margin=1),
    ):
        with pytest.warns(boxpairs.InputWarning, match="taken as microseconds"):
            call()


def test_groups_that_change_are_noticed():
    frame = frame_of(A).map_partitions(
        lambda part: part.assign(net=np.random.default_rng().integers(9, size=len(part)))
    )
    with pytest.raises(boxpairs.dask.InputChangedError):
        boxpairs.dask.Index(frame, groups="net")
