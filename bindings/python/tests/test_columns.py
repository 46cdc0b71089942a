"""Tables whose columns have names, in every form, from the cases that the command and SQL are tested with."""

import json
import pickle
import sqlite3
import warnings
from collections import namedtuple
from contextlib import closing

import dask
import dask.dataframe as dd
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from support import ROOT, assert_same_pairs, brute_force

import boxpairs
import boxpairs.dask
from boxpairs.dask._describe import Wanted, describe

CASES = json.loads((ROOT / "tests" / "columns" / "cases.json").read_text())
FORMS = {
    "pandas": lambda frame: frame,
    "polars": pl.from_pandas,
    "polars struct": lambda frame: pl.from_pandas(frame).to_struct(),
    "arrow": pa.table,
    "arrow batch": pa.record_batch,
    "arrow struct": lambda frame: pa.table(frame).to_struct_array(),
    "record array": lambda frame: frame.to_records(index=False),
    "list of records": lambda frame: list(frame.to_records(index=False)),
    "dict": lambda frame: frame.to_dict("list"),
    "list of dicts": lambda frame: frame.to_dict("records"),
    "column of dicts": lambda frame: pd.Series(frame.to_dict("records")),
    "list of rows": lambda frame: [row for _, row in frame.iterrows()],
}


def frame_of(table):
    return pd.DataFrame(table["rows"], columns=table["header"])


def boxes_of(index):
    return [index.get_box(id).tolist() for id in range(index.box_count())]


def with_notes(call):
    with warnings.catch_warnings(record=True) as notes:
        warnings.simplefilter("always")
        return call(), [note for note in notes if note.category is boxpairs.InputWarning]


def read_by_dask(frame, anchor=None, columns=None):
    lazy = dd.from_pandas(frame.reset_index(drop=True), npartitions=2)
    with dask.config.set(scheduler="sync"):
        ((source, parts),), _ = describe([Wanted(lazy, None, columns, None)], anchor, False)
        return np.concatenate([source._read(part.compute()).boxes for part in parts]).tolist()


@pytest.mark.parametrize("case", CASES["tables"], ids=lambda case: ",".join(case["header"]))
def test_the_shared_cases(case):
    frame, anchor, error = frame_of(case), case.get("anchor"), case.get("error")
    readers = [lambda form=form: boxes_of(boxpairs.Index(form(frame), anchor=anchor)) for form in FORMS.values()]
    if error == "unnamed":
        with pytest.raises(ValueError, match="its keys must be column names"):
            readers.pop(list(FORMS).index("dict"))()
        assert [with_notes(read)[0] for read in readers] == [case["rows"]] * len(readers)
        return
    for read in (*readers, lambda: read_by_dask(frame, anchor)):
        if error:
            with pytest.raises(ValueError, match=error):
                read()
        else:
            boxes, notes = with_notes(read)
            assert (boxes, len(notes)) == (case["boxes"], case["note"])
            assert all(note.filename == __file__ for note in notes)


@pytest.mark.filterwarnings("ignore::boxpairs.InputWarning")
@pytest.mark.parametrize("case", CASES["joins"], ids=range(len(CASES["joins"])))
def test_the_shared_joins(case):
    a, b = frame_of(case["first"]), frame_of(case["second"])

    def as_windows(count):
        index = pickle.loads(pickle.dumps(boxpairs.Index(pd.concat([a, a]))))
        return [[0, row] for row in np.flatnonzero(count(index))]

    def on_dask():
        with dask.config.set(scheduler="sync"):
            return boxpairs.dask.Index(dd.from_pandas(a), dd.from_pandas(b), ids=None).query().compute()

    for join in (
        lambda: boxpairs.join_between(a, b),
        lambda: boxpairs.Index(a, b).query(),
        lambda: as_windows(lambda index: index.count_many(b)),
        lambda: as_windows(lambda index: [index.count(row) for _, row in b.iterrows()]),
        on_dask,
    ):
        if "error" in case:
            with pytest.raises(ValueError, match=case["error"]):
                join()
        else:
            assert_same_pairs(join(), case["pairs"])


