"""Times one window of `boxpairs` against self-joins on the GeoPackage's own R-tree.

Usage: window.py EXTENSION SCRATCH_FOLDER, with BOXPAIRS_DATA naming the folder of real box sets.
"""

from __future__ import annotations

import lzma
import os
import random
import sqlite3
import struct
import sys
import time
from pathlib import Path

from common import connect, write_geopackage

Box = tuple[float, ...]

SETS = ["ne_admin1", "osm_buildings", "chip_met1"]
BOXES_PER_WINDOW = 1000
WINDOWS = 20
ROUNDS = 3

OURS = "SELECT id_a, id_b FROM boxpairs('layer', ?1, ?2, ?3, ?4)"
IN_WINDOW = "{0}.minx <= ?3 AND {0}.maxx >= ?1 AND {0}.miny <= ?4 AND {0}.maxy >= ?2"
MEET = "b.minx <= a.maxx AND b.maxx >= a.minx AND b.miny <= a.maxy AND b.maxy >= a.miny AND a.id < b.id"
SELF_JOIN = "SELECT a.id AS id_a, b.id AS id_b FROM rtree_layer_geom a CROSS JOIN rtree_layer_geom b WHERE "
PEERS = {
    "both in window": SELF_JOIN + f"{IN_WINDOW.format('a')} AND {IN_WINDOW.format('b')} AND {MEET}",
    "clipped search": SELF_JOIN + f"{IN_WINDOW.format('a')} AND b.minx <= min(a.maxx, ?3) AND b.maxx >= max(a.minx, ?1)"
    " AND b.miny <= min(a.maxy, ?4) AND b.maxy >= max(a.miny, ?2) AND a.id < b.id",
    "hits by hits": f"WITH hits AS MATERIALIZED (SELECT * FROM rtree_layer_geom r WHERE {IN_WINDOW.format('r')})"
    f" SELECT a.id AS id_a, b.id AS id_b FROM hits a, hits b WHERE {MEET}",
}


def polygon(box: Box) -> str:
    w, s, e, n = box
    return f"POLYGON(({w!r} {s!r},{e!r} {s!r},{e!r} {n!r},{w!r} {n!r},{w!r} {s!r}))"


def make_windows(db: sqlite3.Connection, boxes: list[Box]) -> list[Box]:
    """Windows of the data's proportions, centred on random boxes and grown to meet about BOXES_PER_WINDOW."""
    width, height = (max(box[axis + 2] for box in boxes) - min(box[axis] for box in boxes) for axis in (0, 1))
    count = f"SELECT count(*) FROM (SELECT 1 FROM rtree_layer_geom r WHERE {IN_WINDOW.format('r')} LIMIT ?5)"
    windows: list[Box] = []
    for box in random.Random(1).sample(boxes, WINDOWS):
        x, y, low, high = (box[0] + box[2]) / 2, (box[1] + box[3]) / 2, 0.0, 1.0
        for _ in range(24):
            scale = (low + high) / 2
            window = (x - scale * width, y - scale * height, x + scale * width, y + scale * height)
            (hits,) = db.execute(count, (*window, BOXES_PER_WINDOW)).fetchone()
            low, high = (scale, high) if hits < BOXES_PER_WINDOW else (low, scale)
        windows.append(window)
    return windows


def microseconds(db: sqlite3.Connection, query: str, windows: list[Box]) -> float:
    """CPU time. Both ids of every row are summed inside SQLite, so that Python's cost for a row is not timed."""
    sql = f"SELECT sum(id_a), sum(id_b) FROM ({query})"
    times = []
    for _ in range(ROUNDS):
        start = time.thread_time()
        for window in windows:
            db.execute(sql, window).fetchall()
        times.append(time.thread_time() - start)
    return min(times) / len(windows) * 1e6


def check_answers(db: sqlite3.Connection, boxes: list[Box], windows: list[Box]) -> int:
    """The R-tree's rounded boxes give a few false pairs; without those, all must agree. Returns the mean count."""
    total = 0
    for window in windows:
        ours = sorted(db.execute(OURS, window))
        total += len(ours)
        for name, query in PEERS.items():
            exact = [(a, b) for a, b in db.execute(query, window) if share_a_point(boxes[a - 1], boxes[b - 1], window)]
            if sorted(exact) != ours:
                sys.exit(f"boxpairs and '{name}' disagree on the window {window}")
    return total // len(windows)


def share_a_point(*boxes: Box) -> bool:
    return all(max(box[axis] for box in boxes) <= min(box[axis + 2] for box in boxes) for axis in (0, 1))


def main() -> None:
    if len(sys.argv) != 3 or "BOXPAIRS_DATA" not in os.environ:
        sys.exit(__doc__)
    extension, scratch = sys.argv[1], Path(sys.argv[2])
    scratch.mkdir(parents=True, exist_ok=True)
    print("| set | boxes | pairs | first call, ms | boxpairs, µs |", *(f"{name}, µs |" for name in PEERS), "ratio |")
    for name in SETS:
        packed = (Path(os.environ["BOXPAIRS_DATA"]) / f"{name}.f64.xz").read_bytes()
        boxes: list[Box] = list(struct.iter_unpack("<4d", lzma.decompress(packed)))
        path = scratch / f"{name}.gpkg"
        if not path.exists():
            write_geopackage(map(polygon, boxes), path)
        db = connect(path, extension)
        windows = make_windows(db, boxes)

        start = time.perf_counter()
        db.execute(OURS, windows[0]).fetchall()
        first_call = (time.perf_counter() - start) * 1e3
        pairs = check_answers(db, boxes, windows)
        ours = microseconds(db, OURS, windows)
        peers = [microseconds(db, query, windows) for query in PEERS.values()]
        figures = (f"{figure:,.0f} |" for figure in (len(boxes), pairs, first_call, ours, *peers))
        print(f"| {name} |", *figures, f"{min(peers) / ours:.1f}× |", flush=True)


if __name__ == "__main__":
    main()
