"""Reference systems, degrees, and geometries in Arrow."""

import json
import pickle

import dask
import dask_geopandas
import geopandas
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pyogrio
import pytest
import shapely
from support import ROOT

import boxpairs
import boxpairs.dask

CASES = json.loads((ROOT / "tests" / "columns" / "cases.json").read_text())
SQUARES = [shapely.box(0, 0, 2, 2), shapely.box(1, 1, 3, 3)]


def layer(shapes=SQUARES, crs=32632):
    return geopandas.GeoDataFrame(geometry=list(shapes), crs=crs)


def on_dask(*layers, **options):
    with dask.config.set(scheduler="sync"):
        frames = [dask_geopandas.from_geopandas(one, npartitions=1) for one in layers]
        return boxpairs.dask.Index(*frames, ids=None, **options)


@pytest.mark.parametrize("case", CASES["systems"], ids=lambda case: f"{case['first']} and {case['second']}")
@pytest.mark.parametrize("build", [boxpairs.Index, boxpairs.ShapeIndex])
def test_the_shared_cases(case, build):
    a, b = (layer(crs=CASES["definitions"].get(case[key], case[key])) for key in ("first", "second"))
    if case["same"]:
        assert build(a, b).count() == 4
    else:
        with pytest.raises(ValueError, match=r"set a is in .* but set b is in"):
            build(a, b)


@pytest.mark.parametrize("build", [boxpairs.Index, boxpairs.ShapeIndex, on_dask])
def test_two_systems_can_be_declared_the_same(build):
    assert build(layer(), layer(crs=25832), same_crs=True).count() == 4


def test_a_pickle_keeps_the_system():
    index = pickle.loads(pickle.dumps(boxpairs.Index(layer())))
    assert index.update(boxes=layer()).count() == 6
    with pytest.raises(ValueError, match=r"the index is in .* but the update is in"):
        index.update(boxes=layer(crs=3857))


@pytest.mark.parametrize("build", [boxpairs.Index, boxpairs.ShapeIndex, on_dask])
def test_crossing_the_antimeridian_gets_a_warning(build):
    shapes = [shapely.box(30, 0, 31, 1), shapely.box(179, 0, -179, 1)]
    with pytest.warns(boxpairs.InputWarning, match="row 1 of .* seems to cross the antimeridian"):
        build(layer(shapes, 4326))
    build(layer(shapes, 3857))
    cut = shapely.MultiPolygon([shapely.box(179, 0, 180, 1), shapely.box(-180, 0, -179, 1)])
    build(layer([cut, shapely.box(-180, -90, 180, -80)], 4326))


@pytest.mark.parametrize("build", [boxpairs.Index, on_dask])
def test_coordinates_that_cannot_be_degrees_are_not_called_so(build):
    with pytest.warns(boxpairs.InputWarning, match="the margin is in degrees"):
        build(layer(crs=4326), margin=1)
    build(layer([shapely.Point(5e5, 52e5)], 4326), margin=1)
    build(layer(crs=4807), margin=1)


@pytest.mark.parametrize("wrap", [lambda one: one, lambda one: shapely.MultiPolygon([one])])
def test_a_ring_outside_the_first_is_in_the_box(wrap):
    polygon = shapely.Polygon(shapely.box(0, 0, 9, 9).exterior, [shapely.box(20, 0, 30, 9).exterior])
    index = boxpairs.Index([None, shapely.MultiPolygon(), wrap(polygon), shapely.box(29, 8, 31, 11)], skip_invalid=True)
    assert (index.get_box(2).tolist(), index.count()) == ([0, 0, 30, 9], 1)


def test_the_format_of_mysql_is_refused():
    with pytest.raises(boxpairs.InvalidBoxError, match="left over"):
        boxpairs.ShapeIndex([bytes(4) + SQUARES[0].wkb])


@pytest.mark.parametrize("wrap", [lambda one: one, lambda one: pd.Series(pd.arrays.ArrowExtensionArray(one))])
def test_a_null_in_an_arrow_dictionary_stays_null(wrap):
    column = pa.chunked_array([pa.array([*shapely.to_wkb(SQUARES), None]).dictionary_encode()] * 2)
    index = boxpairs.ShapeIndex(wrap(column))
    assert (index.count(), index.empty_count()) == (6, 2)


