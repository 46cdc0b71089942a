"""A saved index: a folder with two files for each tile, and a manifest that is written last.

Each save names its files afresh, so until the manifest is replaced the old index is whole. The manifest also names
the build that it came from, by which an open index finds its tiles after it has been saved over itself.
"""

from __future__ import annotations

import contextlib
import json
import os
import re
import uuid
import zlib
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any, NamedTuple, Sequence

import dask
import numpy as np
from numpy.typing import NDArray

from .._errors import BadFileError
from .._index import Index
from .._options import SETS, Boundary, Strategy
from ._fingerprint import InputChangedError
from ._tile import Members, Tile

MANIFEST = "manifest.json"
_FORMAT = "boxpairs.dask"
_VERSION = 1
# The start of a .bpx file, which holds the checksum of the rest.
_HEADER_BYTES = 16


@dataclass(frozen=True)
class Facts:
    """All that the client knows of an index. Coordinates are text, since JSON has no infinity."""

    boundary: Boundary
    strategy: Strategy
    id_types: list[str]
    box_counts: list[int]
    skipped_counts: list[int]
    extent: list[str] | None
    tile_bounds: list[list[str]]
    # The tiles hold boxes that it was added to, so a window needs it added too.
    margin: list[str] | None = None
    axes: list[str] | None = None
    kinds: list[str | None] | None = None

    def bounds(self) -> NDArray[np.float64]:
        return np.array([from_text(tile) for tile in self.tile_bounds])


class Manifest(NamedTuple):
    facts: Facts
    # The same in every save of one index, also after it was opened.
    build: str
    # Starts the names of one save's files.
    prefix: str
    tile_checksums: list[int]


def new_name() -> str:
    return uuid.uuid4().hex[:12]


def to_text(box: NDArray[np.float64]) -> list[str]:
    return [repr(float(value)) for value in box]


def from_text(box: list[str]) -> NDArray[np.float64]:
    return np.array([float(value) for value in box])


def _files(folder: Path, prefix: str, number: int) -> tuple[Path, Path]:
    return folder / f"{prefix}-{number:05}.bpx", folder / f"{prefix}-{number:05}.ids"


def _write(path: Path, data: bytes) -> None:
    partial = path.with_name(f".{uuid.uuid4().hex}.tmp")
    try:
        with partial.open("wb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def _tile_checksum(index_file: Path, members: bytes) -> int:
    with index_file.open("rb") as file:
        return zlib.crc32(members, zlib.crc32(file.read(_HEADER_BYTES)))


def save_tile(tile: Tile, index_file: Path, members_file: Path) -> int:
    """The members' file has each set's ids, in 8 little-endian bytes each, and then each set's `below` bytes."""
    ids = (members.ids.astype(members.ids.dtype.newbyteorder("<"), copy=False) for members in tile.sets)
    data = b"".join(array.data for array in (*ids, *(members.below for members in tile.sets)))
    tile.index.save(index_file)
    _write(members_file, data)
    return _tile_checksum(index_file, data)


def _read_tile(
    index_file: Path, members_file: Path, checksum: int, corner: NDArray[np.float64], id_types: Sequence[str]
) -> Tile:
    index = Index.open(index_file)
    data = members_file.read_bytes()
    if _tile_checksum(index_file, data) != checksum:
        raise BadFileError(f"{members_file} is damaged, or it or {index_file.name} belongs to another tile")
    counts = [index.box_count(name) for name in SETS[: len(id_types)]]
    sets = [
        Members(
            np.frombuffer(data, np.dtype(id_type).newbyteorder("<"), count, 8 * start).astype(id_type),
            np.frombuffer(data, np.uint8, count, 8 * sum(counts) + start).copy(),
        )
        for id_type, count, start in zip(id_types, counts, (0, counts[0]))
    ]
    return Tile(index, corner, sets)


def open_tile(
    folder: Path, build: str, prefix: str, number: int, checksum: int, corner: NDArray[np.float64], id_types: list[str]
) -> Tile:
    """Reads a tile from the files that it was opened from, or from those of a later save of the same index."""
    while True:
        try:
            return _read_tile(*_files(folder, prefix, number), checksum, corner, id_types)
        except FileNotFoundError:
            current = _read_manifest(folder)
            if current.prefix == prefix:
                raise
            if current.build != build:
                raise InputChangedError(f"another index was saved in {folder} since this one was opened") from None
            prefix = current.prefix
            checksum = current.tile_checksums[number]


def _checksum(manifest: dict[str, Any]) -> int:
    return zlib.crc32(json.dumps(manifest, sort_keys=True).encode())


def _read_manifest(folder: Path) -> Manifest:
    path = folder / MANIFEST
    try:
        manifest = json.loads(path.read_bytes())
    except (ValueError, RecursionError) as error:
        raise BadFileError(f"{path} is not JSON: {error}") from None
    if not isinstance(manifest, dict) or manifest.get("format") != _FORMAT:
        raise BadFileError(f"{path} is not the manifest of a boxpairs.dask index")
    if manifest.get("version") != _VERSION:
        raise BadFileError(f"{path} has version {manifest.get('version')!r}, but this release reads only {_VERSION}")
    if manifest.pop("checksum", None) != _checksum(manifest):
        raise BadFileError(f"{path} is damaged: its checksum does not match")
    try:
        facts = Facts(**manifest["index"])
        prefix = manifest["prefix"]
        checksums = manifest["tile_checksums"]
        # The prefix names files to delete, so it must not lead out of the folder.
        if not re.fullmatch(r"\w+", prefix) or len(checksums) != len(facts.bounds()):
            raise ValueError("its list of tiles is wrong")
    except (KeyError, TypeError, ValueError) as error:
        raise BadFileError(f"{path} is damaged: {error}") from None
    return Manifest(facts, str(manifest.get("build", prefix)), prefix, checksums)


def _remove(folder: Path, prefix: str, tiles: int) -> None:
    for number in range(tiles):
        for path in _files(folder, prefix, number):
            with contextlib.suppress(OSError):
                path.unlink()


def save(folder: Path, facts: Facts, build: str, tiles: Sequence[Any]) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    # A manifest that is not ours, or is unreadable, stops the save here and is left alone.
    old = _read_manifest(folder) if (folder / MANIFEST).exists() else None
    prefix = new_name()
    files = [_files(folder, prefix, number) for number in range(len(tiles))]
    try:
        checksums = dask.compute(*(dask.delayed(save_tile)(tile, *paths) for tile, paths in zip(tiles, files)))
        if not all(path.exists() for paths in files for path in paths):
            raise OSError(f"the files that the workers wrote to {folder} are not seen here; use a shared file system")
    except BaseException:
        _remove(folder, prefix, len(tiles))
        raise
    manifest = {
        "format": _FORMAT,
        "version": _VERSION,
        "index": asdict(facts),
        "build": build,
        "prefix": prefix,
        "tile_checksums": checksums,
    }
    _write(folder / MANIFEST, json.dumps({**manifest, "checksum": _checksum(manifest)}, indent=1).encode())
    if old is not None:
        _remove(folder, old.prefix, len(old.tile_checksums))


def load(folder: Path) -> tuple[Facts, str, list[Any]]:
    """The facts, the build's name, and a delayed `Tile` for each tile."""
    facts, build, prefix, checksums = _read_manifest(folder)
    bounds = facts.bounds()
    return (
        facts,
        build,
        [
            dask.delayed(open_tile)(folder, build, prefix, number, checksum, corner, facts.id_types)
            for number, (checksum, corner) in enumerate(zip(checksums, bounds[:, : bounds.shape[1] // 2]))
        ],
    )
