"""Reads ids, boxes and groups from the partitions of a frame."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, NamedTuple, Sequence

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .._columns import Axis
from .._errors import InvalidBoxError
from .._frames import read_boxes
from .._geometries import bounds_of, crossing_row
from .._input import fault_of
from .._numbers import to_doubles
from .._options import Boundary
from ._fingerprint import InputChangedError, fingerprint
from ._margin import grow_boxes

# A large partition gives more than its part of the sample: at least one box in so many.
_SAMPLE_EVERY = 2048


class Rows(NamedTuple):
    ids: NDArray[Any]
    boxes: NDArray[np.float64]
    groups: NDArray[Any] | None

    def fingerprint(self) -> int:
        groups = [] if self.groups is None else [pd.util.hash_array(self.groups)]
        return fingerprint([self.ids, *self.boxes.T, *groups])


class Survey(NamedTuple):
    """What one pass over a partition finds."""

    valid: int
    skipped: int
    # With the margin added, as the boxes will be dealt.
    sample: NDArray[np.float64]
    # Inverted, from infinity to minus infinity, if no box is valid.
    extent: NDArray[np.float64]
    lowest_id: int | None
    fingerprint: int
    # The id of a geometry that seems to cross the antimeridian.
    crossing_id: int | None


@dataclass(frozen=True)
class Source:
    """How to read one set. Without `ids` they are the frame's index, and without `axes` its geometries' bounds."""

    name: str
    ids: str | None
    id_type: str
    groups: str | None
    skip_invalid: bool
    # An axis's columns are positions in `labels`.
    labels: tuple[Any, ...] = ()
    axes: tuple[Axis, ...] = ()
    margin: tuple[float, ...] | None = None
    boundary: Boundary = "closed"

    @property
    def dims(self) -> int:
        return len(self.axes) or 2

    def _boxes(self, part: pd.DataFrame) -> NDArray[np.float64]:
        def column(at: int) -> NDArray[np.float64]:
            label = self.labels[at]
            return to_doubles(part[label], f"column {label!r} of {self.name}", summed=bool(self.margin))

        return read_boxes(self.axes, column) if self.axes else bounds_of(part.geometry, self.name)

    def _read(self, part: pd.DataFrame) -> Rows:
        """The valid rows."""
        column = part.index if self.ids is None else part[self.ids]
        if len(part) and (column.hasnans or id_type_of(column.dtype, self.name) != self.id_type):
            raise ValueError(f"some ids of {self.name} are missing, or are not of the type that the frame declares")
        ids = column.to_numpy(self.id_type)
        boxes = self._boxes(part)
        groups = None if self.groups is None else part[self.groups]
        valid = np.ones(len(boxes), bool)
        for axis in range(self.dims):
            valid &= boxes[:, axis] <= boxes[:, self.dims + axis]
        if not valid.all():
            if not self.skip_invalid:
                row = valid.argmin()
                raise InvalidBoxError(f"box {ids[row]} of {self.name} {fault_of(boxes[row])}", int(ids[row]))
            ids = ids[valid]
            boxes = boxes[valid]
            groups = None if groups is None else groups[valid]
        return Rows(ids, boxes, None if groups is None else self._labels(groups, ids))

    def _labels(self, groups: pd.Series, ids: NDArray[Any]) -> NDArray[Any]:
        if groups.hasnans:
            row = groups.isna().to_numpy().argmax()
            raise ValueError(f"box {ids[row]} of {self.name} has no group; give every box one, such as with fillna")
        labels: NDArray[Any] = groups.to_numpy()
        # Times as objects, which compare equal whatever their unit.
        return groups.to_numpy(object) if labels.dtype.kind in "mM" else labels

    def _grown(self, boxes: NDArray[np.float64]) -> NDArray[np.float64]:
        return grow_boxes(boxes, np.array(self.margin), self.boundary) if self.margin else boxes

    def survey(self, part: pd.DataFrame, sample_size: int, seed: int) -> Survey:
        ids, boxes, _ = rows = self._read(part)
        size = min(len(boxes), max(sample_size, len(boxes) // _SAMPLE_EVERY))
        # One box at random from each of `size` runs of rows, which is more even than a plain draw on sorted data.
        edges = np.linspace(0, len(boxes), size + 1).astype(np.intp)
        sample = boxes[np.random.default_rng(seed).integers(edges[:-1], np.maximum(edges[1:], edges[:-1] + 1))]
        lows = [column.min(initial=np.inf) for column in boxes.T[: self.dims]]
        highs = [column.max(initial=-np.inf) for column in boxes.T[self.dims :]]
        lowest_id = int(ids.min()) if len(ids) else None
        extent = np.array(lows + highs)
        crossing_id = None if self.axes or highs[0] <= lows[0] + 180 else self._crossing_id(part)
        skipped = len(part) - len(ids)
        return Survey(len(ids), skipped, self._grown(sample), extent, lowest_id, rows.fingerprint(), crossing_id)

    def _crossing_id(self, part: pd.DataFrame) -> int | None:
        row = crossing_row(part.geometry, part.crs, part.geometry.bounds.to_numpy())
        return None if row is None else int((part.index if self.ids is None else part[self.ids]).to_numpy()[row])

    def read_again(self, part: pd.DataFrame, position: int, surveyed: int) -> Rows:
        """The valid rows, with the margin added, of a partition whose survey found the fingerprint `surveyed`."""
        rows = self._read(part)
        if rows.fingerprint() != surveyed:
            raise InputChangedError(
                f"partition {position} of {self.name} has changed since it was first read; build the index again, "
                "from data that stays as it is, and save and open it if it is to outlive that data"
            )
        return rows._replace(boxes=self._grown(rows.boxes))

    def check_ids(self, surveys: Sequence[Survey]) -> None:
        """Catches an index that starts again in each partition, as it does in most frames read from files."""
        lowest = [survey.lowest_id for survey in surveys if survey.lowest_id is not None]
        if self.ids is None and len(set(lowest)) < len(lowest):
            raise ValueError(f"the index of {self.name} repeats across partitions; name a column of ids with ids=")


def id_type_of(dtype: Any, name: str) -> str:
    if not pd.api.types.is_integer_dtype(dtype):
        raise TypeError(f"the ids of {name} must be integers, not {dtype}")
    return "uint64" if pd.api.types.is_unsigned_integer_dtype(dtype) and dtype.itemsize == 8 else "int64"
