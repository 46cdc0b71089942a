"""Ties the active layer's check to the map and the dock, for as long as the plugin's toggle is on."""

from __future__ import annotations

from qgis.gui import QgisInterface
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QItemSelection, QModelIndex, QObject, Qt

from . import words
from .check import Check
from .checks import Checks, Connections
from .dock import Dock
from .drawing import Drawing, draw
from .faults import Kind, Row
from .highlight import Highlight
from .listing import Column
from .mending import Mending
from .progress import Progress
from .reading import NoTransformation, Problem, transform_between
from .survey import Survey
from .tour import Place, Tour, outlines, visit
from .units import UNKNOWN_UNIT, Units
from .views import Found, View
from .worker import Worker

# The most features around a gap that it can be given to by name.
MAX_TAKERS = 30


class Review(QObject):
    def __init__(self, iface: QgisInterface) -> None:
        super().__init__()
        self._iface = iface
        self._canvas = iface.mapCanvas()
        self._highlight = Highlight(self._canvas)
        self._checks = Checks(iface)
        self.dock = dock = Dock(iface.mainWindow())
        iface.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, dock)
        iface.mainWindow().resizeDocks([dock], [dock.roomy_width()], Qt.Orientation.Horizontal)
        self._mending = Mending(dock.mend, self._canvas)
        self._check: Check | None = None
        self._found = Found()
        self._error = ""
        self._tour: Tour | None = None
        # The survey that the list was made from.
        self._listed: Survey | None = None
        # Whether the list must be made again even during a tour.
        self._relist = False
        # Whether the list's feature ids predate a save.
        self._old_ids = False
        # Whether the plugin itself is moving the map or the table's selection.
        self._steering = False
        self._worker = Worker()
        self._worker.failed.connect(self._fail)

        selection = dock.table.selectionModel()
        assert selection is not None
        self._connections: Connections = [
            (self._checks.switched, self._switch),
            (self._canvas.extentsChanged, self._move),
            (self._canvas.destinationCrsChanged, self._start_over),
            (self._canvas.transformContextChanged, self._start_over),
            (dock.min_area.valueChanged, self._renew),
            (dock.min_width.valueChanged, self._renew),
            *((switch.toggled, self._renew) for switch in dock.switches.values()),
            (dock.show_invalid.clicked, self._show_invalid),
            (dock.listing.modelReset, self._mark_row),
            (selection.selectionChanged, self._select),
            (dock.table.clicked, self._pick),
            (dock.table.activated, self._pick),
            (dock.next.clicked, lambda: self._step(forward=True)),
            (dock.back.clicked, lambda: self._step(forward=False)),
            (dock.overview.clicked, self._end_tour),
        ]
        for signal, slot in self._connections:
            signal.connect(slot)
        self._switch()
        self._checks.start(dock.other)

    def close(self) -> None:
        self._checks.close()
        for signal, slot in self._connections:
            signal.disconnect(slot)
        self._connections.clear()
        self._worker.close()
        self._mending.close()
        self._highlight.close()
        self._iface.removeDockWidget(self.dock)
        sip.delete(self.dock)

    def _switch(self) -> None:
        for signal, slot in self._check_connections():
            signal.disconnect(slot)
        self._check = self._checks.current
        for signal, slot in self._check_connections():
            signal.connect(slot)
        self._mending.follow(self._check)
        self._start_over()

    def _check_connections(self) -> Connections:
        check = self._check
        if check is None:
            return []
        renamings = [one for it in check.layers for one in (it.attributeValueChanged, it.displayExpressionChanged)]
        return [
            (check.changed, self._renew),
            (check.progressed, self._describe),
            (check.layers[0].nameChanged, self._describe),
            (check.layers[0].readOnlyChanged, self._describe),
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
        self._tour = self._listed = None
        self._found = Found()
        self._highlight.paint({})
        self.dock.listing.show([], [], Units())

    def _renew(self, *unused: object) -> None:
        self._relist = True
        self._look()

    def _move(self) -> None:
        if not self._steering:
            if self._tour is not None and not self._tour.goes_on(self._canvas):
                self._tour = None
            self._look()

    def _show_invalid(self) -> None:
        if self._check is None:
            return
        for kind, switch in self.dock.switches.items():
            switch.setChecked(kind == Kind.INVALID)
        layer = self._check.layers[0]
        self._tour = None
        self._canvas.setExtent(self._canvas.mapSettings().layerExtentToOutputExtent(layer, layer.extent()).scaled(1.05))
        self._canvas.refresh()
        self._renew()

    def _look(self) -> None:
        check = self._check
        self._error = ""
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
        dock = self.dock
        minimums = dock.min_area.value(), dock.min_width.value()
        view = View(
            settings.visibleExtent(), settings.mapUnitsPerPixel(), to_map, dock.kinds(), *minimums, check.one_table
        )
        survey = check.survey
        views = check.views
        tour = self._tour
        relist = self._relist

        def work(progress: Progress) -> tuple[Found, dict[Kind, Drawing], Found | None]:
            found = views.find(survey, view, progress)
            listed: Found | None = found
            if tour is not None:
                listed = views.find(survey, view._replace(rectangle=tour.start.extent), progress) if relist else None
            return found, draw(found, view), listed

        self._worker.start(work, lambda result: self._adopt(check, survey, *result))
        self._describe()

    def _adopt(
        self, check: Check, survey: Survey, found: Found, drawings: dict[Kind, Drawing], listed: Found | None
    ) -> None:
        self._found = found
        self._relist = False
        self._old_ids = check.reading
        self._highlight.paint(drawings)
        if listed is not None:
            self._listed = survey
            self.dock.listing.show(listed.all_rows(), check.layers, survey.units)
        self._describe()

    def _fail(self, reason: str) -> None:
        self._clear()
        self._error = f"Could not draw the faults: {reason}"
        self._describe()

    # The tour

    def _select(self, selected: QItemSelection) -> None:
        if not self._steering and selected.indexes():
            self._pick(selected.indexes()[0])

    def _pick(self, index: QModelIndex) -> None:
        self._visit(self.dock.listing.rows[index.row()], second=index.column() == Column.WITH)

    def _step(self, forward: bool) -> None:
        self._visit(self.dock.listing.beside(self._tour and self._tour.at, forward), second=False)

    def _visit(self, row: Row, second: bool) -> None:
        if self._check is None:
            return
        start = Place.of(self._canvas) if self._tour is None else self._tour.start
        self._steering = True
        try:
            visit(row, second, self._check.layers, self._canvas)
        finally:
            self._steering = False
        self._tour = Tour(start, row, self._canvas.mapUnitsPerPixel())
        self._mark_row()
        self._look()

    def _end_tour(self) -> None:
        if self._tour is not None:
            start = self._tour.start
            self._tour = None
            start.restore(self._canvas)
            self._look()

    def _mark_row(self) -> None:
        """Makes the tour's row stand out in the table and on the map, and offers to mend it."""
        listing = self.dock.listing
        tour = self._tour
        numbers = (number for number, row in enumerate(listing.rows) if tour and row.is_same_fault(tour.at))
        number = next(numbers, None) if tour else None
        if number is None or self._check is None:
            self._highlight.point_at(None, [])
            self._mending.offer(None, [])
            return
        row = listing.rows[number]
        self._steering = True
        self.dock.table.selectRow(number)
        self._steering = False
        self._highlight.point_at(row.placed, outlines(row, self._check.layers))
        self._mending.offer(row, listing.names(row, row.ids[:MAX_TAKERS]))

    # What it says

    def _describe(self) -> None:
        check = self._check
        dock = self.dock
        survey = None if check is None or check.stopped else check.survey
        caption = self._caption()
        self._highlight.say(caption)
        dock.status.setText("\n".join([caption, *self._notes()]))
        dock.layer.setText("" if check is None else check.layers[0].name())
        if survey is not None:
            dock.min_area.set_unit(survey.units.area_name)
            dock.min_width.set_unit(survey.units.length_name)
            dock.mend.gap_width.set_unit(survey.units.length_name)
        dock.show_invalid.setVisible(survey is not None and bool(survey.invalid))
        working = check is not None and check.lengthy
        dock.progress.setValue(0 if check is None else check.percent)
        dock.progress.setVisible(working)
        dock.cancel.setVisible(working)
        dock.again.setVisible(check is not None and check.stopped is not None)
        self._old_ids |= check is not None and check.reading
        dock.table.setEnabled(not self._old_ids)
        for button in (dock.back, dock.next):
            button.setEnabled(not self._old_ids and bool(dock.listing.rows))
        dock.overview.setEnabled(self._tour is not None)
        # A row names its fault as the survey that it came from does.
        if survey is not self._listed:
            self._mending.offer(None, [])
        self._mending.describe()

    def _caption(self) -> str:
        check = self._check
        if check is None:
            return "Select a vector layer to see its overlaps and gaps"
        if check.stopped or self._error:
            return check.stopped or self._error
        if check.reading:
            return f"Checking {check.layers[0].name()}…"
        if check.busy or self._worker.busy:
            return "Looking for faults…"
        return "\n".join(words.in_view(self._found))

    def _notes(self) -> list[str]:
        check = self._check
        if check is None or check.survey is None or check.stopped:
            return []
        notes = []
        if len({layer.crs().isValid() for layer in check.layers}) == 2:
            notes.append("One layer has no reference system, so coordinates are compared as they are")
        if not check.survey.units.known:
            notes.append(UNKNOWN_UNIT)
        if self._tour is not None:
            notes.append(f"Listed from the earlier view: {len(self.dock.listing.rows):,}")
        # The invalid features come last, above the button that shows them.
        counts = check.survey.problems
        return notes + [words.of_problem(problem, counts[problem]) for problem in Problem if counts[problem]]
