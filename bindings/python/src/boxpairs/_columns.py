"""Finds the box columns of a table by their names. docs/columns.md states the rules, and comments use its numbers."""

from __future__ import annotations

import itertools
from enum import IntEnum
from functools import lru_cache
from typing import Callable, Iterable, Literal, NamedTuple, Sequence

import numpy as np
from numpy.typing import NDArray

from . import _names
from ._library import MAX_DIMS
from ._names import End

Anchor = Literal["corner", "centre", "center"]
Header = Sequence[str]

_ORDER = [names[0] for names in _names.KNOWN_AXES]
_SIZES = {"x": ("width", "w"), "y": ("height", "h"), "z": ("depth", "d")}
_CENTRES = ("center", "centre", "mid", "c")


class UnclearError(ValueError):
    """The header names boxes that cannot be read. The caller adds its own way out."""


class Axis(NamedTuple):
    """The columns that give a box's extent on one axis, by their positions in the header."""

    # Empty if the columns were not found by their names.
    name: str
    columns: tuple[int, ...]
    # With "either_way" they are a bottom and a top, and with "sized" a position and a size.
    kind: Literal["ends", "either_way", "corners", "sized"] = "ends"
    # The share of a size that lies below the position.
    before: float = 0.0

    def ends(self, column: Callable[[int], NDArray[np.float64]]) -> Sequence[NDArray[np.float64]]:
        """The minima and the maxima. Of a bottom and a top, the first box with a height decides which is which."""
        values = [column(at) for at in self.columns]
        if self.kind == "corners":
            return np.min(values, axis=0), np.max(values, axis=0)
        if self.kind == "sized":
            position, size = values
            with np.errstate(all="ignore"):
                # No share of an infinite size is nothing, where the product would be NaN.
                return [position + share * size if share else position for share in (-self.before, 1 - self.before)]
        return values[::-1] if self.kind == "either_way" and runs_downward(*values) else values


def runs_downward(bottom: NDArray[np.float64], top: NDArray[np.float64]) -> bool | None:
    """Whether the first box with a height has its top below its bottom, as in a picture. None if none has a height."""
    has_height = (bottom < top) | (top < bottom)
    return bool((top < bottom)[has_height.argmax()]) if has_height.any() else None


class Found(NamedTuple):
    axes: tuple[Axis, ...]
    # Whether another reading was possible, so that the user should be told of this one.
    is_guess: bool = False

    def columns(self) -> list[int]:
        """In the order in which a user would list them: each axis's first, then each one's second, and so on."""
        rows = itertools.zip_longest(*(axis.columns for axis in self.axes))
        return [column for row in rows for column in row if column is not None]