def test_axes_of_other_names_are_matched_by_position_with_a_warning():
    with pytest.warns(boxpairs.InputWarning, match="set a has the axes a but set b has c, so they were matched by pos"):
        assert boxpairs.join_between({"a_min": [0], "a_max": [2]}, {"c_min": [1], "c_max": [3]}).tolist() == [[0, 0]]


FRAME = pd.DataFrame([[0, 2, 10, 12], [1, 3, 11, 13], [5, 6, 15, 16]], columns=["xmin", "xmax", "ymin", "ymax"])
BOXES = [[0, 10, 2, 12], [1, 11, 3, 13], [5, 15, 6, 16]]
Bounds = namedtuple("Bounds", FRAME.columns)
POINTS = pd.DataFrame({"id": [0, 1, 2] * 2, "x": [0, 1, 5, 2, 3, 6], "y": [10, 11, 15, 12, 13, 16]})


def rows_of_sqlite(frame):
    with closing(sqlite3.connect(":memory:")) as connection:
        frame.to_sql("boxes", connection)
        connection.row_factory = sqlite3.Row
        return connection.execute("SELECT * FROM boxes").fetchall()


@pytest.mark.parametrize(
    "table",
    [
        FRAME.assign(name="text"),
        list(FRAME.itertuples()),
        [Bounds(0, 2, 10, 12), (1, 3, 11, 13), Bounds(5, 6, 15, 16)],
        [(0, 2, 10, 12), Bounds(1, 3, 11, 13), (5, 6, 15, 16)],
        rows_of_sqlite(FRAME),
        pd.DataFrame({"name": list("abc"), "bbox": FRAME.to_dict("records")}),
        pa.array(BOXES),
        pl.Series(BOXES),
        POINTS.groupby("id").agg(["min", "max"]),
        pa.table({"name": list("abc"), "bbox": pa.table(FRAME).to_struct_array()}),
        pl.DataFrame({"name": list("abc"), "bbox": pl.from_pandas(FRAME).to_struct()}),
        np.array([(box[2:], box[:2]) for box in BOXES], [("max", "f4", 2), ("min", "f4", 2)]),
        np.array([(box,) for box in BOXES], [("box", "i2", 4)]),
    ],
    ids=range(13),
)
def test_names_in_other_places(table):
    assert boxes_of(boxpairs.Index(table)) == BOXES


@pytest.mark.parametrize(
    "window",
    [
        FRAME.iloc[2],
        FRAME.assign(name="text").iloc[2],
        Bounds(5, 6, 15, 16),
        dict(FRAME.iloc[2]),
        FRAME.to_records()[2],
    ],
    ids=type,
)
def test_a_window_with_names(window):
    assert boxpairs.Index(BOXES * 2).query(window).tolist() == boxpairs.join(BOXES * 2, window).tolist() == [[2, 5]]


@pytest.mark.parametrize("header", ["start end", "temp_min ph_min temp_max ph_max", "xmin ymin tmin xmax ymax tmax"])
def test_names_that_bear_out_their_positions_are_no_guess(header):
    row = list(range(len(header.split())))
    assert boxes_of(boxpairs.Index(pd.DataFrame([row], columns=header.split()))) == [row]


@pytest.mark.parametrize(
    "header", ["xmin ymin t0 xmax ymax t1", "start xmin ymin end xmax ymax", "left top t0 right bottom t1"]
)
def test_an_unknown_axis_in_its_place_is_kept(header):
    with pytest.warns(boxpairs.InputWarning, match=r"the columns .*(t0|start).* were taken"):
        assert boxes_of(boxpairs.Index(pd.DataFrame([range(6)], columns=header.split()))) == [list(range(6))]


