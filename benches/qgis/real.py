"""Usage: real.py LAYER.gpkg

Times the dock on a real layer, on one core. A pan, and an edit until its highlight, should each take at most a
twentieth of the first check.
"""

from __future__ import annotations

import random
import statistics
import sys
import tempfile
from functools import partial
from pathlib import Path

from qgis.core import Qgis, QgsRectangle, QgsVectorLayer
from screen import Screen

from parcels import STEPS, ZOOMS, start_screen, timed, until_painted, view

TARGET = 20


def race(layer: QgsVectorLayer, screen: Screen) -> bool:
    """Says whether every target is met."""
    rng = random.Random(1)
    whole = layer.extent()
    bounds = whole.xMinimum(), whole.yMinimum(), whole.xMaximum(), whole.yMaximum()
    first = timed(partial(screen.highlight, layer, *bounds))
    print(f"QGIS {Qgis.version()}: {layer.featureCount():,} features; the first check takes {first:.2f} s\n")
    print(
        f"| what | median, ms | slowest, ms | target of {1000 * first / TARGET:.0f} ms |\n| --- | ---: | ---: | --- |"
    )
    met = []

    def report(what: str, times: list[float]) -> None:
        median = statistics.median(times)
        met.append(median <= first / TARGET)
        print(f"| {what} | {1000 * median:,.1f} | {1000 * max(times):,.1f} | {'met' if met[-1] else 'MISSED'} |")

    screen.dock.resize(450, 800)
    screen.iface.mainWindow().show()
    for zoom in ZOOMS:
        pans = [partial(screen.canvas.setExtent, view(whole, zoom, rng)) for _ in range(STEPS)]
        report(f"a pan at 1/{1 / zoom:.0f} of the width", [until_painted(screen, pan) for pan in pans])

    layer.startEditing()
    for zoom in (ZOOMS[0], ZOOMS[-1]):
        times = []
        for id in rng.sample(layer.allFeatureIds(), STEPS):
            shape = layer.getGeometry(id)
            side = zoom * whole.width()
            around = QgsRectangle.fromCenterAndSize(shape.boundingBox().center(), side, side)
            screen.after(screen.canvas.setExtent, around)
            shape.translate(shape.boundingBox().width() / 10, 0)
            times.append(until_painted(screen, partial(layer.changeGeometry, id, shape)))
        report(f"an edit at 1/{1 / zoom:.0f} of the width", times)
    layer.rollBack()
    return all(met)


def main(path: str, folder: Path) -> bool:
    screen = start_screen(folder)
    try:
        return race(QgsVectorLayer(path, "layer"), screen)
    finally:
        screen.action.setChecked(False)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as scratch:
        sys.exit(not main(sys.argv[1], Path(scratch)))
