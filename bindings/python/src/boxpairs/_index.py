"""The index of boxes."""

from __future__ import annotations

from ctypes import byref
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._columns import Anchor
from ._groups import Numbering
from ._input import Boxes, Layout, check_anchor, check_anchor_used, set_arguments, to_boxes, to_sets
from ._library import IndexHandle, check, lib
from ._long_call import LongCall, Progress
from ._options import BOUNDARIES, STRATEGIES, Boundary, Set, Strategy, new_options, set_number
from ._rules import Filter, Grouping, Groups, Measure, Owner, Rules, set_filter, set_new_groups
from ._saving import Saving

# A build of so few boxes ends within milliseconds.
_BRIEF_BOXES = 4096
# An update of so few takes microseconds but for a rare merge, so starting a thread would be most of its cost.
BRIEF_EDITS = 64


class Index(Saving):
    """An immutable index of the overlaps within one set of boxes, or between two. Threads may share it.

    A window is a box, or None for everywhere. Pairs are returned as a (k, 2) array of uint32 ids, in a repeatable
    order. Each pair comes once, with the lower id first. With two sets it has an id in `boxes` and then one in `other`.

    Args:
        boxes: An (n, 2 * dims) array or list, whose rows hold all minima and then all maxima; a table with columns
            such as xmin; or geometries, whose bounding boxes are used.
        other: A second set. Each pair then has one box from each set.
        boundary: With "closed", touching counts. With "open", the interiors must overlap. With "half_open", a box
            contains its minima but not its maxima, so tiles do not pair and a point pairs with exactly one tile.
        margin: Boxes also pair across a gap of up to this size. One number, or one for each axis.
        groups, other_groups: A label for each box of `boxes`, and of `other`: numbers, text, or rows of a table.
        grouping: Whether a pair's two labels must be "different" or the "same".
        min_overlap: The minimum volume of a pair's intersection, as a share above 0 and at most 1.
        measure: Whether that is a share of the union ("iou") or of the smaller box ("of_smaller").
        filter: A function that receives (k, 2) arrays of candidate pairs, on the calling thread, and returns a boolean
            for each: true to keep it. It may return `(keep, places)`, with a box inside each pair's overlap that a
            window must then meet.
        anchor: Whether columns x and y beside a width and a height are a "corner" or a "centre".
        same_crs: Treat all geometries as being in one reference system, even if they state different ones.
        strategy: "auto" is fastest on real data. "guaranteed" keeps the worst-case bounds on every input, and "paper"
            uses only the data structures that give those bounds.
        skip_invalid: Skip boxes that have a NaN or a minimum above the maximum. Empty geometries have NaNs.
        threads: The maximum number of threads for the build. 0 means one for each core.
        delta: How far "guaranteed" trades memory for speed above two dimensions, from 1 / dims to below 1.
        memory_limit: The maximum number of bytes for the build. None means three quarters of the machine's memory.
        progress: A function that receives the fraction done, on the calling thread. It cancels by returning true.
    """

    __slots__ = ()
    _PREFIX = "boxpairs_"
    _HANDLE = IndexHandle

    def __init__(
        self,
        boxes: Boxes,
        other: Boxes | None = None,
        *,
        boundary: Boundary = "closed",
        margin: ArrayLike | None = None,
        groups: Groups = None,
        other_groups: Groups = None,
        grouping: Grouping = "different",
        min_overlap: float | None = None,
        measure: Measure = "iou",
        filter: Filter | None = None,
        anchor: Anchor | None = None,
        same_crs: bool = False,
        strategy: Strategy = "auto",
        skip_invalid: bool = False,
        threads: int = 0,
        delta: float | None = None,
        memory_limit: int | None = None,
        progress: Progress | None = None,
    ) -> None:
        options = new_options(
            boundary=boundary,
            strategy=strategy,
            skip_invalid=skip_invalid,
            threads=threads,
            delta=delta,
            memory_limit=memory_limit,
        )
        sets, layout = to_sets(boxes, other, anchor, margin, same_crs)
        call = LongCall(options, progress)
        handle = IndexHandle()
        rules = Rules(margin, groups, other_groups, grouping, min_overlap, measure, filter)
        numbering = rules.apply(call, (boxes, other), sets, layout)
        build = lib.boxpairs_build if other is None else lib.boxpairs_build_between
        call.run(
            lambda options, error: build(*set_arguments(sets), options, byref(handle), error),
            brief=sets[0].shape[1] <= 4 and sum(map(len, sets)) <= _BRIEF_BOXES,
        )
        self._adopt(handle, layout)
        self._numbering = numbering

    @classmethod
    def _of(cls, handle: IndexHandle, layout: Layout, numbering: Numbering | None) -> Index:
        index = cls.__new__(cls)
        index._adopt(handle, layout)
        index._numbering = numbering
        return index

    def update(
        self,
        ids: Any = None,
        boxes: Boxes = (),
        removed: Any = (),
        *,
        set: Set = "a",
        groups: Groups = None,
        filter: Filter | None = None,
        anchor: Anchor | None = None,
        skip_invalid: bool = False,
        background_merge: bool = False,
        threads: int = 0,
        memory_limit: int | None = None,
        progress: Progress | None = None,
    ) -> Index:
        """Returns a new index without the ids in `removed`, and then with box `ids[i]` set to `boxes[i]`.

        This index does not change, and shares most of its memory with the new one. Ids never shift. New ids must follow
        on from `box_count()`, and `ids=None` appends the boxes. A removed id can be reused. The rules are kept, so if
        the index has groups or a filter, pass `groups` or `filter` for the new boxes.

        Now and then an update merges earlier ones, which can take as long as a build. With `background_merge`, large
        merges run on a thread of their own instead, and the order of the pairs may depend on timing.
        """
        number = set_number(set, self.set_count)
        handle = IndexHandle()
        check_anchor(anchor)
        array, given = to_boxes(boxes, "the update", self._layout._replace(anchor=anchor) if anchor else self._layout)
        check_anchor_used(anchor, given)
        if array.shape[1] != 2 * self._dims:
            raise ValueError(f"the new boxes have {array.shape[1] // 2} dimensions, but the index has {self._dims}")
        placed, gone = self._edited_ids(ids, len(array), removed, set)
        settings = new_options(
            skip_invalid=skip_invalid, threads=threads, memory_limit=memory_limit, background_merge=background_merge
        )
        call = LongCall(settings, progress)
        set_new_groups(call.options, number, groups, self._numbering, Owner(boxes, len(array)))
        set_filter(call, filter, self._dims)
        brief = len(array) + len(gone) <= BRIEF_EDITS
        # Copying a little is quicker than asking NumPy for an address.
        edits = (placed.tobytes(), array.tobytes() if brief else array.ctypes, len(array), gone.tobytes(), len(gone))
        call.run(
            lambda options, error: lib.boxpairs_update(self._handle, number, *edits, options, byref(handle), error),
            brief=brief,
        )
        return self._of(handle, self._layout.with_boxes(given), self._numbering)

    def compact(self, *, threads: int = 0, memory_limit: int | None = None, progress: Progress | None = None) -> Index:
        """The same pairs and ids with all updates merged, so that queries are as quick as on a fresh index."""
        handle = IndexHandle()
        LongCall(new_options(threads=threads, memory_limit=memory_limit), progress).run(
            lambda options, error: lib.boxpairs_compact(self._handle, options, byref(handle), error)
        )
        return self._of(handle, self._layout, self._numbering)

    def memory_beyond(self, other: Index) -> int:
        """Returns the bytes that this index holds and `other` does not. Use it to size an undo stack."""
        if not isinstance(other, Index):
            raise TypeError(f"other must be an Index, not {type(other).__name__}")
        return int(lib.boxpairs_memory_beyond(self._handle, other._handle))

    def _keep_opened(self, handle: IndexHandle) -> None:
        self._adopt(handle, Layout(lib.boxpairs_dims(handle), summed=bool(_margin_of(handle).any())))

    def __repr__(self) -> str:
        return f"<boxpairs.Index of {self._sizes()} boxes in {self.dims}D, {self.boundary}>"

    @property
    def axes(self) -> tuple[str, ...]:
        """The names of the axes in the order of a window, if the boxes had named columns. A file loses them."""
        return self._layout.axes

    @property
    def boundary(self) -> Boundary:
        """The boundary that it was built with."""
        return BOUNDARIES[int(lib.boxpairs_boundary(self._handle))]

    @property
    def strategy(self) -> Strategy:
        """The strategy that it was built with."""
        return STRATEGIES[int(lib.boxpairs_strategy(self._handle))]

    @property
    def delta(self) -> float:
        """The delta that it was built with."""
        return float(lib.boxpairs_delta(self._handle))

    @property
    def margin(self) -> NDArray[np.float64]:
        """The margin of each axis, 0 where there is none."""
        return _margin_of(self._handle)


def _margin_of(handle: IndexHandle) -> NDArray[np.float64]:
    margin = np.empty(lib.boxpairs_dims(handle))
    check(lib.boxpairs_margin(handle, margin.ctypes))
    return margin
