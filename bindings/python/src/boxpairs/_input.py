"""Sets of boxes and windows, from whatever form they come in, as the library reads them."""

from __future__ import annotations

import struct
from collections.abc import Mapping
from typing import Any, NamedTuple, Sequence

import numpy as np
from numpy.typing import NDArray

from . import _arrow, _frames, _kinds
from ._columns import Anchor
from ._crs import check_same_crs, crs_of, is_in_degrees, parsed, tell_of_crossing
from ._errors import InvalidWindowError, warn
from ._geometries import active_geometry, bounds_of, crossing_row, holds_geometries, is_geometry
from ._kinds import NOT_NUMBERS, NUMBERS, Kind
from ._library import MAX_DIMS
from ._names import is_geometry_name
from ._numbers import DOUBLE, to_doubles
from ._options import choice
from ._tables import Columns, columns_of, columns_of_rows, imported, items_of, name_of, record_of

# An array, a list, a table, or geometries. Most of these have no type that could be named without importing it.
Boxes = Any
Window = Any

_INDEX = "the index"
_WIDTHS = range(2, 2 * MAX_DIMS + 1, 2)
_FEW = 64
_PLAIN = frozenset((float, int, np.float64))
_PACKERS = [struct.Struct(f"{2 * dims}d") for dims in range(MAX_DIMS + 1)]


class Layout(NamedTuple):
    """What a set of boxes tells of its space, which other sets, windows and updates must fit."""

    # None for an empty list, which fits any.
    dims: int | None = None
    # Each of these two is empty if the input does not say.
    axes: tuple[str, ...] = ()
    kinds: tuple[Kind, ...] = ()
    crs: Any = None
    anchor: Anchor | None = None
    # Whether there is a margin.
    summed: bool = False
    # Whether nothing but their places said what the values are, and whether names put the axes in another order.
    is_unnamed: bool = False
    is_turned: bool = False
    # The columns of a table that was read by position.
    columns: tuple[str, ...] = ()
    # Whether the system is in degrees, and the coordinates can be.
    in_degrees: bool = False
    # Whether the caller said that all input is in one system, whatever it states.
    same_crs: bool = False

    def check_crs(self, name: str, other: Any, other_name: str) -> None:
        if not self.same_crs:
            check_same_crs(self.crs, name, other, other_name)

    def state(self) -> dict[str, Any]:
        """Its fields for a pickle, which then needs no pyproj to be read."""
        crs = self.crs.to_wkt() if hasattr(self.crs, "to_wkt") else self.crs
        return self._replace(crs=crs)._asdict()

    def with_boxes(self, given: Layout) -> Layout:
        """After an update. An index that was built from an empty list takes the space of its first boxes."""
        if self.dims:
            return self
        return given._replace(anchor=given.anchor or self.anchor, summed=self.summed, same_crs=self.same_crs)


_PLAIN_LAYOUTS = [Layout(dims, kinds=(NUMBERS,) * dims, is_unnamed=True) for dims in range(MAX_DIMS + 1)]


def _bad_shape(shape: tuple[int, ...], what: str, advice: str = "") -> ValueError:
    return ValueError(
        f"{what} has shape {shape}, but must have shape (n, 2 * dims) for 1 to {MAX_DIMS} dimensions: "
        f"each row holds all its minima and then all its maxima{advice}"
    )


def _read_geometries(column: Any, crs: Any, what: str) -> tuple[NDArray[np.float64], Layout]:
    bounds = bounds_of(column, what)
    row = crossing_row(column, crs, bounds)
    if row is not None:
        tell_of_crossing(row, what)
    return bounds, Layout(2, kinds=(NUMBERS, NUMBERS), crs=crs, in_degrees=is_in_degrees(crs, bounds))


