"""The exceptions. A bad argument is a plain ValueError or TypeError, and a failed read or write an OSError."""

from __future__ import annotations

import sys
import warnings


class Error(Exception):
    """The base of this package's exceptions."""


class InvalidBoxError(Error, ValueError):
    """A box has a NaN, or a minimum above its maximum. `box` is its id."""

    def __init__(self, message: str, box: int | None = None) -> None:
        super().__init__(message)
        self.box = box


class InvalidWindowError(Error, ValueError):
    """A window has the wrong length, a NaN, or a minimum above its maximum."""


# MemoryError comes first because it has its own __new__, which Dask looks up to bring a failure back from a worker.
class TooLargeError(MemoryError, Error):
    """The work or its answer would pass a stated limit, or the memory limit."""


class BadFileError(Error, ValueError):
    """A saved index is truncated, damaged, not an index, or from a newer format."""


class CancelledError(Error):
    """The progress callback stopped the call."""

    def __init__(self, message: str = "cancelled by the progress callback") -> None:
        super().__init__(message)


class InputWarning(UserWarning):
    """The input could be read in another way than it was, or a shape had to be repaired."""


def warn(message: str) -> None:
    """Issues an InputWarning at the caller's own line, however deep in this package it arose."""
    frame = sys._getframe()
    level = 1
    while frame.f_back and f"{frame.f_globals.get('__package__')}.".startswith(f"{__package__}."):
        frame = frame.f_back
        level += 1
    warnings.warn(message, InputWarning, stacklevel=level)
