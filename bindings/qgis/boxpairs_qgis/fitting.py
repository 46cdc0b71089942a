"""Turns the library's mended WKB, which is flat and straight, into geometries that a layer can store."""

from __future__ import annotations

from collections import Counter
from enum import Enum
from typing import Any

from qgis.core import QgsGeometry, QgsWkbTypes

from .shapes import from_wkb


class Loss(Enum):
    ARCS = "will have straight segments in place of arcs"
    MEASURES = "will lose their M values"
    HEIGHTS = "will lose their Z values, which differ from vertex to vertex"
    PARTS = "will have several parts, which the layer's type may not allow"


def fitted(wkb: bytes, old: QgsGeometry, layer_type: Any, losses: Counter[Loss]) -> QgsGeometry:
    """The geometry that replaces `old` in a layer of some WKB type. Adds what is lost to `losses`."""
    new = from_wkb(wkb)
    if old.constGet().hasCurvedSegments():
        losses[Loss.ARCS] += 1
    if QgsWkbTypes.isMultiType(layer_type):
        new.convertToMultiType()
    elif new.isMultipart() and not old.isMultipart() and QgsWkbTypes.isSingleType(layer_type):
        losses[Loss.PARTS] += 1
    if QgsWkbTypes.isCurvedType(layer_type):
        new = QgsGeometry(new.constGet().toCurveType())
    if old.constGet().is3D():
        heights = {vertex.z() for vertex in old.vertices()}
        losses[Loss.HEIGHTS] += len(heights) > 1
        new.get().addZValue(heights.pop() if len(heights) == 1 else 0)
    if old.constGet().isMeasure():
        losses[Loss.MEASURES] += 1
        new.get().addMValue(0)
    return new


def describe(losses: Counter[Loss]) -> list[str]:
    return [f"{count:,} of the features that change {loss.value}." for loss, count in losses.items() if count]
