"""All the faults of a layer, or the overlaps between two, at one moment.

A survey never changes, so one thread can draw from it while another makes the next. The index knows a shape by its
*position*, which it keeps for as long as its bytes stay the same, whatever becomes of its feature's id. A layer that
was saved, reloaded or filtered is thus matched with the survey by content, and only shapes that differ are compared.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Collection
from dataclasses import dataclass, replace
from hashlib import blake2b

import numpy as np
from numpy.typing import NDArray

from .boxpairs import Gap, ShapeIndex
from .progress import Progress, stage
from .reading import SETS, Problem, Reading, flaws
from .units import Units

# The id at a position whose feature is gone. Unsaved features have small negative ids.
VACANT = np.iinfo(np.int64).min
# The share of the work that precedes measuring the overlaps.
COMPARED = 0.9
# A view of all these pairs sorts about a gigabyte of arrays, which the library's memory limit does not see.
MAX_PAIRS = 10_000_000


@dataclass(frozen=True)
class Side:
    """One layer: the feature id and a digest of the shape at each position, and the features that have no shape."""

    ids: NDArray[np.int64]
    digests: NDArray[np.uint64]
    skipped: dict[int, Problem]


def _digests(values: list[bytes]) -> NDArray[np.uint64]:
    return np.frombuffer(b"".join([blake2b(value, digest_size=8).digest() for value in values]), np.uint64)


def _keys(pairs: NDArray[np.uint32]) -> NDArray[np.uint64]:
    """One number for each pair."""
    return np.ascontiguousarray(pairs, np.uint32).view(np.uint64).reshape(-1)


def _bounded(index: ShapeIndex) -> ShapeIndex:
    count = index.count()
    if count > MAX_PAIRS:
        raise MemoryError(
            f"it has {count:,} overlaps, over the limit of {MAX_PAIRS:,}; filter it, or use Find overlaps"
        )
    return index


def _match(side: Side, old: NDArray[np.intp], digests: NDArray[np.uint64]) -> tuple[NDArray[np.intp], list[int]]:
    """For each digest one of the `old` positions that has it, or -1; and the positions left over."""
    waiting = defaultdict(list)
    for position, digest in zip(old[::-1].tolist(), side.digests[old[::-1]].tolist()):
        waiting[digest].append(position)
    found = [waiting[digest].pop() if waiting.get(digest) else -1 for digest in digests.tolist()]
    return np.array(found, np.intp), sorted(position for left in waiting.values() for position in left)


@dataclass(frozen=True)
class Survey:
    index: ShapeIndex
    sides: tuple[Side, ...]
    units: Units
    # Every pair's key, in order, and a row of its area in m², its width in metres and its share.
    keys: NDArray[np.uint64]
    measures: NDArray[np.float64]
    problems: Counter[Problem]
    # By position in the first layer, why a shape is invalid and where.
    invalid: dict[int, tuple[str, tuple[float, float]]]
    # By id. Reading thousands of them from the index for each view would slow a pan.
    gaps: dict[int, Gap]

    @staticmethod
    def of(readings: list[Reading], units: Units, progress: Progress) -> Survey:
        sides = tuple(Side(np.array(one.ids, np.int64), _digests(one.values), one.skipped) for one in readings)
        index = ShapeIndex(
            *(one.values for one in readings),
            gaps=len(readings) == 1,
            geographic=units.geographic,
            skip_invalid=True,
            progress=stage(progress, 0, COMPARED),
        )
        gaps = {gap.id: gap for gap in index.gaps_wkb()} if index.has_gaps else {}
        no_keys = np.empty(0, np.uint64)
        unmeasured = Survey(_bounded(index), sides, units, no_keys, np.empty((0, 3)), Counter(), {}, gaps)
        return unmeasured._measured(_keys(index.query()), stage(progress, COMPARED, 1))

    @property
    def has_gaps(self) -> bool:
        return len(self.sides) == 1

    def measures_of(self, pairs: NDArray[np.uint32]) -> NDArray[np.float64]:
        return self.measures[np.searchsorted(self.keys, _keys(pairs))]

    def position_of(self, id: int) -> int:
        """The position of a feature of the first layer."""
        return int(np.flatnonzero(self.sides[0].ids == id)[0])

    def updated(self, number: int, asked: Collection[int] | None, reading: Reading, progress: Progress) -> Survey:
        """The survey after one side's features of the ids `asked`, or all of them, were read again."""
        side = self.sides[number]
        digests = _digests(reading.values)
        old = np.flatnonzero(side.ids != VACANT if asked is None else np.isin(side.ids, list(asked)))
        positions, left = _match(side, old, digests)
        changed = np.flatnonzero(positions < 0)
        # An edited feature keeps its position, and so its place in the list.
        row_of = {reading.ids[row]: number for number, row in enumerate(changed.tolist())}
        left.sort(key=lambda position: row_of.get(side.ids.item(position), len(changed)))
        size = len(side.ids)
        free = [*left, *np.flatnonzero(side.ids == VACANT).tolist(), *range(size, size + len(changed))]
        placed = free[: len(changed)]
        removed = left[len(changed) :]
        positions[changed] = placed

        more = (0, max(size, max(placed, default=-1) + 1) - size)
        skipped = {} if asked is None else {id: why for id, why in side.skipped.items() if id not in asked}
        new = Side(np.pad(side.ids, more), np.pad(side.digests, more), {**skipped, **reading.skipped})
        new.ids[removed] = VACANT
        new.ids[positions] = reading.ids
        new.digests[positions] = digests
        survey = replace(self, sides=(*self.sides[:number], new, *self.sides[number + 1 :]))
        if not placed and not removed:
            return replace(survey, problems=survey._problems())

        shapes = [reading.values[row] for row in changed.tolist()]
        comparing = stage(progress, 0, COMPARED)
        index = self.index.update(placed, shapes, removed, set=SETS[number], skip_invalid=True, progress=comparing)
        begun, ended = self.index.changes(_bounded(index))
        # A pair of an edited shape that neither began nor ended has to be measured again too.
        is_ended = np.isin(self.keys, _keys(ended))
        is_edited = self._has_one_of(number, placed) & ~is_ended
        keep = ~(is_ended | is_edited)
        gaps = self._gaps_in(index)
        survey = replace(survey, index=index, keys=self.keys[keep], measures=self.measures[keep], gaps=gaps)
        return survey._measured(np.concatenate([_keys(begun), self.keys[is_edited]]), stage(progress, COMPARED, 1))

    def _gaps_in(self, later: ShapeIndex) -> dict[int, Gap]:
        """The gaps of an updated index."""
        gaps = self.gaps.copy()
        if self.has_gaps:
            begun, ended = self.index.gap_changes(later)
            for gap in ended:
                del gaps[gap.id]
            gaps.update((gap.id, gap) for gap in begun)
        return gaps

    def _has_one_of(self, number: int, positions: list[int]) -> NDArray[np.bool_]:
        """For each pair, whether it has one of these shapes of one side."""
        pairs = self.keys.view(np.uint32).reshape(-1, 2)
        own = pairs if len(self.sides) == 1 else pairs[:, [number]]
        return np.asarray(np.isin(own, positions).any(axis=1))

    def _measured(self, keys: NDArray[np.uint64], progress: Progress) -> Survey:
        """With the measures of these pairs too, and the problems and invalid shapes of the index."""
        keys = np.unique(keys)
        measures = np.column_stack(self.index.measures(keys.view(np.uint32).reshape(-1, 2), progress=progress))
        measures *= (self.units.square_metres, self.units.metres, 1)
        at = np.searchsorted(self.keys, keys)
        reasons = self.index.invalid()
        return replace(
            self,
            keys=np.insert(self.keys, at, keys),
            measures=np.insert(self.measures, at, measures, axis=0),
            problems=self._problems(),
            invalid={position: (reasons[position], place) for position, place in self.index.flaw_places().items()},
        )

    def _problems(self) -> Counter[Problem]:
        counts: Counter[Problem] = Counter()
        for number, side in enumerate(self.sides):
            counts.update([*side.skipped.values(), *flaws(self.index, number).values()])
        return counts
