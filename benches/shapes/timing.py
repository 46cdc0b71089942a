"""Timing, and the rows of the table."""

from __future__ import annotations

import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, TypeVar

T = TypeVar("T")
# A contender that has run this long in all is not run again.
ENOUGH_SECONDS = 2.0


@dataclass
class Timed(Generic[T]):
    seconds: float
    answer: T


def timed(run: Callable[[], T], rounds: int = 1) -> Timed[T]:
    """The fastest of several runs."""
    times: list[float] = []
    while True:
        start = time.perf_counter()
        answer = run()
        times.append(time.perf_counter() - start)
        if len(times) == rounds or sum(times) > ENOUGH_SECONDS:
            return Timed(min(times), answer)
        del answer


def require(holds: object, what: str) -> None:
    """A time counts only if the contenders' answers agree."""
    if not holds:
        sys.exit(f"wrong answer: {what}")


@dataclass
class Result:
    """One row: our figure, and the one that it is held against."""

    what: str
    ours: float
    rival: str
    theirs: float
    # The least that theirs over ours may be. None where there is no target.
    target: float | None
    unit: str = "s"

    @property
    def is_met(self) -> bool:
        return self.target is None or self.theirs / self.ours >= self.target

    def cells(self) -> list[str]:
        target = "" if self.target is None else f"{self.target:,.4g}×{'' if self.is_met else ', MISSED'}"
        ratio = f"{self.theirs / self.ours:,.2f}×"
        return [self.what, self.shown(self.ours), self.rival, self.shown(self.theirs), ratio, target]

    def shown(self, value: float) -> str:
        if self.unit != "s":
            return f"{value:,.1f} {self.unit}"
        return f"{value * 1e3:,.1f} ms" if value >= 1e-3 else f"{value * 1e6:,.1f} µs"