def _read_table(columns: Columns, what: str, like: Layout, needs_names: bool) -> tuple[NDArray[np.float64], Layout]:
    found = _frames.choose(columns, what, like.anchor)
    if isinstance(found, int):
        return _read_geometries(columns[found][1], crs_of(columns[found][1]), what)
    if found is not None:
        found = _frames.settle(found, columns, what)
    elif any(is_geometry_name(name) and not _kinds.kind_of(column) for name, column in columns):
        raise TypeError(
            f"{what} has no box columns, and its geometries are not those of shapely; "
            "convert them with GeoSeries.from_wkb or from_wkt, or give WKB to ShapeIndex"
        )
    elif needs_names:
        raise ValueError(
            f"{what} is a mapping, so its keys must be column names such as xmin; if its values are boxes, pass a list"
        )
    elif len(columns) in _WIDTHS:
        found = _frames.by_position(columns, what)
    else:
        advice = f", unless they have names such as xmin; its columns are {[name for name, _ in columns]!s:.200}"
        raise _bad_shape((np.size(columns[0][1]), len(columns)), what, advice)
    kinds = tuple(_frames.axis_kind(axis, columns, what) for axis in found.axes)
    boxes = _frames.read_boxes(found.axes, _frames.reader(columns, what, like.summed))
    is_sized = any(axis.kind == "sized" for axis in found.axes)
    axes = tuple(axis.name for axis in found.axes if axis.name)
    anchor = like.anchor if is_sized else None
    is_turned = _frames.is_turned(found, len(columns))
    layout = Layout(len(kinds), axes, kinds, anchor=anchor, is_turned=is_turned)
    return boxes, layout if axes else layout._replace(is_unnamed=True, columns=tuple(name for name, _ in columns))


def _read(values: Boxes, what: str, like: Layout) -> tuple[NDArray[np.float64], Layout]:
    if type(values) in (tuple, list) and not values:
        return np.empty(0), Layout()
    if type(values) is not np.ndarray or values.dtype.kind in "OV":
        values = imported(values)
        geometry = active_geometry(values)
        if geometry is not None:
            _frames.check_no_box_columns(values, what)
            return _read_geometries(geometry, crs_of(geometry), what)
        if holds_geometries(values):
            return _read_geometries(values, crs_of(values), what)
        columns = columns_of(values)
        items = items_of(values)
        if columns is None and items is not None:
            values = items
            columns = columns_of_rows(items)
        declared = _arrow.geometry_columns(values)
        if columns and len(declared) == 1 and _frames.choose(columns, what, like.anchor) is None:
            import shapely

            return _read_geometries(shapely.from_wkb(_arrow.to_wkb(values, declared[0])), parsed(declared[0].crs), what)
        if columns:
            return _read_table(columns, what, like, isinstance(values, Mapping))
        if columns is not None:
            values = np.empty((len(values), 0))
    boxes = to_doubles(values, what, summed=like.summed)
    if boxes.shape in ((0,), (0, 0)):
        return boxes, Layout()
    if boxes.ndim != 2 or boxes.shape[1] not in _WIDTHS:
        raise _bad_shape(boxes.shape, what)
    dims = boxes.shape[1] // 2
    if not len(boxes):
        return boxes, Layout(dims)
    # Of a list, the first row speaks for all. An array's own type says it, unless it holds objects.
    has_objects = getattr(getattr(values, "dtype", None), "kind", None) == "O"
    rows = values if has_objects or isinstance(values, (list, tuple)) else [values]
    first = next((row for row in rows if row is not None), None)
    return boxes, Layout(dims, kinds=_kinds.kinds_of_box(first, dims, what), is_unnamed=True)


def _read_plain(values: Boxes, like: Layout) -> NDArray[np.float64] | None:
    """A few rows of plain numbers that need no check against `like`, since a whole update may take microseconds."""
    if not like.dims or like.is_turned or not NOT_NUMBERS.isdisjoint(like.kinds):
        return None
    kind = type(values)
    width = 2 * like.dims
    if kind is np.ndarray:
        is_plain = values.dtype is DOUBLE and values.shape[1:] == (width,) and 0 < len(values) <= _FEW
        return values.copy() if is_plain else None
    if (kind is not list and kind is not tuple) or not 0 < len(values) <= _FEW:
        return None
    packed = []
    for row in values:
        packed.append(_pack_plain(row, like.dims))
        if not packed[-1]:
            return None
    return np.frombuffer(b"".join(packed)).reshape(-1, width)


