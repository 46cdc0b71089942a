import re

import processing
import pytest
from qgis.core import (
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsGeometry,
    QgsProcessingAlgRunnerTask,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingFeedback,
    QgsProject,
    QgsRectangle,
    QgsReferencedRectangle,
    QgsVectorLayer,
)
from support import (
    ALPS,
    ROOT,
    geometries,
    memory_layer,
    rectangles,
    simplified_provinces,
    true_overlaps,
    wait_until,
    world,
)

ALGORITHM = "boxpairs:findoverlaps"
SINKS = dict.fromkeys(["OUTPUT", "LINES", "POINTS"], "memory:")
WGS84, MERCATOR = QgsCoordinateReferenceSystem("EPSG:4326"), QgsCoordinateReferenceSystem("EPSG:3857")


def find(layer, feedback=None, **parameters):
    return processing.run(ALGORITHM, {"INPUT": layer, **SINKS, **parameters}, feedback=feedback)


def shapes(layer):
    found = {(row["id_a"], row["id_b"]): row.geometry() for row in layer.getFeatures()}
    assert len(found) == layer.featureCount()
    return found


def kinds(result):
    return {(row["id_a"], row["id_b"]): row["kind"] for row in result["OUTPUT"].getFeatures()}


def areas(found):
    return {ids: 0 if shape.isNull() else shape.area() for ids, shape in found.items()}


def reprojected(layer, source, target):
    transform = QgsCoordinateTransform(source, target, QgsProject.instance())
    moved = geometries(layer)
    for shape in moved.values():
        shape.transform(transform)
    return moved


@pytest.mark.parametrize("touching", [False, True])
@pytest.mark.parametrize("extent", [None, QgsRectangle(8, 46, 11, 48)], ids=["everywhere", "extent"])
def test_overlapping_provinces(touching, extent):
    layer = simplified_provinces()
    expected = true_overlaps(geometries(layer), touching=touching, extent=extent)
    result = find(layer, TOUCHING=touching, EXTENT=extent)
    assert areas(shapes(result["OUTPUT"])) == pytest.approx(areas(expected))
    assert result["PAIR_COUNT"] == len(expected) > 30
    assert result["OUTPUT"].crs() == WGS84


def test_neighbours_in_the_real_layer():
    layer = world("states_provinces")
    expected = true_overlaps(geometries(layer, ALPS), touching=True, extent=ALPS)
    result = find(layer, TOUCHING=True, EXTENT=ALPS)
    assert shapes(result["OUTPUT"]).keys() == expected.keys()
    borders = {ids: shape.length() for ids, shape in expected.items() if shape.length() > 0 and shape.area() == 0}
    assert {ids: shape.length() for ids, shape in shapes(result["LINES"]).items()} == pytest.approx(borders)
    assert len(borders) > 200


def test_the_boxes_of_the_whole_real_layer():
    assert find(world("states_provinces"), TOUCHING=True, REFINE=False)["PAIR_COUNT"] == 15_186


def test_two_layers_in_different_reference_systems():
    first = simplified_provinces()
    moved = list(reprojected(simplified_provinces(0.1), WGS84, MERCATOR).values())
    second = memory_layer("MultiPolygon", moved[::3], "EPSG:3857")
    extent = QgsRectangle(900_000, 5_800_000, 1_200_000, 6_100_000)
    in_degrees = QgsCoordinateTransform(MERCATOR, WGS84, QgsProject.instance()).transformBoundingBox(extent)
    expected = true_overlaps(geometries(first), reprojected(second, MERCATOR, WGS84), extent=in_degrees)
    extent = QgsReferencedRectangle(extent, MERCATOR)
    result = find(first, OTHER=second, EXTENT=extent, MIN_AREA=0)
    assert areas(shapes(result["OUTPUT"])) == pytest.approx(areas(expected))
    # The way to Mercator and back leaves slivers of rounding, which by default do not count.
    real = {ids for ids, shape in expected.items() if shape.area() > 1e-12}
    assert kinds(find(first, OTHER=second, EXTENT=extent)).keys() == real and 30 < len(real) < len(expected)


