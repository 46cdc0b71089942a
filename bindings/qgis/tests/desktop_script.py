"""Runs inside the QGIS application: installs the zip, mends an overlap with the mouse, and saves what it sees."""

import json
import random

import qgis.utils
from desktop import LEFT, install, run, turn_on
from qgis.core import QgsApplication, QgsFillSymbol, QgsGeometry, QgsPointXY, QgsProject, QgsRectangle
from qgis.PyQt.QtCore import QEvent, QPoint, QPointF, Qt
from qgis.PyQt.QtGui import QMouseEvent
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QAction, QDockWidget
from qgis.utils import iface
from support import PLUGIN, geometries, named, saved, true_overlaps, wait_until

WEST, SOUTH, WIDTH, HEIGHT = 500_000, 5_200_000, 900, 760


def parcels(folder):
    """A village in which some corners have slipped, by millimetres or by metres. Also each such corner, by id."""
    rng, slipped = random.Random(3), {}
    grid = [(x, y) for x in range(0, WIDTH, 50) for y in range(0, HEIGHT, 50)]
    seeds = [QgsPointXY(WEST + x + 45 * rng.random(), SOUTH + y + 45 * rng.random()) for x, y in grid]
    cells = QgsGeometry.fromMultiPointXY(seeds).voronoiDiagram().asGeometryCollection()
    cells.sort(key=lambda cell: (cell.centroid().asPoint().x(), cell.centroid().asPoint().y()))
    inner = QgsRectangle(WEST + 70, SOUTH + 70, WEST + WIDTH - 70, SOUTH + HEIGHT - 70)
    chosen = rng.sample([number for number, cell in enumerate(cells) if inner.contains(cell.boundingBox())], 14)
    for number, metres in zip(chosen, (28, 22, 18, 15, 2, 1, 0.5, 0.3, 0.1, 0.05, 0.02, 0.01, 0.005, 0.002)):
        corner, centre = QgsPointXY(cells[number].vertexAt(1)), cells[number].centroid().asPoint()
        slipped[number + 1] = moved = corner + (corner - centre).normalized() * metres
        cells[number].moveVertex(moved.x(), moved.y(), 1)
    layer = saved(named({f"Lot {number}": cell for number, cell in enumerate(cells, 1)}), folder / "parcels.gpkg")
    style = {"color": "214,224,208,255", "outline_color": "110,120,130", "outline_width": "0.2"}
    layer.renderer().setSymbol(QgsFillSymbol.createSimple(style))
    return layer, slipped


def click_on_map(canvas, point):
    pixel = canvas.getCoordinateTransform().transform(point).toQPointF()
    # The vertex tool looks at what is under the mouse as it moves, and indexes the layer in the background at first.
    for step in (2, 1, 0):
        place, none = pixel + QPointF(step, 0), Qt.MouseButton.NoButton
        event = QMouseEvent(QEvent.Type.MouseMove, place, none, none, Qt.KeyboardModifier.NoModifier)
        QgsApplication.sendEvent(canvas.viewport(), event)
        wait_until(lambda: QgsApplication.taskManager().countActiveTasks() == 0)
        QTest.qWait(50)
    QTest.mouseClick(canvas.viewport(), LEFT, pos=pixel.toPoint())


def use_the_plugin(folder):
    canvas, window = iface.mapCanvas(), iface.mainWindow()
    registry = QgsApplication.processingRegistry()
    install()
    seen = {"algorithm": registry.algorithmById("boxpairs:findoverlaps").displayName(), "widths": []}

    layer, slipped = parcels(folder)
    QgsProject.instance().addMapLayer(layer)
    wait_until(canvas.layers)
    window.resize(1280, 760)
    window.findChild(QDockWidget, "Browser").hide()
    iface.setActiveLayer(layer)

    def red_pixels():
        canvas.refresh()
        QTest.qWait(50)
        canvas.waitWhileRendering()
        image = canvas.grab().toImage()
        colours = (image.pixelColor(x, y) for x in range(0, image.width(), 2) for y in range(0, image.height(), 2))
        return sum(colour.red() > colour.green() + 80 for colour in colours)

    def look(name):
        iface.messageBar().clearWidgets()
        QTest.qWait(50)
        wait_until(lambda: caption.text().startswith("Overlaps in view"))
        seen[name] = {"red": red_pixels(), "status": caption.text().splitlines()[0]}
        seen["widths"].append(canvas.width())
        window.grab().save(str(folder / f"{name}.png"))

    seen["red before"] = red_pixels()
    caption, dock = turn_on()
    canvas.setExtent(QgsRectangle(WEST + 50, SOUTH + 50, WEST + WIDTH - 50, SOUTH + HEIGHT - 50))
    look("overview")
    found = true_overlaps(geometries(layer), extent=canvas.extent())
    seen["true"] = sum(shape.area() > 1e-7 for shape in found.values())

    model = dock.table.model()
    for switch in list(dock.switches.values())[1:]:
        QTest.mouseClick(switch, LEFT, pos=QPoint(5, switch.height() // 2))
    look("overlaps alone")
    seen["first row"] = [model.index(0, column).data() for column in (4, 5)]
    QTest.mouseClick(dock.table.viewport(), LEFT, pos=dock.table.visualRect(model.index(0, 1)).center())
    seen["selected"] = [layer.getFeature(id)["name"] for id in sorted(layer.selectedFeatureIds())]
    (culprit,) = {int(name.split()[-1]) for name in seen["first row"]} & set(slipped)
    iface.actionToggleEditing().trigger()
    look("visited")

    # A metre further back than it slipped, the corner overlaps nothing.
    corner, shape = slipped[culprit], layer.getFeature(culprit).geometry()
    inside = corner + (shape.centroid().asPoint() - corner).normalized() * 29
    iface.actionVertexToolActiveLayer().trigger()
    click_on_map(canvas, corner)
    click_on_map(canvas, inside)
    assert not layer.getFeature(culprit).geometry().equals(shape), "the vertex tool moved nothing"
    iface.actionPan().trigger()
    look("mended")
    window.findChild(QAction, "mActionUndo").trigger()
    look("undone")
    window.findChild(QAction, "mActionRedo").trigger()
    iface.actionSaveActiveLayerEdits().trigger()
    assert not layer.isModified()
    look("saved")
    QTest.mouseClick(dock.next, LEFT)
    look("next")
    iface.actionToggleEditing().trigger()

    qgis.utils.unloadPlugin(PLUGIN)
    seen["red after"] = red_pixels()
    seen["left behind"] = [
        *(action.text() for action in iface.vectorMenu().actions() if action.text() == "boxpairs"),
        *(provider.id() for provider in registry.providers() if provider.id() == "boxpairs"),
        *(dock.windowTitle() for dock in window.findChildren(QDockWidget, "boxpairs_dock")),
    ]
    (folder / "seen.json").write_text(json.dumps(seen))


run(use_the_plugin)
