"""Mends a checked layer from the dock: the library works out the new shapes, and they become one edit."""

from __future__ import annotations

from collections import Counter
from typing import Any, NamedTuple

from qgis.core import QgsFeatureRequest, QgsGeometry, QgsVectorLayer, QgsVectorLayerFeatureSource
from qgis.gui import QgsMapCanvas
from qgis.PyQt.QtCore import QObject

from . import fitting
from .check import Check
from .compat import BACKWARDS, CHANGE_GEOMETRIES, GEOMETRY_TYPES
from .faults import Kind, Row
from .mend_panel import MendPanel
from .progress import Progress, stage
from .reading import NoTransformation, transform_between
from .shapes import LINE, POINT, corners
from .survey import Survey
from .windows import cover
from .words import features, left_by_reason
from .worker import Worker

# The share of the work that the library does.
MENDED = 0.8


class Proposal(NamedTuple):
    # The name of the step in the layer's undo history.
    title: str
    survey: Survey
    geometries: dict[int, QgsGeometry]
    # What will be lost, and which faults will be left.
    warnings: list[str]


def why_not(check: Check | None) -> str | None:
    """Why a check's layer cannot be mended, if it cannot."""
    if check is None:
        return "Select a polygon layer to mend it."
    layer = check.layers[0]
    if len(check.layers) == 2:
        return "Mending works within one layer. Set the second layer to None."
    if layer.geometryType() in (GEOMETRY_TYPES[POINT], GEOMETRY_TYPES[LINE]):
        return "Only polygons can be mended."
    if layer.readOnly():
        return "This layer is marked as read-only in the project's properties."
    provider = layer.dataProvider()
    if provider is None or not provider.capabilities() & CHANGE_GEOMETRIES:
        return "This layer's data source cannot be edited. The Mend layer tool in Processing writes a mended copy."
    return None


