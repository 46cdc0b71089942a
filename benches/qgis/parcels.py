"""Usage: parcels.py PARCELS.wkb

Times the plugin on a GeoPackage of parcels, on one core, against the loop that a PyQGIS user would write. A pan and an
edit last until the highlight and the dock are painted; QGIS's own drawing of the layer is left out.
"""

from __future__ import annotations

import os
import random
import statistics
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import redirect_stdout
from functools import partial
from pathlib import Path
from typing import Any, Callable

from qgis.core import (
    Qgis,
    QgsApplication,
    QgsFeatureRequest,
    QgsGeometry,
    QgsProcessingFeedback,
    QgsRectangle,
    QgsSpatialIndex,
    QgsVectorLayer,
)
from qgis.testing import start_app
from screen import Screen, start_plugin
from support import named, saved

# A target is the loop's time divided by one of these, so that it follows the machine's speed. Only Find overlaps does
# the loop's job, so no other time is printed as a ratio to it.
FIND_TARGET, RESPONSE_TARGET = 5, 200
TURNS, STEPS = 3, 15
# The views' widths, as shares of the layer's.
ZOOMS = (1, 1 / 4, 1 / 16, 1 / 64)


def read_shapes(path: Path) -> Iterator[QgsGeometry]:
    with path.open("rb") as file:
        while size := file.read(4):
            shape = QgsGeometry()
            shape.fromWkb(file.read(int.from_bytes(size, "little")))
            yield shape


def by_loop(layer: QgsVectorLayer) -> dict[tuple[int, int], QgsGeometry]:
    request = QgsFeatureRequest().setNoAttributes()
    shapes = {feature.id(): feature.geometry() for feature in layer.getFeatures(request)}
    index, found = QgsSpatialIndex(layer.getFeatures(request)), {}
    for a, shape in shapes.items():
        engine = QgsGeometry.createGeometryEngine(shape.constGet())
        engine.prepareGeometry()
        for b in index.intersects(shape.boundingBox()):
            if a < b and engine.intersects(shapes[b].constGet()) and not engine.touches(shapes[b].constGet()):
                found[a, b] = shape.intersection(shapes[b])
    return found


def by_plugin(layer: QgsVectorLayer, **parameters: Any) -> set[tuple[int, int]]:
    import processing

    given = {"INPUT": layer, "OUTPUT": "memory:", **parameters}
    result = processing.run("boxpairs:findoverlaps", given, feedback=QgsProcessingFeedback(logFeedback=False))
    return {(row["id_a"], row["id_b"]) for row in result["OUTPUT"].getFeatures()}


def timed(action: Callable[[], object]) -> float:
    start = time.perf_counter()
    action()
    return time.perf_counter() - start


def until_painted(screen: Screen, action: Callable[[], object]) -> float:
    def respond() -> None:
        screen.after(action)
        QgsApplication.processEvents()

    return timed(respond)


def view(whole: QgsRectangle, zoom: float, rng: random.Random) -> QgsRectangle:
    width, slack = zoom * whole.width(), 0.55 - zoom / 2
    x, y = (middle + whole.width() * rng.uniform(-slack, slack) for middle in (whole.center().x(), whole.center().y()))
    return QgsRectangle(x - width / 2, y - width / 2, x + width / 2, y + width / 2)


def edit_times(screen: Screen, layer: QgsVectorLayer, ids: list[int]) -> list[float]:
    """Pulls a corner of each parcel over its neighbours, and undoes that."""
    times = []
    for id in ids:
        shape, before = layer.getFeature(id).geometry(), screen.area()
        corner, centre = shape.vertexAt(1), shape.centroid().asPoint()
        x, y = 1.2 * corner.x() - 0.2 * centre.x(), 1.2 * corner.y() - 0.2 * centre.y()
        times.append(until_painted(screen, partial(layer.moveVertex, x, y, id, 1)))
        edited = screen.area()
        times.append(until_painted(screen, layer.undoStack().undo))
        if not edited > screen.area() == before:
            sys.exit(f"the highlight did not follow an edit of parcel {id}")
    return times


def race(layer: QgsVectorLayer, screen: Screen) -> bool:
    """Says whether every target is met."""
    expected: dict[tuple[int, int], QgsGeometry] = {}
    loop = min(timed(lambda: expected.update(by_loop(layer))) for _ in range(2))
    if by_plugin(layer, MIN_AREA=0) != expected.keys():
        sys.exit("the plugin and the loop found different pairs")
    print(f"QGIS {Qgis.version()}: {layer.featureCount():,} parcels, {len(expected):,} overlaps; loop {loop:.2f} s\n")
    print("| what | ms | target, ms |\n| --- | ---: | --- |")
    met = []

    def report(what: str, seconds: float, target: int | None = None) -> None:
        verdict = ""
        if target is not None:
            met.append(seconds <= loop / target)
            verdict = f"{1000 * loop / target:,.1f}, {'met' if met[-1] else 'MISSED'}"
        print(f"| {what} | {1000 * seconds:,.1f} | {verdict} |", flush=True)

    rng, whole = random.Random(1), layer.extent()
    report("Find overlaps", min(timed(partial(by_plugin, layer)) for _ in range(TURNS)), FIND_TARGET)
    small = partial(by_plugin, layer, EXTENT=view(whole, ZOOMS[-1], rng))
    report("Find overlaps, in 1/64 of the width", min(timed(small) for _ in range(TURNS)))

    bounds = whole.xMinimum(), whole.yMinimum(), whole.xMaximum(), whole.yMaximum()
    report("the first full view", timed(partial(screen.highlight, layer, *bounds)))
    if screen.caption().text().splitlines()[0] != f"Overlaps in view: {len(by_plugin(layer)):,}":
        sys.exit("the highlight and Find overlaps disagree")
    screen.dock.resize(300, 800)
    screen.iface.mainWindow().show()
    for zoom in ZOOMS:
        pans = [partial(screen.canvas.setExtent, view(whole, zoom, rng)) for _ in range(STEPS)]
        times = [until_painted(screen, pan) for pan in pans]
        report(f"a pan at 1/{1 / zoom:.0f} of the width, median", statistics.median(times), RESPONSE_TARGET)
        report("the slowest of those", max(times))

    screen.pan(*bounds)
    layer.startEditing()
    sound = set(layer.allFeatureIds()).difference(*expected)
    inner = [it.id() for it in layer.getFeatures(whole.scaled(0.5)) if it.id() in sound]
    times = edit_times(screen, layer, rng.sample(inner, STEPS))
    report("an edit or an undo in the full view, median", statistics.median(times), RESPONSE_TARGET)
    report("the slowest of those", max(times))
    layer.rollBack()
    return all(met)


def start_screen(folder: Path) -> Screen:
    """Starts QGIS and the plugin, on one core."""
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])
    os.environ.update(QT_QPA_PLATFORM="offscreen", QGIS_CUSTOM_CONFIG_PATH=str(folder), XDG_RUNTIME_DIR=str(folder))
    with redirect_stdout(None):
        start_app()
    sys.path.append(QgsApplication.pkgDataPath() + "/python/plugins")  # for `processing`
    return Screen(start_plugin(folder, 1200, 800))


def main(path: Path, folder: Path) -> bool:
    screen = start_screen(folder)
    layer = saved(named({f"Lot {n}": shape for n, shape in enumerate(read_shapes(path))}), folder / "parcels.gpkg")
    try:
        return race(layer, screen)
    finally:
        screen.action.setChecked(False)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as scratch:
        sys.exit(not main(Path(sys.argv[1]), Path(scratch)))
