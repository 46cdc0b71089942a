"""ShapeIndex, against GEOS."""

import subprocess
import sys

import geopandas
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import shapely
from support import assert_same_pairs

import boxpairs

SQUARES = [shapely.box(0, 0, 2, 2), shapely.box(1, 1, 3, 3), None, shapely.Polygon(), shapely.box(3, 0, 4, 4)]
WKB = shapely.to_wkb(SQUARES).tolist()
BOW_TIE = shapely.Polygon([(0, 0), (2, 2), (2, 0), (0, 2)])


def triangles(seed, count):
    """On whole numbers, so that many touch, with some that are only a line or a point."""
    random = np.random.default_rng(seed)
    corners = random.integers(0, 20, (count, 1, 2)) + random.integers(0, 4, (count, 3, 2))
    return shapely.convex_hull(shapely.multipoints(corners))


def by_geos(a, b=None, *, touching=False):
    first, second = a[:, None], a if b is None else b
    meets = shapely.intersects(first, second) if touching else shapely.relate_pattern(first, second, "T********")
    return np.argwhere(np.triu(meets, 1) if b is None else meets)


@pytest.mark.parametrize("touching", [False, True])
@pytest.mark.parametrize("set_count", [1, 2])
def test_pairs_and_overlaps_are_those_of_geos(set_count, touching):
    sets = [triangles(seed, 150) for seed in range(set_count)]
    index = boxpairs.ShapeIndex(*sets, touching=touching, min_area=0)
    expected = by_geos(*sets, touching=touching)
    assert_same_pairs(index.query(), expected)
    assert index.count() == len(expected) > 50
    frame, overlaps = index.overlaps(), shapely.intersection(sets[0][expected[:, 0]], sets[-1][expected[:, 1]])
    np.testing.assert_array_equal(frame[["id_a", "id_b"]], expected)
    for areas in (frame["area"], frame.geometry.area, index.areas(expected)):
        np.testing.assert_allclose(areas, shapely.area(overlaps), atol=1e-6)
    assert not frame.is_empty.any()


FORMS = {
    "array": np.array(SQUARES),
    "generator": lambda: iter(SQUARES),
    "geoseries": geopandas.GeoSeries(SQUARES, index=list("edcba")),
    "geodataframe": geopandas.GeoDataFrame({"name": list("abcde"), "shape": SQUARES}, geometry="shape"),
    "frame": pd.DataFrame({"name": list("abcde"), "shape": [np.nan if one is None else one for one in SQUARES]}),
    "wkb": WKB,
    "big-endian with z": shapely.to_wkb(shapely.force_3d(SQUARES, 5), byte_order=0),
    "hex": pd.Series(shapely.to_wkb(SQUARES, hex=True)),
    "mixed": (bytearray(WKB[0]), memoryview(WKB[1]), b"", SQUARES[3], "\\x" + WKB[4].hex()),
    "arrow": pa.chunked_array([WKB[:2], WKB[2:]]),
    "arrow table": pa.table({"name": list("abcde"), "geometry": WKB}),
    "polars": pl.Series(WKB),
}


@pytest.mark.parametrize("form", FORMS)
def test_shapes_in_any_form(form):
    index = boxpairs.ShapeIndex(FORMS[form]() if form == "generator" else FORMS[form])
    assert index.query().tolist() == [[0, 1]]
    assert (index.box_count(), index.empty_count(), index.invalid()) == (5, 2, {})


def test_windows_rules_and_facts():
    index = boxpairs.ShapeIndex(geopandas.GeoSeries(SQUARES, crs=32632), touching=True)
    assert index.query((2.5, 0, 9, 9)).tolist() == index.index.query((2.5, 0, 9, 9)).tolist() == [[1, 4]]
    assert (index.clusters().tolist(), index.pair_counts().tolist()) == ([0, 0, 2, 3, 0], [1, 2, 0, 0, 1])
    assert (index.get_box(4).tolist(), index.get_box(2)) == ([3, 0, 4, 4], None)
    assert repr(index) == "<boxpairs.ShapeIndex of 5 shapes>"
    found, nothing = index.overlaps(), index.overlaps((8, 8, 9, 9))
    assert found.geometry.geom_equals(
        geopandas.GeoSeries.from_wkt(["POLYGON((1 1,2 1,2 2,1 2,1 1))", "LINESTRING(3 1,3 3)"], crs=32632)
    ).all()
    assert (found.crs, nothing.crs, len(nothing)) == (32632, 32632, 0)
    assert found.dtypes.equals(nothing.dtypes)
    assert [boxpairs.ShapeIndex(SQUARES, min_area=least).count() for least in (1, 1.01)] == [1, 0]
    assert boxpairs.ShapeIndex(SQUARES, touching=True, groups=list("aabbb")).query().tolist() == [[1, 4]]
    assert boxpairs.ShapeIndex([]).overlaps().empty