def _pack_plain(row: Any, dims: int) -> bytes:
    """A box in one of the usual forms as C reads it, or else no bytes."""
    kind = type(row)
    if kind is tuple or kind is list:
        if _PLAIN.issuperset(map(type, row)):
            packer = _PACKERS[dims]
            try:
                packed = packer.pack(*row)
            except struct.error:
                return b""
            if packer.unpack(packed) == tuple(row):
                return packed
    elif kind is np.ndarray and row.dtype is DOUBLE and row.shape == (2 * dims,):
        return row.tobytes()  # type: ignore[no-any-return]
    return b""


def axis_order(first: Sequence[str], first_name: str, second: Sequence[str], second_name: str) -> list[int] | None:
    """For each axis of the first, its place in the second, which has as many. None if they stay as they are."""
    if not first or not second or first == second:
        return None
    if set(first) == set(second):
        return [second.index(axis) for axis in first]
    both = f"{first_name} has the axes {', '.join(first)} but {second_name} has {', '.join(second)}"
    if any(axis in second and second.index(axis) != at for at, axis in enumerate(first)):
        raise ValueError(f"{both}; give them the same axes, or pass arrays to match them by position")
    warn(f"{both}, so they were matched by position")
    return None


def _tell_of_turn(named: Layout, name: str, unnamed: str) -> None:
    warn(
        f"the names in {name} put its axes in the order {', '.join(named.axes)}, which is not that of its columns, "
        f"and {unnamed} was read in that order; put the columns in that order, or give {unnamed} names too"
    )


