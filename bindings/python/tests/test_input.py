"""What is taken as boxes, windows and options, and how the rest is refused."""

import pickle
import warnings
from collections import deque
from decimal import Decimal
from fractions import Fraction

import geopandas
import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
import shapely
from support import assert_same_pairs, brute_force, lattice

import boxpairs

BOXES = lattice(1, 200) + 20
ODD = 2**53 + 1

LAYOUTS = {
    "fortran": np.asfortranarray,
    "strided": lambda boxes: np.repeat(boxes, 2, axis=-1)[..., ::2],
    "reversed": lambda boxes: boxes[::-1].copy()[::-1],
    "big-endian": lambda boxes: boxes.astype(">f8"),
    "unaligned": lambda boxes: np.frombuffer(b"\0" + boxes.tobytes(), offset=1).reshape(boxes.shape),
    "list": lambda boxes: boxes.tolist(),
    "integer list": lambda boxes: boxes.astype(int).tolist(),
    "tuple": tuple,
    "memoryview": memoryview,
    "masked": np.ma.array,
    "masked rows": lambda boxes: list(np.ma.array(boxes)),
    "records": lambda boxes: boxes.copy().view("f8,f8,f8,f8")[..., 0],
    "column of lists": lambda boxes: pd.Series(boxes.tolist()),
    "pandas": lambda boxes: pd.DataFrame(boxes) if boxes.ndim == 2 else pd.Series(boxes),
    "nullable": lambda boxes: LAYOUTS["pandas"](boxes).astype("Int64"),
    "arrow": lambda boxes: LAYOUTS["pandas"](boxes).astype("double[pyarrow]"),
    **{name: lambda boxes, name=name: boxes.astype(name) for name in ("f2", "f4", "g", "i1", "i8", ">i8", "u8", "O")},
    **{
        name: lambda boxes, name=name: boxes.astype(int).astype(name)
        for name in ("M8[Y]", "M8[D]", "M8[10s]", ">M8[ms]", "M8[ns]", "m8[h]", "m8[ns]")
    },
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_any_layout(layout):
    convert, window = LAYOUTS[layout], np.array([5.0, 10, 25, 35])
    assert_same_pairs(boxpairs.Index(convert(BOXES)).query(convert(window)), brute_force(BOXES, window=window))


def test_bounds_of_geometries_with_empty_and_missing_ones():
    shapes = [shapely.box(0, 0, 2, 2), None, shapely.Polygon(), shapely.Point(2, 2)]
    frame = geopandas.GeoDataFrame(geometry=shapes)
    plain = pd.DataFrame({"id": range(4), "shape": shapes})
    with_nan = [shapes[0], np.nan, *shapes[2:]]
    geometries = (frame.assign(left=9), frame.geometry, frame.geometry.array, np.array(shapes), shapes, with_nan, plain)
    for bounds in (frame.bounds, shapely.bounds(shapes), *geometries):
        assert boxpairs.Index(bounds, skip_invalid=True).query(frame.total_bounds).tolist() == [[0, 3]]
        with pytest.raises(boxpairs.InvalidBoxError, match="box 1 has a NaN"):
            boxpairs.Index(bounds)
    assert boxpairs.join(frame[:0]).shape == boxpairs.join(frame.geometry[1:2], skip_invalid=True).shape == (0, 2)


def test_geometries_that_could_be_meant_otherwise_get_a_warning():
    points = geopandas.GeoDataFrame(geometry=shapely.points([0, 1], [0, 0]), crs=4326)
    with pytest.warns(boxpairs.InputWarning, match="and not its columns xmin, ymin, xmax, ymax"):
        assert len(boxpairs.join(points.assign(xmin=0, ymin=0, xmax=1, ymax=1))) == 0
    with pytest.warns(boxpairs.InputWarning, match="the margin is in degrees"):
        assert len(boxpairs.join(points, margin=100)) == 1
    assert len(boxpairs.join_between(points, points.set_crs("OGC:CRS84", allow_override=True))) == 2


def test_a_plain_frame_is_not_taken_for_a_geodataframe():
    boxes = pd.DataFrame(BOXES, columns=["xmin", "ymin", "xmax", "ymax"])
    frame = pd.DataFrame({"id": 0, "bbox": boxes.to_dict("records"), "geometry": shapely.to_wkb(shapely.box(*BOXES.T))})
    with pytest.warns(boxpairs.InputWarning, match="bbox.xmin, bbox.ymin, bbox.xmax, bbox.ymax were taken"):
        assert_same_pairs(boxpairs.join(frame), brute_force(BOXES))
    with pytest.raises(TypeError, match="give WKB to ShapeIndex"):
        boxpairs.join(frame[["id", "geometry"]])


def test_geometries_as_windows_and_in_two_reference_systems():
    shapes = geopandas.GeoSeries(shapely.box(*BOXES.T), crs=32632)
    index = boxpairs.Index(shapes)
    assert_same_pairs(index.query(shapes[7]), brute_force(BOXES, window=BOXES[7]))
    np.testing.assert_array_equal(index.count_many(shapes), index.count_many(BOXES))
    other = shapes.set_crs(4326, allow_override=True)
    for call in (index.count_many, lambda b: boxpairs.Index(shapes, b), lambda b: boxpairs.join_between(shapes, b)):
        with pytest.raises(ValueError, match=r"UTM zone 32N but .* is in WGS 84; convert one with to_crs"):
            call(other.to_frame())
    with pytest.raises(TypeError, match="row 1 is a list"):
        boxpairs.Index([shapes[0], [0, 0, 1, 1]])


@pytest.mark.parametrize(
    "boxes",
    [
        [[0, 1], [None, 1], [0, 1]],
        np.ma.array([[0, 1]] * 3, mask=[[0, 0], [1, 0], [0, 0]]),
        [[0, 1], None, [0, 1]],
        list(np.ma.array([[0, 1]] * 3, mask=[[0, 0], [1, 1], [0, 0]])),
        tuple(np.ma.array([[0.0, 1]] * 3, mask=[[0, 0], [0, 1], [0, 0]])),
        [[0, 1], np.ma.masked, [0, 1]],
        deque(np.ma.array([[0, 1]] * 3, mask=[[0, 0], [1, 1], [0, 0]])),
        pd.Series(list(np.ma.array([[0, 1]] * 3, mask=[[0, 0], [1, 1], [0, 0]]))),
        np.ma.array([(0, 1)] * 3, "i4,i4", mask=[(0, 0), (1, 0), (0, 0)]),
        list(np.ma.array([(0, 1)] * 3, "i4,i4", mask=[(0, 0), (1, 0), (0, 0)])),
        np.array([[0, 1], ["NaT", 1], [0, 1]], "M8[s]"),
        pa.table({"min": pa.array([0, None, 0]).dictionary_encode(), "max": [1, 1, 1]}),
        pa.table({"min": pa.array([0, None, 0]).dictionary_encode(), "max": [1, 1, 1]}).to_pandas(
            types_mapper=pd.ArrowDtype
        ),
        pa.array([{"min": 0, "max": 1}, None, {"min": 0, "max": 1}]),
        pd.DataFrame([[0, 1], [None, 1], [0, 1]], dtype="Int64"),
        pd.DataFrame([[0, 2**60], [0, pd.NA], [0, 1]], dtype="Int64"),
    ],
)
def test_a_missing_value_is_a_nan(boxes):
    assert boxpairs.join(boxes, skip_invalid=True).tolist() == [[0, 2]]


INEXACT = [
    [0, ODD],
    (0.5, ODD),
    [0.5, np.int64(ODD)],
    [-1, 2**64 - 1],
    [0, 10**400],
    np.array([-ODD, 0]),
    np.array([0, 2**63 - 1]),
    np.array([0, 2**64 - 1], np.uint64),
    [0, Decimal("0.1")],
    [0, Fraction(1, 3)],
    pd.Series([None, ODD], dtype="Int64"),
    pd.Series([None, ODD], dtype="int64[pyarrow]"),
]
if np.finfo(np.longdouble).nmant > 52:
    INEXACT.append(np.array([0, ODD], np.longdouble))


@pytest.mark.parametrize("box", INEXACT, ids=range(len(INEXACT)))
def test_a_number_that_a_double_cannot_hold_is_refused(box):
    index, boxes = boxpairs.Index([[0, 1]]), box.to_frame().T if isinstance(box, pd.Series) else [box]
    for call in (lambda: boxpairs.Index(boxes), lambda: index.query(box), lambda: index.count_many(boxes)):
        with pytest.raises(ValueError, match="a double cannot hold"):
            call()


@pytest.mark.parametrize("frame", [pd.DataFrame, pa.table])
def test_an_integer_column_beside_a_float_one_is_not_rounded(frame):
    assert boxpairs.join(frame({"low": [0.5, 1.5, 2.5], "high": [2, 2, 3]})).tolist() == [[0, 1]]
    with pytest.raises(ValueError, match=f"column 'high' of the set of boxes holds {ODD}"):
        boxpairs.Index(frame({"low": [0.5], "high": [ODD]}))


def test_an_arrow_integer_beside_a_null_is_not_rounded():
    with pytest.raises(ValueError, match=f"holds {ODD}"):
        boxpairs.Index(pa.table({"low": [0, 0], "high": [None, ODD]}), skip_invalid=True)


def test_large_numbers_that_a_double_holds_are_taken():
    for box in (np.array([-(2**63), 2**62]), [0.5, 2**80], [Decimal("0.5"), 1e300], [-np.inf, 2**53]):
        assert boxpairs.Index([box]).get_box(0).tolist() == [float(value) for value in box]


@pytest.mark.parametrize(
    ("boxes", "error", "message"),
    [
        ([0, 0, 1, 1], ValueError, r"shape \(4,\)"),
        (np.zeros((2, 3)), ValueError, r"shape \(2, 3\)"),
        (np.zeros((2, 0)), ValueError, r"shape \(2, 0\)"),
        (np.zeros((2, 18)), ValueError, "1 to 8 dimensions"),
        ([[0, 1], [0]], ValueError, "same number of values"),
        ([["0", "1"]], TypeError, "real numbers"),
        ([[0, 1j]], TypeError, "real numbers"),
        (np.zeros((1, 2), "timedelta64[M]"), TypeError, "from weeks down to nanoseconds"),
        (pd.DataFrame({"name": ["a"], "p": [0], "q": [1]}), ValueError, r"names such as xmin.*'name', 'p', 'q'"),
        ({"a": [0, 0, 2, 2], "b": [1, 1, 3, 3]}, ValueError, "if its values are boxes, pass a list"),
        ({"min": [0, 1], "max": [1]}, ValueError, "one value for each row"),
        (iter([[0, 1]]), TypeError, "real numbers"),
    ],
)
def test_what_is_not_boxes(boxes, error, message):
    for call in (boxpairs.Index, boxpairs.join):
        with pytest.raises(error, match=message):
            call(boxes)


def test_an_invalid_box_is_named():
    with pytest.raises(boxpairs.InvalidBoxError, match="box 1 of set b has its minimum above") as raised:
        boxpairs.Index([[0, 1]], [[0, 1], [3, 2]])
    copy = pickle.loads(pickle.dumps(raised.value))
    assert (copy.box, str(copy)) == (1, str(raised.value))


def test_a_masked_value_in_a_plain_row_is_a_nan():
    with warnings.catch_warnings():
        # NumPy says that it does so.
        warnings.simplefilter("ignore", UserWarning)
        assert boxpairs.join([[0, 1], [np.ma.masked, 1], [0, 1]], skip_invalid=True).tolist() == [[0, 2]]


@pytest.mark.parametrize("dims", [1, 2, 3, 8])
@pytest.mark.parametrize("nothing", [[], (), np.array([]), pd.DataFrame(), {}], ids=type)
def test_no_boxes_fit_any_window(nothing, dims):
    window, index = [0] * dims + [1] * dims, boxpairs.Index(nothing)
    for pairs in (boxpairs.join(nothing, window), boxpairs.join_between(nothing, nothing, window), index.query(window)):
        assert pairs.shape == (0, 2)
    assert index.count_many([window] * 2).tolist() == [0, 0]
    for call in (index.count, lambda w: index.count_many([w])):
        with pytest.raises(boxpairs.InvalidWindowError, match="minimum above"):
            call(window[::-1])


def test_two_sets_share_their_dimensions():
    with pytest.raises(ValueError, match="set a has 1 dimensions, but set b has 2"):
        boxpairs.Index([[0, 1]], [[0, 0, 1, 1]])
    assert boxpairs.Index([], [[0, 1]]).dims == boxpairs.Index([[0, 1]], []).dims == 1
    with pytest.raises(TypeError, match="set b is None"):
        boxpairs.join_between([[0, 1]], None)


@pytest.mark.parametrize(
    ("window", "message"),
    [
        ((0, np.nan, 1, 1), "has a NaN on axis 1"),
        (np.array([2.0, 0, 1, 1]), "minimum above its maximum on axis 0"),
        ((0, 1), "must be 4 numbers"),
        (np.zeros(6), "must be 4 numbers"),
        (np.zeros((2, 2)), "must be 4 numbers"),
    ],
)
def test_an_invalid_window_is_named(window, message):
    index = boxpairs.Index(BOXES)
    for call in (index.query, index.count, index.batches, index.query_boxes, lambda w: boxpairs.join(BOXES, w)):
        with pytest.raises(boxpairs.InvalidWindowError, match=message):
            call(window)


def test_invalid_windows_among_many():
    index = boxpairs.Index(BOXES)
    for call in (index.count_many, index.query_many):
        with pytest.raises(boxpairs.InvalidWindowError, match="window 1 has a NaN"):
            call([[0, 0, 1, 1], [np.nan, 0, 1, 1]])
        with pytest.raises(boxpairs.InvalidWindowError, match="must have 4"):
            call([[0, 1], [0, 1]])
    assert index.query_many([])[1].tolist() == [0]


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"boundary": "half"}, ValueError, "'closed' or 'open'"),
        ({"strategy": 1}, ValueError, "'auto' or 'guaranteed'"),
        ({"threads": -1}, ValueError, "threads is -1"),
        ({"threads": 2**32}, ValueError, "threads is 4294967296"),
        ({"threads": 1.5}, TypeError, "threads must be an integer"),
        ({"delta": 1}, ValueError, "delta is 1"),
        ({"delta": 0.2}, ValueError, "delta is 0.2"),
        ({"memory_limit": 100}, boxpairs.TooLargeError, "memory limit of 100 bytes"),
        ({"progress": True}, TypeError, "progress must be callable"),
    ],
)
def test_bad_options(options, error, message):
    with pytest.raises(error, match=message):
        boxpairs.Index(BOXES, **options)


def test_bad_arguments():
    index = boxpairs.Index(BOXES)
    with pytest.raises(ValueError, match="size is 0"):
        index.batches(None, 0)
    with pytest.raises(ValueError, match="no set b"):
        index.box_count("b")