@pytest.mark.parametrize(
    ("header", "is_doubtful"),
    [
        *((header, False) for header in ("a b c d", "llx lly urx ury", "lat1 lon1 lat2 lon2", "tl_x tl_y br_x br_y")),
        *((header, True) for header in ("lon lat", "lon1 lon2 lat1 lat2", "x_left x_right y_top y_bottom")),
        *((header, False) for header in ("xtl ytl xbr ybr", "w s e n", "t_from f_from t_to f_to", "c0 c1 c2 c3")),
        *(
            (header, True)
            for header in ("xtl xbr ytl ybr", "w e s n", "t_from t_to f_from f_to", "row0 row1 col0 col1")
        ),
        *((header, True) for header in ("col_off row_off width height", "px py w h", "id a b c d score")),
    ],
)
def test_unknown_names_are_read_by_position_with_a_warning_if_they_speak_against_it(header, is_doubtful):
    row = list(range(len(header.split())))
    boxes, notes = with_notes(lambda: boxes_of(boxpairs.Index(pd.DataFrame([row], columns=header.split()))))
    assert (boxes, len(notes)) == ([row], is_doubtful)


@pytest.mark.parametrize("header", ["lat_min lon_min lat_max lon_max", "top left bottom right"])
def test_plain_values_beside_a_frame_that_has_y_first_get_a_warning(header):
    frame = pd.DataFrame([[46, 7, 48, 9], [47, 8, 49, 10]], columns=header.split())
    index, window = boxpairs.Index(frame), (8, 47, 9, 48)
    assert (index.axes, index.count(frame.iloc[0]), index.count()) == (("x", "y"), 1, 1)
    for call in (
        lambda: index.count(window),
        lambda: index.count_many([window])[0],
        lambda: len(boxpairs.join(frame, window)),
        lambda: len(boxpairs.join_between(frame[:1], [window])),
        lambda: len(boxpairs.join_between([window], frame[:1])),
    ):
        with pytest.warns(boxpairs.InputWarning, match="in the order x, y, which is not that of its columns"):
            assert call() == 1


def test_other_readings_by_position_get_a_warning():
    frame = pd.DataFrame(BOXES, columns=list("pqrs"))
    with pytest.warns(boxpairs.InputWarning, match="set b has the columns of set a in another order"):
        assert len(boxpairs.join_between(frame, frame[list("qpsr")])) == 0
    with pytest.warns(boxpairs.InputWarning, match="'x_left' and 'y_top' are not named as one axis"):
        assert boxpairs.Index(BOXES).count({"x_left": 0, "x_right": 9, "y_top": 10, "y_bottom": 99}) == 1


def test_the_anchor():
    frame = pd.DataFrame([[10, 10, 50, 50], [55, 55, 60, 60]], columns=["x", "y", "width", "height"])
    assert boxpairs.join(frame, anchor="corner").tolist() == [[0, 1]]
    assert boxes_of(boxpairs.Index(frame, anchor="center"))[0] == [-15, -15, 35, 35]
    assert boxpairs.Index(frame, anchor="corner").count_many(frame).tolist() == [1, 1]
    with pytest.raises(ValueError, match="anchor is 'middle'"):
        boxpairs.Index(frame, anchor="middle")
    with pytest.raises(ValueError, match="anchor is for columns named"):
        boxpairs.Index(frame.to_numpy(), anchor="corner")


def test_the_columns_that_a_dask_user_chooses():
    frame = pd.DataFrame([[10, 20, 4, 6]], columns=list("xywh"))
    with pytest.raises(ValueError, match="a corner or a centre"):
        read_by_dask(frame, columns=list("xywh"))
    assert read_by_dask(frame, "centre", list("yxhw")) == [[17, 8, 23, 12]]
    assert read_by_dask(frame.set_axis(list("abcd"), axis=1), "corner", list("abcd")) == [[10, 20, 14, 26]]
    with pytest.warns(boxpairs.InputWarning, match="xmin, xmax, ymin, ymax were taken"):
        assert_same_pairs(brute_force(np.array(read_by_dask(FRAME, columns=list(FRAME)))), [[0, 1], [0, 2], [1, 2]])
    with pytest.warns(boxpairs.InputWarning, match="xmin, ymin, xmax, ymax were taken"):
        assert read_by_dask(FRAME.assign(left=0)) == BOXES


def test_the_warning_names_the_columns_that_were_left_out():
    with pytest.warns(boxpairs.InputWarning, match="without floor, ceiling"):
        boxpairs.Index({"west": [0], "east": [2], "south": [0], "north": [2], "floor": [0], "ceiling": [3]})
