"""The rows of the dock's table."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsExpression, QgsFeatureRequest, QgsUnitTypes, QgsVectorLayer
from qgis.PyQt.QtCore import QAbstractTableModel, QLocale, QModelIndex, Qt

from .compat import NO_GEOMETRY
from .views import Row

HEADINGS = ("Area", "Feature", "Overlaps")
# Names are read for so many rows at a time, as they come into sight.
PAGE = 32
LONGEST_NAME = 200
TOP = QModelIndex()


def area_unit(layer: QgsVectorLayer) -> str:
    if not layer.crs().isValid():
        return ""
    return str(QgsUnitTypes.toAbbreviatedString(QgsUnitTypes.distanceToAreaUnit(layer.crs().mapUnits())))


def display_names(layer: QgsVectorLayer, ids: set[int]) -> dict[int, str]:
    """As the layer's display expression gives them, on one line. A feature without one goes by its id."""
    names = {id: str(id) for id in ids}
    expression, context = QgsExpression(layer.displayExpression()), layer.createExpressionContext()
    expression.prepare(context)
    request = QgsFeatureRequest().setFilterFids(list(ids))
    if not expression.needsGeometry():
        request.setFlags(NO_GEOMETRY)
    for feature in layer.getFeatures(request):
        context.setFeature(feature)
        value = expression.evaluate(context)
        if hasattr(value, "toString"):  # Qt's dates and times
            value = value.toString(Qt.DateFormat.ISODate)
        if value is not None and not (hasattr(value, "isNull") and value.isNull()):
            names[feature.id()] = " ".join(str(value).split())[:LONGEST_NAME] or str(feature.id())
    return names


class Listing(QAbstractTableModel):
    """It gives no tool tips, which Qt would read as HTML."""

    def __init__(self) -> None:
        super().__init__()
        self.rows: list[Row] = []
        self._layers: list[QgsVectorLayer] = []
        self._unit = ""
        self._names: dict[tuple[int, int], str] = {}

    def show(self, rows: list[Row], layers: list[QgsVectorLayer]) -> None:
        self.beginResetModel()
        self.rows, self._layers, self._names = rows, layers, {}
        self._unit = area_unit(layers[0]) if layers else ""
        self.endResetModel()

    def forget_names(self) -> None:
        if self._names:
            self._names = {}
            self.dataChanged.emit(self.index(0, 1), self.index(len(self.rows) - 1, 2))

    def rowCount(self, parent: QModelIndex = TOP) -> int:
        return 0 if parent.isValid() else len(self.rows)

    def columnCount(self, parent: QModelIndex = TOP) -> int:
        return 0 if parent.isValid() else len(HEADINGS)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        if role != Qt.ItemDataRole.DisplayRole or orientation != Qt.Orientation.Horizontal:
            return None
        return f"Area, {self._unit}" if section == 0 and self._unit else HEADINGS[section]

    def data(self, index: QModelIndex, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        if role == Qt.ItemDataRole.TextAlignmentRole and index.column() == 0:
            return Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
        if role != Qt.ItemDataRole.DisplayRole:
            return None
        if index.column() == 0:
            area = self.rows[index.row()].area
            return QLocale().toString(area, "f", 0) if area >= 1000 else QLocale().toString(area, "g", 4)
        return self._name(index.row(), index.column() - 1)

    def _name(self, row: int, side: int) -> str:
        key = side, self.rows[row].ids[side]
        if key not in self._names:
            start = row - row % PAGE
            ids = {near.ids[side] for near in self.rows[start : start + PAGE]}
            self._names.update({(side, id): name for id, name in display_names(self._layers[-side], ids).items()})
        return self._names[key]
