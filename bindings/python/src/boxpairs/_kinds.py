"""What an axis is measured in: numbers, times or durations.

All become doubles, so nothing later would notice a count of seconds that is compared with a time.
"""

from __future__ import annotations

import datetime
import math
import numbers
from typing import Any, Iterable, Optional, Sequence

import numpy as np

from ._errors import warn
from ._numbers import is_missing

NUMBERS = "numbers"
TIMES = "times"
ZONED = "times with a zone"
DURATIONS = "durations"
NOT_NUMBERS = frozenset((TIMES, ZONED, DURATIONS))
# None where the input does not say.
Kind = Optional[str]

_BY_LETTER = {"M": TIMES, "m": DURATIONS, "f": NUMBERS, "i": NUMBERS, "u": NUMBERS}
# How the types of Arrow and Polars are printed.
_BY_WORD = {"timestamp": "M", "date": "M", "duration": "m", "int": "i", "uint": "u", "float": "f", "double": "f"}


def _kind_of_value(value: Any) -> Kind:
    """An infinity fits any axis, and so does a missing value."""
    if isinstance(value, (datetime.timedelta, np.timedelta64)):
        return DURATIONS
    if isinstance(value, numbers.Real):
        return None if value != value or value in (-math.inf, math.inf) else NUMBERS
    if isinstance(value, (datetime.date, np.datetime64)) and not is_missing(value):
        return ZONED if getattr(value, "tzinfo", None) else TIMES
    return None


def kind_of(column: Any) -> Kind:
    """The kind that a column declares, or else that of its first value that has one."""
    declared: Any = getattr(column, "dtype", getattr(column, "type", None))
    letter = getattr(declared, "kind", None)
    if isinstance(column, (list, tuple)) or (letter == "O" and isinstance(declared, np.dtype)):
        return next(filter(None, map(_kind_of_value, column)), None) if np.iterable(column) else None
    if letter is None:
        letter = next((letter for word, letter in _BY_WORD.items() if str(declared).lower().startswith(word)), "")
    declared = getattr(declared, "pyarrow_dtype", declared)
    if letter == "M" and (getattr(declared, "tz", None) or getattr(declared, "time_zone", None)):
        return ZONED
    return _BY_LETTER.get(letter)


def kinds_of_row(row: Any, length: int) -> list[Kind]:
    """The kind of each of the `length` values in a box, a window or a margin."""
    if isinstance(row, (list, tuple)) or getattr(getattr(row, "dtype", None), "kind", None) == "O":
        return list(map(_kind_of_value, row)) if np.iterable(row) else [None] * length
    return [kind_of(row) or _kind_of_value(row)] * length


def check_fit(first: Kind, first_name: str, second: Kind, second_name: str, *, takes_numbers: bool = False) -> None:
    """An index `takes_numbers` for its times, since `get_box` and `extent` give them so."""
    if not first or not second or first == second:
        return
    both = f"{first_name} holds {first} but {second_name} holds {second}"
    if {first, second} == {TIMES, ZONED}:
        warn(f"{both}, so those without a zone were taken as UTC; give all of them a zone, or none")
    elif takes_numbers and second == NUMBERS:
        warn(f"{both}, which were taken as microseconds; pass {first} to say which unit you mean")
    else:
        raise TypeError(f"{both}; convert one of them")


def check_axes(
    first: Sequence[Kind], first_name: str, second: Sequence[Kind], second_name: str, *, takes_numbers: bool = False
) -> None:
    for axis, (a, b) in enumerate(zip(first, second)):
        if a != b:
            check_fit(a, f"on axis {axis}, {first_name}", b, second_name, takes_numbers=takes_numbers)


def shared_kind(ends: Iterable[tuple[str, Kind]], what: str) -> Kind:
    """The kind of an axis, from the name and the kind of each of its ends."""
    names = {kind: name for name, kind in ends if kind}
    first = next(iter(names), None)
    for kind, name in names.items():
        check_fit(first, f"in {what}, {names[first or kind]}", kind, name)
    return first


def kinds_of_box(box: Any, dims: int, what: str) -> tuple[Kind, ...]:
    kinds = kinds_of_row(box, 2 * dims)
    return tuple(
        low if low == high else shared_kind([("a minimum", low), ("its maximum", high)], what)
        for low, high in zip(kinds, kinds[dims:])
    )


def check_margin(kinds: Sequence[Kind], margin: Any, values: Sequence[float]) -> None:
    """A margin on an axis of times is a duration. One of zero fits any axis."""
    given = [kind if value else None for kind, value in zip(kinds_of_row(margin, len(values)), values)]
    needed = [DURATIONS if kind in NOT_NUMBERS else kind for kind in kinds]
    check_axes(needed, "a gap", given, "the margin", takes_numbers=True)
