"""The Processing algorithm "Mend layer"."""

from __future__ import annotations

import math
from collections import Counter
from typing import Any

from qgis.core import (
    QgsFeatureRequest,
    QgsField,
    QgsGeometry,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeatureSource,
    QgsProcessingFeedback,
    QgsProcessingOutputNumber,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
    QgsWkbTypes,
)
from qgis.PyQt.QtGui import QColor

from . import fitting
from .boxpairs import Error, ShapeIndex
from .compat import INTEGER, NO_GEOMETRY, NUMERIC_FIELD, POLYGON_SOURCE, REAL, UNCHECKED
from .mend_panel import DEFAULT_GAP_WIDTH
from .progress import Cancelled, stage, stride
from .tool import Tool, is_given, progress_of, read_layer, size_parameter
from .words import features, left_by_reason

HELP = """Writes a copy of a polygon layer in which no features overlap, narrow gaps are filled, and every polygon is \
valid. Features that touch no fault are copied as they are.

Disputed or empty ground goes to the feature with the highest priority, and among equals to the one with the longest \
border on it. No feature is emptied. The log names any fault that is left, such as the overlap of two equal features.

A mended feature has no arcs or M values, and one Z value at most. If a feature that must change would lose any of \
those, the tool stops unless you accept that."""

ACCEPT_LOSS = "Accept the loss of arcs, M values and differing Z values"
CHANGED_COLOUR = QColor(240, 150, 20)
# The share of the progress bar at which each step ends.
READ = 0.25
COMPARED = 0.4
MENDED = 0.7


class MendLayer(Tool):
    def name(self) -> str:
        return "mendlayer"

    def displayName(self) -> str:
        return "Mend layer"

    def shortHelpString(self) -> str:
        return HELP

    def tags(self) -> list[str]:
        return ["overlap", "gap", "sliver", "topology", "coverage", "clean", "fix"]

    def initAlgorithm(self, configuration: dict[str, Any] | None = None) -> None:
        for parameter in (
            QgsProcessingParameterFeatureSource("INPUT", "Layer", [POLYGON_SOURCE]),
            size_parameter("GAP_WIDTH", "Fill gaps up to this width, m", DEFAULT_GAP_WIDTH),
            QgsProcessingParameterField("PRIORITY", "Priority field", None, "INPUT", NUMERIC_FIELD, optional=True),
            QgsProcessingParameterBoolean("ACCEPT_LOSS", ACCEPT_LOSS, False),
            QgsProcessingParameterFeatureSink("OUTPUT", "Mended layer", POLYGON_SOURCE),
            QgsProcessingParameterFeatureSink("CHANGES", "Changed features", POLYGON_SOURCE, optional=True),
        ):
            self.addParameter(parameter)
        self.addOutput(QgsProcessingOutputNumber("CHANGED_COUNT", "Features changed"))
        self.addOutput(QgsProcessingOutputNumber("LEFT_COUNT", "Faults left"))

    def processAlgorithm(
        self, parameters: dict[str, Any], context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> dict[str, Any]:
        try:
            return self._mend(parameters, context, feedback)
        except Cancelled:
            raise QgsProcessingException("Cancelled: no mended layer was finished.") from None
        except Error as error:
            raise QgsProcessingException(str(error)) from error

    def _mend(
        self, parameters: dict[str, Any], context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> dict[str, Any]:
        source = self.source(parameters, "INPUT", context)
        gap_width = self.size(parameters, "GAP_WIDTH", context, "gap width") or 0
        progress = progress_of(feedback)
        reading, units = read_layer(source, feedback, stage(progress, 0, READ))
        priority = None
        if is_given(parameters, "PRIORITY"):
            priority = _priorities(
                source, self.parameterAsString(parameters, "PRIORITY", context), reading.ids, feedback
            )

        feedback.setProgressText("Mending")
        comparing = stage(progress, READ, COMPARED)
        index = ShapeIndex(
            reading.values, gaps=True, geographic=units.geographic, skip_invalid=True, progress=comparing
        )
        mended = index.mend(gap_width / units.metres, priority=priority, progress=stage(progress, COMPARED, MENDED))
        positions, values = mended
        wkb_of = {reading.ids[position]: wkb for position, wkb in zip(positions, values)}

        # A mend can cut a feature into parts.
        wkb_type = QgsWkbTypes.multiType(source.wkbType())
        losses: Counter[fitting.Loss] = Counter()
        changing = source.getFeatures(QgsFeatureRequest().setFilterFids(list(wkb_of)).setNoAttributes(), UNCHECKED)
        new = {old.id(): fitting.fitted(wkb_of[old.id()], old.geometry(), wkb_type, losses) for old in changing}
        warnings = fitting.describe(losses)
        if warnings and not self.parameterAsBoolean(parameters, "ACCEPT_LOSS", context):
            raise QgsProcessingException(" ".join([*warnings, f'To go on, turn on "{ACCEPT_LOSS}".']))
        for warning in warnings + left_by_reason(mended.left):
            feedback.pushWarning(warning)

        feedback.setProgressText("Writing")
        output = self.sink(parameters, "OUTPUT", context, (list(source.fields()), wkb_type), None)
        total = source.featureCount()
        for done, feature in enumerate(source.getFeatures(QgsFeatureRequest(), UNCHECKED)):
            if done % stride(total) == 0:
                progress(MENDED + (1 - MENDED) * done / max(total, done + 1))
            geometry = QgsGeometry(new.get(feature.id(), feature.geometry()))
            geometry.convertToMultiType()
            output.add(geometry, *feature.attributes())
        fields = [QgsField("id", INTEGER), QgsField("gained", REAL), QgsField("lost", REAL)]
        changes = self.sink(parameters, "CHANGES", context, (fields, wkb_type), CHANGED_COLOUR)
        for id, gained, lost in zip(wkb_of, mended.gained, mended.lost):
            changes.add(new[id], id, float(gained) * units.square_metres, float(lost) * units.square_metres)

        feedback.pushInfo(f"{features(len(new))} changed.")
        counts = {"CHANGED_COUNT": len(new), "LEFT_COUNT": len(mended.left)}
        return {"OUTPUT": output.destination, "CHANGES": changes.destination, **counts}


def _priorities(
    source: QgsProcessingFeatureSource, field: str, ids: list[int], feedback: QgsProcessingFeedback
) -> list[float]:
    column = source.fields().lookupField(field)
    if column < 0 or not source.fields().at(column).isNumeric():
        raise QgsProcessingException(f'{source.sourceName()} has no numeric field "{field}".')
    request = QgsFeatureRequest().setSubsetOfAttributes([column])
    request.setFlags(request.flags() | NO_GEOMETRY)
    values = {feature.id(): feature[column] for feature in source.getFeatures(request, UNCHECKED)}
    given = {id: value for id, value in values.items() if isinstance(value, (int, float)) and not math.isnan(value)}
    if len(given) < len(values):
        feedback.pushWarning(f"The priority is NULL for {features(len(values) - len(given))}, which ranks lowest.")
    return [float(given.get(id, -math.inf)) for id in ids]
