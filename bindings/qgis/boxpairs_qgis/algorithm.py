"""The Processing algorithm "Find overlaps"."""

from __future__ import annotations

import math
from contextlib import suppress
from typing import Any

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeatureSource,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingFeedback,
    QgsProcessingOutputNumber,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterExtent,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
    QgsProcessingParameterNumber,
    QgsReferencedRectangle,
    QgsVectorLayer,
    QgsWkbTypes,
)

from .boxpairs import Error
from .compat import ANY_SOURCE, GEOMETRY_TYPES, LINE_SOURCE, POINT_SOURCE, REAL_NUMBER
from .extent import Extent
from .output import Keys, Output
from .progress import Cancelled
from .reading import NoTransformation
from .run import Question, Run
from .shapes import AREA
from .tables import same_table

HELP = """Finds each pair of features that overlap, within one layer or between two, and writes the shape that they \
share with its area, both feature ids and the chosen key fields.

Areas are planar, in the square of the first layer's unit. Without a least area, overlaps that are no wider than \
rounding could make them are left out; with 0, every one is written.

With an extent, only overlaps that meet it are written; they are not clipped. Without refining, bounding boxes are \
compared in place of geometries.

"Overlaps" has a row for every pair. Where two polygons share only an edge or a corner, or two lines only cross, that \
row has no geometry and the shape goes to "Shared lines" or "Shared points".

The second layer is reprojected to the first. Null geometries are skipped and invalid ones are compared after repair; \
the log lists both."""

# Enough for a square metre in square degrees.
AREA_DECIMALS = 12


def is_given(parameters: dict[str, Any], name: str) -> bool:
    return parameters.get(name) not in (None, "")


