"""The one-shot join."""

from __future__ import annotations

from typing import TYPE_CHECKING, TypedDict

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._answers import Collector
from ._columns import Anchor
from ._input import Boxes, Window, set_arguments, to_sets, to_window
from ._library import VISITOR, lib
from ._long_call import LongCall, Progress
from ._options import Boundary, new_options
from ._rules import Filter, Grouping, Groups, Measure, Rules

if TYPE_CHECKING:
    from typing_extensions import Unpack


class _Options(TypedDict, total=False):
    boundary: Boundary
    margin: ArrayLike | None
    groups: Groups
    other_groups: Groups
    grouping: Grouping
    min_overlap: float | None
    measure: Measure
    filter: Filter | None
    anchor: Anchor | None
    same_crs: bool
    skip_invalid: bool
    threads: int
    memory_limit: int | None
    progress: Progress | None


def join(boxes: Boxes, window: Window = None, **options: Unpack[_Options]) -> NDArray[np.uint32]:
    """The pairs of `Index(boxes).query(window)`, in another order. It is faster because no index is kept.

    The options are those of `Index` except `strategy` and `delta`. The memory limit applies separately to the work and
    to the result.
    """
    return _join(boxes, None, window, **options)


def join_between(a: Boxes, b: Boxes, window: Window = None, **options: Unpack[_Options]) -> NDArray[np.uint32]:
    """As `join`, for the pairs with one box from each set: an id in `a`, then one in `b`."""
    if b is None:
        raise TypeError("set b is None; for the pairs within one set, use join")
    return _join(a, b, window, **options)


def _join(
    a: Boxes,
    b: Boxes | None,
    window: Window,
    *,
    boundary: Boundary = "closed",
    margin: ArrayLike | None = None,
    groups: Groups = None,
    other_groups: Groups = None,
    grouping: Grouping = "different",
    min_overlap: float | None = None,
    measure: Measure = "iou",
    filter: Filter | None = None,
    anchor: Anchor | None = None,
    same_crs: bool = False,
    skip_invalid: bool = False,
    threads: int = 0,
    memory_limit: int | None = None,
    progress: Progress | None = None,
) -> NDArray[np.uint32]:
    options = new_options(boundary=boundary, skip_invalid=skip_invalid, threads=threads, memory_limit=memory_limit)
    sets, layout = to_sets(a, b, anchor, margin, same_crs)
    packed = to_window(window, sets[0].shape[1] // 2, layout)
    call = LongCall(options, progress)
    answer = Collector(memory_limit)
    Rules(margin, groups, other_groups, grouping, min_overlap, measure, filter).apply(call, (a, b), sets, layout)
    function = lib.boxpairs_join if b is None else lib.boxpairs_join_between
    visitor = call.callback(VISITOR, answer.add)
    call.run(lambda options, error: function(*set_arguments(sets), packed, options, visitor, None, error))
    return answer.pairs()
