"""Groups as the library's 32-bit numbers, from labels of any kind."""

from __future__ import annotations

import numbers
import re
import threading
import unicodedata
from collections.abc import Mapping, Set
from typing import Any, Hashable, Sequence

import numpy as np
from numpy.typing import NDArray

from ._errors import warn
from ._kinds import kind_of
from ._numbers import TIME_TYPES, decoded, is_missing, to_numpy_time
from ._tables import columns_of

_LARGEST = 2**32 - 1
_NOT_LISTS = (str, bytes, Set, Mapping)


def _is_plain(label: Any) -> bool:
    """Whether a label can be its own number."""
    if isinstance(label, (str, tuple)):
        return False
    is_real = isinstance(label, (numbers.Real, np.bool_))
    return bool(is_real and 0 <= label <= _LARGEST and label == int(label))


def _to_labels(groups: Any, what: str) -> NDArray[Any] | list[Hashable]:
    """An array of integers, or else a list. Several columns give a tuple for each row."""
    if isinstance(groups, _NOT_LISTS) or not hasattr(groups, "__len__") or getattr(groups, "ndim", 1) not in (1, 2):
        raise TypeError(f"{what} must hold a label for each box, such as frame['net'], not be {groups!r:.40}")
    columns = columns_of(groups)
    if columns is not None:
        return _in_one_spelling(list(zip(*(_to_list(column) for _, column in columns))))
    if hasattr(groups, "__array__") and not np.ma.is_masked(groups):
        array = np.asarray(decoded(groups))
        if array.ndim == 1 and array.dtype.kind in "iub":
            return array
    return _in_one_spelling([tuple(label) if isinstance(label, list) else label for label in _to_list(groups)])


def _to_list(values: Any) -> list[Any]:
    if isinstance(values, np.ndarray) and values.dtype.kind in "mM":
        # tolist would make integers of nanoseconds.
        return list(values) if values.ndim == 1 else list(map(tuple, values))
    lister = next((name for name in ("to_pylist", "to_list", "tolist") if hasattr(values, name)), None)
    return getattr(values, lister)() if lister else list(values)


def _canonical(label: Any) -> Any:
    """One value for all spellings of a label: of an accented letter in Unicode, or of a time in any unit."""
    if isinstance(label, str):
        return label if label.isascii() else unicodedata.normalize("NFC", label)
    if isinstance(label, tuple):
        return tuple(map(_canonical, label))
    if isinstance(label, TIME_TYPES) and not is_missing(label):
        time = to_numpy_time(label)
        seconds = time.astype(f"{time.dtype.kind}8[s]")
        return kind_of([label]), int(seconds.astype(np.int64)), int((time - seconds).astype("m8[ns]").astype(np.int64))
    return label


def _in_one_spelling(labels: list[Hashable]) -> list[Hashable]:
    spellings = ((label, _canonical(label)) for label in set(labels))
    changed = {label: canonical for label, canonical in spellings if canonical is not label}
    return [changed.get(label, label) for label in labels] if changed else labels


def _check_present(labels: list[Hashable], what: str) -> None:
    for label in dict.fromkeys(labels):
        if any(map(is_missing, label)) if isinstance(label, tuple) else is_missing(label):
            row = next(row for row, other in enumerate(labels) if other is label)
            raise ValueError(f"{what} has no label for row {row}; give every box one, such as with fillna")


def check_same_rows(groups: Any, boxes: Any, what: str) -> None:
    """Pandas itself would match the two by their index."""
    if hasattr(type(groups), "iloc") and hasattr(type(boxes), "iloc"):
        ours = groups.index
        theirs = boxes.index
        if not ours.equals(theirs) and ours.isin(theirs).all():
            warn(
                f"{what} has the index of its boxes in another order, but was matched with them by position; "
                "take it from the same frame, or pass an array if this is right"
            )


def _as_text(label: Any) -> Any:
    if isinstance(label, tuple):
        return tuple(map(_as_text, label))
    if isinstance(label, bytes):
        return label.decode(errors="replace")
    if isinstance(label, (numbers.Integral, np.bool_)) or (isinstance(label, float) and label.is_integer()):
        return str(int(label))
    return re.sub(r"^(-?[0-9]+)\.0*$", r"\1", label) if isinstance(label, str) and "." in label else label


class Numbering:
    """Gives each label a number that stays through all versions of an index.

    A whole number that fits is its own, as it is in a saved file and in every other language. Other labels count down
    from the top. `known` is None where only whole numbers were ever given, or where a file has lost the labels.
    """

    def __init__(self, known: dict[Hashable, int] | None) -> None:
        # An older pickle has its labels as they were spelled.
        self._known = known and {_canonical(label): number for label, number in known.items()}
        self._taken = set((known or {}).values())
        # To notice 1 beside "1" or "1.0", as when a column of chromosomes was read from two files.
        self._by_text = {_as_text(label): label for label in known or ()}
        self._free = _LARGEST
        self._lock = threading.Lock()

    @classmethod
    def start(cls, sets: Sequence[tuple[Any, str]]) -> tuple[Numbering, list[NDArray[np.uint32]]]:
        """The numbering of a build, and the numbers of each set's groups, which come with their argument's name."""
        labels = [(_to_labels(groups, what), what) for groups, what in sets]
        plain = any(len(one) for one, _ in labels) and all(_all_plain(one) for one, _ in labels)
        numbering = cls(None if plain else {})
        return numbering, [numbering._number(*one) for one in labels]

    def known(self) -> dict[Hashable, int] | None:
        with self._lock:
            return None if self._known is None else dict(self._known)

    def number(self, groups: Any, what: str) -> NDArray[np.uint32]:
        return self._number(_to_labels(groups, what), what)

    def _number(self, labels: NDArray[Any] | list[Hashable], what: str) -> NDArray[np.uint32]:
        if isinstance(labels, list):
            _check_present(labels, what)
        if self._known is None:
            if not _all_plain(labels):
                raise ValueError(
                    f"{what} must be whole numbers from 0 to 2**32 - 1, since this index was built from such numbers "
                    "or opened from a file, which keeps no other labels; an index that had others must be pickled"
                )
            return np.array(labels, np.uint32)
        listed = labels if isinstance(labels, list) else labels.tolist()
        with self._lock:
            new = [label for label in dict.fromkeys(listed) if label not in self._known]
            for label in sorted(new, key=_is_plain, reverse=True):
                self._known[label] = self._take(label)
            twins = [(self._by_text.setdefault(_as_text(label), label), label) for label in new]
        for first, second in [twin for twin in twins if twin[0] is not twin[1]][:1]:
            warn(
                f"the labels {first!r} and {second!r} are two groups; if they are one, give them one type and spelling"
            )
        return np.fromiter(map(self._known.__getitem__, listed), np.uint32, len(listed))

    def _take(self, label: Any) -> int:
        number = int(label) if _is_plain(label) else self._free
        while number in self._taken:
            number = self._free = self._free - 1
        self._taken.add(number)
        return number


def _all_plain(labels: NDArray[Any] | list[Hashable]) -> bool:
    if isinstance(labels, list):
        return all(map(_is_plain, set(labels)))
    return not len(labels) or (int(labels.min()) >= 0 and int(labels.max()) <= _LARGEST)
