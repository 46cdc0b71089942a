"""The C interface, as include/boxpairs.h declares it, and its statuses as exceptions."""

from __future__ import annotations

import ctypes
import os
import re
from ctypes import c_bool, c_char_p, c_double, c_int, c_int32, c_size_t, c_uint32, c_uint64, c_void_p
from typing import Any

from ._errors import BadFileError, CancelledError, Error, InvalidBoxError, InvalidWindowError, TooLargeError
from ._system import load_library, system_error

MAX_DIMS = 8
OK = 0
MORE = 1
INVALID_BOX = -2
IO = -6

PROGRESS = ctypes.CFUNCTYPE(c_int, c_double, c_void_p)
VISITOR = ctypes.CFUNCTYPE(c_int, c_void_p, c_size_t, c_void_p)
FILTER = ctypes.CFUNCTYPE(c_int, c_void_p, c_size_t, c_void_p, c_void_p, c_void_p)

_EXCEPTIONS: dict[int, type[Exception]] = {
    -1: ValueError,
    -3: InvalidWindowError,
    -4: TooLargeError,
    -5: MemoryError,
    IO: OSError,
    -7: BadFileError,
    -8: CancelledError,
}

_STATUS = c_int32
_POINTER = c_void_p
_WKB = (_POINTER, _POINTER, c_size_t)
# The result, then the arguments.
SIGNATURES: dict[str, tuple[Any, ...]] = {
    "version": (c_char_p,),
    "status_message": (c_char_p, _STATUS),
    "default_memory_limit": (c_uint64,),
    "options_new": (_POINTER,),
    "options_free": (None, _POINTER),
    "options_set_strategy": (_STATUS, _POINTER, c_uint32),
    "options_set_boundary": (_STATUS, _POINTER, c_uint32),
    "options_set_threads": (_STATUS, _POINTER, c_uint32),
    "options_set_delta": (_STATUS, _POINTER, c_double),
    "options_set_memory_limit": (_STATUS, _POINTER, c_uint64),
    "options_set_skip_invalid": (_STATUS, _POINTER, c_bool),
    "options_set_progress": (_STATUS, _POINTER, _POINTER, _POINTER),
    "options_set_margin": (_STATUS, _POINTER, _POINTER, c_uint32),
    "options_set_groups": (_STATUS, _POINTER, c_uint32, _POINTER, c_size_t),
    "options_set_grouping": (_STATUS, _POINTER, c_uint32),
    "options_set_min_overlap": (_STATUS, _POINTER, c_uint32, c_double),
    "options_set_min_width": (_STATUS, _POINTER, c_double),
    "options_set_geographic": (_STATUS, _POINTER, c_bool),
    "options_set_filter": (_STATUS, *[_POINTER] * 3),
    "build": (_STATUS, _POINTER, c_size_t, c_uint32, *[_POINTER] * 3),
    "build_between": (_STATUS, _POINTER, c_size_t, _POINTER, c_size_t, c_uint32, *[_POINTER] * 3),
    "update": (_STATUS, _POINTER, c_uint32, _POINTER, _POINTER, c_size_t, _POINTER, c_size_t, *[_POINTER] * 3),
    "changes": (_STATUS, *[_POINTER] * 7),
    "memory_beyond": (c_size_t, _POINTER, _POINTER),
    "options_set_background_merge": (_STATUS, _POINTER, c_bool),
    "compact": (_STATUS, *[_POINTER] * 4),
    "free": (None, _POINTER),
    "query": (_STATUS, _POINTER, _POINTER, _POINTER, c_size_t, _POINTER),
    "count": (_STATUS, *[_POINTER] * 3),
    "cursor_new": (_STATUS, *[_POINTER] * 3),
    "cursor_next": (_STATUS, _POINTER, _POINTER, c_size_t, _POINTER),
    "cursor_free": (None, _POINTER),
    "query_boxes": (_STATUS, _POINTER, c_uint32, _POINTER, _POINTER, c_size_t, _POINTER),
    "partners": (_STATUS, _POINTER, c_uint32, c_uint32, _POINTER, c_size_t, _POINTER),
    "pair_counts": (_STATUS, _POINTER, c_uint32, _POINTER, _POINTER, c_size_t),
    "clusters": (_STATUS, *[_POINTER] * 3, c_size_t),
    "count_many": (_STATUS, _POINTER, _POINTER, c_size_t, *[_POINTER] * 3),
    "query_many": (_STATUS, _POINTER, _POINTER, c_size_t, _POINTER, _POINTER, c_size_t, _POINTER, _POINTER),
    "join": (_STATUS, _POINTER, c_size_t, c_uint32, *[_POINTER] * 5),
    "join_between": (_STATUS, _POINTER, c_size_t, _POINTER, c_size_t, c_uint32, *[_POINTER] * 5),
    "save": (_STATUS, *[_POINTER] * 3),
    "open": (_STATUS, *[_POINTER] * 3),
    "open_trusted": (_STATUS, *[_POINTER] * 3),
    "save_to_memory": (_STATUS, _POINTER, _POINTER, c_size_t, _POINTER),
    "open_from_memory": (_STATUS, _POINTER, c_size_t, _POINTER, _POINTER),
    "dims": (c_uint32, _POINTER),
    "set_count": (c_uint32, _POINTER),
    "box_count": (c_size_t, _POINTER, c_uint32),
    "skipped_count": (c_size_t, _POINTER, c_uint32),
    "strategy": (c_uint32, _POINTER),
    "boundary": (c_uint32, _POINTER),
    "delta": (c_double, _POINTER),
    "margin": (_STATUS, _POINTER, _POINTER),
    "guarantee": (c_uint32, _POINTER),
    "memory_bytes": (c_size_t, _POINTER),
    "saved_bytes": (c_size_t, _POINTER),
    "extent": (_STATUS, _POINTER, _POINTER),
    "get_box": (_STATUS, _POINTER, c_uint32, c_uint32, _POINTER),
    "shapes_build": (_STATUS, *_WKB, c_bool, *[_POINTER] * 4),
    "shapes_build_between": (_STATUS, *_WKB, *_WKB, c_bool, *[_POINTER] * 4),
    "shapes_update": (_STATUS, _POINTER, c_uint32, _POINTER, *_WKB, _POINTER, c_size_t, *[_POINTER] * 3),
    "shapes_free": (None, _POINTER),
    "shapes_index": (_STATUS, _POINTER, _POINTER),
    "shapes_areas": (_STATUS, _POINTER, _POINTER, c_size_t, *[_POINTER] * 3),
    "shapes_overlaps": (_STATUS, _POINTER, _POINTER, c_size_t, *[_POINTER] * 3),
    "shapes_empty_count": (c_size_t, _POINTER, c_uint32),
    "shapes_invalid": (_STATUS, _POINTER, c_uint32, _POINTER, c_size_t, _POINTER),
    "shapes_reason": (c_char_p, _POINTER, c_uint32, c_uint32),
    "shapes_flaw_place": (c_bool, _POINTER, c_uint32, c_uint32, _POINTER),
    "shapes_is_geographic": (c_bool, _POINTER),
    "shapes_measures": (_STATUS, _POINTER, _POINTER, c_size_t, *[_POINTER] * 5),
    "shapes_save": (_STATUS, *[_POINTER] * 3),
    "shapes_open": (_STATUS, *[_POINTER] * 3),
    "shapes_open_trusted": (_STATUS, *[_POINTER] * 3),
    "shapes_save_to_memory": (_STATUS, _POINTER, _POINTER, c_size_t, _POINTER),
    "shapes_open_from_memory": (_STATUS, _POINTER, c_size_t, _POINTER, _POINTER),
    "shapes_saved_bytes": (c_size_t, _POINTER),
    "shapes_memory_bytes": (c_size_t, _POINTER),
    "shapes_memory_beyond": (c_size_t, _POINTER, _POINTER),
    "overlaps_widths": (_POINTER, _POINTER),
    "overlaps_shares": (_POINTER, _POINTER),
    "overlaps_wkb": (_POINTER, _POINTER),
    "overlaps_offsets": (_POINTER, _POINTER),
    "overlaps_areas": (_POINTER, _POINTER),
    "overlaps_free": (None, _POINTER),
    "options_set_gaps": (_STATUS, _POINTER, c_bool),
    "shapes_has_gaps": (c_bool, _POINTER),
    "shapes_gap_count": (_STATUS, *[_POINTER] * 4),
    "shapes_gaps": (_STATUS, *[_POINTER] * 5),
    "shapes_gap_changes": (_STATUS, *[_POINTER] * 7),
    "gaps_count": (c_size_t, _POINTER),
    "gaps_items": (_POINTER, _POINTER),
    "gaps_free": (None, _POINTER),
    "shapes_mend": (_STATUS, _POINTER, c_double, _POINTER, _POINTER, c_size_t, *[_POINTER] * 3),
    "shapes_mend_chosen": (_STATUS, _POINTER, c_double, *[_POINTER] * 3, c_size_t, *[_POINTER] * 3),
    "mended_count": (c_size_t, _POINTER),
    **{f"mended_{part}": (_POINTER, _POINTER) for part in ("ids", "wkb", "offsets", "gained", "lost", "left")},
    "mended_left_count": (c_size_t, _POINTER),
    "mended_free": (None, _POINTER),
}