def to_boxes(values: Boxes, what: str, like: Layout, like_name: str = _INDEX) -> tuple[NDArray[np.float64], Layout]:
    """An (n, 2 * dims) array, with its axes in the order of `like` if it has as many."""
    plain = _read_plain(values, like)
    if plain is not None:
        return plain, _PLAIN_LAYOUTS[plain.shape[1] // 2]
    boxes, layout = _read(values, what, like)
    if layout.dims is None:
        return boxes.reshape(0, 2 * (like.dims or 2)), layout
    if layout.dims != like.dims:
        return boxes, layout
    like.check_crs(like_name, layout.crs, what)
    order = axis_order(like.axes, like_name, layout.axes, what)
    if order is not None:
        boxes = boxes.take(order + [len(order) + at for at in order], axis=1)
        layout = layout._replace(axes=like.axes, kinds=tuple(layout.kinds[at] for at in order))
    if len(boxes):
        _kinds.check_axes(like.kinds, like_name, layout.kinds, what, takes_numbers=like_name == _INDEX)
        if like.is_turned and layout.is_unnamed:
            _tell_of_turn(like, like_name, what)
        elif layout.is_turned and like.is_unnamed:
            _tell_of_turn(layout, what, like_name)
        elif like.columns != layout.columns and set(like.columns) == set(layout.columns):
            warn(f"{what} has the columns of {like_name} in another order, but both were read by position")
    return boxes, layout


def check_anchor(anchor: Anchor | None) -> None:
    if anchor is not None:
        choice("anchor", "centre" if anchor == "center" else anchor, ("corner", "centre"))


def check_anchor_used(anchor: Anchor | None, *layouts: Layout) -> None:
    if anchor is not None and not any(layout.anchor or layout.dims is None for layout in layouts):
        raise ValueError("anchor is for columns named as a position and a size, such as x, y, width, height")


def to_sets(
    boxes: Boxes, other: Boxes | None, anchor: Anchor | None, margin: Any, same_crs: bool
) -> tuple[list[NDArray[np.float64]], Layout]:
    """One set of boxes, or two of the same dimensions. An empty list takes those of the other set."""
    check_anchor(anchor)
    summed = margin is not None and bool(to_doubles(margin, "margin").any())
    a, first = to_boxes(boxes, "the set of boxes" if other is None else "set a", Layout(anchor=anchor, summed=summed))
    like = first._replace(anchor=anchor, summed=summed, same_crs=same_crs)
    if other is None:
        check_anchor_used(anchor, first)
        return [a], like
    b, second = to_boxes(other, "set b", like, "set a")
    check_anchor_used(anchor, first, second)
    if first.dims is None:
        return [a.reshape(0, b.shape[1]), b], second._replace(anchor=anchor, summed=summed, same_crs=same_crs)
    if a.shape[1] != b.shape[1]:
        raise ValueError(f"set a has {a.shape[1] // 2} dimensions, but set b has {b.shape[1] // 2}")
    stated = second if first.crs is None else first
    return [a, b], like._replace(axes=first.axes or second.axes, crs=stated.crs, in_degrees=stated.in_degrees)


def set_arguments(sets: list[NDArray[np.float64]]) -> list[Any]:
    """The leading arguments of a build or a join. Each pointer keeps its array alive."""
    return [*(item for boxes in sets for item in (boxes.ctypes, len(boxes))), sets[0].shape[1] // 2]


def to_window(window: Window, dims: int, like: Layout) -> bytes | None:
    """A window as C reads it. The usual forms come first, since a whole query may take only microseconds."""
    if window is None:
        return None
    packed = _pack_plain(window, dims)
    if packed and not like.is_turned and NOT_NUMBERS.isdisjoint(like.kinds):
        return packed
    doubles = _read_window(window, like)
    if doubles.shape == (2 * dims,):
        return doubles.tobytes()
    if like.dims is None and doubles.ndim == 1 and len(doubles) in _WIDTHS:
        # There are no boxes, so every window has the same answer.
        check_window(doubles.tobytes())
        return None
    raise InvalidWindowError(
        f"the window has shape {doubles.shape}, but must be {2 * dims} numbers: all minima and then all maxima"
    )


def _read_window(window: Window, like: Layout) -> NDArray[np.float64]:
    if is_geometry(window):
        return bounds_of([window], "the window").ravel()
    record = record_of(window)
    if record is not None:
        row = {name_of(label): [value] for label, value in record.items()}
        if _frames.choose(list(row.items()), "the window", like.anchor) is not None:
            return to_boxes(row, "the window", like)[0].ravel()
        if len(row) in _WIDTHS:
            _frames.by_position(list(row.items()), "the window")
        window = list(record.values())
    doubles = to_doubles(window, "the window", summed=like.summed)
    if like.dims and doubles.shape == (2 * like.dims,):
        kinds = _kinds.kinds_of_box(window, like.dims, "the window")
        _kinds.check_axes(like.kinds, _INDEX, kinds, "the window", takes_numbers=True)
        if like.is_turned:
            _tell_of_turn(like, _INDEX, "the window")
    return doubles


def fault_of(box: NDArray[np.float64]) -> str | None:
    """What is wrong with a box or a window, in the library's words."""
    for axis, (low, high) in enumerate(box.reshape(2, -1).T):
        if not low <= high:
            return f"has {'its minimum above its maximum' if low > high else 'a NaN'} on axis {axis}"
    return None


def check_window(window: bytes | None) -> None:
    """Names the fault, which the library's own queries report only as a status."""
    fault = window and fault_of(np.frombuffer(window))
    if fault:
        raise InvalidWindowError(f"the window {fault}")


def to_ids(values: Any, what: str) -> NDArray[np.uint32]:
    """Ids in the shape that they came in. They are checked here, since a cast would wrap them without a word."""
    if type(values) in (list, tuple) and all(type(id) is int and 0 <= id < 2**32 for id in values):
        return np.array(values, np.uint32)
    if np.ma.isMaskedArray(values) and np.ma.is_masked(values):
        raise ValueError(f"{what} has masked values; leave them out with compressed()")
    ids = np.asarray(values if hasattr(values, "__array__") or not np.iterable(values) else list(values))
    if ids.size:
        if ids.dtype.kind not in "iu":
            advice = "; for a mask, pass np.flatnonzero(mask)" if ids.dtype.kind == "b" else ""
            raise TypeError(f"{what} must hold integers, not {ids.dtype}{advice}")
        narrow = ids.astype(np.uint32, order="C")
        if ids.dtype != np.uint32 and (narrow != ids).any():
            raise ValueError(f"{what} holds {ids[narrow != ids][0]}, but an id is at least 0 and below 2**32")
        return narrow
    return np.empty(ids.shape, np.uint32)
