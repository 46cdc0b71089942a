"""How long work reports, and is stopped."""

from __future__ import annotations

from typing import Callable

# Is told the fraction done, and stops the work by raising Cancelled.
Progress = Callable[[float], None]


class Cancelled(Exception):
    pass


def stage(progress: Progress, start: float, end: float) -> Progress:
    """The progress of one part of the work."""
    return lambda done: progress(start + (end - start) * min(done, 1))


def stride(total: int) -> int:
    """How many rows go between two reports, each of which costs more than a row."""
    return min(total // 200 + 1, 500) if total > 0 else 500
