"""The rules that say what counts as a pair, as the library takes them."""

from __future__ import annotations

import numbers
from ctypes import memmove
from typing import Any, Callable, Literal, NamedTuple, Sequence, Tuple, Union

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._answers import copy_of
from ._errors import warn
from ._groups import Numbering, check_same_rows
from ._input import Layout
from ._kinds import check_margin
from ._library import FILTER, OptionsHandle, check, lib
from ._long_call import LongCall
from ._numbers import to_doubles
from ._options import choice

Grouping = Literal["different", "same"]
Measure = Literal["iou", "of_smaller"]
# A label for each box: an array, a list, a column, or a frame whose rows are the labels.
Groups = Any
# Is given a (k, 2) array of pairs. Gives which to keep, or that and a smaller place for each.
Filter = Callable[["NDArray[np.uint32]"], Union[ArrayLike, Tuple[ArrayLike, ArrayLike]]]

# In the order of their numbers in C.
GROUPINGS: tuple[Grouping, ...] = ("different", "same")
MEASURES: tuple[Measure, ...] = ("iou", "of_smaller")
MARGIN_IN_DEGREES = "the coordinates are in degrees, so the margin is in degrees too; for metres, use to_crs first"


class Owner(NamedTuple):
    """The boxes or shapes that some groups belong to, as the caller gave them."""

    given: Any
    rows: int


class Rules(NamedTuple):
    """The keyword arguments that builds and joins share."""

    margin: ArrayLike | None
    groups: Groups
    other_groups: Groups
    grouping: Grouping
    min_overlap: float | None
    measure: Measure
    filter: Filter | None

    def apply(
        self, call: LongCall, given: Sequence[Any], sets: Sequence[NDArray[np.float64]], layout: Layout
    ) -> Numbering | None:
        """Sets them for a call on the sets that were read from `given`, and gives the numbering of the groups."""
        dims = sets[0].shape[1] // 2
        _set_margin(call.options, self.margin, dims, layout)
        set_min_overlap(call.options, self.min_overlap, self.measure)
        set_filter(call, self.filter, dims)
        owners = [Owner(one, len(boxes)) for one, boxes in zip(given, sets)]
        return set_all_groups(call.options, self.groups, self.other_groups, self.grouping, owners)


def _set_margin(options: OptionsHandle, margin: ArrayLike | None, dims: int, layout: Layout) -> None:
    if margin is None:
        return
    values = to_doubles(margin, "margin", summed=True)
    if values.shape not in ((), (dims,)):
        raise ValueError(f"margin has shape {values.shape}, but must be one number, or one for each of the {dims} axes")
    values = np.full(dims, values)
    if lib.boxpairs_options_set_margin(options, values.ctypes, dims):
        raise ValueError(f"margin is {margin}, but must be finite and at least 0")
    check_margin(layout.kinds, margin, values.tolist())
    if values.any() and layout.in_degrees:
        warn(MARGIN_IN_DEGREES)


def set_min_overlap(options: OptionsHandle, least: float | None, measure: Measure) -> None:
    number = choice("measure", measure, MEASURES)
    if least is None:
        if number:
            raise ValueError(f"measure is {measure!r}, but no min_overlap is given")
    elif lib.boxpairs_options_set_min_overlap(options, number, real("min_overlap", least)):
        raise ValueError(f"min_overlap is {least}, but must be above 0 and at most 1")


def real(name: str, value: Any) -> float:
    if not isinstance(value, numbers.Real):
        raise TypeError(f"{name} must be a number, not {type(value).__name__}")
    return float(value)


def _set_groups(options: OptionsHandle, set: int, groups: NDArray[np.uint32], what: str, count: int) -> None:
    if len(groups) != count:
        raise ValueError(f"{what} has {len(groups)} labels, but must have {count}, one for each box")
    check(lib.boxpairs_options_set_groups(options, set, groups.ctypes, count))


def set_all_groups(
    options: OptionsHandle, groups: Groups, other_groups: Groups, grouping: Grouping, owners: Sequence[Owner]
) -> Numbering | None:
    """The groups of a build or a join, which has an owner for each set."""
    number = choice("grouping", grouping, GROUPINGS)
    if groups is None and other_groups is None:
        if number:
            raise ValueError(f"grouping is {grouping!r}, but no groups are given")
        return None
    if len(owners) == 1 and other_groups is not None:
        raise ValueError("other_groups is given, but there is no second set")
    if len(owners) == 2 and (groups is None or other_groups is None):
        raise ValueError("two sets need both groups, for set a, and other_groups, for set b")
    sets = list(zip((groups, other_groups), ("groups", "other_groups")))[: len(owners)]
    numbering, numbered = Numbering.start(sets)
    check(lib.boxpairs_options_set_grouping(options, number))
    for set, ((labels, what), owner) in enumerate(zip(sets, owners)):
        _set_groups(options, set, numbered[set], what, owner.rows)
        check_same_rows(labels, owner.given, what)
    return numbering


def set_new_groups(options: OptionsHandle, set: int, groups: Groups, numbering: Numbering | None, owner: Owner) -> None:
    """The groups of an update's boxes."""
    if groups is not None:
        _set_groups(options, set, (numbering or Numbering(None)).number(groups, "groups"), "groups", owner.rows)
        check_same_rows(groups, owner.given, "groups")


def _ask(filter: Filter, pairs: NDArray[np.uint32], dims: int) -> tuple[NDArray[np.bool_], NDArray[np.float64] | None]:
    count = len(pairs)
    answer: Any = filter(pairs)
    places = None
    if isinstance(answer, tuple) and len(answer) == 2 and np.ndim(answer[0]):
        answer, places = answer[0], to_doubles(answer[1], "the filter's places")
        if places.shape != (count, 2 * dims):
            raise ValueError(f"the filter's places have shape {places.shape}, but must have shape {(count, 2 * dims)}")
    keep = np.asarray(np.ma.filled(answer, False) if np.ma.isMaskedArray(answer) else answer)
    if keep.dtype != np.bool_:
        raise TypeError(f"the filter must give an array of booleans, not {'None' if answer is None else keep.dtype}")
    if keep.shape != (count,):
        raise ValueError(f"the filter gave shape {keep.shape} for {count} pairs, but must give a boolean for each")
    # A view of other bytes may hold more than 0 and 1, which C's bool may not.
    return keep.view(np.uint8) != 0, places


def set_filter(call: LongCall, filter: Filter | None, dims: int) -> None:
    if filter is None:
        return
    if not callable(filter):
        raise TypeError(f"filter must be callable, not {type(filter).__name__}")
    ask = call.on_caller(_ask)

    def decide(pairs_at: int, count: int, keep_at: int, places_at: int | None) -> None:
        # A copy, since the filter may keep its array.
        keep, places = ask(filter, copy_of(pairs_at, 2 * count, np.uint32).reshape(count, 2), dims)
        memmove(keep_at, keep.ctypes.data, count)
        if places is not None:
            if not places_at:
                raise ValueError("the filter gave places, but with a margin pairs have none")
            memmove(places_at, places.ctypes.data, places.nbytes)

    check(lib.boxpairs_options_set_filter(call.options, call.callback(FILTER, decide), None))
