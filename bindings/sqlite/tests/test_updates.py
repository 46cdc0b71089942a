"""After a change, only the rows that differ go to the index. SQLite's log counts them."""

import random
import re
import sqlite3

import pytest
from support import add_boxes, add_features, between, brute_force, connect, gpkg, pairs, random_boxes, shell, wkb


def square(x):
    return gpkg(wkb(3, [[(x, 0), (x + 2, 0), (x + 2, 2), (x, 2), (x, 0)]]))


@pytest.mark.parametrize(
    "call",
    [
        "boxpairs('t')",
        "boxpairs('v')",
        "boxpairs_shapes('t')",
        "boxpairs_between('one', 't')",
        "boxpairs_shapes_between('t', 'one')",
        "boxpairs_invalid('t')",
    ],
)
def test_only_the_rows_that_differ_are_indexed(tmp_path, call):
    db = connect(tmp_path / "t.db")
    db.execute("PRAGMA synchronous = OFF")
    add_features(db, "t", map(square, range(100)))
    add_features(db, "one", [square(0)])
    db.execute("""CREATE VIEW v AS SELECT fid, "the shape" AS geom FROM t""")
    blob = f"x'{square(0.5).hex()}'"
    steps = [
        (f'UPDATE t SET "the shape" = {blob} WHERE fid = 50', "updated 1 1"),
        ('UPDATE t SET "the shape" = "the shape"', None),
        ("DELETE FROM t WHERE fid IN (1, 7, 100)", "updated 0 3"),
        (f"INSERT INTO t VALUES (-1, {blob}), (7, {blob}), (500, {blob}), (501, {blob})", "updated 4 0"),
        ('BEGIN; UPDATE t SET "the shape" = NULL WHERE fid < 4', "updated 0 3"),
        ("ROLLBACK", "updated 3 0"),
    ]
    script = "".join(f"{write}; SELECT count(*) FROM {call};\n" for write, _ in [("PRAGMA synchronous = 0", 0), *steps])
    result = shell(tmp_path / "t.db", ".log stdout\n" + script)
    notes = re.findall(r"(\w+) the index of '[tv]': (\d+) rows in, (\d+) out", result.stdout)
    assert (result.stderr, list(map(" ".join, notes))) == ("", ["built 100 0", *(note for _, note in steps if note)])


@pytest.mark.parametrize("kind", ["", "WITHOUT ROWID"])
def test_a_table_that_grows_and_shrinks(db, kind):
    rng = random.Random(1)
    db.execute(f"CREATE TABLE t (id INTEGER PRIMARY KEY, xmin, ymin, xmax, ymax) {kind}")
    db.execute("CREATE INDEX covering ON t (xmin, ymin, xmax, ymax)")
    db.execute("PRAGMA reverse_unordered_selects = ON")
    probe = {0: (9, 9, 12, 12)}
    add_boxes(db, "probe", probe)
    for turn, (added, kept) in enumerate([(0, 1), (3, 1), (1500, 1), (9, 0.9), (2, 0.02), (5, 1), (0, 0), (40, 1)]):
        gone = [row for row in db.execute("SELECT id FROM t").fetchall() if rng.random() >= kept]
        db.executemany("DELETE FROM t WHERE id = ?", gone)
        fresh = [(id, *box) for id, box in random_boxes(turn, added).items()]
        db.executemany("INSERT INTO t VALUES (?, ?, ?, ?, ?)", fresh)
        boxes = {row[0]: row[1:] for row in db.execute("SELECT * FROM t")}
        assert between(db, "t", "probe") == [row[:2] for row in brute_force(boxes, probe)]


def test_a_paused_scan_keeps_its_ids_when_their_places_are_used_again(db):
    boxes = random_boxes(2, 200)
    add_boxes(db, "t", boxes)
    paused = db.execute("SELECT * FROM boxpairs('t')")
    first = paused.fetchone()
    db.execute("UPDATE t SET id = id / 2 WHERE id % 2")
    now = {row[0]: row[1:] for row in db.execute("SELECT * FROM t")}
    assert sorted(db.execute("SELECT * FROM boxpairs('t')")) == brute_force(now)
    assert sorted([first, *paused]) == brute_force(boxes)


def test_a_host_that_forbids_unknown_functions_can_still_read(db):
    add_boxes(db, "t", {1: (0, 0, 1, 1), 2: (1, 1, 2, 2)})
    denied = []

    def authorise(action, _, name, *rest):
        if action == sqlite3.SQLITE_FUNCTION and name.startswith("boxpairs"):
            denied.append(name)
            return sqlite3.SQLITE_DENY
        return sqlite3.SQLITE_OK

    db.set_authorizer(authorise)
    assert (pairs(db, "t"), denied) == ([(1, 2)], ["boxpairs_internal_row"])


@pytest.mark.parametrize("arguments", ["", "1, 2, 3", "NULL", "x'0102030405060708'"])
def test_the_internal_function_is_of_no_use_to_others(db, arguments):
    with pytest.raises(sqlite3.OperationalError, match="the extension's own use"):
        db.execute(f"SELECT boxpairs_internal_row({arguments})")
