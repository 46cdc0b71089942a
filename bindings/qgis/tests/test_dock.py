"""The list of overlaps, and going through it."""

import pytest
from qgis.core import QgsCoordinateReferenceSystem, QgsProject, QgsRectangle, QgsVectorLayer
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QLabel
from support import memory_layer, named, rectangle, rectangles, saved

VIEW = (-10, -10, 110, 110)
ROWS = [("9", "c", "d"), ("4", "e", "f"), ("1", "a", "b")]


@pytest.fixture
def layer(screen):
    boxes = [(0, 0, 5, 5), (4, 4, 9, 9), (40, 40, 45, 45), (42, 42, 49, 49), (80, 80, 85, 85), (83, 83, 89, 89)]
    layer = named({name: rectangle(*box) for name, box in zip("abcdef", boxes)})
    screen.highlight(layer, *VIEW)
    return layer


def selected(layer):
    return "".join(sorted(feature["name"] for feature in layer.selectedFeatures()))


def test_the_overlaps_in_view_largest_first(screen, layer):
    assert screen.rows() == ROWS
    assert screen.dock.table.model().headerData(0, Qt.Orientation.Horizontal) == "Area, m²"
    screen.pan(0, 0, 50, 50)
    assert screen.rows() == [ROWS[0], ROWS[2]]


def test_the_least_area_checks_nothing_again(screen, work, layer):
    assert screen.after(screen.dock.min_area.setValue, 4) == "Overlaps in view: 2"
    assert screen.rows() == ROWS[:2] and screen.area() == 13
    screen.after(screen.dock.min_area.setValue, 2.5e-10)
    assert screen.dock.min_area.text() == "0.00000000025 m²" and screen.rows() == ROWS
    assert work.calls["__init__"] == work.calls["areas"] == 1


def test_a_click_zooms_and_selects_and_the_list_stays(screen, layer):
    assert screen.click(1) == "Overlaps in view: 1"
    assert selected(layer) == "ef"
    assert screen.canvas.extent().contains(QgsRectangle(83, 83, 85, 85)) and screen.canvas.extent().width() < 4
    screen.pan(83, 83, 87, 87)
    assert screen.rows() == ROWS and screen.dock.table.currentIndex().row() == 1
    assert screen.after(screen.dock.back.click) == "Overlaps in view: 3"


def test_back_on_a_rotated_map(screen, layer):
    screen.after(screen.canvas.setRotation, 30)
    before = screen.canvas.extent()
    screen.click(0)
    screen.after(screen.dock.back.click)
    after = screen.canvas.extent()
    screen.canvas.setRotation(0)
    assert after.toString(6) == before.toString(6)


def test_moving_away_lists_the_new_view(screen, layer):
    screen.click(1)
    screen.pan(3, 3, 6, 6)
    assert screen.rows() == ROWS[2:] and not screen.dock.back.isEnabled()


def test_next_goes_round(screen, layer):
    for expected in ("cd", "ef", "ab", "cd"):
        screen.after(screen.dock.next.click)
        assert selected(layer) == expected


def test_next_after_mending_one_and_shrinking_another(screen, layer):
    layer.startEditing()
    screen.click(0)
    assert screen.after(layer.changeGeometry, 4, rectangle(45, 45, 49, 49)) == "Overlaps in view: 0"
    assert screen.rows() == ROWS[1:]
    screen.after(screen.dock.next.click)
    assert selected(layer) == "ef"
    screen.after(layer.changeGeometry, 6, rectangle(84, 83, 89, 89))
    screen.after(screen.dock.next.click)
    assert selected(layer) == "ab"


def test_going_to_points(screen):
    layer = memory_layer("Point", ["POINT(7 7)"] * 2)
    screen.highlight(layer, 0, 0, 9, 9)
    assert screen.click(0) == "Overlaps in view: 1"
    assert screen.canvas.center().distance(7, 7) < 1e-9 and sorted(layer.selectedFeatureIds()) == [1, 2]


def test_names_follow_edits_and_the_display_expression(screen, layer):
    assert screen.rows() == ROWS
    layer.startEditing()
    layer.changeAttributeValue(3, 0, "two\nlines")
    layer.changeAttributeValue(4, 0, None)
    assert screen.rows()[0] == ("9", "two lines", "4")
    layer.setDisplayExpression("\"id\" || ': ' || area($geometry)")
    assert screen.rows()[0] == ("9", "102: 25", "103: 49")


def test_names_are_plain_text(screen):
    markup = "<b>bold</b><img src=x.png>"
    screen.highlight(named({markup: rectangle(0, 0, 1, 1), "&amp;": rectangle(0, 0, 1, 1)}, name=markup), *VIEW)
    assert screen.rows() == [("1", markup, "&amp;")]
    assert screen.dock.table.model().index(0, 1).data(Qt.ItemDataRole.ToolTipRole) is None
    (label,) = (label for label in screen.dock.findChildren(QLabel) if markup in label.text())
    assert {it.textFormat() for it in (label, screen.dock.status, screen.caption())} == {Qt.TextFormat.PlainText}


def test_a_second_layer(screen, layer):
    other = QgsProject.instance().addMapLayer(named({"road": rectangle(0, 0, 100, 2)}, name="roads"))
    assert screen.dock.other.currentLayer() is None
    screen.after(screen.dock.other.setLayer, other)
    assert screen.rows() == [("10", "a", "road")]
    screen.activate(other)  # as one must to edit it
    screen.click(0)
    assert (selected(layer), selected(other)) == ("a", "road")
    screen.pan(*VIEW)
    QgsProject.instance().addMapLayers([named({}, name=name) for name in ("rivers", "ruins")])
    screen.after(QgsProject.instance().removeMapLayer, other.id())
    assert screen.dock.other.currentLayer() is None and screen.rows() == ROWS


def test_a_second_layer_is_reprojected(screen):
    screen.highlight(rectangles((0, 0, 200_000, 100_000), crs="EPSG:3857"), 0, 0, 300_000, 300_000)
    other = QgsProject.instance().addMapLayer(rectangles((1, -1, 3, 3)))
    screen.after(screen.dock.other.setLayer, other)
    assert screen.area() == pytest.approx((200_000 - 111_319.49) * 100_000)
    screen.after(other.setCrs, QgsCoordinateReferenceSystem("EPSG:3857"))
    assert screen.area() == 6


def test_one_table_as_both_layers(screen, layer, tmp_path):
    first = saved(layer, tmp_path / "layer.gpkg")
    second = QgsProject.instance().addMapLayer(QgsVectorLayer(f"{tmp_path}/layer.gpkg|layername=layer"))
    second.setSubsetString("name > 'a'")
    screen.activate(first)
    screen.after(screen.dock.other.setLayer, second)
    assert screen.rows() == ROWS


def test_a_second_layer_whose_file_is_missing(screen, layer, tmp_path):
    other = QgsProject.instance().addMapLayer(saved(layer, tmp_path / "layer.gpkg"))
    screen.after(screen.dock.other.setLayer, other)
    status = screen.after(other.setDataSource, str(tmp_path / "missing.gpkg"), "lost", "ogr")
    assert status == "Could not check the layer: the data source of lost is unavailable" and screen.rows() == []


def test_closing_the_project(screen, layer):
    screen.after(screen.dock.other.setLayer, QgsProject.instance().addMapLayer(named({"x": rectangle(0, 0, 1, 1)})))
    screen.click(0)
    assert screen.after(QgsProject.instance().clear).startswith("Select a vector layer")
    assert screen.rows() == [] and not screen.dock.next.isEnabled()
