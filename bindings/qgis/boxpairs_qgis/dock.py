"""The widgets of the dock."""

from __future__ import annotations

from qgis.gui import QgsMapLayerComboBox
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import (
    QAbstractItemView,
    QCheckBox,
    QDockWidget,
    QFormLayout,
    QLabel,
    QProgressBar,
    QPushButton,
    QTableView,
    QVBoxLayout,
    QWidget,
)

from .compat import SPATIAL_LAYERS
from .faults import COLOURS, PLURAL, Kind
from .help import show_help
from .listing import Column, Listing
from .mend_panel import MendPanel
from .widgets import SizeBox, plain_label, side_by_side, swatch

# The width of each column but the last, in digits.
COLUMN_WIDTHS = {Column.KIND: 8, Column.AREA: 11, Column.WIDTH: 10, Column.SHARE: 8, Column.FEATURE: 12}
LAST_COLUMN_AND_MARGINS = 18


def _table(listing: Listing) -> QTableView:
    table = QTableView()
    table.setModel(listing)
    table.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
    table.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
    table.setWordWrap(False)
    table.setTabKeyNavigation(False)
    columns = table.horizontalHeader()
    rows = table.verticalHeader()
    assert columns is not None and rows is not None
    for column, digits in COLUMN_WIDTHS.items():
        columns.resizeSection(column, table.fontMetrics().horizontalAdvance("0" * digits))
    columns.setStretchLastSection(True)
    columns.setHighlightSections(False)
    columns.setSortIndicator(Column.AREA, Qt.SortOrder.DescendingOrder)
    table.setSortingEnabled(True)
    rows.setDefaultSectionSize(table.fontMetrics().height() + 6)
    rows.hide()
    return table


def _switch(kind: Kind) -> QCheckBox:
    switch = QCheckBox(PLURAL[kind])
    switch.setIcon(swatch(COLOURS[kind]))
    switch.setChecked(True)
    return switch


def _button(text: str, tip: str = "") -> QPushButton:
    button = QPushButton(text)
    button.setToolTip(tip)
    return button


class Dock(QDockWidget):
    def __init__(self, parent: QWidget) -> None:
        super().__init__("Overlaps and Gaps", parent)
        self.setObjectName("boxpairs_dock")
        self.layer = plain_label()
        self.other = QgsMapLayerComboBox()
        self.other.setFilters(SPATIAL_LAYERS)
        self.other.setAllowEmptyLayer(True, "None")
        self.other.setCurrentIndex(0)
        self.min_area = SizeBox()
        self.min_width = SizeBox()
        self.switches = {kind: _switch(kind) for kind in Kind}
        self.listing = Listing()
        self.table = _table(self.listing)
        self.status = plain_label()
        self.show_invalid = _button(
            "Show Invalid Features", "Zoom to the whole layer, and list only its invalid features"
        )
        self.progress = QProgressBar()
        self.cancel = _button("Cancel")
        self.again = _button("Check Again")
        self.back = _button("Back", "Zoom to the previous row")
        self.next = _button("Next", "Zoom to the next row")
        self.overview = _button("Overview", "Return to the view in which this list was made")
        self.help = _button("Help")
        self.help.clicked.connect(lambda: show_help(self))
        self.mend = MendPanel()

        form = QFormLayout()
        form.addRow("Layer", self.layer)
        form.addRow("Second layer", self.other)
        form.addRow("Minimum area", side_by_side(self.min_area, QLabel("Minimum width"), self.min_width))
        body = QWidget()
        layout = QVBoxLayout(body)
        layout.addLayout(form)
        layout.addLayout(side_by_side(*self.switches.values()))
        layout.addWidget(self.table)
        # Below the table, so that its rows stay under the mouse as these come and go.
        layout.addWidget(self.status)
        layout.addWidget(self.show_invalid, alignment=Qt.AlignmentFlag.AlignLeft)
        layout.addLayout(side_by_side(self.progress, self.cancel, self.again))
        layout.addLayout(side_by_side(self.back, self.next, self.overview, self.help))
        layout.addWidget(self.mend)
        self.setWidget(body)

    def roomy_width(self) -> int:
        """The width at which every column shows."""
        return self.fontMetrics().horizontalAdvance("0" * (sum(COLUMN_WIDTHS.values()) + LAST_COLUMN_AND_MARGINS))

    def kinds(self) -> frozenset[Kind]:
        """The kinds of fault that are switched on."""
        return frozenset(kind for kind, switch in self.switches.items() if switch.isChecked())
