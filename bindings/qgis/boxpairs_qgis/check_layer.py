"""The Processing algorithm "Check layer"."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from qgis.core import (
    QgsField,
    QgsGeometry,
    QgsPointXY,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingOutputNumber,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterFeatureSource,
)

from .boxpairs import Error, ShapeIndex
from .compat import INTEGER, MULTI_TYPES, POINT_SOURCE, POINT_TYPE, POLYGON_SOURCE, REAL, TEXT
from .faults import COLOURS, Kind
from .progress import Cancelled, Progress, stage
from .shapes import AREA, from_wkb, highest_parts
from .tool import Sink, Tool, progress_of, read_layer, size_parameter
from .units import Units

HELP = """Finds the overlaps, the gaps and the invalid features of a polygon layer, and writes each kind as a layer, \
the largest first.

Areas are in m² and widths in metres, also for a layer in degrees. A width is twice the area over the perimeter, which \
for a sliver is its mean width. Without a minimum, faults that are no wider than rounding could make them are left \
out. The maximum gap width leaves out wider gaps, such as lakes."""

# The share of the progress bar at which each step ends.
READ = 0.4
COMPARED = 0.7
OVERLAPS_WRITTEN = 0.85
# Overlaps are built so many at a time, which bounds their memory.
BATCH = 2048


def _polygons(wkb: bytes) -> QgsGeometry:
    """A fault's shape as a multipolygon. One that is too thin for that has none."""
    dimension, parts = highest_parts(from_wkb(wkb))
    return QgsGeometry.collectGeometry(parts) if dimension == AREA else QgsGeometry()


class CheckLayer(Tool):
    def name(self) -> str:
        return "checklayer"

    def displayName(self) -> str:
        return "Check layer"

    def shortHelpString(self) -> str:
        return HELP

    def tags(self) -> list[str]:
        return ["overlap", "gap", "sliver", "topology", "coverage", "validity"]

    def initAlgorithm(self, configuration: dict[str, Any] | None = None) -> None:
        for parameter in (
            QgsProcessingParameterFeatureSource("INPUT", "Layer", [POLYGON_SOURCE]),
            size_parameter("MIN_AREA", "Minimum area, m²"),
            size_parameter("MIN_WIDTH", "Minimum width, m"),
            size_parameter("MAX_GAP_WIDTH", "Maximum gap width, m"),
            QgsProcessingParameterFeatureSink("OVERLAPS", "Overlaps", POLYGON_SOURCE, optional=True),
            QgsProcessingParameterFeatureSink("GAPS", "Gaps", POLYGON_SOURCE, optional=True),
            QgsProcessingParameterFeatureSink("INVALID", "Invalid features", POINT_SOURCE, optional=True),
        ):
            self.addParameter(parameter)
        self.addOutput(QgsProcessingOutputNumber("OVERLAP_COUNT", "Overlaps found"))
        self.addOutput(QgsProcessingOutputNumber("GAP_COUNT", "Gaps found"))
        self.addOutput(QgsProcessingOutputNumber("INVALID_COUNT", "Invalid features found"))

    def processAlgorithm(
        self, parameters: dict[str, Any], context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> dict[str, Any]:
        min_area = self.size(parameters, "MIN_AREA", context, "minimum area")
        min_width = self.size(parameters, "MIN_WIDTH", context, "minimum width")
        max_gap_width = self.size(parameters, "MAX_GAP_WIDTH", context, "maximum gap width")
        sizes = [QgsField("area", REAL), QgsField("width", REAL)]
        layouts = {
            "OVERLAPS": [QgsField("id_a", INTEGER), QgsField("id_b", INTEGER), *sizes, QgsField("share", REAL)],
            "GAPS": [QgsField("ids", TEXT), *sizes],
            "INVALID": [QgsField("id", INTEGER), QgsField("reason", TEXT)],
        }
        sinks = {}
        for kind, (name, fields) in zip(Kind, layouts.items()):
            wkb_type = POINT_TYPE if kind == Kind.INVALID else MULTI_TYPES[AREA]
            sinks[name] = self.sink(parameters, name, context, (fields, wkb_type), COLOURS[kind])
        outputs: dict[str, Any] = {name: sink.destination for name, sink in sinks.items()}

        progress = progress_of(feedback)
        try:
            reading, units = read_layer(self.source(parameters, "INPUT", context), feedback, stage(progress, 0, READ))
            feedback.setProgressText("Comparing")
            index = ShapeIndex(
                reading.values,
                gaps=True,
                geographic=units.geographic,
                min_area=min_area and min_area / units.square_metres,
                min_width=min_width and min_width / units.metres,
                skip_invalid=True,
                progress=stage(progress, READ, COMPARED),
            )
            feedback.setProgressText("Writing")
            writer = _Writer(index, reading.ids, units)
            outputs["OVERLAP_COUNT"] = writer.overlaps(sinks["OVERLAPS"], stage(progress, COMPARED, OVERLAPS_WRITTEN))
            widest = math.inf if max_gap_width is None else max_gap_width
            outputs["GAP_COUNT"] = writer.gaps(sinks["GAPS"], widest, stage(progress, OVERLAPS_WRITTEN, 1))
            outputs["INVALID_COUNT"] = writer.invalid(sinks["INVALID"])
        except Cancelled:
            feedback.pushWarning("Cancelled: the outputs are incomplete.")
            return outputs
        except Error as error:
            raise QgsProcessingException(str(error)) from error
        summary = "Overlaps: {OVERLAP_COUNT:,}. Gaps: {GAP_COUNT:,}. Invalid features: {INVALID_COUNT:,}."
        feedback.pushInfo(summary.format(**outputs))
        return outputs


class _Writer:
    """Each method writes one kind of fault, and returns their number."""

    def __init__(self, index: ShapeIndex, ids: list[int], units: Units) -> None:
        self._index = index
        self._ids = ids
        self._units = units

    def overlaps(self, sink: Sink, progress: Progress) -> int:
        pairs = self._index.query()
        measures = np.column_stack(self._index.measures(pairs, progress=stage(progress, 0, 0)))
        measures *= (self._units.square_metres, self._units.metres, 1)
        order = np.lexsort((pairs[:, 1], pairs[:, 0], -measures[:, 0]))
        for start in range(0, len(order), BATCH):
            progress(start / len(order))
            rows = order[start : start + BATCH]
            shapes, _ = self._index.overlaps_wkb(pairs[rows])
            for (a, b), wkb, sizes in zip(pairs[rows].tolist(), shapes, measures[rows].tolist()):
                sink.add(_polygons(wkb), *sorted([self._ids[a], self._ids[b]]), *sizes)
        return len(pairs)

    def gaps(self, sink: Sink, widest: float, progress: Progress) -> int:
        units = self._units
        gaps = [gap for gap in self._index.gaps_wkb() if gap.width * units.metres <= widest]
        for done, gap in enumerate(sorted(gaps, key=lambda gap: -gap.area)):
            if done % BATCH == 0:
                progress(done / len(gaps))
            ids = ",".join(str(self._ids[position]) for position in gap.shapes)
            sink.add(_polygons(gap.wkb), ids, gap.area * units.square_metres, gap.width * units.metres)
        return len(gaps)

    def invalid(self, sink: Sink) -> int:
        reasons = self._index.invalid()
        places = self._index.flaw_places()
        for position, reason in reasons.items():
            place = QgsGeometry.fromPointXY(QgsPointXY(*places[position])) if position in places else QgsGeometry()
            sink.add(place, self._ids[position], reason)
        return len(reasons)
