"""Reference systems, compared by what they mean in the plane. Nothing is reprojected.

A system is a pyproj CRS, as GeoPandas has it, or else the text of one from Arrow or from a pickle.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._errors import warn


def crs_of(column: Any) -> Any:
    """The reference system of a GeoSeries, or None."""
    return getattr(getattr(column, "array", column), "crs", None)


def parsed(crs: Any) -> Any:
    """A system as a pyproj CRS. None if it is text that cannot be read, or pyproj is not installed."""
    if not isinstance(crs, str):
        return crs
    try:
        import pyproj
    except ImportError:
        return None
    try:
        return pyproj.CRS(crs)
    except pyproj.exceptions.CRSError:
        warn(f"the reference system {crs!r:.60} cannot be read, so it was ignored")
        return None


def _horizontal(crs: Any) -> Any:
    """The system of x and y, without a height or a transformation to another system."""
    while crs.is_bound or crs.is_compound:
        crs = crs.source_crs if crs.is_bound else crs.sub_crs_list[0]
    # Older versions of pyproj cannot drop a third axis.
    return crs.to_2d() if hasattr(crs, "to_2d") else crs


def _axes(crs: Any) -> list[tuple[str, float]]:
    return sorted((axis.direction, round(axis.unit_conversion_factor, 8)) for axis in crs.axis_info)


def _is_same(first: Any, second: Any) -> bool:
    """GIS data has x first whatever order its system declares, but pyproj ignores that order only for degrees."""
    first = _horizontal(first)
    second = _horizontal(second)
    if not (first.is_projected and second.is_projected):
        return bool(first.equals(second, ignore_axis_order=True))
    return bool(
        _is_same(first.geodetic_crs, second.geodetic_crs)
        and first.coordinate_operation == second.coordinate_operation
        and _axes(first) == _axes(second)
    )


def check_same_crs(first: Any, first_name: str, second: Any, second_name: str) -> None:
    if first is None or second is None or first is second:
        return
    first = parsed(first)
    second = parsed(second)
    if first is None or second is None or first.equals(second, ignore_axis_order=True) or _is_same(first, second):
        return
    names = [crs.name for crs in (first, second)]
    if names[0] == names[1]:
        units = [crs.axis_info[0].unit_name for crs in (first, second)]
        details = units if units[0] != units[1] else [crs.to_string()[:400] for crs in (first, second)]
        names = [f"{name} ({detail})" for name, detail in zip(names, details)]
    raise ValueError(
        f"{first_name} is in {names[0]} but {second_name} is in {names[1]}; convert one with to_crs, "
        "or build the index with same_crs=True if one is mislabelled"
    )


def is_in_degrees(crs: Any, boxes: NDArray[np.float64] | None) -> bool:
    """Whether a system says so, and the boxes of its geometries agree. Files are sometimes labelled wrongly."""
    crs = parsed(crs)
    # A few geographic systems are in grads.
    if crs is None or not crs.is_geographic or abs(crs.axis_info[0].unit_conversion_factor - np.pi / 180) > 1e-9:
        return False
    return boxes is None or not (np.abs(boxes) > (360, 91, 360, 91)).any()


def first_crossing(geometries: NDArray[np.object_]) -> int | None:
    """The position of the first geometry with an edge that would be shorter across the antimeridian."""
    import shapely

    if not hasattr(shapely, "get_parts"):
        return None
    for position, geometry in enumerate(geometries):
        # Twice, for a multipolygon inside a collection.
        parts = shapely.get_parts(shapely.get_parts(geometry))
        for path in (*shapely.get_rings(parts), *parts[shapely.get_dimensions(parts) == 1]):
            x = shapely.get_coordinates(path)[:, 0]
            # An edge from -180 to 180 is the rim of a map, as under Antarctica.
            on_rim = np.abs(x) >= 179.9
            if ((np.abs(np.diff(x)) > 180) & ~(on_rim[:-1] & on_rim[1:])).any():
                return position
    return None


def tell_of_crossing(row: int, what: str) -> None:
    warn(
        f"row {row} of {what} seems to cross the antimeridian, but was read as going the long way round; "
        "cut such geometries at 180 degrees"
    )
