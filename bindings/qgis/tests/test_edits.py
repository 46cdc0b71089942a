"""The check follows its layer, and does no work twice."""

import random
import sys
import threading

import pytest
from qgis.core import QgsGeometry, QgsProject
from support import PLUGIN, geometries, named, new_feature, rectangle, rectangles, saved, true_overlaps, wait_until

VIEW = (-1, -1, 30, 30)


def lattice_box(rng):
    x, y = rng.randrange(20), rng.randrange(20)
    return rectangle(x, y, x + rng.randint(1, 4), y + rng.randint(1, 4))


def lattice(rng, prefix="p", count=60):
    return named({f"{prefix}{number}": lattice_box(rng) for number in range(count)})


def assert_true(screen, layer, other=None):
    """The dock's names come from feature ids, so this finds an id that is out of date."""
    names = [{feature.id(): feature["name"] for feature in one.getFeatures()} for one in (layer, other or layer)]
    found = true_overlaps(geometries(layer), other and geometries(other))
    order = tuple if other else sorted
    expected = [(shape.area(), *order([names[0][a], names[1][b]])) for (a, b), shape in found.items()]
    listed = [(float(area), *order([a, b])) for area, a, b in screen.rows()]
    assert sorted(listed) == sorted(expected) and expected
    assert [row[0] for row in listed] == sorted((row[0] for row in listed), reverse=True)
    assert screen.area() == sum(row[0] for row in expected)


def edit_at_random(rng, layer):
    id, choice = rng.choice(sorted(geometries(layer))), rng.randrange(10)
    if choice < 3:
        layer.changeGeometry(id, lattice_box(rng))
    elif choice < 5:
        layer.addFeature(new_feature(layer, lattice_box(rng), f"new{rng.getrandbits(32)}"))
    elif choice < 7:
        layer.deleteFeature(id)
    elif choice < 9:
        layer.undoStack().undo()
    else:
        layer.undoStack().redo()


@pytest.mark.parametrize("suffix", ["", ".gpkg", ".shp", ".geojson"])
def test_edits_undos_and_saves_at_random(screen, work, tmp_path, suffix):
    rng = random.Random(suffix)
    layer = saved(lattice(rng), tmp_path / f"layer{suffix}") if suffix else lattice(rng)
    screen.highlight(layer, *VIEW)
    for finish in (layer.commitChanges, lambda: layer.commitChanges(False), layer.rollBack, layer.commitChanges):
        layer.startEditing()
        for _ in range(4):
            screen.after(lambda: [edit_at_random(rng, layer) for _ in range(rng.randint(1, 4))])
            assert_true(screen, layer)
        edit_at_random(rng, layer)  # and finish before the plugin has seen it
        screen.after(finish)
        assert_true(screen, layer)
    assert work.calls["__init__"] == 1


def test_edits_to_both_layers_at_random(screen, work):
    rng = random.Random(2)
    layers = [lattice(rng), QgsProject.instance().addMapLayer(lattice(rng, "q", 40))]
    screen.highlight(layers[0], *VIEW)
    screen.after(screen.dock.other.setLayer, layers[1])
    assert all([layer.startEditing() for layer in layers])
    for _ in range(15):
        screen.after(lambda: [edit_at_random(rng, rng.choice(layers)) for _ in range(3)])
        assert_true(screen, *layers)
    assert work.calls["__init__"] == 2


def test_an_edit_an_undo_and_a_redo_each_read_and_compare_one_feature(screen, work):
    layer = lattice(random.Random(1))
    screen.highlight(layer, *VIEW)
    layer.startEditing()
    undo = layer.undoStack()
    for number, action in enumerate([lambda: layer.moveVertex(9, 9, 7, 1), undo.undo, undo.redo], 1):
        screen.after(action)
        assert (work.read, work.updated) == (60 + number, number)


@pytest.mark.parametrize("suffix", [".gpkg", ".shp"])
def test_saving_compares_nothing_again(screen, work, tmp_path, suffix):
    layer = saved(lattice(random.Random(1)), tmp_path / f"layer{suffix}")
    screen.highlight(layer, *VIEW)
    layer.startEditing()
    screen.after(layer.deleteFeatures, [1, 2, 3])
    screen.after(layer.addFeature, new_feature(layer, rectangle(0, 0, 9, 9), "new"))
    screen.after(layer.commitChanges)
    assert_true(screen, layer)
    # A shapefile gives the new polygon back as a multipolygon, and has to be read to learn the new ids.
    assert (work.updated, work.read) == {".gpkg": (1, 62), ".shp": (2, 61 + 58)}[suffix]


def test_saving_a_value_that_is_filtered_out(screen, tmp_path):
    layer = saved(lattice(random.Random(1)), tmp_path / "layer.gpkg")
    layer.setSubsetString("id > 0")
    screen.highlight(layer, *VIEW)
    id = next(id for id, _ in true_overlaps(geometries(layer)))
    layer.startEditing()
    layer.changeAttributeValue(id, layer.fields().indexOf("id"), -1)
    screen.after(layer.commitChanges)
    assert id not in geometries(layer)
    assert_true(screen, layer)


