"""The named columns of anything that has them: frames, record arrays, structs, mappings, and lists of records.

No library is imported for this, so each is known by its attributes.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Mapping
from typing import Any, Iterable, Iterator, List, Tuple

import numpy as np

Columns = List[Tuple[str, Any]]


def name_of(label: object) -> str:
    """A label as text. One of several levels, as `groupby("id").agg(["min", "max"])` makes, is joined."""
    if isinstance(label, tuple):
        return "_".join(map(name_of, label))
    return label.decode(errors="replace") if isinstance(label, bytes) else str(label)


def _fields_of(values: Any) -> Iterable[tuple[object, Any]] | None:
    """The parts of a column of structs."""
    if isinstance(values, np.ndarray):
        return [(name, values[name]) for name in values.dtype.names] if values.dtype.names else None
    if hasattr(type(values), "flatten") and str(getattr(values, "type", "")).startswith("struct<"):
        # Arrow.
        return zip((field.name for field in values.type), values.flatten())
    if type(getattr(values, "dtype", None)).__name__ == "Struct":
        # Polars.
        return ((column.name, column) for column in values.struct.unnest())
    return None


def _flatten(columns: Iterable[tuple[object, Any]], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Opens the columns that hold several values a row, such as GeoParquet's `bbox`."""
    for label, column in columns:
        parts: Iterable[tuple[object, Any]] | None
        parts = enumerate(column.T) if isinstance(column, np.ndarray) and column.ndim == 2 else _fields_of(column)
        if parts is None and label == "bbox":
            # Pandas holds a struct as a dict for each row. Other such columns are not worth opening.
            parts = columns_of_rows(items_of(column) or ())
        if parts is None:
            yield prefix + name_of(label), column
        else:
            yield from _flatten(parts, f"{prefix}{name_of(label)}.")


def imported(values: Any) -> Any:
    """A table or an array of pyarrow for an object that can only export one, such as `GeoDataFrame.to_arrow()`."""
    is_stream = hasattr(values, "__arrow_c_stream__")
    if hasattr(values, "__len__") or not (is_stream or hasattr(values, "__arrow_c_array__")):
        return values
    import pyarrow

    return pyarrow.table(values) if is_stream else pyarrow.array(values)


def columns_of(values: Any) -> Columns | None:
    """The columns of a table that is stored by column."""
    columns: Iterable[tuple[object, Any]] | None
    if isinstance(values, Mapping):
        columns = values.items()
    elif not (hasattr(type(values), "columns") and hasattr(values, "shape")):
        columns = _fields_of(values.ravel() if isinstance(values, np.ndarray) and values.dtype.names else values)
    elif hasattr(type(values), "items"):
        columns = values.items()
    elif hasattr(values, "column_names"):
        columns = zip(values.column_names, values.columns)
    else:
        columns = ((name, values[name]) for name in values.columns)
    return None if columns is None else list(_flatten(columns))


def record_of(value: Any) -> Mapping[Any, Any] | None:
    """One row whose values have names: a mapping, a named tuple, a record, or a row of pandas or a database."""
    if isinstance(value, Mapping):
        return value
    if hasattr(value, "_fields"):
        return dict(zip(value._fields, value))
    if getattr(getattr(value, "dtype", None), "names", None):
        return {name: value[name] for name in value.dtype.names} if np.ndim(value) == 0 else None
    if hasattr(type(value), "iloc"):
        has_names = value.ndim == 1 and value.index.dtype.kind not in "iu" and value.index.is_unique
        return dict(zip(value.index, value.array)) if has_names else None
    if hasattr(type(value), "keys") and hasattr(type(value), "__len__") and len(set(value.keys())) == len(value):
        return dict(value)
    return None


def items_of(values: Any) -> list[Any] | tuple[Any, ...] | None:
    """The items of a list, or of a column of objects or of lists."""
    if isinstance(values, (list, tuple)):
        return values
    if isinstance(values, deque):
        return list(values)
    if "list<" in str(getattr(values, "type", "")).partition(":")[0] and hasattr(values, "to_pylist"):
        return list(values.to_pylist())
    if type(getattr(values, "dtype", None)).__name__ == "List":
        return list(values.to_list())
    if getattr(getattr(values, "dtype", None), "kind", None) == "O" and getattr(values, "ndim", 1) == 1:
        return list(values.tolist())
    return None


def columns_of_rows(rows: list[Any] | tuple[Any, ...]) -> Columns | None:
    """The columns of a list of records. None stands for a record whose values are all missing."""
    if all(record_of(row) is None for row in dict(zip(map(type, rows), rows)).values()):
        return None
    records = [{} if row is None else record_of(row) for row in rows]
    labels = dict.fromkeys(label for record in records if record for label in record)
    # A plain row among them follows their order.
    whole = [dict(zip(labels, row)) if record is None else record for row, record in zip(rows, records)]
    if any(record is None and len(row) != len(labels) for row, record in zip(rows, records)):
        return None
    return [(name_of(label), [record.get(label) for record in whole]) for label in labels]
