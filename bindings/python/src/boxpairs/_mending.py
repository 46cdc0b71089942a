"""The mending of a shape index."""

from __future__ import annotations

import ctypes
from ctypes import byref, c_char_p, c_double, c_size_t, c_uint32, c_void_p
from functools import partial
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._answers import copy_of, split_wkb
from ._gaps import GapQueries
from ._input import Window, to_ids
from ._library import Handle, lib
from ._long_call import LongCall, Progress
from ._numbers import to_doubles
from ._options import new_options
from ._overlaps import to_pairs
from ._rules import real

FaultKind = Literal["overlap", "gap", "invalid"]
# In the order of their numbers in C.
_KINDS: tuple[FaultKind, ...] = ("overlap", "gap", "invalid")


class Unmended(NamedTuple):
    """A fault that a mend left as it was."""

    kind: FaultKind
    shapes: list[int]
    """The ids of the shapes involved."""
    bounds: tuple[float, ...]
    reason: str


class _Changed(NamedTuple):
    ids: NDArray[np.uint32]
    wkb: list[bytes]


class Mended(_Changed):
    """The shapes that a mend changes. It unpacks as `ids, wkb`, which are the arguments of `ShapeIndex.update`."""

    gained: NDArray[np.float64]
    """The area that each changed shape gains."""
    lost: NDArray[np.float64]
    """The area that each changed shape loses."""
    left: list[Unmended]
    """The faults that could not be mended."""


class MendedHandle(Handle):
    _free = lib.boxpairs_mended_free


class FaultsInC(ctypes.Structure):
    """boxpairs_faults."""

    _fields_ = (
        ("overlaps", c_void_p),
        ("overlap_count", c_size_t),
        ("gaps", c_void_p),
        ("gap_count", c_size_t),
        ("invalid", c_void_p),
        ("invalid_count", c_size_t),
    )


class _UnmendedInC(ctypes.Structure):
    """boxpairs_unmended."""

    _fields_ = (
        ("kind", c_uint32),
        ("bounds", c_double * 4),
        ("shapes", c_void_p),
        ("shape_count", c_size_t),
        ("reason", c_char_p),
    )


def read_mended(handle: MendedHandle) -> Mended:
    count = lib.boxpairs_mended_count(handle)
    wkb = split_wkb(lib.boxpairs_mended_wkb(handle), lib.boxpairs_mended_offsets(handle), count)
    mended = Mended(copy_of(lib.boxpairs_mended_ids(handle), count, np.uint32), wkb)
    mended.gained = copy_of(lib.boxpairs_mended_gained(handle), count, np.float64)
    mended.lost = copy_of(lib.boxpairs_mended_lost(handle), count, np.float64)
    mended.left = []
    left_count = lib.boxpairs_mended_left_count(handle)
    for item in (_UnmendedInC * left_count).from_address(lib.boxpairs_mended_left(handle)) if left_count else ():
        shapes = copy_of(item.shapes, item.shape_count, np.uint32).tolist()
        mended.left.append(Unmended(_KINDS[item.kind], shapes, tuple(item.bounds), item.reason.decode()))
    return mended


def _to_faults(overlaps: Any, gaps: Any, invalid: Any) -> FaultsInC:
    """The structure keeps its arrays alive, as an attribute."""
    arrays = [
        to_pairs(() if overlaps is None else overlaps),
        to_ids(() if gaps is None else gaps, "gaps").ravel(),
        to_ids(() if invalid is None else invalid, "invalid").ravel(),
    ]
    faults = FaultsInC(*(field for array in arrays for field in (array.ctypes.data, len(array))))
    faults.arrays = arrays
    return faults


class Mending(GapQueries):
    """The mending of a `ShapeIndex` with `gaps=True`."""

    __slots__ = ()

    def mend(
        self,
        gap_width: float,
        window: Window = None,
        priority: ArrayLike | None = None,
        *,
        overlaps: Any = None,
        gaps: Any = None,
        invalid: Any = None,
        give_to: int | None = None,
        threads: int = 0,
        memory_limit: int | None = None,
        progress: Progress | None = None,
    ) -> Mended:
        """Returns the shapes that must change to remove overlaps, narrow gaps and invalid polygons.

        The index itself does not change. `index.update(*index.mend(width))` is the mended index.

        Args:
            gap_width: Gaps up to this wide are filled. It is in metres if the index is geographic.
            window: Only the faults in this window are mended.
            priority: A number for each shape. Disputed or empty ground goes to the shape with the highest, and among
                equals to the one with the longest border on it.
            overlaps, gaps, invalid: Instead of a window, the faults to mend: pairs, ids of gaps, and ids of shapes.
            give_to: For such chosen faults, the id of a shape that outranks all others.
            threads, memory_limit, progress: As for a build.
        """
        width = real("gap_width", gap_width)
        packed = self._gap_window(window)
        ranks = self._to_priorities(priority)
        priorities = (None, 0) if ranks is None else (ranks.ctypes, len(ranks))
        if width > 0:
            self._warn_of_degrees("gap_width", "degrees")

        if overlaps is None and gaps is None and invalid is None:
            if give_to is not None:
                raise ValueError("give_to is for chosen faults; name them with overlaps, gaps or invalid")
            mend = partial(lib.boxpairs_shapes_mend, self._shapes, width, packed)
        elif window is not None:
            raise ValueError("give either a window or chosen faults, not both")
        else:
            faults = byref(_to_faults(overlaps, gaps, invalid))
            winner = None if give_to is None else byref(c_uint32(self._box_id(give_to, "a")[1]))
            mend = partial(lib.boxpairs_shapes_mend_chosen, self._shapes, width, faults, winner)
        found = MendedHandle()
        LongCall(new_options(threads=threads, memory_limit=memory_limit), progress).run(
            lambda options, error: mend(*priorities, options, byref(found), error)
        )
        return read_mended(found)

    def _to_priorities(self, priority: ArrayLike | None) -> NDArray[np.float64] | None:
        if priority is None:
            return None
        flags = np.asarray(priority)
        ranks = to_doubles(flags.astype(float) if flags.dtype == bool else priority, "priority")
        if ranks.shape != (self.box_count(),):
            raise ValueError(
                f"priority has shape {ranks.shape}, but must have a number for each of {self.box_count()} shapes"
            )
        if np.isnan(ranks).any():
            raise ValueError(
                f"priority has no number for row {np.isnan(ranks).argmax()}; give it one, such as with fillna"
            )
        return ranks
