"""One function for each row of the table. boxpairs runs through its Python package, and starts from WKB."""

from __future__ import annotations

import tempfile
from collections.abc import Callable, Iterator
from ctypes import Array, byref, c_double
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import layers
import numpy as np
import rivals
import shapely
from boxpairs import ShapeIndex
from boxpairs._gaps import GapsHandle
from boxpairs._library import lib
from real import Layer
from timing import Result, require, timed

GAP_METRES = 10
VIEW_SHAPES = 500
TWO_THREADS = 1.6
TENFOLD = 12
Results = Iterator[Result]


@dataclass
class Settings:
    rounds: int
    moves: int
    # The folder of mapshaper's package, and the boxpairs command.
    mapshaper: Path
    command: Path
    # Whether to leave out the rivals that take many seconds.
    is_alone: bool


def with_gaps(layer: Layer, threads: int = 1) -> ShapeIndex:
    return ShapeIndex(layer.wkb, gaps=True, geographic=layer.is_geographic, threads=threads)


def pairs(layer: Layer, settings: Settings) -> Results:
    target = {"denver": 8, "england": 8, "oregon": 6, "florida": 6, "buildings": 2.5}[layer.name]
    ours = timed(lambda: ShapeIndex(layer.wkb, min_area=0, threads=1).query(), settings.rounds)
    geos = timed(partial(rivals.pairs, layer.valid), settings.rounds)
    # The two repair an invalid shape with different rounding.
    is_valid = shapely.is_valid(layer.shapes)
    found = [sorted(run[is_valid[run].all(axis=1)].tolist()) for run in (ours.answer, geos.answer)]
    require(found[0] == found[1], f"the pairs of {layer.name} differ from those of GEOS")
    yield Result("all overlapping pairs", ours.seconds, "STRtree and relate_pattern", geos.seconds, target)


def memory(layer: Layer, settings: Settings) -> Results:
    held = ShapeIndex(layer.wkb).memory_bytes / shapely.get_num_coordinates(layer.shapes).sum()
    yield Result("memory for each vertex", held, "the target", 26, 1, "bytes")


def opening(layer: Layer, settings: Settings) -> Results:
    built = timed(partial(ShapeIndex, layer.wkb, threads=1), settings.rounds)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "layer.bpx")
        built.answer.save(path)
        opened = timed(lambda: ShapeIndex.open(path).count(), settings.rounds)
    require(opened.answer == built.answer.count(), "the saved index has other pairs")
    yield Result("opening a saved index, checked", opened.seconds, "a build", built.seconds, 30)


