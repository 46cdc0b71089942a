"""Which layers the dock is about, and the checks that are kept of them."""

from __future__ import annotations

from functools import partial
from typing import Any, Callable

from qgis.core import QgsMapLayer, QgsProject, QgsVectorLayer
from qgis.gui import QgisInterface, QgsMapLayerComboBox
from qgis.PyQt.QtCore import QObject, pyqtSignal

from .check import Check
from .results import is_new_result
from .tables import same_table

# Each holds its layers' shapes in memory. The one that was shown longest ago goes first.
KEPT_CHECKS = 8

Connections = list[tuple[Any, Callable[..., None]]]


class Checks(QObject):
    # `current` is another check, or None.
    switched = pyqtSignal()

    def __init__(self, iface: QgisInterface) -> None:
        """Make this before the list of second layers, which would put the next layer in a removed one's place."""
        super().__init__()
        self.current: Check | None = None
        self._iface = iface
        self._layer: QgsVectorLayer | None = None
        self._other: QgsMapLayerComboBox | None = None
        self._kept: dict[tuple[str, ...], Check] = {}
        # By layer id, the connection that tells of its saves.
        self._saves: dict[str, tuple[Any, Callable[..., None]]] = {}
        self._connections: Connections = []
        project = QgsProject.instance()
        self._connect(project.layersWillBeRemoved["QStringList"], self._drop)
        self._connect(project.layersAdded, self._watch)
        self._watch(list(project.mapLayers().values()))

    def start(self, other: QgsMapLayerComboBox) -> None:
        """Follows the active layer from now on, and the second layer in `other`."""
        self._other = other
        self._connect(self._iface.currentLayerChanged, self._follow)
        self._connect(other.layerChanged, self._choose)
        self._follow(self._iface.activeLayer())

    def close(self) -> None:
        for signal, slot in (*self._connections, *self._saves.values()):
            signal.disconnect(slot)
        self._connections.clear()
        self._saves.clear()
        self._layer = None
        self._choose()
        while self._kept:
            self._kept.popitem()[1].close()

    def _connect(self, signal: Any, slot: Callable[..., None]) -> None:
        signal.connect(slot)
        self._connections.append((signal, slot))

    def _second_layer(self) -> QgsVectorLayer | None:
        return None if self._other is None else self._other.currentLayer()

    def _follow(self, layer: QgsMapLayer | None) -> None:
        # The second layer must be the active one to be edited, and QGIS makes a tool's result the active one.
        if self._layer is not None and layer is not None and (layer is self._second_layer() or is_new_result(layer)):
            return
        usable = isinstance(layer, QgsVectorLayer) and layer.isSpatial() and layer.isValid()
        self._layer = layer if usable else None
        self._choose()

    def _choose(self, *unused: object) -> None:
        check = None
        if self._layer is not None:
            other = self._second_layer()
            layers = [self._layer] if other is None or other is self._layer else [self._layer, other]
            key = tuple(layer.id() for layer in layers)
            check = self._kept[key] = self._kept.pop(key) if key in self._kept else Check(layers)
        if check is not self.current:
            self.current = check
            self.switched.emit()
        if len(self._kept) > KEPT_CHECKS:
            self._kept.pop(next(iter(self._kept))).close()

    def _drop(self, ids: list[str]) -> None:
        if self._layer is not None and self._layer.id() in ids:
            self._layer = None
        other = self._second_layer()
        if self._other is not None and other is not None and other.id() in ids:
            self._other.setCurrentIndex(0)
        self._choose()
        for key in [key for key in self._kept if set(key) & set(ids)]:
            self._kept.pop(key).close()
        for id in self._saves.keys() & set(ids):
            signal, slot = self._saves.pop(id)
            signal.disconnect(slot)

    def _watch(self, layers: list[QgsMapLayer]) -> None:
        for layer in layers:
            if isinstance(layer, QgsVectorLayer):
                slot = partial(self._follow_save, layer.id())
                layer.afterCommitChanges.connect(slot)
                self._saves[layer.id()] = layer.afterCommitChanges, slot

    def _follow_save(self, id: str) -> None:
        """A save through one layer changes every other layer of the same table, which QGIS does not announce."""
        saved = QgsProject.instance().mapLayer(id)
        for check in self._kept.values():
            for side, layer in enumerate(check.layers):
                if layer is not saved and same_table(layer, saved):
                    check.reload(side)
