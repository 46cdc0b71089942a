"""Boxes from a table: by the names of its columns where they are known, and otherwise by position."""

from __future__ import annotations

import contextlib
from typing import Any, Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from . import _columns, _names
from ._columns import Anchor, Axis, Found, UnclearError
from ._errors import warn
from ._geometries import holds_geometries
from ._kinds import Kind, kind_of, shared_kind
from ._numbers import to_doubles
from ._tables import Columns, name_of

_WAY_OUT = "select the columns that you mean, all minima and then all maxima, or pass an array to read it by position"


def _is_in_place(found: Found, count: int) -> bool:
    """Whether reading by position would take the same columns for the same axes, perhaps with more axes between."""
    lows = [min(axis.columns) for axis in found.axes]
    for axis in found.axes:
        distance = axis.columns[1] - axis.columns[0]
        if {"ends": distance, "either_way": abs(distance)}.get(axis.kind) != count / 2:
            return False
    return lows == sorted(lows)


def choose(columns: Columns, what: str, anchor: Anchor | None, way_out: str = _WAY_OUT) -> Found | int | None:
    """The box columns, or the position of a column of geometries, or None if no rule applies."""
    names = tuple(name for name, _ in columns)
    geometries = [at for at, (_, column) in enumerate(columns) if holds_geometries(column)]
    try:
        found = _columns.find(names, anchor, ends_only=bool(geometries))
    except UnclearError as error:
        raise ValueError(f"in {what}, {error}; {way_out}") from None
    if found is None:
        if len(geometries) > 1:
            raise ValueError(f"{what} has geometries in {[names[at] for at in geometries]}; pass one of those columns")
        return geometries[0] if geometries else None
    return found._replace(is_guess=found.is_guess or bool(geometries))


def settle(found: Found, columns: Columns, what: str) -> Found:
    """Prefers the reading by position where the names bear it out, and tells of any guess."""
    if _is_in_place(found, len(columns)):
        if len(found.columns()) == len(columns):
            return found
        if all(kind_of(column) for _, column in columns):
            named = {min(axis.columns): axis._replace(name="") for axis in found.axes}
            found = Found(
                tuple(named.get(axis.columns[0], axis) for axis in _columns.by_position(len(columns)).axes), True
            )
    if found.is_guess:
        tell(found, [name for name, _ in columns], what)
    return found


def tell(found: Found, names: Sequence[str], what: str, way_out: str = _WAY_OUT) -> None:
    taken = ", ".join(names[at] for at in found.columns())
    others = ", ".join(_columns.left_out(names, found))
    warn(f"the columns {taken} were taken for {what}{others and f', without {others}'}; {way_out}")


def is_turned(found: Found, count: int) -> bool:
    """Whether the columns run as minima and then maxima, but with the axes in another order, as latitude first does."""
    by_column = Found(tuple(sorted(found.axes, key=lambda axis: min(axis.columns))))
    return len(found.columns()) == count and by_column.axes != found.axes and _is_in_place(by_column, count)


def by_position(columns: Columns, what: str) -> Found:
    """For a table to which no rule applies. It is a guess if the names speak against it."""
    names = [name for name, _ in columns]
    doubt = _names.doubt_of_positions(names)
    if doubt:
        warn(
            f"the columns {', '.join(names)} of {what} were read as all minima and then all maxima, though {doubt}; "
            "give the box columns names such as xmin, or pass an array if this is right"
        )
    return _columns.by_position(len(names))


def check_no_box_columns(frame: Any, what: str) -> None:
    """A GeoDataFrame's geometries come first, though they may be only the centres of the boxes in its columns."""
    names = tuple(map(name_of, frame.columns))
    with contextlib.suppress(UnclearError):
        found = _columns.find(names, None, ends_only=True)
        if found:
            warn(
                f"the bounds of the geometries were taken for {what}, and not its columns "
                f"{', '.join(names[at] for at in found.columns())}; pass the geometries or the columns alone"
            )


def axis_kind(axis: Axis, columns: Columns, what: str) -> Kind:
    taken = [columns[at] for at in (axis.columns[:1] if axis.kind == "sized" else axis.columns)]
    return shared_kind(((f"column {name!r}", kind_of(column)) for name, column in taken), what)


def reader(columns: Columns, what: str, summed: bool) -> Callable[[int], NDArray[np.float64]]:
    """A column at a time, since a frame's own conversion rounds integers that stand beside floats."""
    lengths: set[int] = set()

    def read(at: int) -> NDArray[np.float64]:
        name, column = columns[at]
        doubles = to_doubles(column, f"column {name!r} of {what}", summed=summed)
        lengths.add(doubles.size)
        if doubles.ndim != 1 or len(lengths) > 1:
            raise ValueError(f"column {name!r} of {what} must have one value for each row")
        return doubles

    return read


def read_boxes(axes: Sequence[Axis], column: Callable[[int], NDArray[np.float64]]) -> NDArray[np.float64]:
    boxes = None
    for at, axis in enumerate(axes):
        low, high = axis.ends(column)
        if boxes is None:
            boxes = np.empty((len(low), 2 * len(axes)))
        boxes[:, at] = low
        boxes[:, len(axes) + at] = high
    assert boxes is not None
    return boxes
