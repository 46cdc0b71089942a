"""The steps of one run of "Find overlaps", with their progress and log."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from qgis.core import (
    QgsCoordinateTransformContext,
    QgsFeatureRequest,
    QgsProcessingFeatureSource,
    QgsProcessingFeedback,
)

from .compat import UNCHECKED
from .extent import Extent
from .output import Output
from .progress import Progress, stage, stride
from .reading import Problem, Reading, read, transform_between
from .search import ByBoxes, ByShapes, Rule
from .tables import once
from .tool import log_problems, progress_of

# The share of the progress bar at which each step ends.
READ = 0.6
COMPARED = 0.8
# Overlaps are built so many at a time, which bounds their memory.
BATCH = 2048


@dataclass
class Question:
    sources: list[QgsProcessingFeatureSource]
    one_table: bool
    extent: Extent | None
    touching: bool
    refine: bool
    min_area: float | None
    geographic: bool


class Run:
    def __init__(
        self, question: Question, context: QgsCoordinateTransformContext, feedback: QgsProcessingFeedback
    ) -> None:
        self._question = question
        self._context = context
        self._feedback = feedback
        self._advance = progress_of(feedback)
        self._method = ByShapes if question.refine else ByBoxes
        self._problems: dict[tuple[int, int], Problem] = {}

    def counts(self) -> dict[str, int]:
        repaired = list(self._problems.values()).count(Problem.REPAIRED)
        return {"SKIPPED_COUNT": len(self._problems) - repaired, "REPAIRED_COUNT": repaired}

    def write_to(self, output: Output) -> None:
        question = self._question
        share = READ / len(question.sources)
        readings = [
            self._read(side, stage(self._advance, side * share, (side + 1) * share))
            for side in range(len(question.sources))
        ]
        self._feedback.setProgressText("Comparing")
        rule = Rule(question.touching, question.min_area, question.geographic)
        search = self._method(readings, rule, stage(self._advance, READ, COMPARED))
        for side, reading in enumerate(readings):
            flawed = {reading.ids[position]: problem for position, problem in search.flaws(side).items()}
            self._report(side, {**reading.skipped, **flawed})
        self._feedback.setProgressText("Writing")
        self._write(search, readings, output, stage(self._advance, COMPARED, 1))
        self._feedback.setProgress(100)

    def _read(self, side: int, progress: Progress) -> Reading:
        source = self._question.sources[side]
        # The label would take a layer's name for HTML.
        self._feedback.setProgressText("Reading the second layer" if side else "Reading the layer")
        own = source.sourceCrs()
        target = self._question.sources[0].sourceCrs()
        if own.isValid() != target.isValid():
            self._feedback.pushWarning("One layer has no reference system, so coordinates are compared as they are.")
        transform = transform_between(own, target, self._context)
        request = QgsFeatureRequest().setNoAttributes()
        if self._question.extent is not None:
            self._question.extent.narrow(request, source)
        features = source.getFeatures(request, UNCHECKED)
        return read(features, source.featureCount(), transform, progress, self._method.convert)

    def _report(self, side: int, problems: dict[int, Problem]) -> None:
        table = 0 if self._question.one_table else side
        unreported = {id: problem for id, problem in problems.items() if (table, id) not in self._problems}
        log_problems(self._feedback, self._question.sources[side].sourceName(), unreported)
        self._problems.update({(table, id): problem for id, problem in problems.items()})

    def _write(self, search: ByShapes | ByBoxes, readings: list[Reading], output: Output, progress: Progress) -> None:
        extent = self._question.extent
        pairs = search.pairs(None if extent is None else extent.window)
        first, second = (np.array(readings[side].ids, np.int64) for side in (0, -1))
        ids = np.column_stack([first[pairs[:, 0]], second[pairs[:, 1]]])
        if len(readings) == 1:
            ids.sort(axis=1)
        elif self._question.one_table:
            keep = once(ids)
            pairs = pairs[keep]
            ids = ids[keep]

        order = np.lexsort(ids.T[::-1])
        step = stride(len(ids))
        for start in range(0, len(order), BATCH):
            rows = order[start : start + BATCH]
            for keys, column in zip(output.keys, ids[rows].T):
                keys.fetch(column.tolist())
            found = zip(ids[rows].tolist(), search.overlaps(pairs[rows]))
            for done, ((a, b), (overlap, area)) in enumerate(found, start):
                if done % step == 0:
                    progress(done / len(order))
                if extent is None or extent.meets(overlap):
                    output.add(a, b, overlap, area)
