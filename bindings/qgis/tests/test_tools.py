"""The Processing algorithms "Check layer" and "Mend layer", and what "Find overlaps" shares with them."""

import processing
import pytest
from qgis.core import QgsProcessingException, QgsProcessingFeedback, QgsProject, QgsVectorLayer
from support import faulty, memory_layer, named, rectangle, rectangles, saved, simplified_provinces
from test_algorithm import find

FAULTS = dict.fromkeys(["OVERLAPS", "GAPS", "INVALID"], "memory:")


def check(layer, **parameters):
    return processing.run("boxpairs:checklayer", {"INPUT": layer, **FAULTS, **parameters})


def counts(layer, **parameters):
    result = check(layer, **parameters)
    return result["OVERLAP_COUNT"], result["GAP_COUNT"], result["INVALID_COUNT"]


def mend(layer, feedback=None, **parameters):
    given = {"INPUT": layer, "OUTPUT": "memory:", "CHANGES": "memory:", **parameters}
    return processing.run("boxpairs:mendlayer", given, feedback=feedback)


def rows(layer):
    return [(*feature.attributes(), feature.geometry().area()) for feature in layer.getFeatures()]


def test_check_writes_each_kind_of_fault():
    result = check(faulty())
    assert rows(result["OVERLAPS"]) == [(2, 3, 10, pytest.approx(10 / 11), 0.1, 10)]
    assert rows(result["GAPS"]) == [("1,2,4,5", 5, pytest.approx(10 / 21), 5)]
    (invalid,) = result["INVALID"].getFeatures()
    assert invalid.attributes() == [6, "a ring crosses itself"] and invalid.geometry().asWkt() == "Point (35 35)"


def test_the_limits_of_a_check_are_in_metres():
    assert counts(faulty(), MIN_AREA=6) == counts(faulty(), MIN_WIDTH=0.5) == (1, 0, 1)
    assert counts(faulty(), MAX_GAP_WIDTH=0.4) == (1, 0, 1)
    in_feet = faulty("EPSG:2263")
    assert counts(in_feet, MIN_AREA=0.5) == (1, 0, 1) and counts(in_feet, MIN_AREA=1) == (0, 0, 1)
    in_degrees = rectangles(*[(0, 0, 0.001, 0.001)] * 2)
    assert counts(in_degrees, MIN_AREA=12_000) == (1, 0, 0) and counts(in_degrees, MIN_AREA=13_000) == (0, 0, 0)


def test_the_results_are_styled():
    result = processing.runAndLoadResults("boxpairs:checklayer", {"INPUT": faulty(), **FAULTS})
    colours = [QgsProject.instance().mapLayer(result[name]).renderer().symbol().color().name() for name in FAULTS]
    assert colours == ["#e0203c", "#1464e6", "#6e32be"]


def test_a_mended_layer_passes_the_check():
    layer = simplified_provinces()
    assert min(counts(layer)[:2]) > 10
    result = mend(layer, GAP_WIDTH=3000)
    assert result["OUTPUT"].featureCount() == layer.featureCount()
    assert counts(result["OUTPUT"], MIN_AREA=0, MAX_GAP_WIDTH=3000) == (0, 0, 0)
    assert result["CHANGED_COUNT"] == result["CHANGES"].featureCount() > 10 and result["LEFT_COUNT"] == 0


def test_a_mend_keeps_the_attributes_and_follows_the_priority():
    layer = named({"low": rectangle(0, 0, 10, 10), "high": rectangle(9, 2, 20, 8), "alone": rectangle(30, 0, 31, 1)})
    result = mend(layer, PRIORITY="id")
    assert rows(result["OUTPUT"]) == [("low", 100, 94), ("high", 101, 66), ("alone", 102, 1)]
    assert rows(result["CHANGES"]) == [(1, 0, 6, 94), (2, 0, 0, 66)]
    with pytest.raises(QgsProcessingException, match='no numeric field "name"'):
        mend(layer, PRIORITY="name")


def test_a_mend_loses_measures_only_if_that_is_accepted():
    layer = memory_layer("PolygonM", [f"POLYGONM(({x} 0 1, 3 0 2, 3 3 3, {x} 0 1))" for x in (0, 1)], "EPSG:32632")
    with pytest.raises(QgsProcessingException, match="lose their M values.*Accept the loss"):
        mend(layer)
    assert mend(layer, ACCEPT_LOSS=True)["CHANGED_COUNT"] == 1


def test_a_minimum_area_in_square_degrees_is_named_and_can_be_given_in_square_metres():
    layer = rectangles(*[(0, 0, 0.001, 0.001)] * 2)
    feedback = QgsProcessingFeedback()
    assert find(layer, feedback, MIN_AREA=1)["PAIR_COUNT"] == 0
    assert "square degrees" in feedback.textLog()
    (overlap,) = find(layer, MIN_AREA=1, GEOGRAPHIC=True)["OUTPUT"].getFeatures()
    assert overlap["area"] == pytest.approx(12_309, abs=1)


def test_two_layers_of_one_table_with_an_unsaved_move(tmp_path):
    first = saved(rectangles((0, 0, 1, 1), (5, 5, 6, 6), (8, 8, 9, 9)), tmp_path / "layer.gpkg")
    second = QgsVectorLayer(first.source())
    first.startEditing()
    first.changeGeometry(3, rectangle(0, 0, 1, 1))
    assert find(first, OTHER=second)["PAIR_COUNT"] == find(second, OTHER=first)["PAIR_COUNT"] == 1
    first.rollBack()


def test_one_file_opened_with_two_geometry_columns_is_two_tables(tmp_path):
    square = '"POLYGON((0 0, 1 0, 1 1, 0 1, 0 0))"'
    (tmp_path / "two.csv").write_text(f"w1,w2\n{square},{square}\n")
    first, second = (QgsVectorLayer(f"{tmp_path}/two.csv|option:GEOM_POSSIBLE_NAMES={name}") for name in ("w1", "w2"))
    assert find(first, OTHER=second)["PAIR_COUNT"] == 1


@pytest.mark.parametrize("algorithm", ["findoverlaps", "checklayer", "mendlayer"])
def test_the_progress_label_never_holds_a_name_that_could_be_html(algorithm):
    class Feedback(QgsProcessingFeedback):
        def setProgressText(self, text):
            labels.append(text)

    labels = []
    layer = named({"a": rectangle(0, 0, 1, 1)}, name="<h1>big</h1>")
    processing.run(f"boxpairs:{algorithm}", {"INPUT": layer, "OUTPUT": "memory:"}, feedback=Feedback())
    assert labels and not any("<" in label for label in labels)