def test_a_geometry_is_taken_away_and_given_back(screen):
    layer = rectangles((0, 0, 2, 2), (1, 1, 3, 3))
    screen.highlight(layer, *VIEW)
    layer.startEditing()
    assert screen.after(layer.changeGeometry, 1, QgsGeometry()) == "Overlaps in view: 0"
    assert "1 skipped" in screen.dock.status.text()
    screen.after(layer.undoStack().undo)
    assert screen.dock.status.text() == "Overlaps in view: 1"


def test_drawing_in_an_empty_layer(screen):
    layer = rectangles()
    assert screen.highlight(layer, *VIEW) == "Overlaps in view: 0"
    layer.startEditing()
    assert screen.after(layer.addFeatures, [new_feature(layer, rectangle(0, 0, 1, 1))] * 2) == "Overlaps in view: 1"


def test_a_switch_to_another_layer_and_back_keeps_the_work(screen, work):
    layer = lattice(random.Random(1))
    screen.highlight(layer, *VIEW)
    assert screen.activate(rectangles((0, 0, 1, 1))) == "Overlaps in view: 0"
    layer.startEditing()
    layer.changeGeometry(5, rectangle(0, 0, 9, 9))
    screen.activate(None)
    screen.activate(layer)
    assert_true(screen, layer)
    assert (work.calls["__init__"], work.read, work.updated) == (2, 60 + 1 + 1, 1)


@pytest.fixture
def halfway(monkeypatch):
    """Holds the background read at its 30th feature, until `go_on` is set or the read is cancelled."""
    check, reached, go_on = sys.modules[PLUGIN + ".check"], threading.Event(), threading.Event()
    read = check.read

    def held(features, progress):
        for number, feature in enumerate(features):
            if number == 30 and not reached.is_set():
                reached.set()
                while not go_on.wait(0.005):
                    progress(0)
            yield feature

    monkeypatch.setattr(check, "read", lambda features, *rest: read(held(features, rest[2]), *rest))

    def start(screen, layer):
        screen.highlight(rectangles(crs="EPSG:32632"), *VIEW)
        screen.iface.currentLayerChanged.emit(QgsProject.instance().addMapLayer(layer))
        wait_until(lambda: reached.is_set() and screen.dock.progress.value() > 30)
        return go_on

    return start


def test_progress_cancelling_and_checking_again(screen, work, halfway):
    layer = lattice(random.Random(1))
    halfway(screen, layer)
    dock = screen.dock
    assert dock.status.text() == "Checking parcels…" and dock.progress.isVisibleTo(dock)
    assert screen.after(dock.cancel.click) == "The check was cancelled"
    assert not dock.progress.isVisibleTo(dock) and dock.again.isVisibleTo(dock)
    layer.startEditing()
    layer.deleteFeature(1)
    assert screen.pan(*VIEW) == "The check was cancelled" and work.read == 0
    screen.after(dock.again.click)
    assert_true(screen, layer)


@pytest.mark.parametrize("save", [False, True])
def test_edits_during_the_first_check(screen, halfway, tmp_path, save):
    layer = saved(lattice(random.Random(1)), tmp_path / "layer.shp")
    layer.startEditing()
    layer.addFeature(new_feature(layer, rectangle(0, 0, 9, 9), "new"))
    go_on = halfway(screen, layer)
    layer.deleteFeatures([3, 50])
    layer.changeGeometry(4, rectangle(5, 5, 15, 15))
    assert not save or layer.commitChanges()
    screen.after(go_on.set)
    assert_true(screen, layer)


def test_too_many_overlaps_are_refused_until_the_layer_is_filtered(screen, monkeypatch):
    monkeypatch.setattr(sys.modules[PLUGIN + ".survey"], "MAX_PAIRS", 5)
    layer = rectangles(*[(0, 0, 1, 1)] * 4)
    assert screen.highlight(layer, *VIEW).startswith(
        "Could not check the layer: it has 6 overlaps, over the limit of 5"
    )
    layer.setSubsetString("$id > 1")
    assert screen.after(screen.dock.again.click) == "Overlaps in view: 3"


def test_edits_in_a_transaction(screen, tmp_path):
    project = QgsProject.instance()
    project.setAutoTransaction(True)
    layer = saved(lattice(random.Random(1)), tmp_path / "layer.gpkg")
    screen.highlight(layer, *VIEW)
    assert layer.startEditing() and layer.dataProvider().transaction() is not None
    for action in (
        lambda: layer.changeGeometry(4, rectangle(5, 5, 15, 15)),
        layer.undoStack().undo,
        layer.undoStack().redo,
        lambda: layer.addFeature(new_feature(layer, rectangle(0, 0, 9, 9), "new")),
        lambda: layer.deleteFeature(4),
        layer.rollBack,
    ):
        screen.after(action)
        assert_true(screen, layer)