class Mending(QObject):
    def __init__(self, panel: MendPanel, canvas: QgsMapCanvas) -> None:
        super().__init__()
        self._panel = panel
        self._canvas = canvas
        self._check: Check | None = None
        self._row: Row | None = None
        self._proposal: Proposal | None = None
        self._message = ""
        self._worker = Worker()
        self._worker.progressed.connect(self.describe)
        self._worker.failed.connect(lambda reason: self._say(f"Could not mend: {reason}"))
        panel.given.connect(self._give)
        panel.view.clicked.connect(self._mend_view)
        panel.layer.clicked.connect(lambda: self._mend_all("Mend layer", None))
        panel.apply.clicked.connect(self._apply)
        panel.cancel.clicked.connect(lambda: self._say(""))

    def close(self) -> None:
        self._worker.close()
        self._check = self._proposal = None

    def follow(self, check: Check | None) -> None:
        self._check = check
        self._say("")

    def offer(self, row: Row | None, names: list[str]) -> None:
        """Makes a row the one that the Give buttons are for."""
        self._row = row
        self._panel.offer(None if row is None else row.kind, names)
        self.describe()

    def describe(self) -> None:
        check = self._check
        panel = self._panel
        if self._proposal is not None and not self._is_current(self._proposal.survey):
            self._proposal = None
            self._message = "The layer has changed since the mend was worked out. Mend it again."
        obstacle = why_not(check)
        working = self._worker.busy
        ready = obstacle is None and not working and check is not None and self._is_current(check.survey)
        for button in (*panel.give, panel.give_other):
            button.setEnabled(ready and self._row is not None)
        panel.view.setEnabled(ready)
        panel.layer.setEnabled(ready)
        panel.message.setText(obstacle or ("Working out the mend…" if working else self._message))
        panel.message.setVisible(bool(panel.message.text()))
        panel.progress.setValue(self._worker.percent)
        panel.progress.setVisible(working)
        panel.apply.setVisible(self._proposal is not None)
        panel.cancel.setVisible(working or self._proposal is not None)

    def _is_current(self, survey: Survey | None) -> bool:
        check = self._check
        return check is not None and survey is not None and check.survey is survey and not (check.busy or check.stopped)

    def _say(self, message: str) -> None:
        """Ends the mend in hand."""
        self._worker.cancel()
        self._proposal = None
        self._message = message
        self.describe()

    def _give(self, number: int) -> None:
        row = self._row
        survey = None if self._check is None else self._check.survey
        if row is None or survey is None:
            return
        taker = survey.position_of(row.ids[number])
        if row.kind == Kind.OVERLAP:
            self._start("Give overlap", False, overlaps=[row.name], give_to=taker)
        elif row.kind == Kind.GAP:
            self._start("Give gap", False, gaps=row.name, give_to=taker)
        else:
            self._start("Make valid", False, invalid=row.name)

    def _mend_view(self) -> None:
        if self._check is None:
            return
        layer = self._check.layers[0]
        settings = self._canvas.mapSettings()
        view = settings.visibleExtent()
        try:
            to_map = transform_between(layer.crs(), settings.destinationCrs(), settings.transformContext())
        except NoTransformation as error:
            self._say(str(error))
            return
        if to_map is None:
            self._mend_all("Mend view", corners(view))
        elif cover(view, to_map, layer.extent()).whole:
            self._mend_all("Mend view", corners(to_map.transformBoundingBox(view, BACKWARDS)))
        else:
            self._say("This view is not one rectangle in the layer's reference system. Zoom in, or mend the layer.")

    def _mend_all(self, title: str, window: list[float] | None) -> None:
        self._start(title, True, window=window)

    def _start(self, title: str, asks_first: bool, **request: Any) -> None:
        survey = None if self._check is None else self._check.survey
        if self._check is None or survey is None:
            return
        layer = self._check.layers[0]
        source = QgsVectorLayerFeatureSource(layer)
        layer_type = layer.wkbType()
        gap_width = self._panel.gap_width.value() / survey.units.metres if asks_first else 0

        def work(progress: Progress) -> Proposal:
            mended = survey.index.mend(gap_width, **request, progress=stage(progress, 0, MENDED))
            positions, values = mended
            wkb_of = dict(zip(survey.sides[0].ids[positions].tolist(), values))
            losses: Counter[fitting.Loss] = Counter()
            geometries: dict[int, QgsGeometry] = {}
            for old in source.getFeatures(QgsFeatureRequest().setFilterFids(list(wkb_of)).setNoAttributes()):
                progress(MENDED + (1 - MENDED) * len(geometries) / len(wkb_of))
                geometries[old.id()] = fitting.fitted(wkb_of[old.id()], old.geometry(), layer_type, losses)
            return Proposal(title, survey, geometries, fitting.describe(losses) + left_by_reason(mended.left))

        self._proposal = None
        self._worker.start(work, lambda proposal: self._propose(proposal, asks_first))
        self.describe()

    def _propose(self, proposal: Proposal, asks_first: bool) -> None:
        if not proposal.geometries:
            self._say("\n".join(["No feature needs to change.", *proposal.warnings]))
            return
        self._proposal = proposal
        self._message = "\n".join([f"{features(len(proposal.geometries))} will change.", *proposal.warnings])
        self.describe()
        if not asks_first and not proposal.warnings:
            self._apply()

    def _apply(self) -> None:
        proposal = self._proposal
        if proposal is None or self._check is None:
            return
        self._proposal = None
        refusal = _change(self._check.layers[0], proposal)
        self._say(refusal or f"{features(len(proposal.geometries))} changed, as one edit that you can undo or save.")


def _change(layer: QgsVectorLayer, proposal: Proposal) -> str | None:
    """Makes all the changes or none. Returns why not."""
    if not layer.isEditable() and not layer.startEditing():
        return "The layer could not be opened for editing. Its file or database may be read-only or locked."
    layer.beginEditCommand(proposal.title)
    for id, geometry in proposal.geometries.items():
        if not layer.changeGeometry(id, geometry):
            layer.destroyEditCommand()
            return f"The layer refused the new shape of feature {id}, so nothing was changed."
    layer.endEditCommand()
    layer.triggerRepaint()
    return None
