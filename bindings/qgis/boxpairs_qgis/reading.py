"""Reads features into the form that the library takes."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from enum import Enum
from typing import Any, Callable

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCoordinateTransformContext,
    QgsCsException,
    QgsFeature,
    QgsGeometry,
)

from .boxpairs import ShapeIndex
from .progress import Progress, stride

SETS = ("a", "b")


class Problem(Enum):
    NO_GEOMETRY = "skipped, with a null or empty geometry"
    NOT_FINITE = "skipped, with coordinates that are not finite"
    NOT_TRANSFORMED = "skipped, outside the first layer's reference system"
    BEYOND_REPAIR = "skipped, with an invalid geometry that cannot be repaired"
    REPAIRED = "compared after repair of an invalid geometry"


class NoTransformation(Exception):
    pass


@dataclass
class Reading:
    """The features that have a geometry, and the ids of the others."""

    ids: list[int] = field(default_factory=list)
    values: list[Any] = field(default_factory=list)
    skipped: dict[int, Problem] = field(default_factory=dict)


def to_wkb(geometry: QgsGeometry) -> bytes:
    wkb: bytes = geometry.asWkb().data()
    return wkb


def read(
    features: Iterable[QgsFeature],
    total: int,
    transform: QgsCoordinateTransform | None,
    progress: Progress,
    convert: Callable[[QgsGeometry], Any] = to_wkb,
) -> Reading:
    """`total` is for the progress alone, and may be unknown or too high."""
    reading = Reading()
    step = stride(total)
    for done, feature in enumerate(features):
        if done % step == 0:
            progress(done / total if total > 0 else 0)
        geometry = feature.geometry()
        if geometry.isEmpty():
            reading.skipped[feature.id()] = Problem.NO_GEOMETRY
        elif transform is not None and not reproject(geometry, transform):
            reading.skipped[feature.id()] = Problem.NOT_TRANSFORMED
        else:
            reading.ids.append(feature.id())
            reading.values.append(convert(geometry))
    return reading


def reproject(geometry: QgsGeometry, transform: QgsCoordinateTransform) -> bool:
    try:
        geometry.transform(transform)
    except QgsCsException:
        return False
    return bool(geometry.boundingBox().isFinite())


def transform_between(
    source: QgsCoordinateReferenceSystem, target: QgsCoordinateReferenceSystem, context: QgsCoordinateTransformContext
) -> QgsCoordinateTransform | None:
    """None if coordinates stay as they are, as they do when either system is unknown."""
    if source == target or not (source.isValid() and target.isValid()):
        return None
    transform = QgsCoordinateTransform(source, target, context)
    if not transform.isValid():
        names = source.userFriendlyIdentifier(), target.userFriendlyIdentifier()
        raise NoTransformation("There is no transformation from {} to {}.".format(*names))
    return transform


def flaws(index: ShapeIndex, side: int) -> dict[int, Problem]:
    """What the library found wrong, by position. WKB that QGIS wrote is unreadable only for its coordinates."""
    found = {}
    for position, reason in index.invalid(SETS[side]).items():
        if reason.startswith("unreadable"):
            found[position] = Problem.NOT_FINITE
        else:
            found[position] = Problem.BEYOND_REPAIR if index.get_box(position, SETS[side]) is None else Problem.REPAIRED
    return found