@pytest.mark.parametrize("refine", [False, True])
def test_touching(refine):
    layer = rectangles((0, 0, 2, 2), (1, 1, 2, 2), (-1, 0, 0, 1), (-2, 1, -1, 2))
    result = find(layer, REFINE=refine)
    assert kinds(result) == {(1, 2): "area"} and shapes(result["LINES"]) == shapes(result["POINTS"]) == {}
    result = find(layer, REFINE=refine, TOUCHING=True)
    assert kinds(result) == {(1, 2): "area", (1, 3): "line", (3, 4): "point"}
    assert shapes(result["LINES"])[1, 3].length() == 1
    assert shapes(result["POINTS"])[3, 4].asWkt() == "MultiPoint ((-1 1))"
    assert kinds(find(layer, REFINE=refine, TOUCHING=True, LINES=None, POINTS=None)) == kinds(result)


def test_refining_drops_pairs_of_which_only_the_boxes_overlap():
    layer = memory_layer("Polygon", ["POLYGON((0 0, 3 0, 0 3, 0 0))", "POLYGON((4 4, 1 4, 4 1, 4 4))"])
    assert kinds(find(layer)) == {}
    assert areas(shapes(find(layer, REFINE=False)["OUTPUT"])) == {(1, 2): 4}


def test_the_extent_must_meet_the_overlap_itself():
    layer = memory_layer("Polygon", ["POLYGON((0 0, 4 0, 0 4, 0 0))"] * 2)
    assert kinds(find(layer, EXTENT="3,4,3,4")) == {}
    assert areas(shapes(find(layer, EXTENT="0,1,0,1")["OUTPUT"])) == {(1, 2): 8}
    assert kinds(find(layer, EXTENT="1,1,1,1")) == {(1, 2): "area"}


def test_lines_and_points_have_interiors_though_their_boxes_have_none():
    lines = memory_layer(
        "LineString", [f"LINESTRING({ends})" for ends in ("0 1, 4 1", "1 0, 1 2", "3 1, 5 1", "5 1, 5 2")]
    )
    assert kinds(find(lines)) == {(1, 2): "point", (1, 3): "line"}
    points = memory_layer("Point", ["POINT(1 1)", "POINT(0 0)", "POINT(1 1)"])
    assert kinds(find(points)) == {(1, 3): "point"}
    assert shapes(find(rectangles((0, 0, 2, 2)), OTHER=points)["OUTPUT"]).keys() == {(1, 1), (1, 3)}


def test_curves_heights_and_collections():
    disc = memory_layer("CurvePolygonZ", ["CURVEPOLYGON Z(CIRCULARSTRING Z(-1 0 5, 1 0 5, -1 0 5))"])
    result = find(disc, OTHER=rectangles((0, 0, 2, 2)))
    assert areas(shapes(result["OUTPUT"])) == pytest.approx({(1, 1): 0.785}, abs=0.001)
    squares = "POLYGON((0 0, 2 0, 2 2, 0 2, 0 0)), POLYGON((1 1, 3 1, 3 3, 1 3, 1 1))"
    mixed = memory_layer("GeometryCollection", [f"GEOMETRYCOLLECTION({squares}, LINESTRING(5 5, 7 5))"])
    result = find(rectangles((0, 0, 4, 4), (6, 4, 8, 6)), OTHER=mixed)
    assert areas(shapes(result["OUTPUT"])) == {(1, 1): 7, (2, 1): 0}
    assert shapes(result["LINES"])[2, 1].length() == 1


def test_null_and_invalid_geometries_are_reported():
    bow_tie, square = "POLYGON((0 0, 2 2, 2 0, 0 2, 0 0))", "POLYGON((0 0, 2 0, 2 2, 0 2, 0 0))"
    spiked = "POLYGON((5 0, 6 0, 6 1, 5 1, 1 1, 5 1, 5 0))"
    endless = QgsGeometry.fromRect(QgsRectangle(0, 0, float("inf"), 1))
    layer = memory_layer("Polygon", [None, bow_tie, square, "POLYGON EMPTY", spiked, endless])
    feedback = QgsProcessingFeedback()
    result = find(layer, feedback)
    assert areas(shapes(result["OUTPUT"])) == {(2, 3): 2}
    assert (result["SKIPPED_COUNT"], result["REPAIRED_COUNT"]) == (3, 2)
    assert "2 skipped, with a null or empty geometry (feature ids 1, 4)" in feedback.textLog()
    assert "invalid geometry (feature ids 2, 5)" in feedback.textLog()
    assert "not finite (feature ids 6)" in feedback.textLog()
    assert not layer.getFeature(2).geometry().isGeosValid()


