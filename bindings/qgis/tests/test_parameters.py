"""Find overlaps: areas, key fields, one table as both layers, and extents in other systems."""

import pytest
from qgis.core import (
    QgsGeometry,
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsProject,
    QgsVectorLayer,
)
from support import geometries, named, rectangle, rectangles, saved, split_parcels, true_overlaps
from test_algorithm import find, kinds


def rows(result, *fields):
    return [tuple(row[field] for field in fields) for row in result["OUTPUT"].getFeatures()]


@pytest.mark.parametrize("refine", [False, True])
def test_the_area_and_the_least_area(refine):
    layer = rectangles((0, 0, 4, 4), (3, 3, 6, 6), (4, 4, 8, 8))
    assert rows(find(layer, REFINE=refine), "id_a", "id_b", "area") == [(1, 2, 1), (2, 3, 4)]
    assert rows(find(layer, REFINE=refine, MIN_AREA=4, TOUCHING=True), "area") == [(4,)]
    assert rows(find(layer, REFINE=refine, MIN_AREA=0, TOUCHING=True), "area") == [(1,), (0,), (4,)]


@pytest.mark.parametrize("least", [-1, float("inf"), "much"])
def test_a_bad_least_area(least):
    with pytest.raises(QgsProcessingException, match="MIN_AREA|minimum area"):
        find(rectangles(), MIN_AREA=least)


def test_splits_are_no_overlaps_unless_asked_for():
    layer = split_parcels(100)
    assert kinds(find(layer)) == {}
    exact = true_overlaps(geometries(layer), touching=True).keys() - touching_pairs(layer)
    assert kinds(find(layer, MIN_AREA=0)).keys() == exact and len(exact) > 50


def touching_pairs(layer):
    shapes = geometries(layer)
    return {(a, b) for a in shapes for b in range(a + 1, a + 3) if b in shapes and shapes[a].touches(shapes[b])}


def test_key_fields(tmp_path):
    layer = saved(named({name: rectangle(0, 0, 1, 1) for name in ("x", "y", None)}), tmp_path / "layer.gpkg")
    result = find(layer, KEY_FIELDS=["fid", "id", "name"], OUTPUT=str(tmp_path / "out.gpkg"))
    written = {"OUTPUT": QgsVectorLayer(result["OUTPUT"])}
    assert rows(written, "a_fid", "a_id", "a_name", "b_id") == [
        (1, 100, "x", 101),
        (1, 100, "x", 102),
        (2, 101, "y", 102),
    ]
    assert [bool(name) for (name,) in rows(written, "b_name")] == [True, False, False]

    result = find(layer, OTHER=named({"z": rectangle(0, 0, 1, 1)}), KEY_FIELDS="id", OTHER_KEY_FIELDS="name")
    assert result["OUTPUT"].fields().names() == ["id_a", "id_b", "kind", "area", "a_id", "b_name"]
    assert rows(result, "a_id", "b_name") == [(100, "z"), (101, "z"), (102, "z")]


def test_an_unknown_key_field():
    with pytest.raises(QgsProcessingException, match='has no field "owner"'):
        find(rectangles(), KEY_FIELDS="owner")


def test_selected_features_against_their_own_layer():
    layer = QgsProject.instance().addMapLayer(rectangles(*[(0, 0, 1, 1)] * 4))
    layer.selectByIds([2, 3])
    result = find(QgsProcessingFeatureSourceDefinition(layer.id(), True), OTHER=layer)
    assert rows(result, "id_a", "id_b") == [(2, 1), (2, 3), (2, 4), (3, 1), (3, 4)]


def test_one_table_under_two_names(tmp_path):
    shapes = named({"x": rectangle(0, 0, 1, 1), "y": rectangle(0, 0, 2, 2), "z": rectangle(0, 0, 1, 1)})
    shapes.dataProvider().changeGeometryValues({3: QgsGeometry()})
    layer = QgsProject.instance().addMapLayer(saved(shapes, tmp_path / "layer.gpkg"))
    for other in (layer.id(), layer.source(), f"{tmp_path}/./layer.gpkg|layername=layer"):
        result = find(layer.name(), OTHER=other)
        assert rows(result, "id_a", "id_b") == [(1, 2)] and result["SKIPPED_COUNT"] == 1
    assert find(layer, OTHER=saved(shapes, tmp_path / "copy.gpkg"))["PAIR_COUNT"] == 4


@pytest.mark.parametrize("refine", [False, True])
def test_an_extent_beside_the_antimeridian_or_around_a_pole(far_overlap, refine):
    layer, crs, (xmin, ymin, xmax, ymax), _ = far_overlap
    assert kinds(find(layer, EXTENT=f"{xmin},{xmax},{ymin},{ymax} [{crs}]", REFINE=refine)) == {(1, 2): "area"}


def test_a_small_extent_reads_little_of_either_layer(work):
    layer = rectangles(*[(x, 0, x + 1.5, 1) for x in range(100)])
    other = rectangles(*[(1e5 * x, 0, 1e5 * x + 1e4, 1e4) for x in range(100)], crs="EPSG:3857")
    assert kinds(find(layer, EXTENT="50.1,50.2,0,1")) == {(50, 51): "area"} and work.read == 2
    assert kinds(find(layer, OTHER=other, EXTENT="50.2,50.4,0,1")).keys() == {(50, 57), (51, 57)}
    assert work.read == 2 + 3
