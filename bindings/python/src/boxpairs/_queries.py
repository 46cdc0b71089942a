"""The queries and facts that an index of boxes and one of shapes share."""

from __future__ import annotations

import operator
from ctypes import byref, c_size_t, c_uint64
from typing import Any, Callable, Iterator

import numpy as np
from numpy.typing import NDArray

from ._answers import PAIR_BYTES, STEP, Collector, Scratch, new_pairs
from ._changes import Changes, changes_between
from ._errors import InvalidWindowError
from ._input import Boxes, Layout, Window, check_window, to_boxes, to_ids, to_window
from ._library import INVALID_BOX, MORE, OK, CursorHandle, IndexHandle, check, lib
from ._long_call import LongCall, Progress
from ._options import GUARANTEES, SETS, Set, new_options, set_number, whole

# Room for the ids of most answers, which are then found in one call.
_FIRST_IDS = 1 << 14

# A second copy of the function, without argument types: converting five arguments would cost as much as a small query.
_query = lib["boxpairs_query"]
# Scratch that no query is using. Taking and returning are atomic, so threads and signal handlers never share one.
_spare: list[Scratch] = []


def _check_query(status: int, window: bytes | None) -> int:
    if status < OK:
        check_window(window)
    return check(status)


def _fill(cursor: CursorHandle, pairs: NDArray[np.uint32]) -> int:
    """Writes a cursor's next pairs, a step at a time, and says how many."""
    address = pairs.ctypes.data
    filled = 0
    written = c_size_t()
    status = MORE
    while status == MORE and filled < len(pairs):
        room = min(STEP, len(pairs) - filled)
        status = check(lib.boxpairs_cursor_next(cursor, address + filled * PAIR_BYTES, room, byref(written)))
        filled += written.value
    return filled


def _batches(cursor: CursorHandle, size: int) -> Iterator[NDArray[np.uint32]]:
    while True:
        pairs = new_pairs(min(size, STEP))
        filled = _fill(cursor, pairs)
        while filled == len(pairs) < size:
            # A large size is only a ceiling, so the room grows with the pairs found.
            more = new_pairs(min(size, 4 * filled))
            more[:filled] = pairs
            pairs = more
            filled += _fill(cursor, more[filled:])
        if filled < size:
            if filled:
                yield pairs[:filled].copy()
            return
        yield pairs


def _parts(cursor: CursorHandle) -> Iterator[NDArray[np.uint32]]:
    """As `_batches`, but each overwrites the last."""
    pairs = new_pairs(1 << 15)
    while filled := _fill(cursor, pairs):
        yield pairs[:filled]


def collect_ids(write: Callable[[Any, int, Any], int]) -> NDArray[np.uint32]:
    """The answer of a call that is given room for ids, its size and a total to set, and says whether that sufficed."""
    ids = np.empty(_FIRST_IDS, np.uint32)
    total = c_size_t()
    while write(ids.ctypes.data, len(ids), byref(total)) != OK:
        ids = np.empty(total.value, np.uint32)
    return ids if total.value == len(ids) else ids[: total.value].copy()


