"""The rows of the dock's table."""

from __future__ import annotations

from collections.abc import Iterable
from enum import IntEnum
from typing import Any, Callable

from qgis.core import QgsExpression, QgsFeatureRequest, QgsVectorLayer
from qgis.PyQt.QtCore import QAbstractTableModel, QLocale, QModelIndex, Qt

from .compat import NO_GEOMETRY
from .faults import COLOURS, SINGULAR, Kind, Row
from .units import Units

# Names are read for so many rows at a time, as they come into sight.
PAGE = 32
LONGEST_NAME = 200
# The features around a gap that are named after the first.
MORE_NAMES = 3
TOP = QModelIndex()


class Column(IntEnum):
    KIND = 0
    AREA = 1
    WIDTH = 2
    SHARE = 3
    FEATURE = 4
    WITH = 5


HEADINGS = ("Fault", "Area", "Width", "Share", "Feature", "With")
NUMBERS = (Column.AREA, Column.WIDTH, Column.SHARE)


def display_names(layer: QgsVectorLayer, ids: set[int]) -> dict[int, str]:
    """As the layer's display expression gives them, on one line. A feature without one goes by its id."""
    names = {id: str(id) for id in ids}
    expression = QgsExpression(layer.displayExpression())
    context = layer.createExpressionContext()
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


def _size(value: float) -> str:
    return QLocale().toString(value, "f", 0) if value >= 1000 else QLocale().toString(value, "g", 4)


class Listing(QAbstractTableModel):
    """It gives no tool tips, which Qt would read as HTML."""

    def __init__(self) -> None:
        super().__init__()
        self.rows: list[Row] = []
        self._layers: list[QgsVectorLayer] = []
        self._units = Units()
        # By the layer's position and the feature's id.
        self._names: dict[tuple[int, int], str] = {}
        self._column = Column.AREA
        self._descending = True

    def show(self, rows: list[Row], layers: list[QgsVectorLayer], units: Units) -> None:
        self.beginResetModel()
        self.rows = rows
        self._layers = layers
        self._units = units
        self._names = {}
        self._sort_rows()
        self.endResetModel()

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        self.beginResetModel()
        self._column = Column(column)
        self._descending = order == Qt.SortOrder.DescendingOrder
        self._sort_rows()
        self.endResetModel()

    def beside(self, row: Row | None, forward: bool) -> Row:
        """The row after or before one, which may have been mended and be gone. The first follows the last."""
        rows = self.rows if forward else self.rows[::-1]
        if row is None:
            return rows[0]
        self._read_names([row])
        key = self._key()
        rises = forward != self._descending
        further = (other for other in rows if (key(other) > key(row)) == rises and not other.is_same_fault(row))
        return next(further, rows[0])

    def names(self, row: Row, ids: tuple[int, ...]) -> list[str]:
        """The names of a row's first features."""
        keys = [(self._side(row, number), id) for number, id in enumerate(ids)]
        self._read(keys)
        return [self._names[key] for key in keys]

    def forget_names(self) -> None:
        if self._names:
            self._names = {}
            self.dataChanged.emit(self.index(0, Column.FEATURE), self.index(len(self.rows) - 1, Column.WITH))

    def rowCount(self, parent: QModelIndex = TOP) -> int:
        return 0 if parent.isValid() else len(self.rows)

    def columnCount(self, parent: QModelIndex = TOP) -> int:
        return 0 if parent.isValid() else len(HEADINGS)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        if role != Qt.ItemDataRole.DisplayRole or orientation != Qt.Orientation.Horizontal:
            return None
        unit = {Column.AREA: self._units.area_name, Column.WIDTH: self._units.length_name}.get(Column(section))
        return f"{HEADINGS[section]}, {unit}" if unit else HEADINGS[section]

    def data(self, index: QModelIndex, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        column = Column(index.column())
        row = self.rows[index.row()]
        if role == Qt.ItemDataRole.TextAlignmentRole and column in NUMBERS:
            return Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
        if role == Qt.ItemDataRole.ForegroundRole and column == Column.KIND:
            return COLOURS[row.kind]
        if role != Qt.ItemDataRole.DisplayRole:
            return None
        if column >= Column.FEATURE and (0, row.ids[0]) not in self._names:
            start = index.row() - index.row() % PAGE
            self._read_names(self.rows[start : start + PAGE])
        return self._text(row, column)

    def _text(self, row: Row, column: Column) -> str:
        if column == Column.KIND:
            return SINGULAR[row.kind]
        if column == Column.SHARE:
            return QLocale().toString(100 * row.share, "g", 3) + "%" if row.kind == Kind.OVERLAP else ""
        if column in NUMBERS:
            return "" if row.kind == Kind.INVALID else _size(row.area if column == Column.AREA else row.width)
        first, *others = self.names(row, row.ids[: 1 + MORE_NAMES])
        if column == Column.FEATURE:
            return first
        unnamed = len(row.ids) - 1 - len(others)
        return row.reason or ", ".join(others) + (f" and {unnamed:,} more" if unnamed else "")

    def _key(self) -> Callable[[Row], tuple[Any, ...]]:
        """Rows with equal values keep the order of their kinds and names, whichever way the column is sorted."""
        column = self._column
        numbers: dict[Column, Callable[[Row], Any]] = {
            Column.KIND: lambda row: (row.kind, -row.area),
            Column.AREA: lambda row: row.area,
            Column.WIDTH: lambda row: row.width,
            Column.SHARE: lambda row: row.share,
        }

        def value(row: Row) -> Any:
            return numbers[column](row) if column in numbers else self._text(row, column).casefold()

        if self._descending:
            return lambda row: (value(row), -row.kind, -row.name[0], -row.name[-1])
        return lambda row: (value(row), row.kind, row.name)

    def _sort_rows(self) -> None:
        if self._column >= Column.FEATURE:
            self._read_names(self.rows)
        self.rows.sort(key=self._key(), reverse=self._descending)

    def _side(self, row: Row, number: int) -> int:
        """The position of the layer that one of a row's features is in."""
        return number if row.kind == Kind.OVERLAP and len(self._layers) == 2 else 0

    def _read_names(self, rows: list[Row]) -> None:
        self._read((self._side(row, number), id) for row in rows for number, id in enumerate(row.ids[: 1 + MORE_NAMES]))

    def _read(self, keys: Iterable[tuple[int, int]]) -> None:
        missing = {key for key in keys if key not in self._names}
        for side in {side for side, _ in missing}:
            names = display_names(self._layers[side], {id for its_side, id in missing if its_side == side})
            self._names.update({(side, id): name for id, name in names.items()})
