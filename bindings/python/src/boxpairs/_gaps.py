"""The gaps of a shape index."""

from __future__ import annotations

from ctypes import byref, c_uint64
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ._answers import copy_of, split_bytes
from ._geometries import to_objects
from ._input import Window, check_window, to_window
from ._library import Failure, Handle, check, lib
from ._long_call import LongCall, Progress
from ._options import new_options
from ._overlaps import OverlapQueries

if TYPE_CHECKING:
    import geopandas
    from numpy.typing import NDArray


class Gap(NamedTuple):
    """A bounded, connected area that no polygon covers."""

    id: int
    """Its number in this version of the index. It keeps that number through updates that do not change it."""
    wkb: bytes
    area: float
    width: float
    """Twice its area over its perimeter, which is the mean width of a sliver."""
    bounds: tuple[float, ...]
    shapes: list[int]
    """The ids of the shapes that border it."""


class GapsHandle(Handle):
    _free = lib.boxpairs_gaps_free


_GAP_IN_C = np.dtype(
    [
        ("id", np.uint32),
        ("area", np.float64),
        ("width", np.float64),
        ("bounds", np.float64, 4),
        ("wkb", np.uintp),
        ("wkb_size", np.uintp),
        ("shapes", np.uintp),
        ("shape_count", np.uintp),
    ],
    align=True,
)


def _items(handle: GapsHandle) -> NDArray[np.void]:
    """A copy of the array of boxpairs_gap, in the order of the ids. Its pointers need the handle to live."""
    return copy_of(lib.boxpairs_gaps_items(handle), lib.boxpairs_gaps_count(handle), _GAP_IN_C)


def read_gaps(handle: GapsHandle) -> list[Gap]:
    """Copies of the gaps, in the order of their ids."""
    items = _items(handle)
    if len(items) == 0:
        return []
    # The gaps' WKB lies end to end, and so do their lists of shapes.
    wkb = split_bytes(int(items["wkb"][0]), _offsets(items["wkb_size"]))
    offsets = _offsets(items["shape_count"])
    all_shapes = copy_of(int(items["shapes"][0]), offsets[-1], np.uint32).tolist()
    shapes = [all_shapes[start:end] for start, end in zip(offsets, offsets[1:])]
    ids, areas, widths = (items[name].tolist() for name in ("id", "area", "width"))
    bounds = zip(*items["bounds"].T.tolist())
    return list(map(Gap._make, zip(ids, wkb, areas, widths, bounds, shapes)))


def _offsets(sizes: NDArray[np.uintp]) -> list[int]:
    return [0, *np.cumsum(sizes).tolist()]


class GapQueries(OverlapQueries):
    """What a `ShapeIndex` with `gaps=True` can tell about its gaps."""

    __slots__ = ()

    def _gap_window(self, window: Window) -> bytes | None:
        if not self.has_gaps:
            raise ValueError("this index keeps no gaps; build it with ShapeIndex(shapes, gaps=True)")
        packed = to_window(window, 2, self._layout)
        check_window(packed)
        return packed

    def _find_gaps(self, window: Window, threads: int, progress: Progress | None) -> GapsHandle:
        packed = self._gap_window(window)
        found = GapsHandle()
        LongCall(new_options(threads=threads), progress).run(
            lambda options, error: lib.boxpairs_shapes_gaps(self._shapes, packed, options, byref(found), error)
        )
        return found

    @property
    def has_gaps(self) -> bool:
        """Whether it was built with `gaps=True`."""
        return bool(lib.boxpairs_shapes_has_gaps(self._shapes))

    def gap_count(self, window: Window = None) -> int:
        """How many gaps have a bounding box that meets the window."""
        count = c_uint64()
        failure = Failure()
        check(
            lib.boxpairs_shapes_gap_count(self._shapes, self._gap_window(window), byref(count), byref(failure)), failure
        )
        return count.value

    def gaps_wkb(self, window: Window = None, *, threads: int = 0, progress: Progress | None = None) -> list[Gap]:
        """The window's gaps, in the order of their ids. Unlike `gaps`, this does not need GeoPandas."""
        return read_gaps(self._find_gaps(window, threads, progress))

    def gap_measures(
        self, window: Window = None
    ) -> tuple[NDArray[np.uint32], NDArray[np.float64], NDArray[np.float64]]:
        """`(ids, area, width)` of the window's gaps, in the order of their ids. It makes no `Gap` objects."""
        items = _items(self._find_gaps(window, 0, None))
        return items["id"].copy(), items["area"].copy(), items["width"].copy()

    def gaps(
        self, window: Window = None, *, labels: bool = False, threads: int = 0, progress: Progress | None = None
    ) -> geopandas.GeoDataFrame:
        """The window's gaps, with the columns area, width, shapes and geometry, and their ids as the index.

        `shapes` lists the ids of the bordering shapes. With `labels`, the column labels lists their labels in the index
        of the frame that they came from.
        """
        gaps = self.gaps_wkb(window, threads=threads, progress=progress)
        columns = {
            "area": np.array([gap.area for gap in gaps]),
            "width": np.array([gap.width for gap in gaps]),
            "shapes": to_objects([gap.shapes for gap in gaps]),
        }
        if labels:
            columns["labels"] = to_objects([self._labels_of(gap.shapes, "a").tolist() for gap in gaps])
        frame = self._to_frame(columns, [gap.wkb for gap in gaps], "gaps")
        return frame.set_axis(np.array([gap.id for gap in gaps], np.int64))

    def gap_changes(
        self, after: GapQueries, window: Window = None, *, threads: int = 0, progress: Progress | None = None
    ) -> tuple[list[Gap], list[Gap]]:
        """`(begun, ended)`: the window's gaps that only `after` has, and those that only this version has.

        A gap that changed its shape is in both lists.
        """
        if not isinstance(after, GapQueries):
            raise TypeError(f"after must be a ShapeIndex, not {type(after).__name__}")
        packed = self._gap_window(window)
        begun = GapsHandle()
        ended = GapsHandle()
        LongCall(new_options(threads=threads), progress).run(
            lambda options, error: lib.boxpairs_shapes_gap_changes(
                self._shapes, after._shapes, packed, options, byref(begun), byref(ended), error
            )
        )
        return read_gaps(begun), read_gaps(ended)
