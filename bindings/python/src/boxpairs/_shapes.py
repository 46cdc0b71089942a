"""The index of true overlaps."""

from __future__ import annotations

import contextlib
from ctypes import byref, c_double
from typing import Any, Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from ._crs import first_crossing, is_in_degrees, tell_of_crossing
from ._errors import warn
from ._index import BRIEF_EDITS, Index
from ._input import Layout
from ._library import Failure, IndexHandle, OptionsHandle, ShapesHandle, check, lib
from ._long_call import LongCall, Progress
from ._mending import Mending
from ._options import SETS, Set, new_options, set_number
from ._queries import collect_ids
from ._rules import Grouping, Groups, Measure, Owner, real, set_all_groups, set_min_overlap, set_new_groups
from ._small_edits import BRIEF_BYTES, shared_options, small_edit
from ._wkb import Shapes, pack


def _pandas_index(shapes: Shapes) -> Any:
    return shapes.index if hasattr(type(shapes), "iloc") else None


def _set_min_width(options: OptionsHandle, min_width: float | None) -> None:
    if min_width is not None and lib.boxpairs_options_set_min_width(options, real("min_width", min_width)):
        raise ValueError(f"min_width is {min_width}, but must be finite and 0 or more")


class ShapeIndex(Mending):
    """An immutable index of the shapes that truly overlap, within one set or between two. Threads may share it.

    It answers the queries of `Index`. A pair is in a window if the bounding box of its overlap meets the window.
    Missing and empty shapes keep their ids and pair with nothing. An invalid polygon is repaired first, with a warning.

    Args:
        shapes: Shapely geometries or WKB, in a list, an array or a column; a GeoDataFrame; or a GeoArrow table.
        other: A second set. Each pair then has one shape from each set.
        touching: Shapes pair when they meet at all, and not only when their interiors do.
        gaps: Also keep the gaps between polygons, for `gaps` and `mend`. It needs one set, without groups or touching.
        min_area: The minimum area of an overlap. With 0 the pairs are exact. If this and `min_width` are None,
            overlaps of polygons that rounding could have made are left out.
        min_width: The minimum width of an overlap of polygons, as `measures` gives it. A line whose end overshoots
            another line by less than this does not cross it.
        min_overlap: The minimum for an overlap's area over that of the `measure`: the union of the two shapes
            ("iou"), or the smaller one ("of_smaller").
        geographic: x and y are longitude and latitude. Areas are then in square metres and widths in metres.
        skip_invalid: Leave out WKB that cannot be read, which is otherwise an InvalidBoxError.
        threads, groups, other_groups, grouping, same_crs, memory_limit, progress: As for `Index`.
    """

    __slots__ = ()
    _PREFIX = "boxpairs_shapes_"
    _HANDLE = ShapesHandle

    def __init__(
        self,
        shapes: Shapes,
        other: Shapes | None = None,
        *,
        touching: bool = False,
        gaps: bool = False,
        min_area: float | None = None,
        min_width: float | None = None,
        min_overlap: float | None = None,
        measure: Measure = "iou",
        geographic: bool = False,
        threads: int = 0,
        groups: Groups = None,
        other_groups: Groups = None,
        grouping: Grouping = "different",
        same_crs: bool = False,
        skip_invalid: bool = False,
        memory_limit: int | None = None,
        progress: Progress | None = None,
    ) -> None:
        call = LongCall(new_options(skip_invalid=skip_invalid, threads=threads, memory_limit=memory_limit), progress)
        least = None if min_area is None else byref(c_double(real("min_area", min_area)))
        _set_min_width(call.options, min_width)
        set_min_overlap(call.options, min_overlap, measure)
        check(lib.boxpairs_options_set_geographic(call.options, bool(geographic)))
        check(lib.boxpairs_options_set_gaps(call.options, bool(gaps)))
        sets = [pack(shapes, "the set of shapes")] if other is None else [pack(shapes, "set a"), pack(other, "set b")]
        layout = Layout(2, crs=sets[-1].crs if sets[0].crs is None else sets[0].crs, same_crs=same_crs)
        layout.check_crs("set a", sets[-1].crs, "set b")
        if geographic and getattr(layout.crs, "is_projected", False):
            raise ValueError(f"geographic=True is for degrees, but the shapes are in {layout.crs.name}")
        owners = [Owner(given, one.size) for given, one in zip((shapes, other), sets)]
        numbering = set_all_groups(call.options, groups, other_groups, grouping, owners)
        build = lib.boxpairs_shapes_build if other is None else lib.boxpairs_shapes_build_between
        arguments = [item for one in sets for item in one.arguments()]
        handle = ShapesHandle()
        call.run(lambda options, error: build(*arguments, bool(touching), least, options, byref(handle), error))
        self._keep(handle, layout, [_pandas_index(shapes), _pandas_index(other)])
        self._numbering = numbering
        self._layout = layout._replace(in_degrees=is_in_degrees(layout.crs, self.extent))
        if min_area:
            self._warn_of_degrees("min_area", "square degrees")
        if min_width:
            self._warn_of_degrees("min_width", "degrees")
        for set, packed in zip(SETS, sets):
            self._tell_of_repairs(self._invalid_ids(set).tolist(), set)
            if self._layout.in_degrees:
                # A box that is wider than 180 degrees meets one of these meridians.
                ids = np.union1d(*(self.query_boxes((x, -91, x, 91), set) for x in (0, 180))).tolist()
                self._tell_of_crossing(ids, ids, set, packed.row)

    def _keep(self, shapes: ShapesHandle, layout: Layout, labels: Sequence[Any]) -> None:
        index = IndexHandle()
        check(lib.boxpairs_shapes_index(shapes, byref(index)))
        self._adopt(index, layout)
        self._shapes = shapes
        self._labels = labels

    def _keep_opened(self, handle: ShapesHandle) -> None:
        self._keep(handle, Layout(2), [None, None])

    def _own_handle(self) -> ShapesHandle:
        return self._shapes

    def update(
        self,
        ids: Any = None,
        shapes: Shapes = (),
        removed: Any = (),
        *,
        set: Set = "a",
        groups: Groups = None,
        skip_invalid: bool = False,
        background_merge: bool = False,
        threads: int = 0,
        memory_limit: int | None = None,
        progress: Progress | None = None,
    ) -> ShapeIndex:
        """Returns a new index, as `Index.update` does. Only the given shapes are compared with their neighbours."""
        number = 0 if set == "a" else set_number(set, self.set_count)
        handle = ShapesHandle()
        is_plain = groups is None and progress is None and memory_limit is None and type(threads) is int
        edit = small_edit(ids, shapes, removed) if is_plain else None
        if edit is not None:
            failure = Failure()
            shared = shared_options(bool(skip_invalid), threads, bool(background_merge))
            status = lib.boxpairs_shapes_update(self._shapes, number, *edit, shared, byref(handle), byref(failure))
            check(status, failure)
            updated = self._successor(handle)
            updated._tell_of_edit(ids, shapes.__getitem__, set)
            return updated

        packed = pack(shapes, "the update")
        self._layout.check_crs("the index", packed.crs, "the update")
        placed, gone = self._edited_ids(ids, packed.size, removed, set)
        settings = new_options(
            skip_invalid=skip_invalid, threads=threads, memory_limit=memory_limit, background_merge=background_merge
        )
        call = LongCall(settings, progress)
        set_new_groups(call.options, number, groups, self._numbering, Owner(shapes, packed.size))
        edits = (self._shapes, number, placed.ctypes, *packed.arguments(), gone.ctypes, len(gone))
        call.run(
            lambda options, error: lib.boxpairs_shapes_update(*edits, options, byref(handle), error),
            brief=packed.size + len(gone) <= BRIEF_EDITS and len(packed.wkb) <= BRIEF_BYTES,
        )
        updated = self._successor(handle)
        if self._layout.crs is None and packed.crs is not None:
            in_degrees = is_in_degrees(packed.crs, updated.extent)
            updated._layout = self._layout._replace(crs=packed.crs, in_degrees=in_degrees)
        updated._tell_of_edit(placed.tolist(), packed.row, set)
        return updated

    def _successor(self, handle: ShapesHandle) -> ShapeIndex:
        updated = type(self).__new__(type(self))
        updated._keep(handle, self._layout, self._labels)
        updated._numbering = self._numbering
        return updated

    def _tell_of_edit(self, ids: Sequence[int], wkb_of: Callable[[int], bytes], set: Set) -> None:
        """Warns of the faults of the shapes that an update has just given these ids."""
        self._tell_of_repairs(ids, set)
        if self._layout.in_degrees:
            self._tell_of_crossing(ids, range(len(ids)), set, wkb_of)

    def empty_count(self, set: Set = "a") -> int:
        """How many of a set's shapes are missing or empty."""
        return int(lib.boxpairs_shapes_empty_count(self._shapes, set_number(set, self.set_count)))

    def invalid(self, set: Set = "a") -> dict[int, str]:
        """The ids of a set's invalid shapes, in order, each with the reason."""
        return self._reasons(self._invalid_ids(set).tolist(), set)

    def flaw_places(self, set: Set = "a") -> dict[int, tuple[float, float]]:
        """The ids of a set's repaired shapes, in order, each with the x and y of the flaw that `invalid` names."""
        number = set_number(set, self.set_count)
        place = (c_double * 2)()
        return {
            id: (place[0], place[1])
            for id in self._invalid_ids(set).tolist()
            if lib.boxpairs_shapes_flaw_place(self._shapes, number, id, place)
        }

    def _invalid_ids(self, set: Set) -> NDArray[np.uint32]:
        number = set_number(set, self.set_count)
        return collect_ids(lambda *room: check(lib.boxpairs_shapes_invalid(self._shapes, number, *room)))

    def _reasons(self, ids: Sequence[int], set: Set) -> dict[int, str]:
        number = SETS.index(set)
        reason_of = lib.boxpairs_shapes_reason
        return {id: reason.decode() for id in ids if (reason := reason_of(self._shapes, number, id))}

    def _tell_of_repairs(self, ids: Sequence[int], set: Set) -> None:
        repaired = [item for item in self._reasons(ids, set).items() if not item[1].startswith("unreadable")]
        if repaired:
            id, reason = repaired[0]
            where = f" of set {set}" if self.set_count == 2 else ""
            more = f", as were {len(repaired) - 1} more; invalid() lists them" if len(repaired) > 1 else ""
            warn(f"shape {id}{where} is invalid ({reason}) and was compared after repair{more}")

    def _tell_of_crossing(
        self, ids: Sequence[int], rows: Sequence[int], set: Set, wkb_of: Callable[[int], bytes]
    ) -> None:
        """Looks at the shapes with these ids. `wkb_of` gives their WKB by these rows."""
        boxes = [self.get_box(id, set) for id in ids]
        wide = [row for row, box in zip(rows, boxes) if box is not None and box[2] - box[0] > 180]
        if not wide:
            return
        # Shapely may be missing, and does not read curves.
        with contextlib.suppress(ImportError, AttributeError, NotImplementedError):
            import shapely

            position = first_crossing(shapely.from_wkb([wkb_of(row) for row in wide], on_invalid="ignore"))
            if position is not None:
                tell_of_crossing(wide[position], f"set {set}" if self.set_count == 2 else "the shapes")

    @property
    def index(self) -> Index:
        """The same pairs as an `Index`, which knows no shapes."""
        return Index._of(self._handle, self._layout, self._numbering)

    @property
    def memory_bytes(self) -> int:
        """The size of the shapes and their index in bytes, on the heap or mapped."""
        return int(lib.boxpairs_shapes_memory_bytes(self._shapes))

    def memory_beyond(self, other: ShapeIndex) -> int:
        """The bytes that this version holds and `other` does not."""
        if not isinstance(other, ShapeIndex):
            raise TypeError(f"other must be a ShapeIndex, not {type(other).__name__}")
        return int(lib.boxpairs_shapes_memory_beyond(self._shapes, other._shapes))

    def __repr__(self) -> str:
        return f"<boxpairs.ShapeIndex of {self._sizes()} shapes>"
