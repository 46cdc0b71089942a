"""The index of true overlaps."""

from __future__ import annotations

import os
from ctypes import byref, c_double, string_at
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ._answers import copy_of
from ._errors import warn
from ._geometries import check_same_crs, check_unit
from ._groups import Numbering
from ._index import BRIEF_EDITS, Index
from ._input import Layout, Window, to_ids
from ._library import Failure, IndexHandle, OptionsHandle, OverlapsHandle, ShapesHandle, check, lib
from ._long_call import LongCall, Progress
from ._options import SETS, Set, new_options, set_number
from ._queries import Queries, collect_ids
from ._rules import Grouping, Groups, Measure, Owner, real, set_all_groups, set_min_overlap, set_new_groups
from ._system import PathLike, to_path
from ._wkb import Shapes, pack

if TYPE_CHECKING:
    import geopandas

# So little WKB is compared within milliseconds.
_BRIEF_BYTES = 1 << 18


class Measures(NamedTuple):
    """The sizes of some overlaps, with one value for each. All are 0 unless polygons overlap."""

    area: NDArray[np.float64]
    # Twice the area over the perimeter, for the widest connected piece.
    width: NDArray[np.float64]
    # The area over that of the smaller shape.
    share: NDArray[np.float64]


def _set_min_width(options: OptionsHandle, min_width: float | None) -> None:
    if min_width is not None and lib.boxpairs_options_set_min_width(options, real("min_width", min_width)):
        raise ValueError(f"min_width is {min_width}, but must be finite and 0 or more")