def moved_shapes(layer: Layer, count: int) -> tuple[list[int], layers.Shapes]:
    """Shapes that are shifted by up to a metre. A tenth are those farthest out, which lie on the coast."""
    random = np.random.default_rng(25)
    rim = shapely.boundary(shapely.concave_hull(shapely.multipoints(shapely.centroid(layer.valid)), 0.05))
    coastal = shapely.STRtree(layer.valid).query(rim, "intersects")
    ids = random.permutation([*random.choice(coastal, count // 10), *random.choice(len(layer.valid), count * 9 // 10)])
    shapes = [layers.shifted(layer.valid[id], layer.metre * random.uniform(-1, 1, 2)) for id in ids]
    return ids.tolist(), np.array(shapes)


def move_times(index: ShapeIndex, ids: list[int], shapes: layers.Shapes) -> list[float]:
    """Each move follows the one before, as in an editor."""
    times = []
    for id, wkb in zip(ids, shapely.to_wkb(shapes)):
        moved = timed(partial(index.update, [id], [wkb], threads=1))
        index = moved.answer
        times.append(moved.seconds)
    return times


def move(layer: Layer, settings: Settings) -> Results:
    ids, shapes = moved_shapes(layer, settings.moves // 10)
    index = ShapeIndex(layer.wkb, min_area=0)
    tree = shapely.STRtree(layer.valid)
    wkb = shapely.to_wkb(shapes)

    def with_boxpairs() -> list[list[int]]:
        return [index.update([id], [shape], threads=1).partners(id).tolist() for id, shape in zip(ids, wkb)]

    def with_geos() -> list[list[int]]:
        found = []
        for id, shape in zip(ids, shapes):
            shapely.is_valid(shape)
            near = tree.query(shape)
            near = near[near != id]
            found.append(near[shapely.relate_pattern(shape, layer.valid[near], rivals.INTERIORS_MEET)].tolist())
        return found

    ours = timed(with_boxpairs, settings.rounds)
    geos = timed(with_geos, settings.rounds)
    require([*map(sorted, ours.answer)] == [*map(sorted, geos.answer)], "a moved shape has other partners")
    rival = "is_valid, a tree search and relate"
    target = None if layer.name == "buildings" else 2
    yield Result("one shape moved", ours.seconds / len(ids), rival, geos.seconds / len(ids), target)


def faults(layer: Layer, threads: int) -> tuple[int, float]:
    """Finds all faults with their shapes. Returns the number of overlaps and the area of the gaps."""
    index = ShapeIndex(layer.wkb, gaps=True, min_area=0, threads=threads)
    index.invalid()
    found = index.query()
    index.overlaps_wkb(found, threads=threads)
    return len(found), sum(gap.area for gap in index.gaps_wkb())


def check(layer: Layer, settings: Settings) -> Results:
    what = "invalid shapes, overlaps and gaps"
    ours = timed(partial(faults, layer, 1), settings.rounds)
    if not settings.is_alone:
        geos = timed(partial(rivals.check, layer.valid), settings.rounds)
        found, union = geos.answer
        area = rivals.gap_area(union)
        require(np.allclose(ours.answer, (len(found), area), rtol=0.01, atol=0), "the faults differ from GEOS's")
        rival = "is_valid, the pairs, intersection, union_all"
        yield Result(what, ours.seconds, rival, geos.seconds, 25 if layer.name == "england" else 10)
    two = timed(partial(faults, layer, 2), settings.rounds)
    yield Result(f"{what}, two threads", two.seconds, "one thread", ours.seconds, TWO_THREADS)


def gap_moves(layer: Layer, settings: Settings) -> Results:
    ids, shapes = moved_shapes(layer, settings.moves)
    built = timed(partial(with_gaps, layer), settings.rounds)
    kept = move_times(built.answer, ids, shapes)
    plain = move_times(ShapeIndex(layer.wkb, geographic=layer.is_geographic), ids, shapes)
    yield Result("a move with gaps kept, mean", float(np.mean(kept)), "without gaps", float(np.mean(plain)), 1 / 3)
    yield Result(f"the slowest of {len(ids):,} such moves", max(kept), "a build", built.seconds, 20)


def gaps_in_c(index: ShapeIndex, window: Array[c_double]) -> int:
    """Lists the gaps with their shapes as C does, since making Python objects of them would take most of the time."""
    found = GapsHandle()
    require(lib.boxpairs_shapes_gaps(index._shapes, window, None, byref(found), None) == 0, "listing gaps failed")
    return int(lib.boxpairs_gaps_count(found))


def view(layer: Layer, settings: Settings) -> Results:
    index = with_gaps(layer, threads=0)
    centres = shapely.get_coordinates(shapely.centroid(layer.valid))
    ours = geos = 0.0
    middles = np.random.default_rng(26).choice(centres, 5)
    for middle in middles:
        distances = np.abs(centres - middle).max(axis=1)
        nearest = np.argsort(distances)[:VIEW_SHAPES]
        reach = distances[nearest[-1]]
        window = [*(middle - reach), *(middle + reach)]
        found = timed(partial(gaps_in_c, index, (c_double * 4)(*window)), 20)
        union = timed(partial(shapely.union_all, layer.valid[nearest]))
        require(found.answer == index.gap_count(window), "a view has other gaps than it counts")
        ours += found.seconds / len(middles)
        geos += union.seconds / len(middles)
    yield Result(f"gaps in a view of {VIEW_SHAPES} shapes, from C", ours, "the union of those shapes", geos, 1000)


def mended(layer: Layer, threads: int) -> tuple[ShapeIndex, list[int], list[bytes]]:
    index = with_gaps(layer, threads)
    ids, wkb = index.mend(GAP_METRES, threads=threads)
    return index, list(ids), list(wkb)


def mend(layer: Layer, settings: Settings) -> Results:
    what = f"build and mend at {GAP_METRES} m"
    is_england = layer.name == "england"
    ours = timed(partial(mended, layer, 1), settings.rounds)
    index, ids, wkb = ours.answer
    after = index.update(ids, wkb)
    narrow = sum(gap.width <= GAP_METRES for gap in after.gaps_wkb())
    require(narrow == 0 and not after.invalid(), f"mending left {narrow} gaps, or an invalid shape")
    first, second = layer.valid[after.query().T]
    require(shapely.equals(first, second).all(), "mending left an overlap of shapes that are not equal")
    if not settings.is_alone:
        target = 10 if is_england else 5
        seconds, megabytes = rivals.mapshaper(layer, settings.mapshaper, GAP_METRES)
        yield Result(what, ours.seconds, "mapshaper -clean", seconds, target)
        geos = timed(lambda: shapely.coverage_clean(layer.valid, gap_width=GAP_METRES * layer.metre))
        yield Result(what, ours.seconds, "coverage_clean", geos.seconds, target)
        with tempfile.TemporaryDirectory() as folder:
            options = ["--gap-width", str(GAP_METRES), "--threads", "1", "-o", f"{folder}/mended.parquet"]
            peak = rivals.measured([settings.command, "mend", layer.path, *options]).peak_megabytes
        yield Result("peak memory of the command", peak, "mapshaper", megabytes, 2 if is_england else None, "MB")
    two = timed(partial(mended, layer, 2), settings.rounds)
    require(two.answer[1:] == (ids, wkb), "two threads mend differently")
    yield Result(f"{what}, two threads", two.seconds, "one thread", ours.seconds, TWO_THREADS)


def mend_one(layer: Layer, settings: Settings) -> Results:
    built = timed(partial(with_gaps, layer), settings.rounds)
    chosen = np.random.default_rng(27).choice(built.answer.query(), 100)
    runs = [timed(partial(built.answer.mend, GAP_METRES, overlaps=[pair], threads=1)) for pair in chosen]
    require(all(len(run.answer.gained) > 0 for run in runs), "a chosen overlap was not mended")
    yield Result(
        "mending one fault, mean", float(np.mean([run.seconds for run in runs])), "a build", built.seconds, 200
    )


def tenfold(layer: Layer, settings: Settings) -> Results:
    """Ten copies of the layer side by side, checked and mended."""
    left, _, right, _ = shapely.total_bounds(layer.shapes)
    copies = [layers.shifted(layer.shapes, np.array([1.01 * (right - left) * step, 0])) for step in range(10)]

    def work(wkb: list[bytes]) -> int:
        index = ShapeIndex(wkb, gaps=True, geographic=layer.is_geographic, threads=1)
        index.overlaps_wkb(index.query(), threads=1)
        index.gaps_wkb()
        index.mend(GAP_METRES, threads=1)
        return index.memory_bytes

    one = timed(partial(work, layer.wkb), settings.rounds)
    ten = timed(partial(work, list(shapely.to_wkb(np.concatenate(copies)))), settings.rounds)
    rival = f"{TENFOLD} times one copy"
    yield Result("check and mend of ten copies", ten.seconds, rival, TENFOLD * one.seconds, 1)
    yield Result("memory of their index", ten.answer / 1e6, rival, TENFOLD * one.answer / 1e6, 1, "MB")


FAULTY = ("oregon", "florida", "england")
# By the name that --row takes: the function, and the layers that it is for.
ROWS: dict[str, tuple[Callable[[Layer, Settings], Results], tuple[str, ...]]] = {
    "pairs": (pairs, ("denver", *FAULTY, "buildings")),
    "memory": (memory, ("england",)),
    "open": (opening, ("england",)),
    "move": (move, ("denver", *FAULTY, "buildings")),
    "check": (check, FAULTY),
    "gap-moves": (gap_moves, FAULTY),
    "view": (view, FAULTY),
    "mend": (mend, FAULTY),
    "mend-one": (mend_one, ("england",)),
    "tenfold": (tenfold, ("oregon",)),
}