def test_a_least_area_in_degrees_gets_a_warning():
    with pytest.warns(boxpairs.InputWarning, match="min_area is in square degrees"):
        assert boxpairs.ShapeIndex(geopandas.GeoSeries(SQUARES, crs=4326), min_area=10).count() == 0


def test_updates_follow_geos_and_leave_old_versions():
    random, shapes = np.random.default_rng(0), triangles(0, 80)
    versions = [(boxpairs.ShapeIndex(shapes, min_area=0), shapes)]
    for step in range(1, 12):
        index, shapes = versions[-1][0], np.append(shapes, None)
        removed, *moved = random.permutation(np.flatnonzero(shapely.is_geometry(shapes)))[:step]
        ids = [*moved, len(shapes) - 1]
        shapes[removed], shapes[ids] = None, triangles(step, step)
        versions.append((index.update(ids, shapes[ids], [removed]), shapes))
    for index, shapes in versions:
        assert_same_pairs(index.query(), by_geos(shapes))


def test_an_update_of_the_second_set_with_groups():
    index = boxpairs.ShapeIndex(SQUARES[:2], [], groups=["a", "b"], other_groups=[])
    assert index.update(shapes=WKB[:1], groups=["a"], set="b").query().tolist() == [[1, 0]]


def test_an_invalid_polygon_is_named_and_compared():
    with pytest.warns(boxpairs.InputWarning, match=r"shape 1 is invalid \(.+\) and was compared after repair$"):
        index = boxpairs.ShapeIndex([SQUARES[0], BOW_TIE])
    assert (list(index.invalid()), index.areas(index.query()).tolist()) == ([1], [pytest.approx(2)])
    with pytest.warns(boxpairs.InputWarning, match="shape 2 is invalid"):
        assert list(index.update(shapes=[BOW_TIE]).invalid()) == [1, 2]
    assert index.update([1], SQUARES[:1]).invalid() == {}


def test_wkb_that_cannot_be_read():
    with pytest.raises(boxpairs.InvalidBoxError, match="shape 1 cannot be read") as raised:
        boxpairs.ShapeIndex([WKB[0], WKB[1][:-3]])
    assert raised.value.box == 1
    assert boxpairs.ShapeIndex([WKB[0], WKB[1][:-3]], skip_invalid=True).invalid()[1].startswith("unreadable")


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: boxpairs.ShapeIndex(SQUARES[0]), TypeError, "not one Polygon"),
        (lambda: boxpairs.ShapeIndex(set(WKB)), TypeError, "a set has no order"),
        (lambda: boxpairs.ShapeIndex(WKB[0]), TypeError, "not one bytes"),
        (lambda: boxpairs.ShapeIndex(np.array(WKB[:2])), TypeError, "dtype=object"),
        (lambda: boxpairs.ShapeIndex(["POINT (1 1)"]), ValueError, "from_wkt"),
        (lambda: boxpairs.ShapeIndex([SQUARES[0], [0, 0, 1, 1]]), TypeError, "row 1 .* not list"),
        (lambda: boxpairs.ShapeIndex(pd.DataFrame({"x": [1]})), ValueError, "0 columns of geometries"),
        (lambda: boxpairs.ShapeIndex(WKB, min_area=-1), ValueError, "area"),
        (lambda: boxpairs.ShapeIndex(WKB, progress=lambda fraction: True), boxpairs.CancelledError, "cancelled"),
        (
            lambda: boxpairs.ShapeIndex(*(geopandas.GeoSeries(SQUARES, crs=n) for n in (4326, 3857))),
            ValueError,
            "to_crs",
        ),
        (lambda: boxpairs.ShapeIndex(WKB).areas([0, 1]), ValueError, r"shape \(k, 2\)"),
        (lambda: boxpairs.ShapeIndex(WKB).overlaps_wkb([[0, 5]]), ValueError, "5"),
        (lambda: boxpairs.ShapeIndex(WKB, min_width=-1), ValueError, "min_width is -1"),
    ],
)
def test_bad_input_is_named(call, error, message):
    with pytest.raises(error, match=message):
        call()


WITH_NUMPY_ALONE = f"""
import sys
sys.modules.update(shapely=None, geopandas=None, pandas=None)
import boxpairs
index = boxpairs.ShapeIndex({WKB})
print(index.overlaps_wkb(index.query())[1].tolist())
index.overlaps()
"""


def test_wkb_needs_only_numpy():
    done = subprocess.run([sys.executable, "-c", WITH_NUMPY_ALONE], capture_output=True, text=True)
    assert done.stdout == "[1.0]\n", done.stderr
    assert "overlaps needs GeoPandas" in done.stderr
