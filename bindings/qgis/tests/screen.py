"""The plugin around a real map, without the rest of the application. The benchmark uses it too."""

import sys
import zipfile
from unittest.mock import Mock

import qgis.utils
from qgis.core import QgsCoordinateReferenceSystem, QgsProject, QgsRectangle
from qgis.gui import QgisInterface, QgsMapCanvas, QgsRubberBand
from qgis.PyQt.QtCore import QObject, Qt, pyqtSignal
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QDockWidget, QLabel, QMainWindow
from support import PLUGIN, ZIP, wait_until


def start_plugin(folder, width=400, height=400):
    zipfile.ZipFile(ZIP).extractall(folder)
    sys.path.insert(0, str(folder))
    qgis.utils.plugin_paths = [str(folder)]
    iface = qgis.utils.iface = Mock(spec=QgisInterface)
    iface.mainWindow.return_value = QMainWindow()
    canvas = iface.mapCanvas.return_value = QgsMapCanvas()
    canvas.resize(width, height)
    canvas.show()
    qgis.utils.updateAvailablePlugins()
    assert qgis.utils.loadPlugin(PLUGIN) and qgis.utils.startPlugin(PLUGIN)
    return qgis.utils.plugins[PLUGIN]


class LayerTree(QObject):
    changed = pyqtSignal(object)


class Screen:
    """The toggle and the map, as a user meets them."""

    def __init__(self, plugin):
        self.action, self.iface, self.canvas = plugin.action, plugin.iface, plugin.iface.mapCanvas()
        self.items_before = self.canvas.scene().items()
        self._tree = LayerTree()
        self.iface.currentLayerChanged = self._tree.changed

    def highlight(self, layer, *view, crs=None):
        self.iface.activeLayer.return_value = QgsProject.instance().addMapLayer(layer)
        self.canvas.setDestinationCrs(QgsCoordinateReferenceSystem(crs) if crs else layer.crs())
        self.canvas.setExtent(QgsRectangle(*view))
        return self.after(self.action.trigger)

    def after(self, action, *arguments):
        """The first line of the caption, once the plugin has answered the action."""
        action(*arguments)
        wait_until(lambda: not self.caption().text().endswith("…"))
        return self.caption().text().splitlines()[0]

    def caption(self):
        return self.canvas.findChild(QLabel, "boxpairs_caption")

    def bands(self, kind="OVERLAP"):
        """With no kind, the outlines of the current row."""
        items = self.canvas.scene().items()
        return [item for item in items if isinstance(item, QgsRubberBand) and item.data(0) == kind]

    def area(self, kind="OVERLAP"):
        return sum(band.asGeometry().area() for band in self.bands(kind) if band.numberOfVertices())

    def markers(self, kind="OVERLAP"):
        (item,) = (item for item in self.canvas.scene().items() if hasattr(item, "spots") and item.kind.name == kind)
        return item.spots

    def activate(self, layer):
        if layer is not None:
            QgsProject.instance().addMapLayer(layer)
        return self.after(self._tree.changed.emit, layer)

    def pan(self, *view):
        return self.after(self.canvas.setExtent, QgsRectangle(*view))

    @property
    def dock(self):
        return self.iface.mainWindow().findChild(QDockWidget, "boxpairs_dock")

    def table(self):
        model = self.dock.table.model()
        return [tuple(model.index(row, column).data() for column in range(6)) for row in range(model.rowCount())]

    def rows(self):
        """The area and the two features of each overlap."""
        return [(area, a, b) for kind, area, _, _, a, b in self.table() if kind == "Overlap"]

    def press(self, button):
        """What the Mend panel says, once the plugin has answered."""
        assert button.isEnabled() and button.isVisibleTo(self.dock)
        button.click()
        wait_until(lambda: not self.dock.mend.message.text().endswith("…"))
        self.after(lambda: None)
        return self.dock.mend.message.text()

    def click(self, row, column=1):
        table = self.dock.table
        place = table.visualRect(table.model().index(row, column)).center()
        return self.after(lambda: QTest.mouseClick(table.viewport(), Qt.MouseButton.LeftButton, pos=place))
