"""The part of the dock that mends."""

from __future__ import annotations

from functools import partial

from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtWidgets import QGroupBox, QLabel, QMenu, QProgressBar, QPushButton, QSizePolicy, QVBoxLayout

from .faults import Kind
from .highlight import FEATURE_COLOURS
from .widgets import SizeBox, plain_label, side_by_side, swatch

DEFAULT_GAP_WIDTH = 1.0
# The most of a name that a button shows, in pixels.
NAME_PIXELS = 120


class MendPanel(QGroupBox):
    # The current row is to be given to its feature with this number.
    given = pyqtSignal(int)

    def __init__(self) -> None:
        super().__init__("Mend")
        self.give = [QPushButton() for _ in FEATURE_COLOURS]
        for number, (button, colour) in enumerate(zip(self.give, FEATURE_COLOURS)):
            button.setIcon(swatch(colour))
            # A long name must not widen the dock.
            button.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
            button.clicked.connect(partial(self._give, number))
        self.give_other = QPushButton("Other")
        self.give_other.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Fixed)
        self._menu = QMenu(self)
        self.give_other.setMenu(self._menu)
        self.gap_width = SizeBox()
        self.gap_width.setValue(DEFAULT_GAP_WIDTH)
        self.view = QPushButton("Mend View")
        self.layer = QPushButton("Mend Layer")
        self.message = plain_label()
        self.progress = QProgressBar()
        self.apply = QPushButton("Apply")
        self.cancel = QPushButton("Cancel")

        layout = QVBoxLayout(self)
        layout.addLayout(side_by_side(*self.give, self.give_other))
        layout.addLayout(side_by_side(QLabel("Fill gaps up to"), self.gap_width, self.view, self.layer))
        layout.addWidget(self.message)
        layout.addLayout(side_by_side(self.progress, self.apply, self.cancel))
        self.offer(None, [])

    def offer(self, kind: Kind | None, names: list[str]) -> None:
        """Labels the buttons for a row of some kind, whose features have these names."""
        labels = [f"Give to {self._shortened(name)}" for name in names]
        if kind is None:
            labels = ["Give to First", "Give to Second"]
        elif kind == Kind.INVALID:
            labels = ["Make Valid"]
        for number, button in enumerate(self.give):
            button.setText(labels[number] if number < len(labels) else "")
            button.setVisible(number < len(labels))
        self._menu.clear()
        for number, label in list(enumerate(labels))[len(self.give) :]:
            self._menu.addAction(label, partial(self._give, number))
        self.give_other.setVisible(len(labels) > len(self.give))

    def _give(self, number: int, *unused: object) -> None:
        self.given.emit(number)

    def _shortened(self, name: str) -> str:
        # Qt would take an ampersand for a shortcut.
        return self.fontMetrics().elidedText(name, Qt.TextElideMode.ElideMiddle, NAME_PIXELS).replace("&", "&&")
