"""Columns of geometries that an Arrow table declares, by GeoArrow's metadata or by GeoParquet's."""

from __future__ import annotations

import json
import struct
from typing import Any, NamedTuple, Sequence

import numpy as np

_WKB = ("wkb", "ogc.wkb")
# GeoArrow's own encodings, in the order of their type numbers in WKB.
_NATIVE = ("point", "linestring", "polygon", "multipoint", "multilinestring", "multipolygon")


class Declared(NamedTuple):
    name: str
    encoding: str
    # PROJJSON or another text, or None.
    crs: str | None


def geometry_columns(table: Any) -> list[Declared]:
    """The primary column if the table names one, or else all that it declares."""
    schema: Any = getattr(table, "schema", None)
    if not hasattr(schema, "metadata") or not hasattr(table, "column_names"):
        return []
    geo = json.loads((schema.metadata or {}).get(b"geo", "{}"))
    found = []
    for field in schema:
        stated = geo.get("columns", {}).get(field.name) or _extension_of(field)
        encoding = stated.get("encoding", "").lower().replace("geoarrow.", "")
        # A GeoParquet column without a system is in degrees by the letter, but some writers mean that it is unknown.
        crs = stated.get("crs")
        if encoding in _WKB + _NATIVE:
            found.append(Declared(field.name, encoding, json.dumps(crs) if isinstance(crs, dict) else crs))
    return [column for column in found if column.name == geo.get("primary_column")] or found


def _extension_of(field: Any) -> dict[str, Any]:
    """A field's GeoArrow metadata, with its type as the encoding. A registered type holds that itself."""
    metadata = field.metadata or {}
    name = getattr(field.type, "extension_name", metadata.get(b"ARROW:extension:name", b"").decode())
    if not name.startswith(("geoarrow.", "ogc.")):
        return {}
    serialize = getattr(field.type, "__arrow_ext_serialize__", None)
    text = serialize() if serialize else metadata.get(b"ARROW:extension:metadata")
    return {**json.loads(text or "{}"), "encoding": name}


def to_wkb(table: Any, declared: Declared) -> list[bytes | None]:
    column = table.column(declared.name)
    values: list[bytes | None] = []
    for chunk in getattr(column, "chunks", [column]):
        array = getattr(chunk, "storage", chunk)
        if declared.encoding in _WKB:
            values += array.to_pylist()
        else:
            shapes = _geometries(array, _NATIVE.index(declared.encoding) + 1)
            values += [shape if is_valid else None for shape, is_valid in zip(shapes, array.is_valid().to_pylist())]
    return values


def _geometries(array: Any, kind: int) -> list[bytes]:
    """The WKB of each item. GeoArrow nests its lists just as WKB does."""
    if kind == 1:
        bodies = _points(array)
    elif kind == 2:
        bodies = _counted(array, _points(array.flatten()))
    elif kind == 3:
        rings = array.flatten()
        bodies = _counted(array, _counted(rings, _points(rings.flatten())))
    else:
        bodies = _counted(array, _geometries(array.flatten(), kind - 3))
    header = struct.pack("<BI", 1, kind)
    return [header + body for body in bodies]


def _counted(lists: Any, items: Sequence[bytes]) -> list[bytes]:
    """Each list's length, followed by its items."""
    lengths = lists.value_lengths().fill_null(0).to_pylist()
    ends = np.cumsum(lengths).tolist()
    return [struct.pack("<I", length) + b"".join(items[end - length : end]) for length, end in zip(lengths, ends)]


def _points(array: Any) -> list[bytes]:
    """The x and y of each point, which is a list of numbers or a struct of them."""
    if hasattr(array.type, "list_size"):
        numbers = array.values.to_numpy(zero_copy_only=False).reshape(-1, array.type.list_size)
        points = numbers[array.offset : array.offset + len(array), :2]
    else:
        points = np.column_stack([axis.to_numpy(zero_copy_only=False) for axis in array.flatten()[:2]])
    return list(np.ascontiguousarray(points, "<f8").view("V16").ravel().tolist())
