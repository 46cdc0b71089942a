"""The sentences that report on a check and on a mend."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable

from .boxpairs import Unmended
from .faults import PLURAL, SINGULAR, Kind
from .reading import Problem
from .views import MAX_LISTED, Found

LEFT_NOUNS = {"overlap": "overlap", "gap": "gap", "invalid": "invalid feature"}


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def features(count: int) -> str:
    return counted(count, "feature")


def in_view(found: Found) -> list[str]:
    """A line for the first kind of fault that is shown, and for each other kind that the view has."""
    lines: list[str] = []
    for kind, rows in found.rows.items():
        if kind in found.capped:
            lines.append(f"{PLURAL[kind]} in view: the largest {MAX_LISTED:,} shown, and there are more")
        elif rows or not lines:
            lines.append(f"{PLURAL[kind]} in view: {len(rows):,}")
    hidden = [counted(found.hidden[kind], SINGULAR[kind].lower()) for kind in Kind if found.hidden[kind]]
    if hidden:
        lines.append(f"The minimum area and width hide {' and '.join(hidden)}")
    if found.failed:
        lines.append(f"{found.failed:,} more cannot be drawn in this projection")
    return lines or ["Every kind of fault is switched off"]


def of_problem(problem: Problem, count: int) -> str:
    if problem is Problem.REPAIRED:
        return f"{features(count)} {'is' if count == 1 else 'are'} invalid"
    return f"{count:,} {problem.value}"


def left_by_reason(left: Iterable[Unmended]) -> list[str]:
    counts = Counter((fault.kind, fault.reason) for fault in left)
    return [f"{counted(count, LEFT_NOUNS[kind])} cannot be mended: {why}." for (kind, why), count in counts.items()]
