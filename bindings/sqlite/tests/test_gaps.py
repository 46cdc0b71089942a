"""boxpairs_gaps, against a flood fill of square cells."""

import itertools
import json
import random
import shutil
import sqlite3

import pytest
from support import ROOT, add_rectangles, connect, gpkg, rectangle

SIDE = 9
# They leave a gap from (1, 1) to (3, 2).
FRAME = [(0, 0, 4, 1), (0, 2, 4, 3), (0, 1, 1, 2), (3, 1, 4, 2)]


def neighbours(x, y):
    return {(x - 1, y), (x + 1, y), (x, y - 1), (x, y + 1)}


def by_flood_fill(cells):
    """The area, the width and the bordering ids of each gap, from the id of each filled cell."""
    empty, gaps = set(itertools.product(range(-1, SIDE + 1), repeat=2)) - cells.keys(), []
    while empty:
        piece = [empty.pop()]
        for cell in piece:
            piece += neighbours(*cell) & empty
            empty -= neighbours(*cell)
        if (-1, -1) not in piece:
            border = [cells[other] for cell in piece for other in neighbours(*cell) if other in cells]
            gaps.append((len(piece), round(2 * len(piece) / len(border), 9), sorted(set(border))))
    return sorted(gaps)


def test_gaps_follow_the_edits_of_a_table(db):
    rng, cells = random.Random(1), {}
    add_rectangles(db, [])
    found = 0
    for id in range(1000, 0, -5):
        x, y = cell = rng.randrange(SIDE), rng.randrange(SIDE)
        if cell not in cells:
            cells[cell] = id
            db.execute("INSERT INTO t VALUES (?, ?)", [id, gpkg(rectangle(x, y, x + 1, y + 1), srs_id=3857)])
        elif rng.random() < 0.3:
            db.execute("DELETE FROM t WHERE fid = ?", [cells.pop(cell)])
        rows = db.execute("SELECT area, width, shapes FROM boxpairs_gaps('t')").fetchall()
        assert sorted((area, round(width, 9), json.loads(ids)) for area, width, ids in rows) == by_flood_fill(cells)
        found += len(rows)
    assert found > 200


@pytest.mark.parametrize(
    ("rest", "count"),
    [
        ("('t', 2, 0, 9, 9)", 1),
        ("('t', 3.5, 0, 9, 9, 'open')", 0),
        ("('t') WHERE min_area = 2", 1),
        ("('t') WHERE min_area = 2.1", 0),
        ("('t') WHERE min_width = 0.7", 0),
        ("('t') WHERE min_width IN (0.1, 0.2) AND width < 1", 2),
    ],
)
def test_a_window_and_minima(db, rest, count):
    add_rectangles(db, FRAME)
    assert db.execute(f"SELECT count(*) FROM boxpairs_gaps{rest}").fetchone() == (count,)


def test_a_gap_put_into_the_table_closes_itself(db):
    add_rectangles(db, FRAME)
    db.execute("INSERT INTO t SELECT NULL, geom FROM boxpairs_gaps('t')")
    for function in ("boxpairs_gaps", "boxpairs_shapes"):
        assert db.execute(f"SELECT * FROM {function}('t')").fetchall() == []


def test_the_shipped_layer_in_metres(tmp_path):
    db = connect(shutil.copy(ROOT / "examples/data/cantons.gpkg", tmp_path))
    count, widest = db.execute(
        "SELECT count(*), max(width) FROM boxpairs_gaps('cantons') WHERE geographic = 1"
    ).fetchone()
    assert count > 20 and 100 < widest < 1000


@pytest.mark.parametrize(
    ("rest", "message"),
    [("('t', 'closed')", "must be 'open'"), ("('t') WHERE same_group = 'fid'", "same_group is a rule for pairs")],
)
def test_rules_for_pairs_are_refused(db, rest, message):
    add_rectangles(db, FRAME)
    with pytest.raises(sqlite3.OperationalError, match=message):
        db.execute(f"SELECT * FROM boxpairs_gaps{rest}")
