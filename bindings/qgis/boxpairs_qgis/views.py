"""The faults of a survey that lie in a view of the map. This runs in the background."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple, Optional

import numpy as np
from numpy.typing import NDArray
from qgis.core import QgsCoordinateTransform, QgsGeometry, QgsPointXY, QgsRectangle

from .faults import Kind, Placed, Row
from .progress import Progress
from .reading import reproject
from .shapes import from_wkb, meets
from .survey import Survey
from .tables import once
from .windows import cover

# The most faults of each kind that a view lists.
MAX_LISTED = 10_000
REMEMBERED = 100_000
BATCH = 1024

# None stands for a fault that has no place in the map's reference system.
Candidates = Iterator[Optional[Row]]


class View(NamedTuple):
    rectangle: QgsRectangle
    pixel: float
    to_map: QgsCoordinateTransform | None
    kinds: frozenset[Kind]
    min_area: float
    min_width: float
    one_table: bool


@dataclass
class Found:
    # For each kind that is shown, the largest first.
    rows: dict[Kind, list[Row]] = field(default_factory=dict)
    # The kinds that have more faults than are listed.
    capped: set[Kind] = field(default_factory=set)
    # How many of each kind the minimum area and width hide, going by their bounding boxes.
    hidden: Counter[Kind] = field(default_factory=Counter)
    # How many have no place in the map's reference system.
    failed: int = 0

    def all_rows(self) -> list[Row]:
        return [row for rows in self.rows.values() for row in rows]


class Views:
    """Remembers the shapes of faults by their content, so that no edit can make one out of date."""

    def __init__(self) -> None:
        self._placed: dict[Hashable, Placed | None] = {}
        self._systems: object = None

    def find(self, survey: Survey, view: View, progress: Progress) -> Found:
        to_map = view.to_map
        systems = to_map and (to_map.sourceCrs(), to_map.destinationCrs(), to_map.coordinateOperation())
        if systems != self._systems or len(self._placed) > REMEMBERED:
            self._placed = {}
            self._systems = systems

        found = Found({kind: [] for kind in sorted(view.kinds)})
        extent = survey.index.extent
        if extent is None:
            return found
        window = cover(view.rectangle, to_map, QgsRectangle(*extent)).window
        finders = {Kind.OVERLAP: self._overlaps, Kind.GAP: self._gaps, Kind.INVALID: self._invalid}
        for kind in found.rows:
            _keep_visible(finders[kind](survey, view, window, found), kind, view.rectangle, found, progress)
        return found

    def _overlaps(self, survey: Survey, view: View, window: list[float] | None, found: Found) -> Candidates:
        pairs = survey.index.query(window)
        first = survey.sides[0]
        second = survey.sides[-1]
        ids = np.column_stack([first.ids[pairs[:, 0]], second.ids[pairs[:, 1]]])
        if view.one_table:
            keep = once(ids)
            pairs = pairs[keep]
            ids = ids[keep]
        measures = survey.measures_of(pairs)
        order = np.lexsort((pairs[:, 1], pairs[:, 0], -measures[:, 0]))
        order = _large_enough(order, measures, Kind.OVERLAP, view, found)
        for start in range(0, len(order), BATCH):
            rows = order[start : start + BATCH]
            shapes = self._place_pairs(survey, pairs[rows], view.to_map)
            names = zip(*pairs[rows].T.tolist())
            features = zip(*ids[rows].T.tolist())
            for name, pair, placed, sizes in zip(names, features, shapes, measures[rows].tolist()):
                yield None if placed is None else Row(Kind.OVERLAP, name, pair, placed, *sizes)

    def _gaps(self, survey: Survey, view: View, window: list[float] | None, found: Found) -> Candidates:
        if not survey.has_gaps:
            return
        ids, areas, widths = survey.index.gap_measures(window)
        measures = np.column_stack([areas * survey.units.square_metres, widths * survey.units.metres])
        order = _large_enough(np.argsort(-measures[:, 0], kind="stable"), measures, Kind.GAP, view, found)
        id_at = survey.sides[0].ids.item
        for id, area, width in zip(ids[order].tolist(), *measures[order].T.tolist()):
            gap = survey.gaps[id]
            if gap.wkb not in self._placed:
                self._placed[gap.wkb] = _place(from_wkb(gap.wkb), view.to_map)
            placed = self._placed[gap.wkb]
            yield None if placed is None else Row(Kind.GAP, (id,), tuple(map(id_at, gap.shapes)), placed, area, width)

    def _invalid(self, survey: Survey, view: View, window: list[float] | None, found: Found) -> Candidates:
        for position, (reason, place) in survey.invalid.items():
            if place not in self._placed:
                self._placed[place] = _place(QgsGeometry.fromPointXY(QgsPointXY(*place)), view.to_map)
            placed = self._placed[place]
            id = survey.sides[0].ids.item(position)
            yield None if placed is None else Row(Kind.INVALID, (position,), (id,), placed, reason=reason)

    def _place_pairs(
        self, survey: Survey, pairs: NDArray[np.uint32], to_map: QgsCoordinateTransform | None
    ) -> list[Placed | None]:
        firsts = survey.sides[0].digests[pairs[:, 0]].tolist()
        seconds = survey.sides[-1].digests[pairs[:, 1]].tolist()
        keys = [(Kind.OVERLAP, *digests) for digests in zip(firsts, seconds)]
        missing = {key: row for row, key in enumerate(keys) if key not in self._placed}
        if missing:
            for key, wkb in zip(missing, survey.index.overlaps_wkb(pairs[list(missing.values())])[0]):
                self._placed[key] = _place(from_wkb(wkb), to_map)
        return [self._placed[key] for key in keys]


def _place(shape: QgsGeometry, to_map: QgsCoordinateTransform | None) -> Placed | None:
    usable = not shape.isEmpty() and (to_map is None or reproject(shape, to_map))
    return Placed(shape) if usable else None


def _large_enough(
    order: NDArray[np.intp], measures: NDArray[np.float64], kind: Kind, view: View, found: Found
) -> NDArray[np.intp]:
    """Leaves out of an order the faults under the minimum area or width, and counts them."""
    wanted = (measures[:, 0] >= view.min_area) & (measures[:, 1] >= view.min_width)
    found.hidden[kind] = len(wanted) - int(wanted.sum())
    return order[wanted[order]]


def _keep_visible(candidates: Candidates, kind: Kind, view: QgsRectangle, found: Found, progress: Progress) -> None:
    rows = found.rows[kind]
    for number, row in enumerate(candidates):
        if number % BATCH == 0:
            progress(0)
        if row is None:
            found.failed += 1
        elif view.contains(row.placed.box) or (view.intersects(row.placed.box) and meets(row.placed.shape, view)):
            if len(rows) == MAX_LISTED:
                found.capped.add(kind)
                return
            rows.append(row)
