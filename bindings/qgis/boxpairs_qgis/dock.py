"""The widgets of the dock."""

from __future__ import annotations

from qgis.gui import QgsMapLayerComboBox
from qgis.PyQt.QtCore import QLocale, Qt
from qgis.PyQt.QtWidgets import (
    QAbstractItemView,
    QDockWidget,
    QDoubleSpinBox,
    QFormLayout,
    QHBoxLayout,
    QHeaderView,
    QLabel,
    QProgressBar,
    QPushButton,
    QTableView,
    QVBoxLayout,
    QWidget,
)

from .compat import SPATIAL_LAYERS
from .listing import Listing


class AreaBox(QDoubleSpinBox):
    """It has the decimals that square degrees need, and shows only those in use."""

    def __init__(self) -> None:
        super().__init__()
        self.setDecimals(15)
        self.setRange(0, 1e15)
        self.setKeyboardTracking(False)

    def textFromValue(self, value: float) -> str:
        text = f"{value:.15f}" if value < 1e-4 else repr(value)
        return text.rstrip("0").rstrip(".").replace(".", QLocale().decimalPoint())


def _label() -> QLabel:
    """Layer names and errors come from the data, and must not be read as HTML."""
    label = QLabel()
    label.setTextFormat(Qt.TextFormat.PlainText)
    label.setWordWrap(True)
    return label


def _table(listing: Listing) -> QTableView:
    table = QTableView()
    table.setModel(listing)
    table.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
    table.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
    table.setWordWrap(False)
    table.setTabKeyNavigation(False)
    columns, rows = table.horizontalHeader(), table.verticalHeader()
    assert columns is not None and rows is not None
    columns.setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
    columns.setHighlightSections(False)
    rows.setDefaultSectionSize(table.fontMetrics().height() + 6)
    rows.hide()
    return table


def _side_by_side(*widgets: QWidget) -> QHBoxLayout:
    layout = QHBoxLayout()
    for widget in widgets:
        layout.addWidget(widget)
    return layout


class Dock(QDockWidget):
    def __init__(self, parent: QWidget) -> None:
        super().__init__("Overlaps", parent)
        self.setObjectName("boxpairs_dock")
        self.layer, self.status = _label(), _label()
        self.other = QgsMapLayerComboBox()
        self.other.setFilters(SPATIAL_LAYERS)
        self.other.setAllowEmptyLayer(True, "None")
        self.other.setCurrentIndex(0)
        self.min_area = AreaBox()
        self.progress = QProgressBar()
        self.cancel, self.again = QPushButton("Cancel"), QPushButton("Check Again")
        self.listing = Listing()
        self.table = _table(self.listing)
        self.back, self.next = QPushButton("Back"), QPushButton("Next")
        self.back.setToolTip("Return to the view that the list is of")
        self.next.setToolTip("Zoom to the next overlap of the list, and select its features")

        form = QFormLayout()
        form.addRow("Layer", self.layer)
        form.addRow("Second layer", self.other)
        form.addRow("Least area", self.min_area)
        body = QWidget()
        layout = QVBoxLayout(body)
        layout.addLayout(form)
        layout.addWidget(self.table)
        # Below the table, so that its rows stay under the mouse as these come and go.
        layout.addWidget(self.status)
        layout.addLayout(_side_by_side(self.progress, self.cancel, self.again))
        layout.addLayout(_side_by_side(self.back, self.next))
        self.setWidget(body)
