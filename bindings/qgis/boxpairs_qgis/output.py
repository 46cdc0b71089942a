"""The layers that "Find overlaps" writes."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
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
)

from . import results
from .compat import INTEGER, MULTI_TYPES, NO_GEOMETRY, REAL, TEXT, UNCHECKED
from .faults import COLOURS, Kind
from .shapes import AREA, LINE, POINT, highest_parts

KINDS = {POINT: "point", LINE: "line", AREA: "area"}


class Keys:
    """The fields that are copied from one feature of each pair."""

    def __init__(self, source: QgsProcessingFeatureSource, names: list[str], prefix: str) -> None:
        self._source = source
        self._values: dict[int, list[Any]] = {}
        known = source.fields()
        for name in names:
            if known.lookupField(name) < 0:
                raise QgsProcessingException(f'{source.sourceName()} has no field "{name}".')
        self._columns = list(dict.fromkeys(map(known.lookupField, names)))
        # New fields and not copies, which would bring along constraints such as being unique.
        self.fields = [
            QgsField(prefix + old.name(), old.type(), old.typeName(), old.length(), old.precision(), "", old.subType())
            for old in map(known.at, self._columns)
        ]

    def fetch(self, ids: list[int]) -> None:
        """Reads these features alone, which are far fewer than the layer's."""
        self._values = {id: [None] * len(self._columns) for id in ids}
        if self._columns:
            request = QgsFeatureRequest().setFilterFids(list(self._values))
            request.setSubsetOfAttributes(self._columns).setFlags(request.flags() | NO_GEOMETRY)
            for feature in self._source.getFeatures(request, UNCHECKED):
                self._values[feature.id()] = [feature[column] for column in self._columns]

    def of(self, id: int) -> list[Any]:
        return self._values[id]


class Output:
    """A layer holds one kind of geometry, so OUTPUT lists every pair and lesser shapes get layers of their own."""

    def __init__(
        self,
        algorithm: QgsProcessingAlgorithm,
        parameters: dict[str, Any],
        context: QgsProcessingContext,
        crs: QgsCoordinateReferenceSystem,
        dimension: int,
        keys: list[Keys],
    ) -> None:
        self.keys = keys
        self._dimension = dimension
        self._pair_count = 0
        self._sinks: dict[int, QgsFeatureSink] = {}
        self._destinations: dict[str, str] = {}
        self._fields = QgsFields()
        own = [QgsField("id_a", INTEGER), QgsField("id_b", INTEGER), QgsField("kind", TEXT), QgsField("area", REAL)]
        for field in (*own, *keys[0].fields, *keys[1].fields):
            self._fields.append(field)

        for name, held in (("OUTPUT", dimension), ("LINES", LINE), ("POINTS", POINT)):
            sink, path = algorithm.parameterAsSink(parameters, name, context, self._fields, MULTI_TYPES[held], crs)
            if sink is not None:
                self._sinks.setdefault(held, sink)
                self._destinations[name] = path
                results.style(context, path, COLOURS[Kind.OVERLAP])
            elif name == "OUTPUT":
                raise QgsProcessingException(algorithm.invalidSinkError(parameters, name))

    def add(self, a: int, b: int, overlap: QgsGeometry, area: float) -> None:
        dimension, parts = highest_parts(overlap)
        feature = QgsFeature(self._fields)
        feature.setAttributes([a, b, KINDS[dimension], area, *self.keys[0].of(a), *self.keys[1].of(b)])
        if dimension != self._dimension:
            self._write(self._dimension, feature)
        if dimension in self._sinks:
            feature.setGeometry(QgsGeometry.collectGeometry(parts))
            self._write(dimension, feature)
        self._pair_count += 1

    def _write(self, dimension: int, feature: QgsFeature) -> None:
        sink = self._sinks[dimension]
        if not sink.addFeature(feature, QgsFeatureSink.Flag.FastInsert):
            raise QgsProcessingException(f"Could not write an overlap: {sink.lastError()}")

    def results(self) -> dict[str, Any]:
        return {**self._destinations, "PAIR_COUNT": self._pair_count}
