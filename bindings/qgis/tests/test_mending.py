"""Gaps and invalid features in the dock, and mending from it."""

import pytest
from qgis.core import QgsGeometry, QgsProject, QgsVectorLayer
from support import faulty, geometries, memory_layer, rectangle, saved

VIEW = (-5, -5, 45, 45)
TABLE = [
    ("Overlap", "10", "0.9091", "10%", "east", "far east"),
    ("Gap", "5", "0.4762", "", "west", "east, north, south"),
    ("Invalid", "", "", "", "bow tie", "a ring crosses itself"),
]


@pytest.fixture
def layer(screen):
    layer = faulty()
    screen.highlight(layer, *VIEW)
    return layer


def areas(layer):
    return {feature["name"]: feature.geometry().area() for feature in layer.getFeatures()}


def test_each_kind_has_its_colour_and_its_switch(screen, layer):
    assert screen.table() == TABLE
    assert screen.caption().text() == "Overlaps in view: 1\nGaps in view: 1\nInvalid features in view: 1"
    assert (screen.area(), screen.area("GAP")) == (10, 5)
    assert len({screen.bands(kind)[0].strokeColor().name() for kind in ("OVERLAP", "GAP", "INVALID")}) == 3
    overlaps, gaps, _ = screen.dock.switches.values()
    screen.after(gaps.click)
    assert screen.table() == TABLE[::2] and screen.area("GAP") == 0
    assert screen.after(overlaps.click) == "Invalid features in view: 1"


def test_the_invalid_features_can_be_shown_from_anywhere(screen, layer):
    screen.pan(100, 100, 110, 110)
    assert screen.dock.status.text().endswith("1 feature is invalid")
    screen.after(screen.dock.show_invalid.click)
    assert screen.table() == TABLE[2:]


def test_gaps_and_invalid_features_follow_edits(screen, layer):
    layer.startEditing()
    screen.after(layer.changeGeometry, 1, rectangle(0, 0, 9, 10))
    screen.after(layer.changeGeometry, 6, rectangle(30, 30, 40, 40))
    assert [row[:2] for row in screen.table()] == [("Gap", "15"), ("Overlap", "10")]
    screen.after(layer.rollBack)
    assert screen.table() == TABLE


@pytest.mark.parametrize(
    ("row", "button", "changes"), [(0, 0, {"far east": 90}), (0, 1, {"east": 90}), (1, 1, {"east": 105})]
)
def test_a_fault_is_given_to_a_feature_in_one_step_that_can_be_undone(screen, layer, row, button, changes):
    before = areas(layer)
    screen.click(row)
    give = screen.dock.mend.give[button]
    assert give.text() == f"Give to {TABLE[row][4 + button].split(',')[0]}"
    assert "changed, as one edit" in screen.press(give)
    assert areas(layer) == {**before, **changes}
    assert [found[0] for found in screen.table()] == [found[0] for found in TABLE if found is not TABLE[row]]
    assert not give.isEnabled()
    assert layer.isModified() and layer.undoStack().count() == 1
    screen.after(layer.undoStack().undo)
    assert areas(layer) == before and screen.table() == TABLE


def test_a_gap_can_be_given_to_any_feature_around_it(screen, layer):
    screen.click(1)
    actions = screen.dock.mend.give_other.menu().actions()
    assert [action.text() for action in actions] == ["Give to north", "Give to south"]
    actions[1].trigger()
    screen.press(screen.dock.overview)
    assert areas(layer)["south"] == 20.5 + 5


def test_an_invalid_feature_is_made_valid(screen, layer):
    screen.click(2)
    assert screen.dock.mend.give[0].text() == "Make Valid"
    screen.press(screen.dock.mend.give[0])
    assert all(shape.isGeosValid() for shape in geometries(layer).values())
    assert areas(layer)["bow tie"] == 50


def test_the_layer_is_mended_once_the_user_has_seen_how_many_features_change(screen, tmp_path):
    layer = saved(faulty(), tmp_path / "layer.gpkg")
    screen.highlight(layer, *VIEW)
    panel = screen.dock.mend
    assert screen.press(panel.layer) == "6 features will change."
    assert screen.press(panel.cancel) == "" and not layer.isEditable()
    screen.press(panel.layer)
    screen.press(panel.apply)
    assert screen.table() == [] and layer.undoStack().count() == 1
    assert not all(shape.isGeosValid() for shape in geometries(QgsVectorLayer(layer.source())).values())
    screen.after(layer.commitChanges)
    assert screen.table() == []
    assert screen.press(panel.layer) == "No feature needs to change."


@pytest.mark.parametrize(("gap_width", "kinds"), [(0.4, ["Overlap", "Gap", "Invalid"]), (0.5, ["Overlap", "Invalid"])])
def test_the_view_is_mended_up_to_a_gap_width(screen, layer, gap_width, kinds):
    screen.pan(9, -1, 12, 2)
    screen.dock.mend.gap_width.setValue(gap_width)
    screen.press(screen.dock.mend.view)
    screen.press(screen.dock.mend.apply)
    screen.pan(*VIEW)
    assert [row[0] for row in screen.table()] == kinds


def test_a_proposal_lapses_when_the_layer_is_edited(screen, layer):
    screen.press(screen.dock.mend.layer)
    layer.startEditing()
    screen.after(layer.deleteFeature, 1)
    assert screen.dock.mend.message.text().startswith("The layer has changed")
    assert not screen.dock.mend.apply.isVisibleTo(screen.dock)


def test_what_would_be_lost_or_left_is_said_first(screen):
    level = "POLYGONZ((0 0 7, 2 0 7, 2 2 7, 0 2 7, 0 0 7))"
    sloping = "POLYGONZ((1 1 1, 3 1 2, 3 3 3, 1 3 4, 1 1 1))"
    twin = "POLYGONZ((8 8 0, 9 8 0, 9 9 0, 8 8 0))"
    layer = memory_layer("PolygonZ", [level, sloping, twin, twin], "EPSG:32632")
    screen.highlight(layer, *VIEW)
    assert screen.press(screen.dock.mend.layer).splitlines() == [
        "2 features will change.",
        "1 of the features that change will lose their Z values, which differ from vertex to vertex.",
        "1 overlap cannot be mended: the two shapes are equal.",
    ]
    screen.press(screen.dock.mend.apply)
    assert {vertex.z() for vertex in layer.getGeometry(1).vertices()} == {7}


def test_a_layer_that_cannot_be_mended_says_why(screen, layer, tmp_path):
    def reason():
        assert not screen.dock.mend.layer.isEnabled()
        return screen.dock.mend.message.text()

    layer.setReadOnly(True)
    assert "read-only" in reason()
    layer.setReadOnly(False)
    screen.after(screen.dock.other.setLayer, QgsProject.instance().addMapLayer(faulty()))
    assert "second layer" in reason()
    screen.after(screen.dock.other.setCurrentIndex, 0)
    screen.activate(memory_layer("LineString", [QgsGeometry.fromWkt("LINESTRING(0 0, 1 1)")]))
    assert "Only polygons" in reason()
    (tmp_path / "text.csv").write_text('wkt\n"POLYGON((0 0, 1 0, 1 1, 0 0))"\n')
    screen.activate(QgsVectorLayer(f"{(tmp_path / 'text.csv').as_uri()}?wktField=wkt", "text", "delimitedtext"))
    assert "cannot be edited" in reason()
