"""Shapes as the library takes them: all their WKB in one run of bytes, with the offset of each."""

from __future__ import annotations

import contextlib
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from . import _arrow
from ._crs import crs_of, parsed
from ._geometries import active_geometry, holds_geometries, is_geometry, to_objects
from ._names import is_geometry_name
from ._numbers import is_missing
from ._tables import columns_of, imported

# Geometries or WKB, in a list, an array, a column, or a table with one column of them.
Shapes = Any


class Packed(NamedTuple):
    wkb: bytes
    offsets: NDArray[np.uintp]
    crs: Any

    @property
    def size(self) -> int:
        return len(self.offsets) - 1

    def row(self, row: int) -> bytes:
        return self.wkb[self.offsets[row] : self.offsets[row + 1]]

    def arguments(self) -> tuple[bytes, Any, int]:
        return self.wkb, self.offsets.ctypes, self.size


def _column_of(shapes: Shapes, what: str) -> Any:
    geometry = active_geometry(shapes)
    if geometry is not None:
        return geometry
    columns = columns_of(shapes)
    if columns is not None:
        found = [column for name, column in columns if is_geometry_name(name) or holds_geometries(column)]
        if len(found) != 1:
            raise ValueError(
                f"{what} has {len(found)} columns of geometries; pass the one column that holds the shapes"
            )
        return found[0]
    if isinstance(shapes, (str, bytes, bytearray, memoryview)) or is_geometry(shapes) or not np.iterable(shapes):
        raise TypeError(f"{what} must be a list or a column of shapes, not one {type(shapes).__name__}")
    if isinstance(shapes, (set, frozenset)):
        raise TypeError(f"{what} must be a list or a column of shapes, since a set has no order to give them ids")
    if isinstance(shapes, np.ndarray) and (shapes.dtype.kind == "S" or shapes.ndim != 1):
        raise TypeError(f"{what} must be a flat array with dtype=object; NumPy's own bytes lose the zeros that end WKB")
    return shapes


def _to_wkb(value: Any, row: int, what: str) -> bytes:
    if is_geometry(value):
        return bytes(value.wkb)
    if isinstance(value, str):
        try:
            # PostgreSQL prints bytes after \x.
            return bytes.fromhex(value[2:] if value.startswith("\\x") else value)
        except ValueError:
            advice = "for WKT, use shapely.from_wkt"
            raise ValueError(f"row {row} of {what} is text that is not WKB in hex: {value!r:.40}; {advice}") from None
    if not isinstance(value, (np.ndarray, np.generic)) or isinstance(value, bytes):
        with contextlib.suppress(TypeError):
            return memoryview(value).tobytes()
    if np.ndim(value) == 0 and is_missing(value):
        return b""
    raise TypeError(f"row {row} of {what} must be a geometry, WKB or None, not {type(value).__name__}")


def _to_values(column: Any, what: str) -> list[bytes]:
    items = column if isinstance(column, list) else to_objects(column)
    if holds_geometries(items):
        import shapely

        items = to_objects(items)
        if hasattr(shapely, "to_wkb") and shapely.is_valid_input(items).all():
            items = shapely.to_wkb(items, output_dimension=2)
    if set(map(type, items)) <= {bytes}:
        return list(items)
    return [item if type(item) is bytes else _to_wkb(item, row, what) for row, item in enumerate(items)]


def pack(shapes: Shapes, what: str) -> Packed:
    shapes = imported(shapes)
    declared = _arrow.geometry_columns(shapes)
    if len(declared) == 1:
        column = _arrow.to_wkb(shapes, declared[0])
        crs = parsed(declared[0].crs)
    else:
        column = _column_of(shapes, what)
        crs = crs_of(column)
    values = _to_values(column, what)
    offsets = np.zeros(len(values) + 1, np.uintp)
    np.cumsum(np.fromiter(map(len, values), np.uintp, len(values)), out=offsets[1:])
    return Packed(b"".join(values), offsets, crs)
