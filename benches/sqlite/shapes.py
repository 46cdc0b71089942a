"""Times `boxpairs_shapes` on parcels: all true overlaps, and the next call after one row changed.

Usage: shapes.py EXTENSION PARCELS.wkb [--quick], with the file that benches/shapes/layers.py writes.
Exits with 1 if a target is missed.
"""

from __future__ import annotations

import math
import os
import shutil
import sqlite3
import sys
import time
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path
from typing import Any

from common import connect, write_geopackage

OURS = "SELECT id_a, id_b, area, geom FROM boxpairs_shapes('layer')"
# The peer reads the GeoPackage's blobs as they are, and builds an overlap only for a true pair.
PEER = """
    WITH found AS MATERIALIZED (
        SELECT a.fid AS id_a, b.fid AS id_b, ST_Intersection(a.geom, b.geom) AS geom
        FROM rtree_layer_geom p CROSS JOIN layer a CROSS JOIN rtree_layer_geom q CROSS JOIN layer b
        WHERE a.fid = p.id AND b.fid = q.id AND p.id < q.id
            AND q.minx < p.maxx AND q.maxx > p.minx AND q.miny < p.maxy AND q.maxy > p.miny
            AND ST_Relate(a.geom, b.geom, 'T********') = 1)
    SELECT id_a, id_b, ST_Area(geom), geom FROM found"""
# Every geometry is fetched, and none leaves SQLite.
READ = "SELECT max(geom) FROM layer"
NEXT = "SELECT count(*), sum(id_a), sum(id_b) FROM boxpairs_shapes('layer')"
FASTER_THAN_PEER, SLOWER_THAN_READING = 8.0, 1.5
EDITS = 15


def hex_values(path: Path) -> Iterator[str]:
    with path.open("rb") as file:
        while length := file.read(4):
            yield file.read(int.from_bytes(length, "little")).hex()


def timed(db: sqlite3.Connection, sql: str) -> tuple[float, list[Any]]:
    """Milliseconds of CPU time, and the rows."""
    start = time.process_time()
    rows = db.execute(sql).fetchall()
    return (time.process_time() - start) * 1e3, rows


def first_calls(path: Path, extension: str, sql: str, turns: int) -> tuple[float, dict[tuple[int, int], float]]:
    """The fastest of some calls, each on a new connection, and the area of each pair."""
    times = []
    for _ in range(turns):
        with closing(connect(path, extension)) as db:
            if sql == PEER:
                db.execute("SELECT EnableGpkgAmphibiousMode()")
            milliseconds, rows = timed(db, sql)
        times.append(milliseconds)
    return min(times), {(a, b): area for a, b, area, _ in rows}


def next_calls(path: Path, extension: str) -> tuple[float, float]:
    """The median times of a call after one row changed, and of reading the geometries."""
    with closing(connect(Path(shutil.copy(path, path.with_suffix(".edited.gpkg"))), extension)) as db:
        # The R-tree's triggers need GDAL's functions.
        for (name,) in db.execute("SELECT name FROM sqlite_master WHERE type = 'trigger'").fetchall():
            db.execute(f'DROP TRIGGER "{name}"')
        _, answer = timed(db, NEXT)
        calls, reads = [], []
        # One parcel is laid on another, which makes a new pair.
        move = "UPDATE layer SET geom = (SELECT geom FROM layer WHERE fid = 1000 * ?1) WHERE fid = ?1"
        for edit in range(1, EDITS + 1):
            db.execute(move, [edit])
            milliseconds, rows = timed(db, NEXT)
            calls.append(milliseconds)
            reads.append(timed(db, READ)[0])
            if rows == answer:
                sys.exit("an edit did not change the pairs")
            answer = rows
        with closing(connect(path.with_suffix(".edited.gpkg"), extension)) as fresh:
            if timed(fresh, NEXT)[1] != answer:
                sys.exit("the updated index and a fresh one disagree")
    return sorted(calls)[EDITS // 2], sorted(reads)[EDITS // 2]


def main() -> None:
    if len(sys.argv) < 3 or sys.argv[3:] not in ([], ["--quick"]):
        sys.exit(__doc__)
    extension, parcels, is_quick = sys.argv[1], Path(sys.argv[2]), len(sys.argv) > 3
    path = parcels.with_suffix(".gpkg")
    if not path.exists() or path.stat().st_mtime < parcels.stat().st_mtime:
        write_geopackage(hex_values(parcels), path)
    # The extension uses every core that it may.
    os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})

    ours, areas = first_calls(path, extension, OURS, 3)
    peer, expected = first_calls(path, "mod_spatialite", PEER, 1 if is_quick else 3)
    if areas.keys() != expected.keys():
        sys.exit(f"boxpairs and ST_Relate disagree on the pairs {sorted(areas.keys() ^ expected.keys())[:10]}")
    if not all(math.isclose(area, expected[pair], abs_tol=1e-6) for pair, area in areas.items()):
        sys.exit("boxpairs and ST_Area disagree")
    call, read = next_calls(path, extension)

    met = peer / ours >= FASTER_THAN_PEER, call / read <= SLOWER_THAN_READING
    verdicts = ["met" if is_met else "MISSED" for is_met in met]
    print("| parcels, one thread | boxpairs, ms | against | ms | ratio | target |")
    print(
        f"| all {len(areas):,} true overlaps | {ours:,.0f} | the R-tree with ST_Relate | {peer:,.0f} |"
        f" {peer / ours:.1f}× faster | at least {FASTER_THAN_PEER:g}×: {verdicts[0]} |"
    )
    print(
        f"| the next call after one row changed | {call:,.1f} | reading the geometries | {read:,.1f} |"
        f" {call / read:.2f}× the time | at most {SLOWER_THAN_READING:g}×: {verdicts[1]} |"
    )
    sys.exit(not all(met))


if __name__ == "__main__":
    main()
