"""Reads ids and boxes from the partitions of a frame."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, NamedTuple, Sequence

import dask.dataframe as dd
import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .._errors import InvalidBoxError
from .._input import fault_of, to_doubles
from .._library import MAX_DIMS
from ._fingerprint import InputChangedError, fingerprint

_USUAL_COLUMNS = (("minx", "miny", "maxx", "maxy"), ("xmin", "ymin", "xmax", "ymax"))
# A large partition gives more than its part of the sample: at least one box in so many.
_SAMPLE_EVERY = 2048


class Survey(NamedTuple):
    """What one pass over a partition finds."""

    valid: int
    skipped: int
    sample: NDArray[np.float64]
    # Inverted, from infinity to minus infinity, if no box is valid.
    extent: NDArray[np.float64]
    lowest_id: int | None
    fingerprint: int


@dataclass(frozen=True)
class Source:
    """How to read one set. Without `ids` they are the frame's index, and without `columns` its geometries' bounds."""

    name: str
    ids: str | None
    id_type: str
    columns: tuple[str, ...] | None
    skip_invalid: bool

    @property
    def dims(self) -> int:
        return len(self.columns) // 2 if self.columns else 2

    def read(self, part: pd.DataFrame) -> tuple[NDArray[Any], NDArray[np.float64]]:
        """The ids and boxes of the valid rows."""
        column = part.index if self.ids is None else part[self.ids]
        if len(part) and (column.hasnans or _id_type(column.dtype, self.name) != self.id_type):
            raise ValueError(f"some ids of {self.name} are missing, or are not of the type that the frame declares")
        ids = column.to_numpy(self.id_type)
        boxes = to_doubles(part[list(self.columns)] if self.columns else part.bounds, self.name)
        valid = np.ones(len(boxes), bool)
        for axis in range(self.dims):
            valid &= boxes[:, axis] <= boxes[:, self.dims + axis]
        if valid.all():
            return ids, boxes
        if not self.skip_invalid:
            row = valid.argmin()
            raise InvalidBoxError(f"box {ids[row]} of {self.name} {fault_of(boxes[row])}", int(ids[row]))
        return ids[valid], boxes[valid]

    def survey(self, part: pd.DataFrame, sample_size: int, seed: int) -> Survey:
        ids, boxes = self.read(part)
        size = min(len(boxes), max(sample_size, len(boxes) // _SAMPLE_EVERY))
        # One box at random from each of `size` runs of rows, which is more even than a plain draw on sorted data.
        edges = np.linspace(0, len(boxes), size + 1).astype(np.intp)
        sample = boxes[np.random.default_rng(seed).integers(edges[:-1], np.maximum(edges[1:], edges[:-1] + 1))]
        lows = [column.min(initial=np.inf) for column in boxes.T[: self.dims]]
        highs = [column.max(initial=-np.inf) for column in boxes.T[self.dims :]]
        lowest_id = int(ids.min()) if len(ids) else None
        extent = np.array(lows + highs)
        return Survey(len(ids), len(part) - len(ids), sample, extent, lowest_id, fingerprint([ids, *boxes.T]))

    def read_again(self, part: pd.DataFrame, position: int, surveyed: int) -> tuple[NDArray[Any], NDArray[np.float64]]:
        """As `read`, for a partition whose survey found the fingerprint `surveyed`."""
        ids, boxes = self.read(part)
        if fingerprint([ids, *boxes.T]) != surveyed:
            raise InputChangedError(
                f"partition {position} of {self.name} has changed since it was first read; build the index again, "
                "from data that stays as it is, and save and open it if it is to outlive that data"
            )
        return ids, boxes

    def check_ids(self, surveys: Sequence[Survey]) -> None:
        """Catches an index that starts again in each partition, as it does in most frames read from files."""
        lowest = [survey.lowest_id for survey in surveys if survey.lowest_id is not None]
        if self.ids is None and len(set(lowest)) < len(lowest):
            raise ValueError(f"the index of {self.name} repeats across partitions; name a column of ids with ids=")


def _id_type(dtype: Any, name: str) -> str:
    if not pd.api.types.is_integer_dtype(dtype):
        raise TypeError(f"the ids of {name} must be integers, not {dtype}")
    return "uint64" if pd.api.types.is_unsigned_integer_dtype(dtype) and dtype.itemsize == 8 else "int64"


def _box_columns(frame: dd.DataFrame, columns: Sequence[str] | None, name: str) -> tuple[str, ...] | None:
    present = list(frame.columns)
    if columns is None:
        if hasattr(frame, "spatial_partitions"):
            return None
        for usual in _USUAL_COLUMNS:
            if set(usual) <= set(present):
                return usual
        raise ValueError(f"name the box columns of {name} with columns=, all minima first; it has {present}")
    if isinstance(columns, str) or len(columns) not in range(2, 2 * MAX_DIMS + 1, 2):
        raise ValueError(f"columns must name all minima and then all maxima, for 1 to {MAX_DIMS} dimensions")
    for column in columns:
        if column not in present:
            raise ValueError(f"{name} has no column {column!r}; it has {present}")
    return tuple(columns)


def describe(
    frame: dd.DataFrame, name: str, ids: str | None, columns: Sequence[str] | None, skip_invalid: bool
) -> tuple[Source, list[Any]]:
    """How to read a frame, and its partitions with only the columns needed."""
    if not isinstance(frame, dd.DataFrame):
        raise TypeError(f"{name} must be a Dask DataFrame, not {type(frame).__module__}.{type(frame).__name__}")
    if ids is not None and ids not in frame.columns:
        if ids != frame.index.name:
            raise ValueError(f"{name} has no column {ids!r}; name its ids with ids=, or pass ids=None for its index")
        ids = None
    id_type = _id_type((frame.index if ids is None else frame[ids]).dtype, name)
    source = Source(name, ids, id_type, _box_columns(frame, columns, name), skip_invalid)
    needed = [*([] if ids is None else [ids]), *(source.columns or [frame.geometry.name])]
    return source, frame[list(dict.fromkeys(needed))].to_delayed()


def check_same_crs(a: dd.DataFrame, b: dd.DataFrame) -> None:
    first, second = (frame.crs if hasattr(frame, "spatial_partitions") else None for frame in (a, b))
    if first is not None and second is not None and first != second:
        raise ValueError(f"set a is in {first.name} but set b is in {second.name}; convert one with to_crs")
