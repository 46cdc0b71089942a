"""The labels of groups, in every form."""

import datetime
import json

import dask
import dask.dataframe as dd
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from support import ROOT, assert_same_pairs, by_the_rules, lattice

import boxpairs
import boxpairs.dask

CASES = json.loads((ROOT / "tests" / "columns" / "cases.json").read_text())
BOXES = lattice(1, 200, span=20)
LABELS = np.random.default_rng(0).integers(0, 4, 200)
NAMES = np.array(["vdd", "gnd", "", "Liège"])[LABELS]
GROUPS = {
    "list": LABELS.tolist(),
    "floats": LABELS / 2,
    "negative": LABELS - 2,
    "past 32 bits": LABELS << 32,
    "past a double": LABELS.astype(np.uint64) + np.uint64(2**63),
    "beside the top": np.array([2**32 - 1, -1, 2**32 - 2, 2**32])[LABELS],
    "mixed": [[1, "one", 2**32 - 1, b"two"][label] for label in LABELS],
    "text": NAMES,
    "series": pd.Series(NAMES, index=np.arange(200)[::-1]),
    "categories": pd.Categorical(NAMES),
    "nullable": pd.array(LABELS, "Int64"),
    "times": LABELS.astype("M8[D]"),
    "arrow": pa.array(NAMES).dictionary_encode(),
    "polars": pl.Series(NAMES),
    "two columns": pd.DataFrame({"picture": LABELS // 2, "odd": LABELS % 2 == 1}),
    "rows": np.stack([LABELS // 2, LABELS % 2], axis=1),
}


@pytest.mark.parametrize("name", GROUPS)
def test_labels_of_any_kind(name):
    assert_same_pairs(boxpairs.join(BOXES, groups=GROUPS[name]), by_the_rules(BOXES, groups=LABELS))


def test_two_sets_share_their_labels():
    first, second = pd.Categorical(["a", "b"]), pd.Categorical(["b", "c"])
    found = boxpairs.join_between([[0, 1]] * 2, [[0, 1]] * 2, groups=first, other_groups=second, grouping="same")
    assert found.tolist() == [[1, 0]]


@pytest.mark.parametrize(
    "groups",
    [
        ["a", None],
        [0, np.nan],
        np.ma.array([0, 0], mask=[0, 1]),
        pd.array([1, None]),
        pa.chunked_array([pa.array([1, None]).dictionary_encode()]),
        [(0, 0), (0, None)],
    ],
    ids=range(6),
)
def test_a_missing_label_is_named(groups):
    with pytest.raises(ValueError, match="no label for row 1"):
        boxpairs.Index([[0, 1]] * 2, groups=groups)


@pytest.mark.parametrize(("first", "second"), [(1, "1"), ("1", 1.0), ("X", b"X"), ((1, "a"), ("1", "a"))])
def test_labels_that_differ_only_in_type_get_a_warning(first, second):
    for call in (
        lambda: boxpairs.join([[0, 1]] * 2, groups=[first, second]),
        lambda: boxpairs.join_between([[0, 1]], [[0, 1]], groups=[first], other_groups=[second]),
        lambda: boxpairs.Index([[0, 1], [5, 6]], groups=[first, "Y"]).update([1], [[0, 1]], groups=[second]).query(),
    ):
        with pytest.warns(boxpairs.InputWarning, match="are two groups"):
            assert len(call()) == 1


def test_a_column_from_the_frame_before_it_was_sorted_gets_a_warning():
    frame = pd.DataFrame({"start": [5, 0, 0], "end": [6, 1, 1]})
    nets, ordered = pd.Series(["a", "b", "b"]), frame.sort_values("start")
    with pytest.warns(boxpairs.InputWarning, match="groups has the index of its boxes in another order"):
        assert boxpairs.join(ordered, groups=nets).tolist() == [[0, 1]]
    assert boxpairs.join(ordered, groups=nets[ordered.index]).tolist() == []


@pytest.mark.parametrize("case", CASES["groups"], ids=lambda case: ascii(case["labels"]))
def test_the_shared_cases(case, recwarn):
    boxes = np.array([[0, 1]] * len(case["labels"]))
    assert_same_pairs(boxpairs.join(boxes, groups=case["labels"]), by_the_rules(boxes, groups=case["groups"]))
    assert [case["note"] in str(note.message) for note in recwarn] == [True] * ("note" in case)


DAYS = np.array(["2020-01-01", "2020-01-02"], "M8[D]")
HOURS = np.array([1, 2], "m8[h]")


@pytest.mark.parametrize(
    ("first", "second"),
    [
        (DAYS.astype("M8[ns]"), DAYS.astype("M8[us]")),
        (DAYS, pd.Series(DAYS.astype("M8[ns]"))),
        (pa.array(DAYS.astype("M8[ms]")), [datetime.date(2020, 1, 1), datetime.date(2020, 1, 2)]),
        (HOURS.astype("m8[ns]"), HOURS.astype("m8[us]")),
        (HOURS.astype("m8[ns]"), [datetime.timedelta(hours=1), datetime.timedelta(hours=2)]),
        (np.array([1, 2], "M8[ns]"), pd.to_datetime([1, 2])),
    ],
    ids=range(6),
)
def test_a_time_is_one_label_in_any_unit(first, second):
    found = boxpairs.join_between([[0, 1]] * 2, [[0, 1]] * 2, groups=first, other_groups=second, grouping="same")
    assert_same_pairs(found, [[0, 0], [1, 1]])


def test_categories_that_dask_has_not_read_yet():
    frame = dd.from_pandas(pd.DataFrame({"xmin": 0, "ymin": 0, "xmax": 1, "ymax": 1, "g": [1, 2]}))
    with dask.config.set(scheduler="sync"):
        index = boxpairs.dask.Index(frame.astype({"g": "category"}), frame, ids=None, groups="g", grouping="same")
        assert index.count() == 2
        with pytest.raises(TypeError, match="give both one type"):
            boxpairs.dask.Index(frame.astype({"g": str}).astype({"g": "category"}), frame, ids=None, groups="g")
