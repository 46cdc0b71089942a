"""From a GeoDataFrame to a mended copy, in one call."""

from __future__ import annotations

from typing import Any, Sequence

import numpy as np

from ._crs import crs_of, is_in_degrees
from ._errors import warn
from ._geometries import active_geometry, to_objects
from ._groups import check_same_rows
from ._input import Window
from ._long_call import Progress
from ._options import Set
from ._shapes import ShapeIndex


class _IndexToMend(ShapeIndex):
    __slots__ = ()

    def _tell_of_repairs(self, ids: Sequence[int], set: Set) -> None:
        """The mend is about to make these shapes valid, so they need no warning."""


def mend(
    frame: Any,
    gap_width: float,
    window: Window = None,
    priority: Any = None,
    *,
    geographic: bool | None = None,
    threads: int = 0,
    memory_limit: int | None = None,
    progress: Progress | None = None,
) -> Any:
    """Returns a copy of a GeoDataFrame or GeoSeries without overlaps, narrow gaps or invalid polygons.

    Only the geometries that touch a fault change. Any faults that cannot be mended are left, with a warning.

    Args:
        gap_width: Gaps up to this wide are filled. It is in metres for a layer in degrees, and otherwise in its unit.
        priority: The name of a column, or a number for each row. Disputed or empty ground goes to the highest.
        geographic: Whether the coordinates are degrees. By default the reference system says so.
        window, threads, memory_limit, progress: As for `ShapeIndex.mend`.
    """
    column = frame if type(frame).__name__ == "GeoSeries" else active_geometry(frame)
    if column is None:
        raise TypeError(f"mend takes a GeoDataFrame or a GeoSeries, not {type(frame).__name__}; see ShapeIndex.mend")
    if isinstance(priority, str):
        priority = frame[priority]
    check_same_rows(priority, frame, "priority")
    if geographic is None:
        geographic = is_in_degrees(crs_of(column), column.bounds.to_numpy())

    def stage(start: float, end: float) -> dict[str, Any]:
        report = None if progress is None else lambda fraction: progress(start + (end - start) * fraction)
        return {"threads": threads, "memory_limit": memory_limit, "progress": report}

    index = _IndexToMend(column, gaps=True, geographic=geographic, **stage(0, 0.4))
    mended = index.mend(gap_width, window, priority, **stage(0.4, 1))
    geometries = to_objects(column).copy()
    for row, wkb in zip(mended.ids.tolist(), mended.wkb):
        geometries[row] = _like(geometries[row], wkb, row)
    if mended.left:
        kind, rows, _, reason = mended.left[0]
        warn(f"faults that could not be mended: {len(mended.left)}. The first ({kind}) is at the rows {rows}: {reason}")

    replaced = type(column)(geometries, index=column.index, crs=column.crs, name=column.name)
    if frame.ndim == 1:
        return replaced
    copy = frame.copy()
    copy[column.name] = replaced.array
    return copy


def _like(old: Any, wkb: bytes, row: int) -> Any:
    """A mended shape, with the height of the old one, and a multipolygon if that was one."""
    import shapely

    new = shapely.from_wkb(wkb)
    if old.geom_type == "MultiPolygon" and new.geom_type == "Polygon":
        new = shapely.MultiPolygon([new])
    heights: Any = np.unique(shapely.get_coordinates(old, include_z=True)[:, 2]) if old.has_z else []
    if len(heights) > 1 or getattr(old, "has_m", False):
        raise ValueError(f"row {row} must change, but would lose its heights or measures; drop them with force_2d()")
    return shapely.force_3d(new, heights[0]) if old.has_z else new
