"""A quick way to pass an editor's update of a few shapes, on which NumPy's arrays would spend most of the time."""

from __future__ import annotations

import struct
from functools import lru_cache
from itertools import accumulate
from typing import Any

from ._index import BRIEF_EDITS
from ._library import OptionsHandle
from ._options import new_options

# So little WKB is compared within milliseconds.
BRIEF_BYTES = 1 << 18

_SEQUENCES = (list, tuple)


def small_edit(ids: Any, shapes: Any, removed: Any) -> tuple[Any, ...] | None:
    """The arguments of boxpairs_shapes_update from `ids` to `removed_count`.

    Returns None unless the three are short lists of ids and of WKB. The general way takes all else.
    """
    if type(ids) not in _SEQUENCES or type(shapes) not in _SEQUENCES or type(removed) not in _SEQUENCES:
        return None
    count = len(ids)
    if count != len(shapes) or count + len(removed) > BRIEF_EDITS:
        return None
    if not {*map(type, shapes)} <= {bytes} or not {*map(type, ids), *map(type, removed)} <= {int}:
        return None
    wkb = b"".join(shapes)
    if len(wkb) > BRIEF_BYTES:
        return None
    try:
        placed = struct.pack(f"{count}I", *ids)
        gone = struct.pack(f"{len(removed)}I", *removed)
    except struct.error:
        return None
    offsets = struct.pack(f"{count + 1}N", 0, *accumulate(map(len, shapes)))
    return placed, wkb, offsets, count, gone, len(removed)


@lru_cache(maxsize=8)
def shared_options(skip_invalid: bool, threads: int, background_merge: bool) -> OptionsHandle:
    """Options that many calls use, and that none may change."""
    return new_options(skip_invalid=skip_invalid, threads=threads, background_merge=background_merge)
