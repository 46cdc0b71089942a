"""Builds the tiles: one pass over the input for a sample, and another through Dask's shuffle."""

from __future__ import annotations

import math
import pickle
from typing import Any, Sequence

import dask
import dask.dataframe as dd
import numpy as np
import pandas as pd
import pyarrow as pa
from dask.system import CPU_COUNT
from distributed import default_client
from numpy.typing import NDArray

from .._index import Index
from ._source import Rows, Source, Survey
from ._tile import Members, Tile, axes_below
from ._tiling import Tiling, bounds_of, cut_space, deal

_MOST_PER_TILE = 1_000_000
_LEAST_PER_TILE = 10_000
_TILES_PER_WORKER = 4
_SAMPLE = 1 << 16
_SAMPLE_PER_TILE = 512

# A set: how to read it, and its delayed partitions.
Input = tuple[Source, list[Any]]


def survey(inputs: Sequence[Input], tiles: int | None) -> list[list[Survey]]:
    size = math.ceil(max(_SAMPLE, _SAMPLE_PER_TILE * (tiles or 0)) / sum(len(parts) for _, parts in inputs))
    task = dask.delayed(Source.survey)
    (surveys,) = dask.compute(
        [[task(source, part, max(size, 64), seed) for seed, part in enumerate(parts)] for source, parts in inputs]
    )
    for (source, _), found in zip(inputs, surveys):
        source.check_ids(found)
    return list(surveys)


def _default_tiles(boxes: int) -> int:
    try:
        threads = list(default_client().nthreads().values()) or [1]
    except ValueError:
        threads = [CPU_COUNT]
    each = max(math.ceil(boxes / _MOST_PER_TILE / len(threads)), _TILES_PER_WORKER, *threads)
    return max(min(each * len(threads), boxes // _LEAST_PER_TILE), 1)


def plan(surveys: Sequence[Survey], tiles: int | None) -> Tiling:
    sample = np.concatenate([found.sample for found in surveys])
    sizes = [len(found.sample) for found in surveys]
    weights = np.repeat([found.valid / max(len(found.sample), 1) for found in surveys], sizes)
    return cut_space(sample, weights, tiles or _default_tiles(sum(found.valid for found in surveys)))


def _parcels_frame(
    tiles: NDArray[Any],
    origin: tuple[int, int],
    offsets: NDArray[Any],
    records: NDArray[np.uint64],
    groups: list[bytes],
) -> pd.DataFrame:
    """One row for each tile, with all its records as one value, so that the shuffle does no work for each box."""
    buffers = [None, pa.py_buffer(offsets.astype(np.int64)), pa.py_buffer(records.reshape(-1))]
    parcels = pd.arrays.ArrowExtensionArray(pa.Array.from_buffers(pa.large_binary(), len(tiles), buffers))
    labels = pd.arrays.ArrowExtensionArray(pa.array(groups, pa.large_binary()))
    return pd.DataFrame(
        {"tile": tiles.astype(np.int64), "set": origin[0], "part": origin[1], "records": parcels, "groups": labels}
    )


def pack(part: pd.DataFrame, source: Source, origin: tuple[int, int], surveyed: int, tiling: Tiling) -> pd.DataFrame:
    """A partition's boxes for each tile that they meet. A tile's parcel holds the ids and then the boxes.

    The labels of groups travel beside it as they are, and each tile numbers its own, so no process holds them all.
    """
    ids, boxes, groups = source.read_again(part, origin[1], surveyed)
    dealt = {tile: rows for tile, rows in enumerate(deal(tiling, boxes, np.arange(len(boxes)))) if len(rows)}
    offsets = np.cumsum([0, *map(len, dealt.values())], dtype=np.int64) * (1 + boxes.shape[1])
    records = np.empty(offsets[-1], np.uint64)
    for rows, start, end in zip(dealt.values(), offsets, offsets[1:]):
        records[start : start + len(rows)] = ids[rows].view(np.uint64)
        # With the default mode, `take` would write through a buffer.
        boxes.take(rows, 0, records[start + len(rows) : end].view(np.float64).reshape(len(rows), -1), "clip")
    labels = [b"" if groups is None else pickle.dumps(groups[rows]) for rows in dealt.values()]
    return _parcels_frame(np.array(list(dealt)), origin, offsets * records.itemsize, records, labels)


def _unpack(parcels: pd.DataFrame, number: int, source: Source) -> Rows:
    width = 2 * source.dims
    ids = [np.empty(0, source.id_type)]
    boxes = [np.empty((0, width))]
    records = pa.array(parcels["records"])
    parts = parcels["part"].to_numpy()
    # In the order of the input, however they arrived, so that a tile that is built again is the same.
    rows = sorted(np.flatnonzero(parcels["set"].to_numpy() == number), key=parts.__getitem__)
    for row in rows:
        words = np.frombuffer(records[row].as_buffer(), np.uint64)
        count = len(words) // (1 + width)
        ids.append(words[:count].view(source.id_type))
        boxes.append(words[count:].view(np.float64).reshape(count, width))
    groups = None
    if source.groups is not None:
        labels = [pickle.loads(parcels["groups"].iloc[row]) for row in rows]
        # NumPy would join integers and floats, or signed and unsigned ones, as floats.
        same_type = len({one.dtype for one in labels}) == 1
        groups = np.concatenate(labels) if same_type else np.concatenate([np.empty(0, object), *labels], dtype=object)
    return Rows(np.concatenate(ids), np.concatenate(boxes), groups)


def build_tile(
    parcels: pd.DataFrame, corner: NDArray[np.float64], sources: Sequence[Source], options: dict[str, Any]
) -> Tile:
    sets = [_unpack(parcels, number, source) for number, source in enumerate(sources)]
    groups: dict[str, Any] = dict(zip(("groups", "other_groups"), (rows.groups for rows in sets)))
    # Dask runs a task on each core already.
    index = Index(*(rows.boxes for rows in sets), threads=1, **{**options, **groups})
    return Tile(index, corner, [Members(rows.ids, axes_below(rows.boxes, corner)) for rows in sets])


def build_tiles(
    inputs: Sequence[Input], surveys: Sequence[Sequence[Survey]], tiling: Tiling, options: dict[str, Any]
) -> list[Any]:
    """A delayed `Tile` for each tile."""
    sources = [source for source, _ in inputs]
    corners = bounds_of(tiling, sources[0].dims)[:, : sources[0].dims]
    shared = dask.delayed(tiling, traverse=False)
    packed = [
        dask.delayed(pack)(part, source, (number, position), surveys[number][position].fingerprint, shared)
        for number, (source, parts) in enumerate(inputs)
        for position, part in enumerate(parts)
    ]
    meta = _parcels_frame(np.empty(0), (0, 0), np.zeros(1), np.empty(0, np.uint64), [])
    parcels = dd.from_delayed(packed, meta, verify_meta=False)
    # The last partition is closed at both ends. It ends past the last tile, since divisions that repeat are merged.
    shuffled = parcels.set_index("tile", divisions=list(range(len(corners) + 1))).to_delayed()
    assert len(shuffled) == len(corners)
    return [dask.delayed(build_tile)(part, corner, sources, options) for part, corner in zip(shuffled, corners)]