class FindOverlaps(QgsProcessingAlgorithm):
    def name(self) -> str:
        return "findoverlaps"

    def displayName(self) -> str:
        return "Find overlaps"

    def shortHelpString(self) -> str:
        return HELP

    def tags(self) -> list[str]:
        return ["overlap", "intersection", "pairs", "topology", "duplicates"]

    def createInstance(self) -> FindOverlaps:
        return FindOverlaps()

    def initAlgorithm(self, configuration: dict[str, Any] | None = None) -> None:
        least = QgsProcessingParameterNumber("MIN_AREA", "Least area", REAL_NUMBER, optional=True, minValue=0)
        least.setMetadata({"widget_wrapper": {"decimals": AREA_DECIMALS}})
        several = {"allowMultiple": True, "optional": True}
        on_request = {"optional": True, "createByDefault": False}
        for parameter in (
            QgsProcessingParameterFeatureSource("INPUT", "Layer", [ANY_SOURCE]),
            QgsProcessingParameterFeatureSource("OTHER", "Second layer", [ANY_SOURCE], optional=True),
            QgsProcessingParameterExtent("EXTENT", "Extent", optional=True),
            QgsProcessingParameterBoolean("TOUCHING", "Touching counts as overlapping", False),
            QgsProcessingParameterBoolean("REFINE", "Refine by the real geometries", True),
            least,
            QgsProcessingParameterField("KEY_FIELDS", "Key fields", None, "INPUT", **several),
            QgsProcessingParameterField("OTHER_KEY_FIELDS", "Key fields of the second layer", None, "OTHER", **several),
            QgsProcessingParameterFeatureSink("OUTPUT", "Overlaps"),
            QgsProcessingParameterFeatureSink("LINES", "Shared lines", LINE_SOURCE, **on_request),
            QgsProcessingParameterFeatureSink("POINTS", "Shared points", POINT_SOURCE, **on_request),
        ):
            self.addParameter(parameter)
        self.addOutput(QgsProcessingOutputNumber("PAIR_COUNT", "Pairs found"))
        self.addOutput(QgsProcessingOutputNumber("SKIPPED_COUNT", "Features skipped"))
        self.addOutput(QgsProcessingOutputNumber("REPAIRED_COUNT", "Invalid geometries compared after repair"))

    def prepareAlgorithm(
        self, parameters: dict[str, Any], context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> bool:
        """Runs on the main thread, which alone may look at the layers."""
        self._one_table = self._one_source = not is_given(parameters, "OTHER")
        if not self._one_source:
            first, second = (self._layer(parameters, name, context) for name in ("INPUT", "OTHER"))
            self._one_table = first is not None and second is not None and same_table(first, second)
            narrowed = any(isinstance(parameters[n], QgsProcessingFeatureSourceDefinition) for n in ("INPUT", "OTHER"))
            self._one_source = self._one_table and first is second and not narrowed
        return True

    def processAlgorithm(
        self, parameters: dict[str, Any], context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> dict[str, Any]:
        try:
            question = self._question(parameters, context)
            output = self._output(question, parameters, context)
            run = Run(question, context.transformContext(), feedback)
            run.write_to(output)
        except Cancelled:
            feedback.pushWarning("Cancelled: the output is incomplete.")
        except (Error, NoTransformation) as error:
            raise QgsProcessingException(str(error)) from error
        return {**output.results(), **run.counts()}

    def _layer(self, parameters: dict[str, Any], name: str, context: QgsProcessingContext) -> QgsVectorLayer | None:
        value = parameters.get(name)
        if isinstance(value, QgsProcessingFeatureSourceDefinition):
            value = value.source
        return self.parameterAsVectorLayer({name: value}, name, context)

    def _source(
        self, parameters: dict[str, Any], name: str, context: QgsProcessingContext
    ) -> QgsProcessingFeatureSource:
        source = self.parameterAsSource(parameters, name, context)
        if source is None:
            raise QgsProcessingException(self.invalidSourceError(parameters, name))
        return source

    def _question(self, parameters: dict[str, Any], context: QgsProcessingContext) -> Question:
        names = ["INPUT"] if self._one_source else ["INPUT", "OTHER"]
        sources = [self._source(parameters, name, context) for name in names]
        extent = None
        if is_given(parameters, "EXTENT"):
            crs = self.parameterAsExtentCrs(parameters, "EXTENT", context)
            given = QgsReferencedRectangle(self.parameterAsExtent(parameters, "EXTENT", context), crs)
            extent = Extent(given, sources[0], context.transformContext())
        min_area = self._min_area(parameters, context)
        touching, refine = (self.parameterAsBoolean(parameters, name, context) for name in ("TOUCHING", "REFINE"))
        return Question(sources, self._one_table, extent, touching, refine, min_area)

    def _min_area(self, parameters: dict[str, Any], context: QgsProcessingContext) -> float | None:
        if not is_given(parameters, "MIN_AREA"):
            return None
        given = parameters["MIN_AREA"]
        # QGIS would take text that is no number for 0.
        with suppress(ValueError):
            area = float(given if isinstance(given, str) else self.parameterAsDouble(parameters, "MIN_AREA", context))
            if 0 <= area < math.inf:
                return area
        raise QgsProcessingException(f"The least area must be a number from 0 up, not {given!r}.")

    def _output(self, question: Question, parameters: dict[str, Any], context: QgsProcessingContext) -> Output:
        sources = question.sources
        # A layer of mixed or unknown type may hold polygons.
        types = [QgsWkbTypes.geometryType(source.wkbType()) for source in sources if question.refine]
        dimension = min((GEOMETRY_TYPES.index(type) for type in types if type in GEOMETRY_TYPES), default=AREA)
        # QGIS 3.32 renamed it.
        as_names = getattr(self, "parameterAsStrings", None) or self.parameterAsFields
        first, second = (as_names(parameters, name, context) for name in ("KEY_FIELDS", "OTHER_KEY_FIELDS"))
        keys = [Keys(sources[0], first, "a_"), Keys(sources[-1], second or (first if self._one_table else []), "b_")]
        return Output(self, parameters, context, sources[0].sourceCrs(), dimension, keys)