HOLED = shapely.box(0, 0, 9, 9).difference(shapely.box(1, 1, 2, 2))
LINE = shapely.LineString([(0, 0), (1, 2), (3, 3)])


@pytest.mark.parametrize("interleaved", [False, True])
@pytest.mark.parametrize(
    "shape",
    [
        shapely.Point(1, 2, 3),
        LINE,
        HOLED,
        shapely.MultiPoint([(0, 0), (1, 2)]),
        shapely.MultiLineString([LINE, shapely.LineString([(5, 5), (6, 7)])]),
        shapely.MultiPolygon([HOLED, shapely.box(10, 0, 11, 1)]),
    ],
    ids=lambda shape: shape.geom_type,
)
def test_every_encoding_of_geoarrow(shape, interleaved):
    exported = layer([shape, shape, None, shape]).to_arrow(geometry_encoding="geoarrow", interleaved=interleaved)
    assert boxpairs.ShapeIndex(exported).count() == 3
    found = boxpairs.ShapeIndex(pa.table(exported)[1:]).overlaps()
    assert (found[["id_a", "id_b"]].values.tolist(), found.crs) == ([[0, 2]], 32632)
    assert found.geometry[0].equals(shape)


def test_arrow_from_files_keeps_its_system(tmp_path):
    layer().to_parquet(tmp_path / "native.parquet", geometry_encoding="geoarrow")
    layer().to_parquet(tmp_path / "wkb.parquet")
    layer().to_file(tmp_path / "lots.shp")
    tables = [pq.read_table(tmp_path / name) for name in ("native.parquet", "wkb.parquet")]
    for table in (*tables, pyogrio.read_arrow(tmp_path / "lots.shp")[1], layer().to_arrow()):
        assert boxpairs.ShapeIndex(table, layer()).count() == boxpairs.Index(table, layer()).count() == 4
        with pytest.raises(ValueError, match="to_crs"):
            boxpairs.ShapeIndex(table, layer(crs=3857).to_arrow())
    assert boxpairs.ShapeIndex(layer().geometry.to_arrow()).count() == 1


def test_an_update_that_crosses_the_antimeridian_gets_a_warning():
    index = pickle.loads(pickle.dumps(boxpairs.ShapeIndex(layer(crs=4326))))
    assert index.crs == 4326
    with pytest.warns(boxpairs.InputWarning, match="row 0 of the shapes seems to cross"):
        index.update(shapes=[shapely.box(179, 0, -179, 1)])


@pytest.mark.parametrize("name", ["min_area", "min_width"])
def test_the_warning_on_degrees_points_to_geographic(name):
    with pytest.warns(boxpairs.InputWarning, match=f"{name} is in .*degrees; .*geographic=True"):
        assert boxpairs.ShapeIndex(layer(crs=4326), **{name: 2}).count() == 0
    assert boxpairs.ShapeIndex(layer(crs=4326), geographic=True, **{name: 2}).count() == 1
    boxpairs.ShapeIndex(layer([shapely.Point(5e5, 52e5)], 4326), **{name: 2})
    with pytest.raises(ValueError, match="is for degrees, but the shapes are in WGS 84 / UTM"):
        boxpairs.ShapeIndex(layer(), geographic=True, **{name: 2})


def test_overlaps_have_the_labels_of_a_filtered_frame():
    frame = layer([None, *SQUARES])[1:]
    index = boxpairs.ShapeIndex(frame)
    assert index.overlaps(labels=True).iloc[0, :5].tolist() == [0, 1, 1, 2, 1]
    other = layer(SQUARES[:1]).set_axis(pd.MultiIndex.from_tuples([("lot", 7)]))
    found = boxpairs.ShapeIndex(frame, other).update([0], SQUARES[1:]).overlaps(labels=True)
    assert found[["label_a", "label_b"]].values.tolist() == [[1, ("lot", 7)], [2, ("lot", 7)]]
    for unlabelled in (index.update(shapes=SQUARES), boxpairs.ShapeIndex(SQUARES)):
        with pytest.raises(ValueError, match=r"frame.index\[ids\]"):
            unlabelled.overlaps(labels=True)
