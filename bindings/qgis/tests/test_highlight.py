"""What is drawn on the map."""

import threading

import pytest
from qgis.core import QgsCoordinateReferenceSystem, QgsFeature, QgsGeometry, QgsPointXY, QgsProject, QgsRectangle
from support import (
    geometries,
    memory_layer,
    rectangle,
    rectangles,
    simplified_provinces,
    split_parcels,
    true_overlaps,
    wait_until,
)


def test_a_pan_is_one_query(screen, work):
    layer = simplified_provinces()
    screen.highlight(layer, 0, 0, 1, 1)
    for west in (7, 8.5, 10):
        status = screen.after(screen.canvas.setExtent, QgsRectangle(west, 46, west + 2, 48))
        expected = true_overlaps(geometries(layer), extent=screen.canvas.extent())
        assert status == f"Overlaps in view: {len(expected)}" and expected
        assert screen.area() == pytest.approx(sum(shape.area() for shape in expected.values()))
    assert work.calls == {"__init__": 1, "measures": 1, "query": 2 + 3}


def test_only_the_last_of_many_quick_pans_is_drawn(screen):
    screen.highlight(rectangles(*[(x, 0, x + 1, x) for x in (10, 10, 50, 50)]), 0, 0, 1, 1)
    screen.after(lambda: [screen.canvas.setExtent(QgsRectangle(x, 0, x + 2, 2)) for x in (10, 50) * 20])
    assert screen.area() == 50


def test_edits_are_followed_in_the_background(screen, work):
    layer = rectangles((0, 0, 2, 2), (1, 1, 3, 3))
    screen.highlight(layer, 0, 0, 9, 9)
    assert screen.area() == 1
    layer.startEditing()
    screen.after(layer.changeGeometry, 2, QgsGeometry.fromRect(QgsRectangle(0, 1, 3, 3)))
    assert screen.area() == 2
    added = QgsFeature()
    added.setGeometry(QgsGeometry.fromRect(QgsRectangle(5, 5, 6, 6)))
    assert screen.after(layer.addFeatures, [added] * 3) == "Overlaps in view: 4"
    assert work.calls["update"] == 2 and threading.main_thread() not in work.threads
    assert screen.after(layer.deleteFeature, 1) == "Overlaps in view: 3"
    assert screen.after(layer.undoStack().undo) == "Overlaps in view: 4"
    assert screen.after(layer.rollBack) == "Overlaps in view: 1"
    assert screen.after(layer.setSubsetString, "$id = 1") == "Overlaps in view: 0"


def test_a_reload_finds_changes_made_elsewhere(screen):
    layer = rectangles((0, 0, 2, 2), (1, 1, 3, 3))
    screen.highlight(layer, 0, 0, 9, 9)
    layer.dataProvider().deleteFeatures([1])
    assert screen.after(layer.dataProvider().reloadData) == "Overlaps in view: 0"


def test_the_list_and_the_drawing_are_capped(screen):
    status = screen.highlight(rectangles(*[(0, 0, 1, 1)] * 150, *[(5, 5, 7, 7)] * 2), 0, 0, 9, 9)
    assert status.startswith("Overlaps in view: the largest 10,000 shown, and there are more")
    assert screen.area() == 4 + 1999 and len(screen.markers()) == 1


def test_detailed_shapes_give_way_to_markers_sooner(screen):
    detailed = QgsGeometry.fromWkt("POINT(0 0)").buffer(1, 500)
    assert screen.highlight(memory_layer("Polygon", [detailed] * 20), -2, -2, 9, 9) == "Overlaps in view: 190"
    assert screen.area() == pytest.approx(100 * detailed.area(), rel=0.02) and len(screen.markers()) == 1


def test_an_overlap_too_small_to_see_has_a_marker(screen):
    screen.highlight(rectangles((0, 0, 4, 4), (2, 2, 6, 6), (5.999, 5.999, 8, 8)), 0, 0, 9, 9)
    (marker,) = screen.markers()
    assert marker.distance(6, 6) < 0.002
    centre, image = screen.canvas.getCoordinateTransform().transform(marker), screen.canvas.grab().toImage()
    across_the_ring = [image.pixelColor(round(centre.x()) + step, round(centre.y())) for step in (5, 6, 7)]
    assert any(colour.red() > colour.green() + 80 for colour in across_the_ring)
    assert screen.pan(5.99, 5.99, 6.01, 6.01) == "Overlaps in view: 1" and screen.markers() == []


