"""Starts QGIS without a screen, in a profile of its own, and loads the plugin from its zip."""

import gc
import os
import sys
import tempfile
import threading
from collections import Counter
from types import SimpleNamespace

import pytest
import qgis.utils
from qgis.core import QgsApplication, QgsProject, QgsVectorLayer
from qgis.PyQt import sip
from qgis.testing import start_app
from screen import Screen, start_plugin
from support import PLUGIN, rectangles

PROFILE = tempfile.TemporaryDirectory()
os.environ.update(QT_QPA_PLATFORM="offscreen", QGIS_CUSTOM_CONFIG_PATH=PROFILE.name, XDG_RUNTIME_DIR=PROFILE.name)
start_app()
sys.path.append(QgsApplication.pkgDataPath() + "/python/plugins")  # for `processing`


@pytest.fixture(scope="session", autouse=True)
def plugin(tmp_path_factory):
    yield start_plugin(tmp_path_factory.mktemp("plugins é"))
    assert qgis.utils.unloadPlugin(PLUGIN)
    # A file's layer that outlives QGIS crashes as it is closed. The frames of an algorithm that raised are never freed,
    # so the tests of errors use memory layers.
    gc.collect()
    alive = [it for it in gc.get_objects() if isinstance(it, QgsVectorLayer) and not sip.isdeleted(it)]
    assert [layer.source() for layer in alive if layer.providerType() != "memory"] == []


@pytest.fixture(autouse=True)
def no_stray_exceptions(monkeypatch):
    """An exception in a Qt slot does not reach the test that caused it."""
    stray = []
    monkeypatch.setattr(sys, "excepthook", lambda *exception: stray.append(exception))
    yield
    QgsProject.instance().clear()
    assert stray == []


@pytest.fixture
def screen(plugin):
    screen = Screen(plugin)
    yield screen
    screen.action.setChecked(False)
    assert screen.canvas.scene().items() == screen.items_before and screen.caption() is screen.dock is None
    assert not any(thread.name.startswith("boxpairs") for thread in threading.enumerate())


@pytest.fixture
def work(monkeypatch):
    """Counts the calls of the library, the shapes given to its updates, and the features read."""
    work = SimpleNamespace(calls=Counter(), threads=set(), updated=0, read=0)
    index, reading = sys.modules[PLUGIN + ".boxpairs"].ShapeIndex, sys.modules[PLUGIN + ".reading"].read

    def counted(name, call):
        def wrapper(*arguments, **keywords):
            work.calls[name] += 1
            work.threads.add(threading.current_thread())
            work.updated += len(arguments[1]) if name == "update" else 0
            return call(*arguments, **keywords)

        return wrapper

    def read(*arguments):
        result = reading(*arguments)
        work.read += len(result.ids)
        return result

    for name in ("__init__", "update", "query", "measures"):
        monkeypatch.setattr(index, name, counted(name, getattr(index, name)))
    for module in ("check", "run"):
        monkeypatch.setattr(sys.modules[f"{PLUGIN}.{module}"], "read", read)
    return work


FAR = {
    "east": ((179.98, 0), "EPSG:3832", (3_000_000, -500_000, 4_000_000, 500_000), (3_337_358, 0)),
    "west": ((-179.98, 0), "EPSG:3832", (3_000_000, -500_000, 4_000_000, 500_000), (3_341_811, 0)),
    "past 180": ((182, 0), "EPSG:3832", (3_500_000, -200_000, 3_900_000, 200_000), (3_562_224, 0)),
    "pole": ((90, -89.85), "EPSG:3031", (-930_000, -1_070_000, 1_070_000, 930_000), (16_298, 0)),
}


@pytest.fixture(params=FAR)
def far_overlap(request):
    """A layer in degrees, another system, a view in that which holds one of the two overlaps, and where it lies."""
    (x, y), crs, view, spot = FAR[request.param]
    return rectangles(*[(x, y, x + 0.005, y + 0.005)] * 2, *[(10, 0, 11, 1)] * 2), crs, view, spot
