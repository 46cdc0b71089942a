"""What the plugin's Processing algorithms have in common."""

from __future__ import annotations

import math
from contextlib import suppress
from typing import Any

from qgis.core import (
    QgsFeature,
    QgsFeatureRequest,
    QgsFeatureSink,
    QgsField,
    QgsFields,
    QgsGeometry,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeatureSource,
    QgsProcessingFeedback,
    QgsProcessingParameterNumber,
)
from qgis.PyQt.QtGui import QColor

from . import help, results
from .compat import REAL_NUMBER, UNCHECKED
from .progress import Cancelled, Progress
from .reading import Problem, Reading, read
from .units import UNKNOWN_UNIT, Units

IDS_IN_LOG = 20
# Enough for a square metre in square degrees.
DECIMALS = 12


def is_given(parameters: dict[str, Any], name: str) -> bool:
    return parameters.get(name) not in (None, "")


def size_parameter(name: str, description: str, default: float | None = None) -> QgsProcessingParameterNumber:
    """An area or a width, which is optional unless it has a default."""
    parameter = QgsProcessingParameterNumber(name, description, REAL_NUMBER, default, default is None, minValue=0)
    parameter.setMetadata({"widget_wrapper": {"decimals": DECIMALS}})
    return parameter


def progress_of(feedback: QgsProcessingFeedback) -> Progress:
    def advance(done: float) -> None:
        if feedback.isCanceled():
            raise Cancelled
        feedback.setProgress(100 * done)

    return advance


def log_problems(feedback: QgsProcessingFeedback, layer_name: str, problems: dict[int, Problem]) -> None:
    for problem in Problem:
        ids = [id for id, found in problems.items() if found is problem]
        if ids:
            listed = ", ".join(map(str, ids[:IDS_IN_LOG])) + (", …" if len(ids) > IDS_IN_LOG else "")
            feedback.pushWarning(f"{layer_name}: {len(ids)} {problem.value} (feature ids {listed})")


def read_layer(
    source: QgsProcessingFeatureSource, feedback: QgsProcessingFeedback, progress: Progress
) -> tuple[Reading, Units]:
    # The label would take a layer's name for HTML.
    feedback.setProgressText("Reading the layer")
    features = source.getFeatures(QgsFeatureRequest().setNoAttributes(), UNCHECKED)
    reading = read(features, source.featureCount(), None, progress)
    log_problems(feedback, source.sourceName(), reading.skipped)
    units = Units.of(source.sourceCrs(), source.sourceExtent())
    if not units.known:
        feedback.pushWarning(UNKNOWN_UNIT + ".")
    return reading, units


class Sink:
    """An output layer. If it is optional and was not asked for, it takes rows and keeps none."""

    def __init__(self, sink: QgsFeatureSink | None, destination: str, fields: QgsFields) -> None:
        self.destination = destination or None
        self._sink = sink
        self._fields = fields

    def add(self, geometry: QgsGeometry, *values: object) -> None:
        feature = QgsFeature(self._fields)
        feature.setAttributes(list(values))
        feature.setGeometry(geometry)
        if self._sink is not None and not self._sink.addFeature(feature, QgsFeatureSink.Flag.FastInsert):
            raise QgsProcessingException(f"Could not write a feature: {self._sink.lastError()}")


class Tool(QgsProcessingAlgorithm):
    def createInstance(self) -> Tool:
        return type(self)()

    def helpUrl(self) -> str:
        return help.URL

    def source(self, parameters: dict[str, Any], name: str, context: QgsProcessingContext) -> Any:
        source = self.parameterAsSource(parameters, name, context)
        if source is None:
            raise QgsProcessingException(self.invalidSourceError(parameters, name))
        return source

    def size(self, parameters: dict[str, Any], name: str, context: QgsProcessingContext, noun: str) -> float | None:
        """The value of a `size_parameter`."""
        if not is_given(parameters, name):
            default: float | None = self.parameterDefinition(name).defaultValue()
            return default if isinstance(default, float) else None
        given = parameters[name]
        # QGIS would take text that is no number for 0.
        with suppress(ValueError):
            size = float(given if isinstance(given, str) else self.parameterAsDouble(parameters, name, context))
            if 0 <= size < math.inf:
                return size
        raise QgsProcessingException(f"The {noun} must be a number from 0 up, not {given!r}.")

    def sink(
        self,
        parameters: dict[str, Any],
        name: str,
        context: QgsProcessingContext,
        layout: tuple[list[QgsField], Any],
        colour: QColor | None,
    ) -> Sink:
        """An output with some fields and WKB type, in the reference system of the input."""
        fields = QgsFields()
        for field in layout[0]:
            fields.append(field)
        crs = self.source(parameters, "INPUT", context).sourceCrs()
        sink, destination = self.parameterAsSink(parameters, name, context, fields, layout[1], crs)
        if sink is None and name == "OUTPUT":
            raise QgsProcessingException(self.invalidSinkError(parameters, name))
        if sink is not None and colour is not None:
            results.style(context, destination, colour)
        return Sink(sink, destination, fields)