def test_the_marker_of_a_hairline_is_on_its_visible_part(screen):
    bent = "POLYGON((0 0, 80 0, 80 80, 79.999 80, 79.999 0.001, 0 0.001, 0 0))"
    screen.highlight(memory_layer("Polygon", [bent, rectangle(-1, -1, 81, 81)]), -5, -5, 85, 85)
    for view in ((-5, -5, 85, 85), (78, 70, 82, 74)):
        screen.pan(*view)
        (marker,) = screen.markers()
        assert screen.canvas.extent().contains(marker)
        assert QgsGeometry.fromWkt(bent).distance(QgsGeometry.fromPointXY(marker)) < 1e-9
    assert screen.pan(30, 30, 40, 40) == "Overlaps in view: 0"


def test_splits_are_no_overlaps(screen):
    assert screen.highlight(split_parcels(100), 499_000, 5_199_000, 511_000, 5_201_000) == "Overlaps in view: 0"


def test_beside_the_antimeridian_and_around_a_pole(screen, far_overlap):
    layer, crs, view, spot = far_overlap
    assert screen.highlight(layer, *view, crs=crs) == "Overlaps in view: 1"
    (marker,) = screen.markers()
    assert marker.distance(QgsPointXY(*spot)) < 3000


def test_a_map_in_another_reference_system(screen):
    screen.highlight(rectangles((9, 47, 10, 48), (9, 47, 10, 48), (0, 0, 1, 1), (0, 0, 1, 1)), 0, 0, 1, 1)
    screen.canvas.setDestinationCrs(QgsCoordinateReferenceSystem("EPSG:3857"))
    assert screen.after(screen.canvas.setExtent, QgsRectangle(1e6, 5.9e6, 1.2e6, 6.1e6)) == "Overlaps in view: 1"
    assert screen.area() == pytest.approx(111_319.5 * 164_760, rel=1e-3)


def test_a_view_past_the_edge_of_the_world(screen):
    screen.highlight(rectangles(*[(179.8, 0, 179.9, 1), (-179.9, 0, -179.8, 1), (0, 0, 1, 1)] * 2), 0, 0, 1, 1)
    screen.canvas.setDestinationCrs(QgsCoordinateReferenceSystem("EPSG:3857"))
    assert screen.after(screen.canvas.setExtent, QgsRectangle(-3e7, -3e7, 3e7, 3e7)) == "Overlaps in view: 3"
    assert screen.after(screen.canvas.setExtent, QgsRectangle(1.9e7, -1e6, 2.1e7, 1e6)) == "Overlaps in view: 1"


def test_null_and_invalid_geometries(screen):
    shapes = [None, "POLYGON((0 0, 2 2, 2 0, 0 2, 0 0))", "POLYGON((0 0, 2 0, 2 2, 0 2, 0 0))"]
    screen.highlight(memory_layer("Polygon", shapes), 0, 0, 9, 9)
    assert screen.area() == 2
    assert screen.dock.status.text().splitlines()[1:] == [
        "Invalid features in view: 1",
        "1 skipped, with a null or empty geometry",
        "1 feature is invalid",
    ]


def test_it_follows_the_active_layer(screen):
    screen.highlight(rectangles((0, 0, 2, 2), (1, 1, 3, 3)), 0, 0, 9, 9)
    lines = memory_layer("LineString", ["LINESTRING(0 1, 4 1)", "LINESTRING(1 0, 1 2)", "LINESTRING(3 1, 5 1)"])
    assert screen.activate(lines) == "Overlaps in view: 2"
    assert sorted(band.numberOfVertices() for band in screen.bands()) == [0, 1, 2]
    assert screen.activate(None).startswith("Select a vector layer")
    assert not any(band.numberOfVertices() for band in screen.bands())


def test_the_layer_is_removed_during_a_build(screen):
    layer = QgsProject.instance().addMapLayer(rectangles(*[(0, 0, 1, 1)] * 20_000))
    screen.iface.activeLayer.return_value = layer
    screen.action.trigger()
    wait_until(lambda: screen.dock.progress.value() > 0)
    assert screen.after(QgsProject.instance().removeMapLayer, layer.id()).startswith("Select a vector layer")
    assert screen.area() == 0
