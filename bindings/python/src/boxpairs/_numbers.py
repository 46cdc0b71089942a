"""Values as doubles. None is ever rounded: one that a double cannot hold is refused.

Times are the microseconds since 1970 and durations their own microseconds, whatever unit they came in. So any two can
be compared, also after an index has been saved.
"""

from __future__ import annotations

import datetime
import math
import numbers
from typing import Any

import numpy as np
from numpy.typing import NDArray

DOUBLE = np.dtype(np.float64)
# Doubles hold every integer up to here.
_WHOLE = 2.0**53
# Up to here, no two counts of nanoseconds have the same nearest double in microseconds.
_DISTINCT_NANOSECONDS = 2**52
_MICROSECONDS_IN = {"W": 604_800e6, "D": 86_400e6, "h": 3600e6, "m": 60e6, "s": 1e6, "ms": 1e3, "us": 1.0}
TIME_TYPES = (datetime.date, datetime.timedelta, np.datetime64, np.timedelta64)


def inexact(value: object, what: str, advice: str = "shift or round the coordinates") -> ValueError:
    return ValueError(f"{what} holds {value!s}, which a double cannot hold exactly; {advice}")


def is_missing(value: Any) -> bool:
    """None, NaN, NaT, pandas' NA, or a masked value."""
    return value is None or value is np.ma.masked or type(value).__name__ == "NAType" or bool(value != value)


def _from_times(times: NDArray[Any], what: str, summed: bool) -> NDArray[np.float64]:
    unit = np.datetime_data(times.dtype)[0]
    if unit in ("Y", "M") and times.dtype.kind == "M":
        unit = "D"
    missing = np.isnat(times)
    if unit != "ns" and unit not in _MICROSECONDS_IN and not missing.all():
        raise TypeError(f"{what} holds {times.dtype}, but its unit must be from weeks down to nanoseconds")
    counts = np.where(missing, 0, times.astype(f"{times.dtype.kind}8[{unit}]").astype(np.int64))
    if unit == "ns":
        whole, rest = np.divmod(counts, 1000)
        # Order alone decides a pair, and these keep theirs. A margin would be added to them, so it allows none.
        ordered = (np.abs(counts) <= _DISTINCT_NANOSECONDS) & (not summed)
        doubles = np.where(rest == 0, whole, counts / 1000)
        lost = np.where(rest == 0, doubles.astype(np.int64) != whole, ~ordered)
    else:
        factor = int(_MICROSECONDS_IN.get(unit, 1))
        fits = np.abs(counts) <= 2**62 // factor
        whole = np.where(fits, counts, 0) * factor
        doubles = whole.astype(DOUBLE)
        lost = ~fits | (doubles.astype(np.int64) != whole)
    if np.any(lost):
        advice = "times are held in microseconds, so round them, or subtract a start and pass integers"
        raise inexact(times[lost][0], what, advice)
    return np.ascontiguousarray(np.where(missing, np.nan, doubles)).reshape(times.shape)


