"""The list of overlaps, and going through it."""

import processing
import pytest
from qgis.core import QgsCoordinateReferenceSystem, QgsProject, QgsRectangle, QgsVectorLayer
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QLabel, QTextBrowser
from support import memory_layer, named, new_feature, rectangle, rectangles, saved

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
    assert screen.dock.table.model().headerData(1, Qt.Orientation.Horizontal) == "Area, m²"
    screen.pan(0, 0, 50, 50)
    assert screen.rows() == [ROWS[0], ROWS[2]]


def test_the_least_area_checks_nothing_again(screen, work, layer):
    assert screen.after(screen.dock.min_area.setValue, 4) == "Overlaps in view: 2"
    assert screen.rows() == ROWS[:2] and screen.area() == 13
    screen.after(screen.dock.min_area.setValue, 2.5e-10)
    assert screen.dock.min_area.text() == "0.00000000025 m²" and screen.rows() == ROWS
    assert work.calls["__init__"] == work.calls["measures"] == 1


def test_a_click_zooms_and_selects_and_the_list_stays(screen, layer):
    assert screen.click(1) == "Overlaps in view: 1"
    assert selected(layer) == "e"
    assert screen.canvas.extent().contains(QgsRectangle(83, 83, 85, 85)) and screen.canvas.extent().width() < 4
    screen.pan(83, 83, 87, 87)
    assert screen.rows() == ROWS and screen.dock.table.currentIndex().row() == 1
    assert screen.after(screen.dock.overview.click) == "Overlaps in view: 3"


def test_the_overview_on_a_rotated_map(screen, layer):
    screen.after(screen.canvas.setRotation, 30)
    before = screen.canvas.extent()
    screen.click(0)
    screen.after(screen.dock.overview.click)
    after = screen.canvas.extent()
    screen.canvas.setRotation(0)
    assert after.toString(6) == before.toString(6)


def test_moving_away_lists_the_new_view(screen, layer):
    screen.click(1)
    screen.pan(3, 3, 6, 6)
    assert screen.rows() == ROWS[2:] and not screen.dock.overview.isEnabled()


def test_next_goes_round(screen, layer):
    for expected in "ceac":
        screen.after(screen.dock.next.click)
        assert selected(layer) == expected


def test_next_after_mending_one_and_shrinking_another(screen, layer):
    layer.startEditing()
    screen.click(0)
    assert screen.after(layer.changeGeometry, 4, rectangle(45, 45, 49, 49)) == "Overlaps in view: 0"
    assert screen.rows() == ROWS[1:]
    screen.after(screen.dock.next.click)
    assert selected(layer) == "e"
    screen.after(layer.changeGeometry, 6, rectangle(84, 83, 89, 89))
    screen.after(screen.dock.next.click)
    assert selected(layer) == "a"


def test_going_to_points(screen):
    layer = memory_layer("Point", ["POINT(7 7)"] * 2)
    screen.highlight(layer, 0, 0, 9, 9)
    assert screen.click(0) == "Overlaps in view: 1"
    assert screen.canvas.center().distance(7, 7) < 1e-9 and layer.selectedFeatureIds() == [1]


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
    assert screen.dock.table.model().index(0, 4).data(Qt.ItemDataRole.ToolTipRole) is None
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


def test_back_and_the_arrow_keys_go_from_row_to_row(screen, layer):
    screen.click(1)
    screen.after(screen.dock.back.click)
    assert selected(layer) == "c"
    screen.after(screen.dock.back.click)
    assert selected(layer) == "a"
    screen.after(QTest.keyClick, screen.dock.table, Qt.Key.Key_Up)
    assert selected(layer) == "e" and screen.canvas.center().distance(84, 84) < 1e-6


def test_the_current_row_stands_out_and_a_click_on_its_second_feature_selects_that(screen, layer):
    screen.click(0, column=5)
    assert selected(layer) == "d"
    outlines = {band.asGeometry().area(): band.strokeColor().name() for band in screen.bands(None)}
    assert sorted(outlines) == [9, 25, 49] and len(set(outlines.values())) == 3