def test_features_that_cannot_be_reprojected_are_reported():
    feedback = QgsProcessingFeedback()
    second = memory_layer("Point", ["POINT(0 95)", "POINT(0 0)"])
    result = find(rectangles((-1, -1, 1, 1), crs="EPSG:3857"), feedback, OTHER=second)
    assert kinds(result) == {(1, 2): "point"}
    assert "outside the first layer's reference system (feature ids 1)" in feedback.textLog()


def test_a_layer_without_a_reference_system():
    feedback, second = QgsProcessingFeedback(), rectangles((0, 0, 1, 1))
    second.setCrs(QgsCoordinateReferenceSystem())
    assert kinds(find(rectangles((0, 0, 1, 1)), feedback, OTHER=second)) == {(1, 1): "area"}
    assert "no reference system" in feedback.textLog()


def test_empty_layers():
    assert (
        find(rectangles())["PAIR_COUNT"] == find(rectangles(*[(0, 0, 1, 1)] * 2), OTHER=rectangles())["PAIR_COUNT"] == 0
    )


def test_the_same_layer_twice_and_selected_features():
    layer = QgsProject.instance().addMapLayer(rectangles(*[(0, 0, 1, 1)] * 3))
    assert kinds(find(layer, OTHER=layer)).keys() == {(1, 2), (1, 3), (2, 3)}
    layer.selectByIds([3, 2])
    assert kinds(find(QgsProcessingFeatureSourceDefinition(layer.id(), True))).keys() == {(2, 3)}


def test_a_missing_second_layer_is_an_error():
    with pytest.raises(QgsProcessingException, match="nowhere.gpkg"):
        find(rectangles(), OTHER="nowhere.gpkg")


def test_progress_rises_to_the_end():
    feedback, seen = QgsProcessingFeedback(), []
    feedback.progressChanged.connect(seen.append)
    find(simplified_provinces(), feedback)
    assert seen == sorted(seen) and seen[-1] == 100 and len(set(seen)) > 50


@pytest.mark.parametrize("percent", [10, 40, 50, 80])
def test_cancelling(percent):
    feedback = QgsProcessingFeedback()
    feedback.progressChanged.connect(lambda done: done >= percent and feedback.cancel())
    result = find(rectangles(*[(0, 0, 1, 1)] * 100), feedback)
    assert result["PAIR_COUNT"] < 4950 / 4 and feedback.progress() < 100
    assert "Cancelled" in feedback.textLog()


def test_as_a_background_task_writing_a_geopackage(tmp_path):
    layer, path = simplified_provinces(), str(tmp_path / "overlaps.gpkg")
    context, feedback, outcomes = QgsProcessingContext(), QgsProcessingFeedback(), []
    algorithm = QgsApplication.processingRegistry().algorithmById(ALGORITHM)
    task = QgsProcessingAlgRunnerTask(algorithm, {"INPUT": layer, "OUTPUT": path}, context, feedback)
    task.executed.connect(lambda succeeded, results: outcomes.append(succeeded))
    QgsApplication.taskManager().addTask(task)
    wait_until(lambda: outcomes)
    assert outcomes == [True]
    assert areas(shapes(QgsVectorLayer(path))) == pytest.approx(areas(true_overlaps(geometries(layer))))


def test_the_example_in_the_docs(capsys):
    (example,) = re.findall(r"```python\n(.*?)```", (ROOT / "docs/qgis.md").read_text(), re.DOTALL)
    QgsProject.instance().addMapLayer(rectangles((9, 47, 9.5, 48), (9.25, 47, 10, 48))).setName("parcels")
    exec(example, {})
    assert capsys.readouterr().out.splitlines()[-1] == "1 2 0.25"