def by_position(count: int) -> Found:
    return Found(tuple(Axis("", (at, at + count // 2)) for at in range(count // 2)))


def _same(names: Header, columns: Sequence[int]) -> UnclearError:
    return UnclearError(f"columns {names[columns[0]]!r} and {names[columns[1]]!r} mean the same")


class _Range(NamedTuple):
    """The columns that hold the lower end of an axis, and those that hold the upper."""

    axis: str
    lower: list[int]
    upper: list[int]


def _ranges(ends: Iterable[End | None]) -> list[_Range]:
    ranges: dict[str, _Range] = {}
    for column, end in enumerate(ends):
        if end:
            found = ranges.setdefault(end.axis, _Range(end.axis, [], []))
            (found.upper if end.is_upper else found.lower).append(column)
    return list(ranges.values())


def _to_axes(ranges: Sequence[_Range], names: Header) -> tuple[Axis, ...]:
    axes = []
    for axis, lower, upper in ranges:
        if max(len(lower), len(upper)) > 1:
            raise _same(names, lower if len(lower) > 1 else upper)
        if not (lower and upper):
            missing = "maximum" if lower else "minimum"
            raise UnclearError(f"column {names[(lower + upper)[0]]!r} has no {missing} to go with it")
        axes.append(Axis(axis, (*lower, *upper), "either_way" if _names.plain(names[lower[0]]) == "bottom" else "ends"))
    if len(axes) > MAX_DIMS:
        raise UnclearError(f"there are {len(axes)} axes and at most {MAX_DIMS} fit")
    return tuple(axes)


def _known_ends(names: Header) -> Found | None:
    """Rule 1."""
    ranges = [one for one in _ranges(_names.ends(names)) if one.axis in _ORDER or _names.is_numbered(one.axis)]
    ranges.sort(key=lambda one: _ORDER.index(one.axis) if one.axis in _ORDER else len(_ORDER) + int(one.axis))
    if sum(one.axis not in ("z", "t") for one in ranges) < 2 or not any(one.lower and one.upper for one in ranges):
        return None
    found = _take_all_corners(_to_axes(ranges, names), names)
    is_doubtful = any(
        axis.name == "t" or _ORDER.index(axis.name) != at or (at == 2 and found.columns() != sorted(found.columns()))
        for at, axis in enumerate(found.axes)
        if axis.name in _ORDER
    )
    return Found(found.axes, found.is_guess or is_doubtful)


def _take_all_corners(axes: tuple[Axis, ...], names: Header) -> Found:
    """Extends axes that are given as two corners to all corners. It is a guess if a further corner is left out."""
    lower = [_names.corner(names[axis.columns[0]]) for axis in axes]
    if not (lower[0] and lower[1] and (lower[0][0], lower[1][0]) == ("x", "y")):
        return Found(axes)
    third = lower[0][1] + 2
    further: dict[tuple[str, int], int] = {}
    for column, corner in enumerate(map(_names.corner, names)):
        if corner and corner[1] >= third and further.setdefault(corner, column) != column:
            raise _same(names, (further[corner], column))
    numbers = list(itertools.takewhile(lambda at: {("x", at), ("y", at)} <= further.keys(), itertools.count(third)))
    extended = []
    for axis, corner in zip(axes, lower):
        wanted = [(axis.name, number) for number in numbers if corner]
        more = [further.pop(one) for one in itertools.takewhile(further.__contains__, wanted)]
        extended.append(Axis(axis.name, (*axis.columns, *more), "corners") if more else axis)
    return Found(tuple(extended), bool(further))


class _Place(IntEnum):
    """Where on its axis a position lies, in the order of preference."""

    LOWER, UPPER, CENTRE, UNSAID = range(4)


def _place(name: str, end: End | None, axis: str) -> _Place | None:
    name = _names.plain(name)
    if end and end.axis == axis:
        # A top with a height comes from a picture or a screen, where y runs downward.
        return _Place.UPPER if end.is_upper and name != "top" else _Place.LOWER
    if any(_names.known_axis(_names.without(name, word)) == axis for word in _CENTRES):
        return _Place.CENTRE
    return _Place.UNSAID if _names.known_axis(name) == axis else None


def _sized(name: str, columns: tuple[int, int], place: _Place, names: Header, anchor: Anchor | None) -> Axis:
    if place == _Place.UNSAID:
        if anchor is None:
            raise ValueError(
                f"the boxes have a width and a height, and column {names[columns[0]]!r} may be a corner or a centre; "
                "say which with anchor='corner' or anchor='centre'"
            )
        place = _Place.LOWER if anchor == "corner" else _Place.CENTRE
    return Axis(name, columns, "sized", {_Place.LOWER: 0.0, _Place.CENTRE: 0.5, _Place.UPPER: 1.0}[place])


def _positions_and_sizes(names: Header, anchor: Anchor | None) -> Found | None:
    """Rule 3."""
    ends = _names.ends(names)
    candidates = []
    for axis, words in _SIZES.items():
        places = ((_place(name, end, axis), column) for column, (name, end) in enumerate(zip(names, ends)))
        positions = sorted((place, column) for place, column in places if place is not None)
        candidates.append((axis, positions, [at for at, name in enumerate(names) if _names.plain(name) in words]))
    whole = list(itertools.takewhile(all, candidates))
    if len(whole) < 2:
        return None
    axes = []
    for axis, positions, sizes in whole:
        place, position = positions[0]
        for rivals in ([column for other, column in positions if other == place], sizes):
            if len(rivals) > 1:
                raise _same(names, rivals)
        axes.append(_sized(axis, (position, sizes[0]), place, names, anchor))
    return Found(tuple(axes), len(whole) == 2 and bool(candidates[2][1]))


def _extremes(names: Header) -> list[_Range]:
    return _ranges(end or _names.inner_extreme(name) for end, name in zip(_names.ends(names), names))


def _worded_ends(names: Header) -> list[_Range]:
    return _ranges(map(_names.worded_end, names))


def _every_whole(ranges: list[_Range], names: Header) -> Found | None:
    """Rules 4 and 5."""
    ranges = [one for one in ranges if one.lower and one.upper]
    planes = [one.axis if one.axis in _ORDER else _names.plane_axis(names[one.lower[0]]) for one in ranges]
    if planes.count("x") == planes.count("y") == 1:
        leading = [ranges[planes.index(axis)]._replace(axis=axis) for axis in "xy"]
        ranges = leading + [one for one, plane in zip(ranges, planes) if plane not in ("x", "y")]
    return Found(_to_axes(ranges, names), True) if ranges else None


@lru_cache(maxsize=64)
def find(names: tuple[str, ...], anchor: Anchor | None, *, ends_only: bool = False) -> Found | None:
    """Rules 1, 3, 4 and 5; or rule 1 alone, which comes before a geometry column."""
    found = _known_ends(names)
    if not (found or ends_only):
        found = (
            _positions_and_sizes(names, anchor)
            or _every_whole(_extremes(names), names)
            or _every_whole(_worded_ends(names), names)
        )
    if found is None:
        return None
    # Leaving out what could have been an axis, or the boxes themselves, is a guess.
    is_guess = found.is_guess or bool(left_out(names, found)) or any(map(_names.is_geometry_name, names))
    return Found(found.axes, is_guess)


def left_out(names: Header, found: Found) -> list[str]:
    """The other columns that are named like the two ends of an axis, such as floor and ceiling."""
    taken = set(found.columns())
    columns: set[int] = set()
    for one in _extremes(names) + _worded_ends(names) + _ranges(map(_names.hinted_end, names)):
        if set(one.lower) - taken and set(one.upper) - taken:
            columns.update(one.lower, one.upper)
    return [names[column] for column in sorted(columns - taken)]


def chosen(names: Header, anchor: Anchor | None) -> Found:
    """The boxes in the columns that the user chose. It is a guess if their names suggest another order."""
    dims = len(names) // 2
    ends = _names.ends(names)
    seconds = names[dims:]
    size_words = [word for words in _SIZES.values() for word in words]
    # One letter alone could be anything.
    named_as_sizes = all(_names.plain(name) in size_words for name in seconds) and (dims > 1 or len(seconds[0]) > 1)
    are_maxima = all(end and end.is_upper for end in ends[dims:])
    axes = list(by_position(len(names)).axes)
    if (named_as_sizes and names[:dims] != seconds) or (anchor and not are_maxima):
        for at in range(dims):
            places = (_place(names[at], ends[at], axis) for axis in _SIZES)
            place = next((place for place in places if place is not None), _Place.UNSAID)
            axes[at] = _sized("", (at, at + dims), place, names, anchor)
    is_mixed = any(low and high and low.axis != high.axis for low, high in zip(ends, ends[dims:]))
    return Found(tuple(axes), dims > 1 and is_mixed)
