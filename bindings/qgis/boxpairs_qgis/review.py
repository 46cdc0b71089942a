"""Ties the active layer's check to the map and the dock, for as long as "Highlight Overlaps" is on."""

from __future__ import annotations

from typing import Any, Callable

from qgis.core import QgsMapLayer, QgsProject, QgsVectorLayer
from qgis.gui import QgisInterface
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QModelIndex, QObject, Qt

from .check import Check
from .dock import Dock
from .highlight import Highlight
from .listing import area_unit
from .progress import Progress
from .reading import NoTransformation, transform_between
from .tour import Place, Tour, row_after, visit
from .views import MAX_LISTED, Drawing, Found, Row, View, draw
from .worker import Worker

# Each holds its layers' shapes in memory. The one that was shown longest ago goes first.
KEPT_CHECKS = 8


class Review(QObject):
    def __init__(self, iface: QgisInterface) -> None:
        super().__init__()
        self._iface, self._canvas = iface, iface.mapCanvas()
        self._highlight = Highlight(self._canvas)
        # Before the dock's list of layers hears of it, which would put the next layer in a removed one's place.
        self._removal = QgsProject.instance().layersWillBeRemoved["QStringList"]
        self._removal.connect(self._drop)
        self.dock = dock = Dock(iface.mainWindow())
        iface.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, dock)
        self._layer: QgsVectorLayer | None = None
        self._checks: dict[tuple[str, ...], Check] = {}
        self._check: Check | None = None
        self._found, self._error = Found(), ""
        self._tour: Tour | None = None
        # Whether the list must be made again even during a tour, and whether its feature ids predate a save.
        self._relist = self._old_ids = False
        self._zooming = False
        self._worker = Worker()
        self._worker.failed.connect(self._fail)

        self._connections: list[tuple[Any, Callable[..., None]]] = [
            (iface.currentLayerChanged, self._follow),
            (self._canvas.extentsChanged, self._move),
            (self._canvas.destinationCrsChanged, self._start_over),
            (self._canvas.transformContextChanged, self._start_over),
            (dock.other.layerChanged, self._choose),
            (dock.min_area.valueChanged, self._renew),
            (dock.table.clicked, self._pick),
            (dock.table.activated, self._pick),
            (dock.next.clicked, self._go_on),
            (dock.back.clicked, self._go_back),
        ]
        for signal, slot in self._connections:
            signal.connect(slot)
        self._follow(iface.activeLayer())

    def close(self) -> None:
        self._removal.disconnect(self._drop)
        for signal, slot in self._connections:
            signal.disconnect(slot)
        self._show(None)
        self._worker.close()
        while self._checks:
            self._checks.popitem()[1].close()
        self._highlight.close()
        self._iface.removeDockWidget(self.dock)
        sip.delete(self.dock)

    # Which layers

    def _follow(self, layer: QgsMapLayer | None) -> None:
        # The second layer has to be the active one to be edited, and that should not end the comparison.
        if self._layer is None or layer is None or layer is not self.dock.other.currentLayer():
            usable = isinstance(layer, QgsVectorLayer) and layer.isSpatial() and layer.isValid()
            self._layer = layer if usable else None
            self._choose()

    def _choose(self, *unused: object) -> None:
        if self._layer is None:
            self._show(None)
            return
        other = self.dock.other.currentLayer()
        layers = [self._layer] if other is None or other is self._layer else [self._layer, other]
        key = tuple(layer.id() for layer in layers)
        check = self._checks[key] = self._checks.pop(key) if key in self._checks else Check(layers)
        if check is not self._check:
            self._show(check)
        if len(self._checks) > KEPT_CHECKS:
            self._checks.pop(next(iter(self._checks))).close()

    def _drop(self, ids: list[str]) -> None:
        if self._layer is not None and self._layer.id() in ids:
            self._layer = None
        other = self.dock.other.currentLayer()
        if other is not None and other.id() in ids:
            self.dock.other.setCurrentIndex(0)
        self._choose()
        for key in [key for key in self._checks if set(key) & set(ids)]:
            self._checks.pop(key).close()

    def _show(self, check: Check | None) -> None:
        for signal, slot in self._check_connections():
            signal.disconnect(slot)
        self._check = check
        for signal, slot in self._check_connections():
            signal.connect(slot)
        self._start_over()

    def _check_connections(self) -> list[tuple[Any, Callable[..., None]]]:
        check = self._check
        if check is None:
            return []
        renamings = [one for it in check.layers for one in (it.attributeValueChanged, it.displayExpressionChanged)]
        return [
            (check.changed, self._renew),
            (check.progressed, self._describe),
            (check.layers[0].nameChanged, self._describe),
            (check.layers[0].crsChanged, self._start_over),
            (self.dock.cancel.clicked, check.cancel),
            (self.dock.again.clicked, check.restart),
            *((signal, self.dock.listing.forget_names) for signal in renamings),
        ]

    # What is in view

    def _start_over(self) -> None:
        self._clear()
        self._renew()

    def _clear(self) -> None:
        self._worker.cancel()
        self._tour, self._found = None, Found()
        self._highlight.paint(Drawing())
        self.dock.listing.show([], [])

    def _renew(self, *unused: object) -> None:
        self._relist = True
        self._look()

    def _move(self) -> None:
        if not self._zooming:
            if self._tour is not None and not self._tour.goes_on(self._canvas):
                self._tour = None
            self._look()

    def _look(self) -> None:
        check, self._error = self._check, ""
        if check is None or check.survey is None or check.stopped:
            self._clear()
            self._describe()
            return
        settings = self._canvas.mapSettings()
        try:
            to_map = transform_between(check.layers[0].crs(), settings.destinationCrs(), settings.transformContext())
        except NoTransformation as error:
            self._fail(str(error))
            return
        pixel, least = settings.mapUnitsPerPixel(), self.dock.min_area.value()
        view = View(settings.visibleExtent(), pixel, to_map, least, check.one_table)
        survey, views, tour, relist = check.survey, check.views, self._tour, self._relist

        def work(progress: Progress) -> tuple[Found, Drawing, Found | None]:
            found = views.find(survey, view, progress)
            listed: Found | None = found
            if tour is not None:
                listed = views.find(survey, view._replace(rectangle=tour.start.extent), progress) if relist else None
            return found, draw(found.rows, view), listed

        self._worker.start(work, lambda result: self._adopt(check, *result))
        self._describe()

    def _adopt(self, check: Check, found: Found, drawing: Drawing, listed: Found | None) -> None:
        self._found, self._relist, self._old_ids = found, False, check.reading
        self._highlight.paint(drawing)
        if listed is not None:
            self.dock.listing.show(listed.rows, check.layers)
            self._mark_row()
        self._describe()

    def _fail(self, reason: str) -> None:
        self._clear()
        self._error = f"Could not draw the overlaps: {reason}"
        self._describe()

    # The tour

    def _pick(self, index: QModelIndex) -> None:
        self._visit(self.dock.listing.rows[index.row()])

    def _go_on(self) -> None:
        self._visit(row_after(self.dock.listing.rows, self._tour))

    def _visit(self, row: Row) -> None:
        if self._check is None:
            return
        start = Place.of(self._canvas) if self._tour is None else self._tour.start
        self._zooming = True
        try:
            visit(row, self._check.layers, self._canvas)
        finally:
            self._zooming = False
        self._tour = Tour(start, row, self._canvas.mapUnitsPerPixel())
        self._mark_row()
        self._look()

    def _go_back(self) -> None:
        if self._tour is not None:
            start, self._tour = self._tour.start, None
            start.restore(self._canvas)
            self._look()

    def _mark_row(self) -> None:
        if self._tour is not None:
            for number, row in enumerate(self.dock.listing.rows):
                if row.rank[1:] == self._tour.at.rank[1:]:
                    self.dock.table.selectRow(number)

    # What it says

    def _describe(self) -> None:
        check, dock, caption = self._check, self.dock, self._caption()
        self._highlight.say(caption)
        dock.status.setText("\n".join([caption, *self._notes()]))
        dock.layer.setText("" if check is None else check.layers[0].name())
        dock.min_area.setSuffix("" if check is None else f" {area_unit(check.layers[0])}")
        working = check is not None and check.lengthy
        dock.progress.setValue(0 if check is None else check.percent)
        dock.progress.setVisible(working)
        dock.cancel.setVisible(working)
        dock.again.setVisible(check is not None and check.stopped is not None)
        self._old_ids |= check is not None and check.reading
        dock.table.setEnabled(not self._old_ids)
        dock.next.setEnabled(not self._old_ids and bool(dock.listing.rows))
        dock.back.setEnabled(self._tour is not None)

    def _caption(self) -> str:
        check, found = self._check, self._found
        if check is None:
            return "Select a vector layer to highlight its overlaps"
        if check.stopped or self._error:
            return check.stopped or self._error
        if check.reading:
            return f"Checking {check.layers[0].name()}…"
        if check.busy or self._worker.busy:
            return "Looking for overlaps…"
        text = f"Overlaps in view: {len(found.rows):,}"
        if found.capped:
            text = f"Overlaps in view: the largest {MAX_LISTED:,} shown, and there are more; zoom in to see them"
        return text + (f" ({found.failed:,} more cannot be drawn in this projection)" if found.failed else "")

    def _notes(self) -> list[str]:
        check = self._check
        if check is None or check.survey is None or check.stopped:
            return []
        notes = [f"{count:,} {problem.value}" for problem, count in check.survey.problems.items()]
        if len({layer.crs().isValid() for layer in check.layers}) == 2:
            notes.append("One layer has no reference system, so coordinates are compared as they are")
        if self._tour is not None:
            notes.append(f"Listed from the earlier view: {len(self.dock.listing.rows):,}")
        return notes
