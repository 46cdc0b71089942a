"""Keeps a survey in step with its layers."""

from __future__ import annotations

from functools import partial
from typing import Any, Callable, NamedTuple

from qgis.core import QgsFeatureRequest, QgsProject, QgsVectorLayer, QgsVectorLayerFeatureSource
from qgis.PyQt.QtCore import QObject, QTimer, pyqtSignal

from .progress import Progress, stage
from .reading import NoTransformation, Reading, read, transform_between
from .survey import Survey
from .tables import keeps_ids, same_table
from .units import Units
from .views import Views
from .worker import Worker

# The share of a check that goes to reading.
READ = 0.7
# How long a save waits for a cancelled read to let go of the file.
RELEASE_SECONDS = 2
# A progress bar for an update of so few features would only flicker.
BRIEF_EDITS = 500


class Part(NamedTuple):
    """What a job reads of one layer."""

    side: int
    # None for all.
    ids: set[int] | None
    read: Callable[[Progress], Reading]


class Check(QObject):
    """The signals of a layer only note what is out of date. One job at a time then catches up with all of it."""

    # The survey is another, or the check has stopped.
    changed = pyqtSignal()
    # The properties below may have changed.
    progressed = pyqtSignal()

    def __init__(self, layers: list[QgsVectorLayer]) -> None:
        super().__init__()
        self.layers = layers
        self.one_table = len(layers) == 2 and same_table(*layers)
        self.views = Views()
        self.survey: Survey | None = None
        # Why it no longer follows the layers.
        self.stopped: str | None = None
        # By side: the features to read again, the layers to read again, and those being read.
        self._edited: list[set[int]] = [set() for _ in layers]
        self._stale: set[int] = set()
        self._reading: set[int] = set()
        self._edit_count = 0
        self._worker = Worker()
        self._worker.progressed.connect(self.progressed)
        self._worker.failed.connect(self._fail)
        # A paste or an undo sends a signal for each feature, and this makes them one update.
        self._soon = QTimer(self)
        self._soon.setSingleShot(True)
        self._soon.timeout.connect(self._catch_up)
        self._connections = [pair for side, layer in enumerate(layers) for pair in self._signals(side, layer)]
        for signal, slot in self._connections:
            signal.connect(slot)
        self.restart()

    @property
    def reading(self) -> bool:
        """Whether a whole layer is being read, until when the survey's feature ids may be wrong."""
        return self.stopped is None and bool(self._stale or self._reading)

    @property
    def busy(self) -> bool:
        return self.reading or (self.stopped is None and (self._worker.busy or any(self._edited)))

    @property
    def lengthy(self) -> bool:
        """Whether to show the progress."""
        return self.reading or (self._worker.busy and self._edit_count > BRIEF_EDITS)

    @property
    def percent(self) -> int:
        return self._worker.percent

    def restart(self) -> None:
        self.stopped = None
        self._outdate(*range(len(self.layers)))

    def reload(self, side: int) -> None:
        """Reads a layer again, whose table was changed from elsewhere."""
        self._interrupt()
        self.layers[side].reload()
        self._outdate(side)

    def cancel(self) -> None:
        self._stop("The check was cancelled")

    def close(self) -> None:
        for signal, slot in self._connections:
            signal.disconnect(slot)
        self._connections.clear()
        self._soon.stop()
        self._worker.close()
        self.survey = None
        self.views = Views()

    def _signals(self, side: int, layer: QgsVectorLayer) -> list[tuple[Any, Callable[..., None]]]:
        return [
            (layer.featureAdded, lambda id: self._edit(side, id)),
            (layer.featureDeleted, lambda id: self._edit(side, id)),
            (layer.geometryChanged, lambda id, geometry: self._edit(side, id)),
            (layer.beforeCommitChanges, lambda *_: self._save(side)),
            (layer.afterCommitChanges, lambda: self._save(side)),
            # The table may store a shape in another way than it was drawn.
            (layer.committedGeometriesChanges, lambda _, geometries: self._edit(side, *geometries)),
            (layer.committedAttributeValuesChanges, lambda _, changes: self._save_attributes(side, changes)),
            (layer.afterRollBack, lambda: self._roll_back(side)),
            (layer.dataChanged, lambda: self._outdate(side)),
            (layer.dataSourceChanged, lambda: self._replace(side)),
            (layer.subsetStringChanged, lambda: self._replace(side)),
            (layer.crsChanged, self._change_crs),
        ]

    def _edit(self, side: int, *ids: int) -> None:
        was_busy = self.busy
        self._edited[side].update(ids)
        self._soon.start()
        if not was_busy:
            self.progressed.emit()

    def _outdate(self, *sides: int) -> None:
        self._stale.update(sides)
        self._soon.start()
        self.progressed.emit()

    def _interrupt(self) -> None:
        """Gives up a read of whole layers, to begin it again."""
        if self._reading:
            self._worker.cancel()
            self._worker.wait(RELEASE_SECONDS)
            sides = self._reading
            self._reading = set()
            self._outdate(*sides)

    def _replace(self, side: int) -> None:
        self.one_table = len(self.layers) == 2 and same_table(*self.layers)
        self._interrupt()
        self._outdate(side)

    def _save(self, side: int) -> None:
        # A read that began before the save would see a new feature twice: as an edit, and in the table.
        self._interrupt()
        # A saved feature may fall outside the layer's filter.
        layer = self.layers[side]
        if not keeps_ids(layer) or layer.subsetString():
            self._outdate(side)

    def _save_attributes(self, side: int, changes: dict[int, dict[int, Any]]) -> None:
        """A new value can be a feature's id."""
        keys = set(self.layers[side].primaryKeyAttributes())
        if any(keys.intersection(values) for values in changes.values()):
            self._outdate(side)

    def _roll_back(self, side: int) -> None:
        """Buffered edits are undone one by one, with their signals. Those of a transaction are not."""
        layer = self.layers[side]
        if layer.dataProvider().transaction() is not None or not keeps_ids(layer):
            self._outdate(side)

    def _change_crs(self) -> None:
        if len(self.layers) == 2:
            self._replace(1)
        if self.survey is None or self.survey.units != self._units():
            self._interrupt()
            self._outdate(*range(len(self.layers)))
        self.changed.emit()

    def _units(self) -> Units:
        return Units.of(self.layers[0].crs(), self.layers[0].extent())

    def _catch_up(self) -> None:
        if self._worker.busy or not self.busy:
            return
        for layer in self.layers:
            if not layer.isValid():
                self._fail(f"the data source of {layer.name()} is unavailable")
                return
        try:
            parts = [self._part(side) for side in range(len(self.layers)) if side in self._stale or self._edited[side]]
        except NoTransformation as error:
            self._fail(str(error))
            return
        # Only a check of whole layers can change how they are measured.
        survey = self.survey
        units = self._units() if survey is None or len(self._stale) == len(self.layers) else survey.units
        self._edit_count = sum(map(len, self._edited))
        self._reading = self._stale
        self._stale = set()
        self._edited = [set() for _ in self.layers]
        self._worker.start(partial(_survey, survey, parts, units), self._adopt)

    def _part(self, side: int) -> Part:
        layer = self.layers[side]
        transform = transform_between(layer.crs(), self.layers[0].crs(), QgsProject.instance().transformContext())
        request = QgsFeatureRequest().setNoAttributes()
        if side in self._stale:
            # A copy of the layer's state, unsaved edits included, that another thread may read.
            source = QgsVectorLayerFeatureSource(layer)
            total = layer.featureCount()
            return Part(side, None, lambda progress: read(source.getFeatures(request), total, transform, progress))
        # Read now, since after a save these ids may mean other features.
        ids = self._edited[side]
        reading = read(layer.getFeatures(request.setFilterFids(list(ids))), len(ids), transform, lambda done: None)
        return Part(side, ids, lambda progress: reading)

    def _adopt(self, survey: Survey) -> None:
        self.survey = survey
        self._reading = set()
        self._soon.start()
        self.changed.emit()

    def _fail(self, reason: str) -> None:
        self._stop(f"Could not check the layer: {reason}")

    def _stop(self, reason: str) -> None:
        self._worker.cancel()
        self.stopped = reason
        self._reading = set()
        self.changed.emit()


def _survey(survey: Survey | None, parts: list[Part], units: Units, progress: Progress) -> Survey:
    def share(start: float, end: float, number: int) -> Progress:
        return stage(stage(progress, start, end), number / len(parts), (number + 1) / len(parts))

    readings = [part.read(share(0, READ, number)) for number, part in enumerate(parts)]
    if survey is None or survey.units != units:
        return Survey.of(readings, units, stage(progress, READ, 1))
    for number, (part, reading) in enumerate(zip(parts, readings)):
        survey = survey.updated(part.side, part.ids, reading, share(READ, 1, number))
    return survey
