"""The index whose tiles live on Dask's workers."""

from __future__ import annotations

from typing import Any, Sequence

import dask
import dask.dataframe as dd
import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._index import Index as LocalIndex
from .._index import PathLike
from .._input import check_window, to_window
from .._options import SETS, Boundary, Set, Strategy, set_number, whole
from . import _build, _store
from ._folder import to_folder
from ._source import Survey, check_same_crs, describe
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
            minx, miny, maxx, maxy, or else xmin, ymin, xmax, ymax.
        other_ids: As `ids`, if the second set's differ.
        other_columns: As `columns`, if the second set's differ.
        tiles: The most tiles to make. The default gives each up to a million boxes, and each worker several.
        boundary, strategy, skip_invalid, delta, memory_limit: As for `boxpairs.Index`, for each tile.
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
        strategy: Strategy = "auto",
        skip_invalid: bool = False,
        delta: float | None = None,
        memory_limit: int | None = None,
    ) -> None:
        tiles = None if tiles is None else whole("tiles", tiles, least=1, bits=20)
        inputs = [describe(frame, "the frame" if other is None else "set a", ids, columns, skip_invalid)]
        dims = inputs[0][0].dims
        if other is not None:
            other_ids = ids if other_ids is _AS_FIRST else other_ids
            other_columns = columns if other_columns is _AS_FIRST else other_columns
            inputs.append(describe(other, "set b", other_ids, other_columns, skip_invalid))
            if inputs[1][0].dims != dims:
                raise ValueError(f"set a has {dims} dimensions, but set b has {inputs[1][0].dims}")
            check_same_crs(frame, other)
        options: dict[str, Any] = {
            "boundary": boundary,
            "strategy": strategy,
            "delta": delta,
            "memory_limit": memory_limit,
        }
        # An index of nothing checks the options before any data is read.
        LocalIndex(np.empty((0, 2 * dims)), **options)

        by_set = _build.survey(inputs, tiles)
        surveys = [found for one_set in by_set for found in one_set]
        tiling = _build.plan(surveys, tiles)
        facts = Facts(
            boundary=boundary,
            strategy=strategy,
            id_types=[source.id_type for source, _ in inputs],
            box_counts=[sum(found.valid + found.skipped for found in one_set) for one_set in by_set],
            skipped_counts=[sum(found.skipped for found in one_set) for one_set in by_set],
            extent=_extent(surveys),
            tile_bounds=[to_text(tile) for tile in bounds_of(tiling, dims)],
        )
        self._keep(facts, new_name(), _build.build_tiles(inputs, by_set, tiling, options))

    def _keep(self, facts: Facts, build: str, tiles: Sequence[Any]) -> Index:
        self._facts, self._build, self._bounds = facts, build, facts.bounds()
        self._tiles = dask.persist(*tiles, optimize_graph=False)
        # This also waits for the tiles, so that a failure is raised here and not by the first query.
        self._tile_bytes = dask.compute(*map(dask.delayed(Tile.memory_bytes), self._tiles))
        return self

    def _on_tiles(self, method: Any, window: ArrayLike | None) -> list[Any]:
        packed = to_window(window, self.dims)
        check_window(packed)
        box = np.repeat([-np.inf, np.inf], self.dims) if packed is None else np.frombuffer(packed)
        task = dask.delayed(method)
        return [task(self._tiles[tile], box) for tile in meeting(self._bounds, box)]

    def query(self, window: ArrayLike | None = None) -> dd.DataFrame:
        """The pairs whose overlap meets the window, as a lazy frame with a partition for each tile that meets it.

        Its columns are `id_a` and `id_b`: the lower id and the higher, or with two sets an id from each.
        """
        types = self._facts.id_types
        meta = pairs_frame(np.empty(0, types[0]), np.empty(0, types[-1]))
        return dd.from_delayed(self._on_tiles(Tile.query, window), meta, prefix="boxpairs", verify_meta=False)

    def count(self, window: ArrayLike | None = None) -> int:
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