def test_columns_sort_and_next_follows_the_order(screen, layer):
    assert screen.table()[0] == ("Overlap", "9", "1.5", "36%", "c", "d")
    screen.dock.table.sortByColumn(4, Qt.SortOrder.AscendingOrder)
    assert [row[4] for row in screen.table()] == ["a", "c", "e"]
    for expected in "ace":
        screen.after(screen.dock.next.click)
        assert selected(layer) == expected
    screen.dock.table.sortByColumn(2, Qt.SortOrder.AscendingOrder)
    assert [row[2] for row in screen.table()] == ["0.5", "1", "1.5"]
    assert screen.dock.table.currentIndex().row() == 1


@pytest.mark.parametrize(
    ("crs", "side", "area"), [("EPSG:4326", 0.001, 12_309), ("EPSG:2263", 1000, 92_903), ("EPSG:32632", 100, 10_000)]
)
def test_every_layer_is_measured_in_metres_and_the_minimum_keeps_its_meaning(screen, layer, crs, side, area):
    screen.after(screen.dock.min_area.setValue, 5)
    assert screen.caption().text() == "Overlaps in view: 1\nThe minimum area and width hide 2 overlaps"
    other = rectangles(*[(0, 0, side, side)] * 2, crs=crs)
    screen.canvas.setDestinationCrs(other.crs())
    screen.pan(0, 0, side, side)
    assert screen.activate(other) == "Overlaps in view: 1"
    assert float(screen.rows()[0][0].replace(",", "")) == area
    assert screen.dock.min_area.text() == "5 m²"
    assert screen.after(screen.dock.min_width.setValue, area**0.5 / 1.99) == "Overlaps in view: 0"


def test_a_new_reference_system_is_measured_anew(screen):
    layer = rectangles(*[(0, 0, 2, 2)] * 2, crs="EPSG:3857")
    screen.highlight(layer, 0, 0, 9, 9)
    in_feet = QgsCoordinateReferenceSystem("EPSG:2263")
    screen.after(layer.setCrs, in_feet)
    screen.canvas.setDestinationCrs(in_feet)
    screen.pan(0, 0, 9, 9)
    assert screen.rows()[0][0] == "0.3716"


def test_a_minimum_can_be_typed_with_an_exponent(screen, layer):
    box = screen.dock.min_area
    box.selectAll()
    QTest.keyClicks(box, "1e-10\r")
    assert box.value() == 1e-10


def test_it_stays_on_its_layer_when_a_tool_adds_a_result(screen, layer):
    project = QgsProject.instance()
    activate = screen.iface.currentLayerChanged.emit
    project.layerWasAdded.connect(activate)
    result = processing.runAndLoadResults("boxpairs:findoverlaps", {"INPUT": layer, "OUTPUT": "memory:"})
    project.layerWasAdded.disconnect(activate)
    assert screen.dock.layer.text() == "parcels"
    output = project.mapLayer(result["OUTPUT"])
    assert output.renderer().symbol().color().name() == "#e0203c"
    screen.activate(output)
    assert screen.dock.layer.text() == output.name()


@pytest.mark.parametrize("suffix", [".gpkg", ".shp"])
def test_a_save_in_a_duplicate_of_the_layer_is_followed(screen, layer, tmp_path, suffix):
    first = saved(layer, tmp_path / f"layer{suffix}")
    screen.activate(first)
    duplicate = QgsProject.instance().addMapLayer(first.clone())
    duplicate.startEditing()
    duplicate.deleteFeature(min(duplicate.allFeatureIds()))
    screen.after(duplicate.commitChanges)
    assert screen.rows() == ROWS[:2]


def test_a_saved_feature_that_the_filter_excludes_leaves_the_list(screen, layer, tmp_path):
    filtered = saved(layer, tmp_path / "layer.gpkg")
    filtered.setSubsetString("id >= 100")
    screen.activate(filtered)
    filtered.startEditing()
    assert screen.after(filtered.addFeature, new_feature(filtered, rectangle(0, 0, 1, 1), "new", 1)).endswith("4")
    screen.after(filtered.commitChanges)
    assert screen.rows() == ROWS


def test_the_help_is_the_page_of_the_manual(screen, layer):
    screen.dock.help.click()
    browser = screen.dock.findChild(QTextBrowser, "boxpairs_help")
    assert "Mend Layer" in browser.toPlainText()
    browser.close()
