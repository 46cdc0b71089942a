"""The pairs that began and ended between two versions."""

from __future__ import annotations

from ctypes import CFUNCTYPE, byref, c_int, c_size_t, c_void_p, py_object
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ._answers import Collector
from ._library import Failure, IndexHandle, check, lib


class Changes(NamedTuple):
    """The pairs that only the later index has, and those that only the earlier one has. Both are sorted."""

    begun: NDArray[np.uint32]
    ended: NDArray[np.uint32]


class _Lists:
    """What the visitors of one call have been given, and the exception that stopped them, if any."""

    def __init__(self) -> None:
        self.begun = Collector()
        self.ended = Collector()
        self.raised: BaseException | None = None


def _visitor(name: str) -> Any:
    """Makes a visitor that adds to one of the `_Lists` in its context."""

    def visit(address: int, count: int, lists: _Lists) -> int:
        try:
            getattr(lists, name).add(address, count)
        except BaseException as error:
            lists.raised = error
            return 1
        return 0

    return CFUNCTYPE(c_int, c_void_p, c_size_t, py_object)(visit)


# They are made once, since making a callback takes longer than a small edit.
_BEGUN = _visitor("begun")
_ENDED = _visitor("ended")


def changes_between(before: IndexHandle, after: IndexHandle, window: bytes | None) -> Changes:
    lists = _Lists()
    failure = Failure()
    status = lib.boxpairs_changes(before, after, window, _BEGUN, _ENDED, id(lists), byref(failure))
    if lists.raised is not None:
        raise lists.raised
    check(status, failure)
    return Changes(lists.begun.pairs(), lists.ended.pairs())