class Queries:
    """The handle of an index, and all that can be asked of it."""

    __slots__ = ("__weakref__", "_address", "_counts_by_listing", "_dims", "_handle", "_last_was_large", "_layout")

    def _adopt(self, handle: IndexHandle, layout: Layout) -> None:
        if hasattr(self, "_handle"):
            raise TypeError("an index is immutable")
        self._handle = handle
        self._layout = layout
        self._address = IndexHandle.from_param(handle.value)
        self._dims: int = lib.boxpairs_dims(handle)
        # These may take time for every pair that they count, and C's count cannot be interrupted.
        guarantee = self.guarantee
        self._counts_by_listing = guarantee in ("grid", "sweep") or (guarantee == "levels" and self._dims > 2)
        self._last_was_large = False

    def query(self, window: Window = None) -> NDArray[np.uint32]:
        """The pairs whose overlap meets the window."""
        packed = to_window(window, self._dims, self._layout)
        if packed is None or self._last_was_large:
            return self._query_large(packed)
        try:
            scratch = _spare.pop()
        except IndexError:
            scratch = Scratch()
        try:
            status = _query(self._address, packed, scratch.address, scratch.capacity, scratch.written_at)
            if status == OK:
                return scratch.pairs[: scratch.written.value].copy()
        finally:
            _spare.append(scratch)
        _check_query(status, packed)
        return self._query_large(packed)

    def _query_large(self, window: bytes | None) -> NDArray[np.uint32]:
        cursor = self._cursor(window)
        if self._counts_by_listing:
            answer = Collector()
            for part in _parts(cursor):
                answer.add(part.ctypes.data, len(part))
            pairs = answer.pairs()
        else:
            pairs = new_pairs(self._count(window))
            pairs = pairs[: _fill(cursor, pairs)]
        # A guess at the next window, so that a run of large ones does not overflow the scratch each time.
        self._last_was_large = window is not None and len(pairs) > STEP
        return pairs

    def _cursor(self, window: bytes | None) -> CursorHandle:
        cursor = CursorHandle()
        _check_query(lib.boxpairs_cursor_new(self._handle, window, byref(cursor)), window)
        return cursor

    def count(self, window: Window = None) -> int:
        """How many pairs `query` would return. They are not listed, so this needs no memory."""
        return self._count(to_window(window, self._dims, self._layout))

    def _count(self, window: bytes | None) -> int:
        if self._counts_by_listing:
            return sum(map(len, _parts(self._cursor(window))))
        count = c_uint64()
        _check_query(lib.boxpairs_count(self._handle, window, byref(count)), window)
        return count.value

    def batches(self, window: Window = None, size: int = 65536) -> Iterator[NDArray[np.uint32]]:
        """Iterates over the pairs of `query`, in new arrays of `size` rows. The last may be shorter."""
        size = whole("size", size, least=1)
        return _batches(self._cursor(to_window(window, self._dims, self._layout)), size)

    def query_boxes(self, window: Window = None, set: Set = "a") -> NDArray[np.uint32]:
        """The ids of a set's boxes that meet the window. With the open boundary, their interiors must meet it."""
        packed = to_window(window, self._dims, self._layout)
        number = set_number(set, self.set_count)
        find = lib.boxpairs_query_boxes
        return collect_ids(lambda *room: _check_query(find(self._handle, number, packed, *room), packed))

    def _to_windows(self, windows: Boxes) -> NDArray[np.float64]:
        array, _ = to_boxes(windows, "the list of windows", self._layout)
        if self._layout.dims is None and array.shape[1] != 2 * self._dims:
            # There are no boxes, so every window has the same answer.
            for window in array:
                check_window(window.tobytes())
            return np.zeros((len(array), 2 * self._dims))
        if array.shape[1] != 2 * self._dims:
            raise InvalidWindowError(f"each window has {array.shape[1]} numbers, but must have {2 * self._dims}")
        return array

    def count_many(self, windows: Boxes, *, threads: int = 0, progress: Progress | None = None) -> NDArray[np.int64]:
        """How many pairs each row of `windows` has. `threads` and `progress` are as for a build."""
        array = self._to_windows(windows)
        counts = np.empty(len(array), np.int64)
        LongCall(new_options(threads=threads), progress).run(
            lambda options, error: lib.boxpairs_count_many(
                self._handle, array.ctypes, len(array), options, counts.ctypes, error
            )
        )
        return counts

    def query_many(
        self, windows: Boxes, *, threads: int = 0, progress: Progress | None = None
    ) -> tuple[NDArray[np.uint32], NDArray[np.int64]]:
        """`(pairs, offsets)` for the rows of `windows`: window i has `pairs[offsets[i]:offsets[i + 1]]`."""
        array = self._to_windows(windows)
        offsets = np.empty(len(array) + 1, np.int64)

        def write(pairs: NDArray[np.uint32], start: float, end: float) -> int:
            stage = None if progress is None else lambda fraction: progress(start + (end - start) * fraction)
            return LongCall(new_options(threads=threads), stage).run(
                lambda options, error: lib.boxpairs_query_many(
                    self._handle, array.ctypes, len(array), options, pairs.ctypes, len(pairs), offsets.ctypes, error
                )
            )

        write(new_pairs(0), 0.0, 0.25)
        pairs = new_pairs(int(offsets[-1]))
        write(pairs, 0.25, 1.0)
        return pairs, offsets

    def partners(self, id: int, set: Set = "a") -> NDArray[np.uint32]:
        """The ids of the boxes that pair with box `id`. With two sets, they are ids in the other set."""
        box = self._box_id(id, set)
        return collect_ids(lambda *room: check(lib.boxpairs_partners(self._handle, *box, *room)))

    def changes(self, after: Queries, window: Window = None) -> Changes:
        """Returns `(begun, ended)`: the window's pairs that only `after` has, and those that only this index has.

        Between versions a few updates apart, in either direction, it costs about as much as the pairs of the edited
        boxes. For any other two indexes it compares all pairs in the window.
        """
        if not isinstance(after, Queries):
            raise TypeError(f"after must be an Index or a ShapeIndex, not {type(after).__name__}")
        return changes_between(self._handle, after._handle, to_window(window, self._dims, self._layout))

    def pair_counts(self, window: Window = None, set: Set = "a") -> NDArray[np.uint32]:
        """For each box of a set, how many of the window's pairs it is in. The pairs are not stored."""
        packed = to_window(window, self._dims, self._layout)
        number = set_number(set, self.set_count)
        counts = np.empty(self.box_count(set), np.uint32)
        _check_query(lib.boxpairs_pair_counts(self._handle, number, packed, counts.ctypes, len(counts)), packed)
        return counts

    def clusters(self, window: Window = None) -> NDArray[np.uint32]:
        """For each box, the lowest id in its cluster: the boxes that the window's pairs connect it to.

        With two sets, the boxes of set b are numbered after those of set a. The pairs are not stored.
        """
        packed = to_window(window, self._dims, self._layout)
        labels = np.empty(sum(map(self.box_count, SETS[: self.set_count])), np.uint32)
        _check_query(lib.boxpairs_clusters(self._handle, packed, labels.ctypes, len(labels)), packed)
        return labels

    def _box_id(self, id: int, set: Set) -> tuple[int, int]:
        """A set's number and an id in it."""
        number = operator.index(id)
        count = self.box_count(set)
        if not 0 <= number < count:
            raise IndexError(f"there is no box {number} in a set of {count}")
        return SETS.index(set), number

    def _edited_ids(
        self, ids: Any, count: int, removed: Any, set: Set
    ) -> tuple[NDArray[np.uint32], NDArray[np.uint32]]:
        """The ids that an update gives its `count` boxes, and those that it removes."""
        if ids is None:
            start = self.box_count(set)
            ids = np.arange(start, start + count, dtype=np.uint32)
        placed = to_ids(ids, "ids")
        gone = to_ids(removed, "removed")
        if placed.ndim > 1 or gone.ndim > 1:
            raise ValueError(f"ids and removed must be flat, but have the shapes {placed.shape} and {gone.shape}")
        if placed.size != count:
            raise ValueError(f"there are {placed.size} ids, but {count} rows to go with them")
        return placed.ravel(), gone.ravel()

    def __copy__(self) -> Queries:
        return self

    def __deepcopy__(self, memo: object) -> Queries:
        return self

    def __sizeof__(self) -> int:
        return object.__sizeof__(self) + self.memory_bytes

    def _sizes(self) -> str:
        return " and ".join(str(self.box_count(name)) for name in SETS[: self.set_count])

    def box_count(self, set: Set = "a") -> int:
        """How many boxes a set was given, skipped and removed ones included."""
        return int(lib.boxpairs_box_count(self._handle, set_number(set, self.set_count)))

    def skipped_count(self, set: Set = "a") -> int:
        """How many of a set's boxes were skipped as invalid, or removed."""
        return int(lib.boxpairs_skipped_count(self._handle, set_number(set, self.set_count)))

    def get_box(self, id: int, set: Set = "a") -> NDArray[np.float64] | None:
        """A box as it was given, or None if it was skipped or removed. An id that does not exist is an IndexError."""
        box = np.empty(2 * self._dims)
        status = lib.boxpairs_get_box(self._handle, *self._box_id(id, set), box.ctypes)
        if status == INVALID_BOX:
            return None
        check(status)
        return box

    @property
    def extent(self) -> NDArray[np.float64] | None:
        """The smallest box around all valid boxes, or None if there is none."""
        box = np.empty(2 * self._dims)
        check(lib.boxpairs_extent(self._handle, box.ctypes))
        return None if np.isnan(box[0]) else box

    @property
    def dims(self) -> int:
        """The number of dimensions."""
        return self._dims

    @property
    def set_count(self) -> int:
        """1, or 2 for an index between two sets."""
        return int(lib.boxpairs_set_count(self._handle))

    @property
    def guarantee(self) -> str:
        """The time bound of a query: "logarithmic", "logarithmic_per_pair", "grid", "table", "sweep" or "levels"."""
        return GUARANTEES[int(lib.boxpairs_guarantee(self._handle))]

    @property
    def memory_bytes(self) -> int:
        """The size of the index in bytes, on the heap or mapped."""
        return int(lib.boxpairs_memory_bytes(self._handle))
