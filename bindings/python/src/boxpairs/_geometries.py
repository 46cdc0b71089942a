"""Geometries of shapely and GeoPandas, neither of which is imported unless the caller has done so."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._crs import first_crossing, is_in_degrees
from ._numbers import DOUBLE, decoded, is_missing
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


def to_objects(column: Any) -> NDArray[np.object_]:
    """A column's items in an array, which is the caller's own if it was one."""
    if hasattr(column, "__array__") and not np.ma.isMaskedArray(column):
        return np.asarray(decoded(column), object)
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
        return _with_every_ring(objects, np.asarray(shapely.bounds(objects), DOUBLE))
    bounds = np.full((len(objects), 4), np.nan)
    for row, item in enumerate(objects):
        if is_geometry(item):
            bounds[row] = item.bounds or np.nan
        elif np.ndim(item) or not is_missing(item):
            raise TypeError(f"{what} holds geometries, but row {row} is a {type(item).__name__}")
    return bounds


def _with_every_ring(objects: NDArray[np.object_], bounds: NDArray[np.float64]) -> NDArray[np.float64]:
    """GEOS measures only a polygon's first ring, but an invalid polygon may have another outside it."""
    import shapely

    kinds = shapely.get_type_id(objects)
    has_parts = (kinds == shapely.GeometryType.MULTIPOLYGON) | (kinds == shapely.GeometryType.GEOMETRYCOLLECTION)
    rows = np.flatnonzero((has_parts | (shapely.get_num_interior_rings(objects) > 0)) & ~np.isnan(bounds[:, 0]))
    if len(rows):
        points, owners = shapely.get_coordinates(objects[rows], return_index=True)
        starts = np.searchsorted(owners, np.arange(len(rows)))
        bounds[rows] = np.hstack([np.fmin.reduceat(points, starts), np.fmax.reduceat(points, starts)])
    return bounds


def crossing_row(column: Any, crs: Any, bounds: NDArray[np.float64]) -> int | None:
    """The first row that seems to cross the antimeridian, if the geometries are in degrees."""
    wide = np.flatnonzero(bounds[:, 2] > bounds[:, 0] + 180) if crs else ()
    if not len(wide) or not is_in_degrees(crs, bounds):
        return None
    position = first_crossing(to_objects(column)[wide])
    return None if position is None else int(wide[position])
