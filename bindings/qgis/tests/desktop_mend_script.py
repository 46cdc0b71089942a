"""Runs inside the QGIS application: opens layer.gpkg, mends one fault, undoes that, mends all and saves, by mouse."""

import json
import os

from desktop import LEFT, install, run, turn_on
from qgis.core import QgsFillSymbol, QgsProject, QgsVectorLayer
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QAction, QDockWidget
from qgis.utils import iface
from support import wait_until


def mend_with_the_mouse(folder):
    canvas, window = iface.mapCanvas(), iface.mainWindow()
    install()
    layer = QgsProject.instance().addMapLayer(QgsVectorLayer(str(folder / "layer.gpkg"), os.environ["LAYER_NAME"]))
    style = {"color": "226,230,220,255", "outline_color": "130,138,145", "outline_width": "0.15"}
    layer.renderer().setSymbol(QgsFillSymbol.createSimple(style))
    wait_until(canvas.layers)
    window.resize(1380, 800)
    for name in ("Browser", "Layers"):
        window.findChild(QDockWidget, name).hide()
    iface.setActiveLayer(layer)
    caption, dock = turn_on()
    canvas.zoomToFullExtent()
    seen = {}

    def look(name):
        iface.messageBar().clearWidgets()
        QTest.qWait(50)
        wait_until(lambda: not (caption.text().endswith("…") or dock.mend.message.text().endswith("…")))
        canvas.refresh()
        QTest.qWait(50)
        canvas.waitWhileRendering()
        QTest.qWait(50)
        seen[name] = {"rows": dock.table.model().rowCount(), "message": dock.mend.message.text()}
        window.grab().save(str(folder / f"{name}.png"))

    def press(button, name):
        assert button.isVisible() and button.isEnabled(), name
        QTest.mouseClick(button, LEFT)
        look(name)

    look("faults")
    model = dock.table.model()
    first_overlap = next(
        model.index(row, 0) for row in range(model.rowCount()) if model.index(row, 0).data() == "Overlap"
    )
    dock.table.scrollTo(first_overlap)
    QTest.mouseClick(dock.table.viewport(), LEFT, pos=dock.table.visualRect(first_overlap).center())
    look("row")
    press(dock.mend.give[0], "given")
    window.findChild(QAction, "mActionUndo").trigger()
    look("undone")
    press(dock.overview, "overview")
    dock.mend.gap_width.selectAll()
    QTest.keyClicks(dock.mend.gap_width, os.environ["GAP_WIDTH"] + "\r")
    press(dock.mend.layer, "proposed")
    press(dock.mend.apply, "mended")
    seen["steps to undo"] = layer.undoStack().index()
    iface.actionSaveActiveLayerEdits().trigger()
    assert not layer.isModified()
    look("saved")
    iface.actionToggleEditing().trigger()
    (folder / "seen.json").write_text(json.dumps(seen))


run(mend_with_the_mouse)
