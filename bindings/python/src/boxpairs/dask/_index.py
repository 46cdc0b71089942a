"""The index whose tiles live on Dask's workers."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, Sequence

import dask
import dask.dataframe as dd
import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._columns import Anchor
from .._crs import is_in_degrees, tell_of_crossing
from .._errors import warn
from .._index import Index as LocalIndex
from .._input import Layout, Window, check_anchor, check_window, to_window
from .._kinds import check_margin
from .._options import SETS, Boundary, Set, Strategy, set_number, whole
from .._rules import MARGIN_IN_DEGREES, Grouping, Measure
from .._system import PathLike
from . import _build, _store
from ._describe import Wanted, describe
from ._folder import to_folder
from ._margin import grow_window
from ._source import Survey
from ._store import Facts, from_text, new_name, to_text
from ._tile import Tile, pairs_frame
from ._tiling import bounds_of, meeting

_AS_FIRST: Any = ...


def _extent(surveys: Sequence[Survey]) -> list[str] | None:
    if not any(found.valid for found in surveys):
        return None
    lows, highs = np.hsplit(np.array([found.extent for found in surveys]), 2)
    return to_text(np.concatenate([lows.min(axis=0), highs.max(axis=0)]))


class Index:
    """The overlaps within one Dask DataFrame of boxes, or between two, as one `boxpairs.Index` for each tile of space.

    The build runs at once, on the current client or else the local scheduler. The tiles stay on the workers until this
    object and its lazy answers are dropped. Dask rebuilds a lost tile from the frame; if that gives other rows by then,
    the query raises `InputChangedError`.

    Args:
        frame: A Dask DataFrame with a column of ids and box columns, or a dask-geopandas frame.
        other: A second set. The pairs then have one box from each.
        ids: The column of 64-bit integer ids, or None for the frame's index.
        columns: The box columns, all minima and then all maxima. The default is the bounds of the geometries, or else
            the columns that their names point to, as for `boxpairs.Index`.
        groups: The column of each box's group: integers, text, times or categories.
        other_ids, other_columns, other_groups: The same for the second set, if they differ.
        tiles: The most tiles to make. The default gives each up to a million boxes, and each worker several.
        boundary, margin, grouping, min_overlap, measure, anchor, same_crs, skip_invalid: As for `boxpairs.Index`.
        strategy, delta, memory_limit: Likewise, for each tile.
    """

    def __init__(
        self,
        frame: dd.DataFrame,
        other: dd.DataFrame | None = None,
        *,
        ids: str | None = "id",
        columns: Sequence[str] | None = None,
        other_ids: str | None = _AS_FIRST,
        other_columns: Sequence[str] | None = _AS_FIRST,
        tiles: int | None = None,
        boundary: Boundary = "closed",
        margin: ArrayLike | None = None,
        groups: str | None = None,
        other_groups: str | None = _AS_FIRST,
        grouping: Grouping = "different",
        min_overlap: float | None = None,
        measure: Measure = "iou",
        anchor: Anchor | None = None,
        same_crs: bool = False,
        strategy: Strategy = "auto",
        skip_invalid: bool = False,
        delta: float | None = None,
        memory_limit: int | None = None,
    ) -> None:
        tiles = None if tiles is None else whole("tiles", tiles, least=1, bits=20)
        check_anchor(anchor)
        wanted = [Wanted(frame, ids, columns, groups)]
        if other is not None:
            second = zip(wanted[0], (other, other_ids, other_columns, other_groups))
            wanted.append(Wanted._make(first if own is _AS_FIRST else own for first, own in second))
        elif other_groups is not _AS_FIRST and other_groups is not None:
            raise ValueError("other_groups is given, but there is no second set")
        described, layout = describe(wanted, anchor, skip_invalid, same_crs)
        dims = described[0][0].dims
        options: dict[str, Any] = {
            "boundary": boundary,
            "grouping": grouping,
            "min_overlap": min_overlap,
            "measure": measure,
            "strategy": strategy,
            "delta": delta,
            "memory_limit": memory_limit,
        }
        # An index of nothing checks the options before any data is read.
        no_groups: dict[str, Any] = {
            name: [] for name, one in zip(("groups", "other_groups"), wanted) if one.groups is not None
        }
        checked = LocalIndex(*[np.empty((0, 2 * dims))] * len(wanted), margin=margin, **{**options, **no_groups})
        check_margin(layout.kinds, margin, checked.margin.tolist())
        growth = tuple(checked.margin) if checked.margin.any() else None
        inputs = [(replace(source, margin=growth, boundary=checked.boundary), parts) for source, parts in described]

        by_set = _build.survey(inputs, tiles)
        surveys = [found for one_set in by_set for found in one_set]
        extents = np.array([found.extent for found in surveys if found.valid]).reshape(-1, 2 * dims)
        if growth and dims == 2 and is_in_degrees(layout.crs, extents):
            warn(MARGIN_IN_DEGREES)
        for (source, _), one_set in zip(inputs, by_set):
            crossings = [found.crossing_id for found in one_set if found.crossing_id is not None]
            if crossings:
                tell_of_crossing(crossings[0], source.name)
        tiling = _build.plan(surveys, tiles)
        facts = Facts(
            boundary=checked.boundary,
            strategy=strategy,
            id_types=[source.id_type for source, _ in inputs],
            box_counts=[sum(found.valid + found.skipped for found in one_set) for one_set in by_set],
            skipped_counts=[sum(found.skipped for found in one_set) for one_set in by_set],
            extent=_extent(surveys),
            tile_bounds=[to_text(tile) for tile in bounds_of(tiling, dims)],
            margin=to_text(checked.margin) if growth else None,
            axes=list(layout.axes),
            kinds=list(layout.kinds),
        )
        self._keep(facts, new_name(), _build.build_tiles(inputs, by_set, tiling, options))

    def _keep(self, facts: Facts, build: str, tiles: Sequence[Any]) -> Index:
        self._facts = facts
        self._build = build
        self._bounds = facts.bounds()
        self._tiles = dask.persist(*tiles, optimize_graph=False)
        # This also waits for the tiles, so that a failure is raised here and not by the first query.
        self._tile_bytes = dask.compute(*map(dask.delayed(Tile.memory_bytes), self._tiles))
        return self

    def _on_tiles(self, method: Any, window: Window) -> list[Any]:
        facts = self._facts
        layout = Layout(self.dims, tuple(facts.axes or ()), tuple(facts.kinds or ()), summed=bool(facts.margin))
        packed = to_window(window, self.dims, layout)
        check_window(packed)
        box = np.repeat([-np.inf, np.inf], self.dims) if packed is None else np.frombuffer(packed)
        box = grow_window(box, self.margin, self.boundary)
        task = dask.delayed(method)
        return [task(self._tiles[tile], box) for tile in meeting(self._bounds, box)]

    def query(self, window: Window = None) -> dd.DataFrame:
        """The pairs whose overlap meets the window, as a lazy frame with a partition for each tile that meets it.

        Its columns are `id_a` and `id_b`: the lower id and the higher, or with two sets an id from each.
        """
        types = self._facts.id_types
        meta = pairs_frame(np.empty(0, types[0]), np.empty(0, types[-1]))
        return dd.from_delayed(self._on_tiles(Tile.query, window), meta, prefix="boxpairs", verify_meta=False)

    def count(self, window: Window = None) -> int:
        """How many rows `query` would give. This runs at once."""
        return int(sum(dask.compute(*self._on_tiles(Tile.count, window))))

    def save(self, path: PathLike) -> None:
        """Writes the tiles to a folder that the workers share. It replaces an old index there only once it is whole."""
        _store.save(to_folder(path), self._facts, self._build, self._tiles)

    @classmethod
    def open(cls, path: PathLike) -> Index:
        """Has the workers map and check a saved index. They read a lost tile from the folder again."""
        return cls.__new__(cls)._keep(*_store.load(to_folder(path)))

    def __repr__(self) -> str:
        counts = " and ".join(str(self.box_count(name)) for name in SETS[: self.set_count])
        return f"<boxpairs.dask.Index of {counts} boxes in {self.dims}D, {self.boundary}, in {len(self._tiles)} tiles>"

    def box_count(self, set: Set = "a") -> int:
        """How many boxes a set was given, skipped ones included and copies not."""
        return self._facts.box_counts[set_number(set, self.set_count)]

    def skipped_count(self, set: Set = "a") -> int:
        """How many of a set's boxes were skipped as invalid."""
        return self._facts.skipped_counts[set_number(set, self.set_count)]

    @property
    def dims(self) -> int:
        """The number of dimensions."""
        return int(self._bounds.shape[1] // 2)

    @property
    def set_count(self) -> int:
        """1, or 2 for an index between two sets."""
        return len(self._facts.id_types)

    @property
    def boundary(self) -> Boundary:
        """The boundary that it was built with."""
        return self._facts.boundary

    @property
    def margin(self) -> NDArray[np.float64]:
        """The margin of each axis, 0 where there is none."""
        return np.zeros(self.dims) if self._facts.margin is None else from_text(self._facts.margin)

    @property
    def strategy(self) -> Strategy:
        """The strategy that it was built with."""
        return self._facts.strategy

    @property
    def extent(self) -> NDArray[np.float64] | None:
        """The smallest box around all valid boxes, or None if there is none."""
        return None if self._facts.extent is None else from_text(self._facts.extent)

    @property
    def memory_bytes(self) -> int:
        """The bytes that all tiles take on the workers, on the heap or mapped."""
        return int(sum(self._tile_bytes))

    @property
    def tile_bounds(self) -> NDArray[np.float64]:
        """Each tile as a box, which holds its low sides and not its high ones. The outer tiles run to infinity."""
        return self._bounds.copy()

    @property
    def tile_bytes(self) -> NDArray[np.int64]:
        """Each tile's part of `memory_bytes`."""
        return np.array(self._tile_bytes, np.int64)
