"""The Processing algorithm "Find overlaps"."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingFeedback,
    QgsProcessingOutputNumber,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterExtent,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
    QgsReferencedRectangle,
    QgsVectorLayer,
    QgsWkbTypes,
)

from .boxpairs import Error
from .compat import ANY_SOURCE, GEOMETRY_TYPES, LINE_SOURCE, POINT_SOURCE
from .extent import Extent
from .output import Keys, Output
from .progress import Cancelled
from .reading import NoTransformation
from .run import Question, Run
from .shapes import AREA
from .tables import same_table
from .tool import Tool, is_given, size_parameter

HELP = """Finds each pair of features that overlap, within one layer or between two, and writes the shape that they \
share with its area, both feature ids and the chosen key fields.

Areas are in the square of the first layer's unit. A layer in degrees can be measured in m² instead. Without a minimum \
area, overlaps that are no wider than rounding could make them are left out; with 0, every one is written.

With an extent, only overlaps that meet it are written; they are not clipped. Without refining, bounding boxes are \
compared in place of geometries.

"Overlaps" has a row for every pair. Where two polygons share only an edge or a corner, or two lines only cross, that \
row has no geometry and the shape goes to "Shared lines" or "Shared points".

The second layer is reprojected to the first. Null geometries are skipped and invalid ones are compared after repair; \
the log lists both."""

GEOGRAPHIC = "Measure a layer in degrees in m²"


class FindOverlaps(Tool):
    def name(self) -> str:
        return "findoverlaps"

    def displayName(self) -> str:
        return "Find overlaps"

    def shortHelpString(self) -> str:
        return HELP

    def tags(self) -> list[str]:
        return ["overlap", "intersection", "pairs", "topology", "duplicates"]

    def initAlgorithm(self, configuration: dict[str, Any] | None = None) -> None:
        several = {"allowMultiple": True, "optional": True}
        on_request = {"optional": True, "createByDefault": False}
        for parameter in (
            QgsProcessingParameterFeatureSource("INPUT", "Layer", [ANY_SOURCE]),
            QgsProcessingParameterFeatureSource("OTHER", "Second layer", [ANY_SOURCE], optional=True),
            QgsProcessingParameterExtent("EXTENT", "Extent", optional=True),
            QgsProcessingParameterBoolean("TOUCHING", "Touching counts as overlapping", False),
            QgsProcessingParameterBoolean("REFINE", "Refine by the real geometries", True),
            size_parameter("MIN_AREA", "Minimum area"),
            QgsProcessingParameterField("KEY_FIELDS", "Key fields", None, "INPUT", **several),
            QgsProcessingParameterField("OTHER_KEY_FIELDS", "Key fields of the second layer", None, "OTHER", **several),
            QgsProcessingParameterFeatureSink("OUTPUT", "Overlaps"),
            QgsProcessingParameterFeatureSink("LINES", "Shared lines", LINE_SOURCE, **on_request),
            QgsProcessingParameterFeatureSink("POINTS", "Shared points", POINT_SOURCE, **on_request),
            QgsProcessingParameterBoolean("GEOGRAPHIC", GEOGRAPHIC, False),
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
            question = self._question(parameters, context, feedback)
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

    def _question(
        self, parameters: dict[str, Any], context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Question:
        names = ["INPUT"] if self._one_source else ["INPUT", "OTHER"]
        sources = [self.source(parameters, name, context) for name in names]
        extent = None
        if is_given(parameters, "EXTENT"):
            crs = self.parameterAsExtentCrs(parameters, "EXTENT", context)
            given = QgsReferencedRectangle(self.parameterAsExtent(parameters, "EXTENT", context), crs)
            extent = Extent(given, sources[0], context.transformContext())
        min_area = self.size(parameters, "MIN_AREA", context, "minimum area")
        touching, refine = (self.parameterAsBoolean(parameters, name, context) for name in ("TOUCHING", "REFINE"))
        crs = sources[0].sourceCrs()
        geographic = crs.isGeographic() and self.parameterAsBoolean(parameters, "GEOGRAPHIC", context)
        if geographic and not refine:
            raise QgsProcessingException("Only real geometries can be measured in m², and not their bounding boxes.")
        if min_area and crs.isGeographic() and not geographic:
            feedback.pushWarning(
                f"The layer is in degrees, so the minimum area of {min_area:g} is in square degrees. "
                f'Turn on "{GEOGRAPHIC}" to give it in m².'
            )
        return Question(sources, self._one_table, extent, touching, refine, min_area, geographic)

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