def _load() -> ctypes.CDLL:
    library = load_library()
    for function, (result, *arguments) in SIGNATURES.items():
        declared = getattr(library, f"boxpairs_{function}")
        declared.restype = result
        declared.argtypes = arguments
    return library


lib = _load()


class Failure(ctypes.Structure):
    """boxpairs_error."""

    _fields_ = (("box", c_uint64), ("message", ctypes.c_char * 248))


class Handle(c_void_p):
    """Owns what a call writes into it, from that moment on, so an interrupt cannot leak it."""

    _free: Any

    def __del__(self) -> None:
        self._free(self.value)


class IndexHandle(Handle):
    _free = lib.boxpairs_free


class CursorHandle(Handle):
    _free = lib.boxpairs_cursor_free


class OptionsHandle(Handle):
    _free = lib.boxpairs_options_free


class ShapesHandle(Handle):
    _free = lib.boxpairs_shapes_free


class OverlapsHandle(Handle):
    _free = lib.boxpairs_overlaps_free


def check(status: int, failure: Failure | None = None, path: str | bytes | None = None) -> int:
    """Passes on a status, or raises the exception that it stands for."""
    if status >= OK:
        return status
    message = ((failure and failure.message) or lib.boxpairs_status_message(status)).decode(errors="replace")
    if status == INVALID_BOX:
        raise InvalidBoxError(message, failure.box if failure else None)
    number = re.search(r"\(os error (\d+)\)", message)
    if status == IO and number:
        raise system_error(int(number[1]), path)
    named = path is not None and status != IO
    raise _EXCEPTIONS.get(status, Error)(f"{os.fsdecode(path)}: {message}" if path and named else message)