class ShapeIndex(Queries):
    """An immutable index of the shapes that truly overlap, within one set or between two. Threads may share it.

    It answers the queries of `Index`. A pair is in a window when the box around its overlap meets it. Missing and empty
    shapes keep their ids and pair with nothing. An invalid polygon is compared after repair, with a warning.

    Args:
        shapes: Geometries of shapely or WKB, in a list, an array or a column; or a GeoDataFrame.
        other: A second set. The pairs then have one shape from each.
        touching: Shapes pair when they meet at all, and not only when their interiors do.
        min_area: The minimum area of an overlap. With 0 the pairs are exact. If this and `min_width` are None,
            overlaps of polygons that rounding could have made are left out.
        min_width: The minimum width of an overlap of polygons, as `measures` gives it. A line whose end overshoots
            another line by less than this does not cross it.
        min_overlap: The minimum for an overlap's area over that of the `measure`: the union of the two shapes
            ("iou"), or the smaller one ("of_smaller").
        geographic: x and y are longitude and latitude. Areas are then in square metres and widths in metres.
        skip_invalid: Leave out WKB that cannot be read, which is otherwise an InvalidBoxError.
        threads, groups, other_groups, grouping, memory_limit, progress: As for `Index`.
    """

    __slots__ = ("_numbering", "_shapes")

    def __init__(
        self,
        shapes: Shapes,
        other: Shapes | None = None,
        *,
        touching: bool = False,
        min_area: float | None = None,
        min_width: float | None = None,
        min_overlap: float | None = None,
        measure: Measure = "iou",
        geographic: bool = False,
        threads: int = 0,
        groups: Groups = None,
        other_groups: Groups = None,
        grouping: Grouping = "different",
        skip_invalid: bool = False,
        memory_limit: int | None = None,
        progress: Progress | None = None,
    ) -> None:
        call = LongCall(new_options(skip_invalid=skip_invalid, threads=threads, memory_limit=memory_limit), progress)
        least = None if min_area is None else byref(c_double(real("min_area", min_area)))
        _set_min_width(call.options, min_width)
        set_min_overlap(call.options, min_overlap, measure)
        check(lib.boxpairs_options_set_geographic(call.options, bool(geographic)))
        sets = [pack(shapes, "the set of shapes")] if other is None else [pack(shapes, "set a"), pack(other, "set b")]
        check_same_crs(sets[0].crs, "set a", sets[-1].crs, "set b")
        crs = sets[-1].crs if sets[0].crs is None else sets[0].crs
        if min_area and not geographic:
            check_unit(crs, "min_area", "square degrees")
        if min_width and not geographic:
            check_unit(crs, "min_width", "degrees")
        owners = [Owner(given, one.size) for given, one in zip((shapes, other), sets)]
        numbering = set_all_groups(call.options, groups, other_groups, grouping, owners)
        build = lib.boxpairs_shapes_build if other is None else lib.boxpairs_shapes_build_between
        arguments, handle = [item for one in sets for item in one.arguments()], ShapesHandle()
        call.run(lambda options, error: build(*arguments, bool(touching), least, options, byref(handle), error))
        self._keep(handle, Layout(2, crs=crs), numbering)
        for set in SETS[: len(sets)]:
            self._tell_of_repairs(self._invalid_ids(set), set)

    def _keep(self, shapes: ShapesHandle, layout: Layout, numbering: Numbering | None) -> None:
        index = IndexHandle()
        check(lib.boxpairs_shapes_index(shapes, byref(index)))
        self._adopt(index, layout)
        self._shapes, self._numbering = shapes, numbering

    def update(
        self,
        ids: Any = None,
        shapes: Shapes = (),
        removed: Any = (),
        *,
        set: Set = "a",
        groups: Groups = None,
        skip_invalid: bool = False,
        threads: int = 0,
        memory_limit: int | None = None,
        progress: Progress | None = None,
    ) -> ShapeIndex:
        """As `Index.update`: a new index, for which only these shapes are compared with their neighbours."""
        number, packed, handle = set_number(set, self.set_count), pack(shapes, "the update"), ShapesHandle()
        check_same_crs(self.crs, "the index", packed.crs, "the update")
        placed, gone = self._edited_ids(ids, packed.size, removed, set)
        call = LongCall(new_options(skip_invalid=skip_invalid, threads=threads, memory_limit=memory_limit), progress)
        set_new_groups(call.options, number, groups, self._numbering, Owner(shapes, packed.size))
        edits = (self._shapes, number, placed.ctypes, *packed.arguments(), gone.ctypes, len(gone))
        call.run(
            lambda options, error: lib.boxpairs_shapes_update(*edits, options, byref(handle), error),
            brief=packed.size + len(gone) <= BRIEF_EDITS and len(packed.wkb) <= _BRIEF_BYTES,
        )
        updated = type(self).__new__(type(self))
        updated._keep(handle, Layout(2, crs=packed.crs if self.crs is None else self.crs), self._numbering)
        updated._tell_of_repairs(placed, set)
        return updated

    def _to_pairs(self, pairs: Any) -> NDArray[np.uint32]:
        array = to_ids(pairs, "pairs")
        if array.shape != (0,) and (array.ndim != 2 or array.shape[1] != 2):
            raise ValueError(f"pairs has shape {array.shape}, but must have shape (k, 2)")
        return array

    def areas(self, pairs: Any, *, threads: int = 0, progress: Progress | None = None) -> NDArray[np.float64]:
        """The area of each pair's overlap, which is quicker than making its shape."""
        array = self._to_pairs(pairs)
        areas = np.empty(len(array))
        LongCall(new_options(threads=threads), progress).run(
            lambda options, error: lib.boxpairs_shapes_areas(
                self._shapes, array.ctypes, len(array), options, areas.ctypes, error
            )
        )
        return areas

    def measures(self, pairs: Any, *, threads: int = 0, progress: Progress | None = None) -> Measures:
        """The area of each pair's overlap, its width, and its share of the smaller shape."""
        array = self._to_pairs(pairs)
        found = Measures(*np.empty((3, len(array))))
        columns = [column.ctypes for column in found]
        LongCall(new_options(threads=threads), progress).run(
            lambda options, error: lib.boxpairs_shapes_measures(
                self._shapes, array.ctypes, len(array), options, *columns, error
            )
        )
        return found

    def overlaps_wkb(
        self, pairs: Any, *, threads: int = 0, progress: Progress | None = None
    ) -> tuple[list[bytes], NDArray[np.float64]]:
        """Each pair's overlap as WKB, and its area. That of two shapes that do not meet is empty."""
        values, measures = self._overlaps(self._to_pairs(pairs), threads, progress)
        return values, measures.area

    def _overlaps(
        self, pairs: NDArray[np.uint32], threads: int, progress: Progress | None
    ) -> tuple[list[bytes], Measures]:
        found = OverlapsHandle()
        LongCall(new_options(threads=threads), progress).run(
            lambda options, error: lib.boxpairs_shapes_overlaps(
                self._shapes, pairs.ctypes, len(pairs), options, byref(found), error
            )
        )
        start = lib.boxpairs_overlaps_wkb(found)
        offsets = copy_of(lib.boxpairs_overlaps_offsets(found), len(pairs) + 1, np.uintp).tolist()
        values = [string_at(start + low, high - low) for low, high in zip(offsets, offsets[1:])]
        columns = (lib.boxpairs_overlaps_areas, lib.boxpairs_overlaps_widths, lib.boxpairs_overlaps_shares)
        return values, Measures(*(copy_of(column(found), len(pairs), np.float64) for column in columns))

    def overlaps(
        self, window: Window = None, *, measures: bool = False, threads: int = 0, progress: Progress | None = None
    ) -> geopandas.GeoDataFrame:
        """The window's pairs in the order of their ids, with the columns id_a, id_b, area and geometry.

        With `measures`, the columns width and share follow the area.
        """
        try:
            import geopandas
        except ImportError as error:
            raise ImportError("overlaps needs GeoPandas; without it, use overlaps_wkb(query(window))") from error
        pairs = self.query(window).astype(np.int64)
        pairs = pairs[np.lexsort(pairs.T[::-1])]
        values, sizes = self._overlaps(self._to_pairs(pairs), threads, progress)
        columns = {"id_a": pairs[:, 0], "id_b": pairs[:, 1], **(sizes._asdict() if measures else {"area": sizes.area})}
        return geopandas.GeoDataFrame(columns, geometry=geopandas.GeoSeries.from_wkb(values, crs=self.crs))

    def empty_count(self, set: Set = "a") -> int:
        """How many of a set's shapes are missing or empty."""
        return int(lib.boxpairs_shapes_empty_count(self._shapes, set_number(set, self.set_count)))

    def invalid(self, set: Set = "a") -> dict[int, str]:
        """The ids of a set's invalid shapes, in order, each with the reason."""
        return self._reasons(self._invalid_ids(set), set)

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

    def _reasons(self, ids: NDArray[np.uint32], set: Set) -> dict[int, str]:
        number = SETS.index(set)
        reasons = ((id, lib.boxpairs_shapes_reason(self._shapes, number, id)) for id in ids.tolist())
        return {id: reason.decode() for id, reason in reasons if reason}

    def _tell_of_repairs(self, ids: NDArray[np.uint32], set: Set) -> None:
        repaired = [item for item in self._reasons(ids, set).items() if not item[1].startswith("unreadable")]
        if repaired:
            (id, reason), where = repaired[0], f" of set {set}" if self.set_count == 2 else ""
            more = f", as were {len(repaired) - 1} more; invalid() lists them" if len(repaired) > 1 else ""
            warn(f"shape {id}{where} is invalid ({reason}) and was compared after repair{more}")

    @property
    def index(self) -> Index:
        """The same pairs as an `Index`, which knows no shapes."""
        return Index._of(self._handle, self._layout, self._numbering)

    @property
    def crs(self) -> Any:
        """The reference system of shapes that came from GeoPandas, or None."""
        return self._layout.crs

    @property
    def geographic(self) -> bool:
        """Whether it was built as geographic, and so measures in metres."""
        return bool(lib.boxpairs_shapes_is_geographic(self._shapes))

    @property
    def memory_bytes(self) -> int:
        """The size of the shapes and their index in bytes, on the heap or mapped."""
        return int(lib.boxpairs_shapes_memory_bytes(self._shapes))

    def memory_beyond(self, other: ShapeIndex) -> int:
        """The bytes that this version holds and `other` does not."""
        if not isinstance(other, ShapeIndex):
            raise TypeError(f"other must be a ShapeIndex, not {type(other).__name__}")
        return int(lib.boxpairs_shapes_memory_beyond(self._shapes, other._shapes))

    @property
    def saved_bytes(self) -> int:
        """The size of its saved form."""
        return int(lib.boxpairs_shapes_saved_bytes(self._shapes))

    def save(self, path: PathLike) -> None:
        """Writes the shapes, the rule and the pairs to a .bpx file, as `Index.save` does. `Index.open` reads it too."""
        failure = Failure()
        check(lib.boxpairs_shapes_save(self._shapes, to_path(path), byref(failure)), failure, os.fspath(path))

    @classmethod
    def open(cls, path: PathLike) -> ShapeIndex:
        """Maps a saved shape index, as `Index.open` does. A file keeps neither `crs` nor the labels of groups."""
        return cls._load(lib.boxpairs_shapes_open, to_path(path), path=os.fspath(path))

    @classmethod
    def open_trusted(cls, path: PathLike) -> ShapeIndex:
        """Like `open`, but instant, because it checks only the file's directory. A damaged file gives wrong answers."""
        return cls._load(lib.boxpairs_shapes_open_trusted, to_path(path), path=os.fspath(path))

    def to_bytes(self) -> bytes:
        """The bytes that `save` would write."""
        return self._saved().tobytes()

    @classmethod
    def from_bytes(cls, data: bytes | bytearray | memoryview) -> ShapeIndex:
        """Copies and checks a saved shape index."""
        array = np.frombuffer(data, np.uint8)
        return cls._load(lib.boxpairs_shapes_open_from_memory, array.ctypes, len(array))

    def _saved(self) -> NDArray[np.uint8]:
        saved = np.empty(self.saved_bytes, np.uint8)
        failure = Failure()
        check(lib.boxpairs_shapes_save_to_memory(self._shapes, saved.ctypes, len(saved), byref(failure)), failure)
        return saved

    @classmethod
    def _load(cls, function: Any, *source: object, path: str | bytes | None = None) -> ShapeIndex:
        handle = ShapesHandle()
        failure = Failure()
        check(function(*source, byref(handle), byref(failure)), failure, path)
        index = cls.__new__(cls)
        index._keep(handle, Layout(2), None)
        return index

    def __reduce__(self) -> tuple[Any, ...]:
        state = self._layout.state(), self._numbering and self._numbering.known()
        return type(self).from_bytes, (self._saved(),), state

    def __setstate__(self, state: tuple[dict[str, Any], dict[Any, int] | None]) -> None:
        """What the saved form lacks: the reference system and the labels of the groups."""
        self._layout = Layout(**state[0])
        self._numbering = Numbering(state[1])

    def __repr__(self) -> str:
        return f"<boxpairs.ShapeIndex of {self._sizes()} shapes>"
