"""The sizes and the shapes of the overlaps in a shape index."""

from __future__ import annotations

from ctypes import byref
from typing import TYPE_CHECKING, Any, NamedTuple, Sequence

import numpy as np
from numpy.typing import NDArray

from ._answers import copy_of, split_wkb
from ._crs import parsed
from ._errors import warn
from ._input import Window, to_ids
from ._library import OverlapsHandle, ShapesHandle, lib
from ._long_call import LongCall, Progress
from ._options import SETS, Set, new_options
from ._saving import Saving

if TYPE_CHECKING:
    import geopandas


class Measures(NamedTuple):
    """The sizes of some overlaps, with one value for each. All are 0 unless polygons overlap."""

    area: NDArray[np.float64]
    # Twice the area over the perimeter, for the widest connected piece.
    width: NDArray[np.float64]
    # The area over that of the smaller shape.
    share: NDArray[np.float64]


def to_pairs(pairs: Any) -> NDArray[np.uint32]:
    array = to_ids(pairs, "pairs")
    if array.shape != (0,) and (array.ndim != 2 or array.shape[1] != 2):
        raise ValueError(f"pairs has shape {array.shape}, but must have shape (k, 2)")
    return array


class OverlapQueries(Saving):
    """The handle of a `ShapeIndex`, and what it can tell about its overlaps."""

    __slots__ = ("_labels", "_shapes")
    _shapes: ShapesHandle
    # For each set, the index of the pandas object that it was built from, or None.
    _labels: Sequence[Any]

    def areas(self, pairs: Any, *, threads: int = 0, progress: Progress | None = None) -> NDArray[np.float64]:
        """The area of each pair's overlap, which is quicker than making its shape."""
        array = to_pairs(pairs)
        areas = np.empty(len(array))
        LongCall(new_options(threads=threads), progress).run(
            lambda options, error: lib.boxpairs_shapes_areas(
                self._shapes, array.ctypes, len(array), options, areas.ctypes, error
            )
        )
        return areas

    def measures(self, pairs: Any, *, threads: int = 0, progress: Progress | None = None) -> Measures:
        """The area of each pair's overlap, its width, and its share of the smaller shape."""
        array = to_pairs(pairs)
        found = Measures(*np.empty((3, len(array))))
        columns = [column.ctypes for column in found]
        LongCall(new_options(threads=threads), progress).run(
            lambda options, error: lib.boxpairs_shapes_measures(
                self._shapes, array.ctypes, len(array), options, *columns, error
            )
        )
        return found

    def overlaps_wkb(
        self, pairs: Any, *, threads: int = 0, progress: Progress | None = None
    ) -> tuple[list[bytes], NDArray[np.float64]]:
        """Each pair's overlap as WKB, and its area. If two shapes do not meet, their overlap is empty."""
        values, measures = self._overlaps(to_pairs(pairs), threads, progress)
        return values, measures.area

    def _overlaps(
        self, pairs: NDArray[np.uint32], threads: int, progress: Progress | None
    ) -> tuple[list[bytes], Measures]:
        found = OverlapsHandle()
        LongCall(new_options(threads=threads), progress).run(
            lambda options, error: lib.boxpairs_shapes_overlaps(
                self._shapes, pairs.ctypes, len(pairs), options, byref(found), error
            )
        )
        values = split_wkb(lib.boxpairs_overlaps_wkb(found), lib.boxpairs_overlaps_offsets(found), len(pairs))
        columns = (lib.boxpairs_overlaps_areas, lib.boxpairs_overlaps_widths, lib.boxpairs_overlaps_shares)
        return values, Measures(*(copy_of(column(found), len(pairs), np.float64) for column in columns))

    def overlaps(
        self,
        window: Window = None,
        *,
        measures: bool = False,
        labels: bool = False,
        threads: int = 0,
        progress: Progress | None = None,
    ) -> geopandas.GeoDataFrame:
        """The window's overlaps, sorted by their ids, with the columns id_a, id_b, area and geometry.

        Ids are row positions. `labels` adds the columns label_a and label_b, with the rows' labels in the index of the
        frame that they came from. `measures` adds the columns width and share.
        """
        pairs = self.query(window).astype(np.int64)
        pairs = pairs[np.lexsort(pairs.T[::-1])]
        values, sizes = self._overlaps(to_pairs(pairs), threads, progress)
        columns: dict[str, Any] = {"id_a": pairs[:, 0], "id_b": pairs[:, 1]}
        if labels:
            columns["label_a"] = self._labels_of(pairs[:, 0], "a")
            columns["label_b"] = self._labels_of(pairs[:, 1], SETS[self.set_count - 1])
        columns.update(sizes._asdict() if measures else {"area": sizes.area})
        return self._to_frame(columns, values, "overlaps")

    def _to_frame(self, columns: dict[str, Any], wkb: list[bytes], method: str) -> geopandas.GeoDataFrame:
        try:
            import geopandas
        except ImportError as error:
            raise ImportError(f"{method} needs GeoPandas; without it, use {method}_wkb") from error
        return geopandas.GeoDataFrame(columns, geometry=geopandas.GeoSeries.from_wkb(wkb, crs=self.crs))

    def _labels_of(self, ids: Any, set: Set) -> Any:
        labels = self._labels[SETS.index(set)]
        if labels is None or len(labels) < self.box_count(set):
            raise ValueError(
                "labels are known only for the frame that the index was built from, until shapes are appended or it is "
                "saved or pickled; look the ids up yourself, as in frame.index[ids]"
            )
        return labels[ids].to_flat_index().array

    def _warn_of_degrees(self, name: str, unit: str) -> None:
        """For a length or an area, which most people would give in metres."""
        if self._layout.in_degrees and not self.geographic:
            warn(f"the shapes are in degrees, so {name} is in {unit}; for metres, build with geographic=True")

    @property
    def crs(self) -> Any:
        """The reference system of shapes that came from GeoPandas or Arrow, or None."""
        return parsed(self._layout.crs)

    @property
    def geographic(self) -> bool:
        """Whether it was built as geographic, and so measures in metres."""
        return bool(lib.boxpairs_shapes_is_geographic(self._shapes))
