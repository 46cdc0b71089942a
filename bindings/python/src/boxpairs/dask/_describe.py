"""Works out how to read a frame from its columns' names and types alone."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, NamedTuple, Sequence

import dask.dataframe as dd
import pandas as pd

from .. import _columns, _frames, _kinds
from .._columns import Anchor, Found
from .._geometries import active_geometry
from .._input import Layout, axis_order, check_anchor_used
from .._library import MAX_DIMS
from .._tables import name_of
from ._source import Source, id_type_of

_WAY_OUT = "name the box columns with columns=, all minima first"
# Taken where the other columns leave the rules for names in doubt.
_USUAL_COLUMNS = (("minx", "miny", "maxx", "maxy"), ("xmin", "ymin", "xmax", "ymax"))


class Wanted(NamedTuple):
    """A frame, and the columns that the caller named in it."""

    frame: dd.DataFrame
    ids: str | None
    columns: Sequence[str] | None
    groups: str | None


def _check_present(frame: dd.DataFrame, labels: Sequence[str], name: str) -> None:
    for label in labels:
        if label not in list(frame.columns):
            raise ValueError(f"{name} has no column {label!r}; it has {list(frame.columns)}")


def _named_columns(meta: pd.DataFrame, name: str, anchor: Anchor | None) -> tuple[list[Any], Found]:
    labels = list(meta.columns)
    try:
        found = _frames.choose([(name_of(label), column) for label, column in meta.items()], name, anchor, _WAY_OUT)
    except ValueError:
        for usual in _USUAL_COLUMNS:
            if set(usual) <= set(labels):
                return list(usual), _columns.by_position(len(usual))._replace(is_guess=True)
        raise
    if not isinstance(found, Found):
        raise ValueError(f"for {name}, {_WAY_OUT}; it has {labels}")
    return labels, found


def _box_columns(wanted: Wanted, name: str, anchor: Anchor | None) -> tuple[list[Any], Found]:
    """Labels, and the axes as positions among them."""
    if wanted.columns is None:
        labels, found = _named_columns(wanted.frame._meta, name, anchor)
    elif isinstance(wanted.columns, str) or len(wanted.columns) not in range(2, 2 * MAX_DIMS + 1, 2):
        raise ValueError(f"columns must name all minima and then all maxima, for 1 to {MAX_DIMS} dimensions")
    else:
        labels = list(wanted.columns)
        _check_present(wanted.frame, labels, name)
        found = _columns.chosen([name_of(label) for label in labels], anchor)
    if found.is_guess:
        _frames.tell(found, [name_of(label) for label in labels], name, _WAY_OUT)
    return labels, found._replace(axes=tuple(_orient(axis, wanted.frame, labels, name) for axis in found.axes))


def _orient(axis: _columns.Axis, frame: dd.DataFrame, labels: list[Any], name: str) -> _columns.Axis:
    """Settles which of a bottom and a top is the minimum, so that every partition takes the same."""
    if axis.kind != "either_way":
        return axis
    for part in frame[[labels[at] for at in axis.columns]].to_delayed():
        read = _frames.reader(list(part.compute().items()), name, False)
        downward = _columns.runs_downward(read(0), read(1))
        if downward is not None:
            return axis._replace(kind="ends", columns=axis.columns[::-1] if downward else axis.columns)
    return axis._replace(kind="ends")


def _describe(wanted: Wanted, name: str, anchor: Anchor | None, skip_invalid: bool) -> tuple[Source, Layout]:
    frame, ids, columns, groups = wanted
    if not isinstance(frame, dd.DataFrame):
        raise TypeError(f"{name} must be a Dask DataFrame, not {type(frame).__module__}.{type(frame).__name__}")
    if ids is not None and ids not in frame.columns:
        if ids != frame.index.name:
            raise ValueError(f"{name} has no column {ids!r}; name its ids with ids=, or pass ids=None for its index")
        ids = None
    if groups is not None:
        if not pd.api.types.is_hashable(groups) or isinstance(groups, dd.Series):
            raise TypeError(f"the groups of {name} must be the name of a column, not a {type(groups).__name__}")
        _check_present(frame, [groups], name)
    source = Source(
        name, ids, id_type_of((frame.index if ids is None else frame[ids]).dtype, name), groups, skip_invalid
    )
    crs = frame.crs if active_geometry(frame._meta) is not None else None
    if columns is None and active_geometry(frame._meta) is not None:
        return source, Layout(2, crs=crs)
    labels, found = _box_columns(wanted, name, anchor)
    taken = [(name_of(label), frame._meta[label]) for label in labels]
    kinds = tuple(_frames.axis_kind(axis, taken, name) for axis in found.axes)
    axes = tuple(axis.name for axis in found.axes if axis.name)
    is_sized = any(axis.kind == "sized" for axis in found.axes)
    layout = Layout(len(kinds), axes, kinds, crs, anchor if is_sized else None)
    return replace(source, labels=tuple(labels), axes=found.axes), layout


def _match(first: Layout, source: Source, second: Layout) -> Source:
    """The second set, with its axes in the order of the first's."""
    if first.dims != second.dims:
        raise ValueError(f"set a has {first.dims} dimensions, but set b has {second.dims}")
    first.check_crs("set a", second.crs, "set b")
    order = axis_order(first.axes, "set a", second.axes, "set b") or range(len(source.axes))
    _kinds.check_axes(first.kinds, "set a", [second.kinds[at] for at in order], "set b")
    return replace(source, axes=tuple(source.axes[at] for at in order))


def _label_type(column: dd.Series) -> Any:
    if not isinstance(column.dtype, pd.CategoricalDtype):
        return column.dtype
    # Until it has read the categories, Dask declares them to be text.
    known = column if column.cat.known else column.partitions[0].compute()
    return known.dtype.categories.dtype


def _check_labels_compare(first: Wanted, second: Wanted) -> None:
    """A number never equals text. A tile would warn of that, but on a worker, where nobody reads it."""
    if first.groups is None or second.groups is None:
        return
    values = [_label_type(one.frame[one.groups]) for one in (first, second)]
    if any(map(pd.api.types.is_numeric_dtype, values)) and any(isinstance(one, pd.StringDtype) for one in values):
        raise TypeError(f"the groups of set a are {values[0]} but those of set b are {values[1]}; give both one type")


def describe(
    sets: Sequence[Wanted], anchor: Anchor | None, skip_invalid: bool, same_crs: bool = False
) -> tuple[list[tuple[Source, list[Any]]], Layout]:
    """How to read each set, with its partitions cut to the columns needed; and the space that they share."""
    names = ["the frame"] if len(sets) == 1 else ["set a", "set b"]
    sources, layouts = zip(*(_describe(one, name, anchor, skip_invalid) for one, name in zip(sets, names)))
    check_anchor_used(anchor, *layouts)
    if len(sets) == 2:
        sources = sources[0], _match(layouts[0]._replace(same_crs=same_crs), sources[1], layouts[1])
        _check_labels_compare(*sets)
    inputs = []
    for source, (frame, *_) in zip(sources, sets):
        boxes = [source.labels[at] for axis in source.axes for at in axis.columns] or [frame.geometry.name]
        needed = [label for label in (source.ids, source.groups, *boxes) if label is not None]
        inputs.append((source, frame[list(dict.fromkeys(needed))].to_delayed()))
    return inputs, layouts[0]._replace(axes=layouts[0].axes or layouts[-1].axes)