def to_numpy_time(value: Any) -> Any:
    if hasattr(value, "asm8"):
        # One of pandas, which may have nanoseconds.
        return value.asm8
    if isinstance(value, datetime.timedelta):
        return np.timedelta64(value // datetime.timedelta(microseconds=1), "us")
    if isinstance(value, datetime.datetime) and value.utcoffset() is not None:
        return np.datetime64(value.replace(tzinfo=None)) - np.timedelta64(value.utcoffset())
    return np.datetime64(value) if isinstance(value, datetime.date) else value


def _double(value: Any, what: str, summed: bool) -> float:
    if value is None or value is np.ma.masked or type(value).__name__ in ("NAType", "NaTType"):
        return math.nan
    if isinstance(value, TIME_TYPES):
        return float(_from_times(np.array([to_numpy_time(value)]), what, summed)[0])
    if not isinstance(value, numbers.Number) or isinstance(value, (complex, np.complexfloating)):
        raise TypeError(f"{what} must hold real numbers, not {type(value).__name__}")
    # NumPy would compare its own integers as doubles, where Python is exact.
    number: Any = int(value) if isinstance(value, np.integer) else value
    try:
        double = float(number)
    except OverflowError:
        raise inexact("a number beyond 1e308", what) from None
    if double != number and not math.isnan(double):
        raise inexact(value, what)
    return double


def _from_array(array: NDArray[Any], what: str, summed: bool) -> NDArray[np.float64]:
    kind = array.dtype.kind
    if kind == "O":
        return np.array([_double(value, what, summed) for value in array.flat], DOUBLE).reshape(array.shape)
    if kind in "mM":
        return _from_times(array, what, summed)
    if kind not in "fiu":
        raise TypeError(f"{what} must hold real numbers, not {array.dtype}")
    with np.errstate(all="ignore"):
        doubles = array.astype(DOUBLE, order="C", copy=False)
        if array.itemsize > (8 if kind == "f" else 4):
            lost = (doubles.astype(array.dtype) != array) & (array == array)
            if kind != "f":
                # The largest integers round up out of their type, and may come back as themselves.
                lost |= doubles >= float(np.iinfo(array.dtype).max)
            if lost.any():
                raise inexact(array[lost][0], what)
    return doubles if doubles.flags.aligned else doubles.copy()


def _from_masked(array: Any, what: str, summed: bool) -> NDArray[np.float64]:
    mask = np.ma.getmaskarray(array)
    data = np.asarray(array)
    doubles = np.full(data.shape, np.nan)
    doubles[~mask] = _from_array(data[~mask], what, summed)
    return doubles


def _ragged(what: str) -> ValueError:
    return ValueError(f"{what} must have the same number of values in each row")


def _from_items(items: Any, what: str, summed: bool) -> NDArray[np.float64]:
    """An item at a time, where NumPy would drop the masks of rows, or take a number beside a duration for one."""
    parts = [to_doubles(item, what, summed=summed) for item in items]
    shape = max((part.shape for part in parts), key=len)
    # One missing value stands for a whole row.
    if any(part.shape != shape and (part.ndim or not np.isnan(part)) for part in parts):
        raise _ragged(what)
    return np.array([np.broadcast_to(part, shape) for part in parts])


def decoded(values: Any) -> Any:
    """An Arrow column without its dictionary, since NumPy would be given one of its values for each missing one."""
    declared: Any = getattr(values, "type", None)
    return values.cast(declared.value_type) if hasattr(declared, "index_type") else values


def to_doubles(values: Any, what: str, *, summed: bool = False) -> NDArray[np.float64]:
    """The values as an aligned array in C order, with NaN for the missing ones. Copies only if it must.

    They are `summed` if something will be added to them, so that more than their order matters.
    """
    if isinstance(values, np.ma.MaskedArray):
        return _from_masked(values, what, summed)
    if isinstance(values, np.ndarray):
        return _from_array(np.asarray(values), what, summed)
    item_types = set(map(type, values)) if isinstance(values, (list, tuple)) else set()
    if any(kind is type(None) or issubclass(kind, np.ma.MaskedArray) for kind in item_types):
        return _from_items(values, what, summed)
    values = decoded(values)
    declared: Any = getattr(values, "dtype", None)
    try:
        # For times with a zone, pandas would give an object for each.
        array = values.to_numpy(f"M8[{declared.unit}]") if hasattr(declared, "tz") else np.asarray(values)
    except ValueError as error:
        raise _ragged(what) from error
    # Among objects, the rows that were arrays of times have become integers.
    if item_types and array.size and array.dtype.kind in ("mMO" if np.ndarray in item_types else "mM"):
        return _from_items(values, what, summed)
    if array.dtype.kind == "f" and getattr(declared, "kind", None) != "f":
        # Integers among floats or missing values have been converted already, so go back for any that were large.
        sizes = np.abs(array)
        if ((sizes >= _WHOLE) & (sizes < math.inf)).any():
            lister = getattr(values, "to_pylist", None) or getattr(values, "to_list", None)
            array = np.asarray(lister() if lister else values, dtype=object)
    return _from_array(array, what, summed)
