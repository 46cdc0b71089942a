"""Geometries of shapely and GeoPandas, neither of which is imported unless the caller has done so."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._errors import warn
from ._numbers import DOUBLE, is_missing
from ._tables import items_of


def is_geometry(value: Any) -> bool:
    return hasattr(type(value), "geom_type") and hasattr(type(value), "wkb")


def active_geometry(frame: Any) -> Any:
    """The column that a GeoDataFrame declares as its geometry, or None."""
    # Once GeoPandas is imported, every pandas frame has set_geometry.
    is_geo = hasattr(type(frame), "set_geometry") and hasattr(type(frame), "total_bounds")
    return getattr(frame, "geometry", None) if is_geo else None


def holds_geometries(column: Any) -> bool:
    dtype = getattr(column, "dtype", None)
    if getattr(dtype, "name", None) == "geometry":
        return True
    if not isinstance(column, (list, tuple)) and (getattr(dtype, "kind", None) != "O" or np.ndim(column) != 1):
        return False
    present = (item for item in column if item is not None and type(item).__name__ not in ("float", "NAType"))
    return is_geometry(next(present, None))


def crs_of(column: Any) -> Any:
    """The reference system of a GeoSeries, or None."""
    return getattr(getattr(column, "array", column), "crs", None)


def check_same_crs(first: Any, first_name: str, second: Any, second_name: str) -> None:
    # GeoPandas has x first whatever order a system declares.
    if first is not None and second is not None and not first.equals(second, ignore_axis_order=True):
        raise ValueError(
            f"{first_name} is in {first.name} but {second_name} is in {second.name}; convert one with to_crs"
        )


def check_unit(crs: Any, name: str, unit: str) -> None:
    """For a length or an area, which most people would give in metres."""
    if getattr(crs, "is_geographic", False):
        warn(f"the geometries are in {crs.name}, so {name} is in {unit}; for metres, convert them with to_crs")


def to_objects(column: Any) -> NDArray[np.object_]:
    """A column's items in an array, which is the caller's own if it was one."""
    if hasattr(column, "__array__") and not np.ma.isMaskedArray(column):
        return np.asarray(column, object)
    items = items_of(column) or list(column)
    objects = np.empty(len(items), object)
    # One at a time, since NumPy would take apart a geometry of shapely 1 that has parts.
    for at, item in enumerate(items):
        objects[at] = item
    return objects


def bounds_of(column: Any, what: str) -> NDArray[np.float64]:
    """The box of each geometry, all NaN for a missing or an empty one."""
    import shapely

    objects = to_objects(column)
    if hasattr(shapely, "bounds") and shapely.is_valid_input(objects).all():
        return np.asarray(shapely.bounds(objects), DOUBLE)
    bounds = np.full((len(objects), 4), np.nan)
    for row, item in enumerate(objects):
        if is_geometry(item):
            bounds[row] = item.bounds or np.nan
        elif np.ndim(item) or not is_missing(item):
            raise TypeError(f"{what} holds geometries, but row {row} is a {type(item).__name__}")
    return bounds
