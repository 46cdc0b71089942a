"""Small widgets that the dock is made of."""

from __future__ import annotations

import math
import re

from qgis.PyQt.QtCore import QLocale, Qt
from qgis.PyQt.QtGui import QColor, QIcon, QPixmap, QValidator
from qgis.PyQt.QtWidgets import QDoubleSpinBox, QHBoxLayout, QLabel, QWidget

# A number as far as it has been typed.
UNFINISHED_NUMBER = re.compile(r"\d*\.?\d*([eE][+-]?\d*)?")


class SizeBox(QDoubleSpinBox):
    """An area or a width. It takes forms such as 1e-10, and shows only the decimals in use."""

    def __init__(self) -> None:
        super().__init__()
        self.setDecimals(15)
        self.setRange(0, 1e15)
        self.setKeyboardTracking(False)
        self.setMinimumWidth(70)

    def set_unit(self, name: str) -> None:
        # Setting a suffix, even the same one, would throw away what is being typed.
        if self.suffix().strip() != name:
            self.setSuffix(f" {name}" if name else "")

    def textFromValue(self, value: float) -> str:
        text = f"{value:.15f}" if value < 1e-4 else repr(value)
        return text.rstrip("0").rstrip(".").replace(".", QLocale().decimalPoint())

    def valueFromText(self, text: str | None) -> float:
        try:
            return float(self._number_in(text))
        except ValueError:
            return math.nan

    def validate(self, text: str | None, position: int) -> tuple[QValidator.State, str, int]:
        if not UNFINISHED_NUMBER.fullmatch(self._number_in(text)):
            state = QValidator.State.Invalid
        elif self.minimum() <= self.valueFromText(text) <= self.maximum():
            state = QValidator.State.Acceptable
        else:
            state = QValidator.State.Intermediate
        return state, text or "", position

    def _number_in(self, text: str | None) -> str:
        return (text or "").replace(self.suffix().strip(), "").replace(QLocale().decimalPoint(), ".").strip()


def plain_label() -> QLabel:
    """Layer names and errors come from the data, and must not be read as HTML."""
    label = QLabel()
    label.setTextFormat(Qt.TextFormat.PlainText)
    label.setWordWrap(True)
    return label


def swatch(colour: QColor) -> QIcon:
    picture = QPixmap(12, 12)
    picture.fill(colour)
    return QIcon(picture)


def side_by_side(*widgets: QWidget) -> QHBoxLayout:
    layout = QHBoxLayout()
    for widget in widgets:
        layout.addWidget(widget)
    return layout
