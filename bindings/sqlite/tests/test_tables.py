"""Names, and tables with box columns."""

import sqlite3

import pytest
from support import add_boxes, between, connect, envelopes, pairs

TWINS = {1: (0, 0, 1, 1), 2: (0, 0, 1, 1)}


@pytest.mark.parametrize("name", ["two words", 'a"b', "it's", "select", "a.b", "main.x", "Flurstücke", "t; --", "[t]"])
def test_any_table_name(db, name):
    add_boxes(db, name, TWINS)
    assert pairs(db, name) == pairs(db, "main." + name) == [(1, 2)]


@pytest.mark.parametrize("name", ['t" WHERE 1 --', "t; DROP TABLE t", "(SELECT * FROM t)", "t\0x", "", "%"])
def test_a_name_is_never_sql(db, name):
    add_boxes(db, "t", TWINS)
    with pytest.raises(sqlite3.OperationalError, match="no such table"):
        pairs(db, name)
    assert pairs(db, "T") == [(1, 2)]


def test_attached_database(db):
    db.execute("""ATTACH ':memory:' AS 'other "one'""")
    add_boxes(db, "t", TWINS)
    add_boxes(db, "t", {7: (1, 1, 2, 2)}, schema='other "one')
    assert between(db, "t", 'other "one.t') == [(1, 7), (2, 7)]


def test_utf16_database():
    db = connect()
    db.execute("PRAGMA encoding = 'UTF-16be'")
    add_boxes(db, "größe", {1: ("0", "0", "1.5", "1"), 2: (1, 1, 2, 2)})
    assert pairs(db, "größe") == [(1, 2)]


@pytest.mark.parametrize(
    ("definition", "row"),
    [
        ("TABLE t (id INTEGER PRIMARY KEY, MinX, MaxX, MinY, MaxY)", "7, 1, 3, 2, 4"),
        ("TABLE t (id INTEGER PRIMARY KEY, min_x, min_y, max_x, max_y)", "7, 1, 2, 3, 4"),
        ("TABLE t (id INTEGER PRIMARY KEY, x_min, y_min, x_max, y_max)", "7, 1, 2, 3, 4"),
        ("TABLE t (id INTEGER PRIMARY KEY, north, south, east, west)", "7, 4, 2, 3, 1"),
        ("TABLE t (id INTEGER PRIMARY KEY, rowid, xmin, ymin, xmax, ymax)", "7, 99, 1, 2, 3, 4"),
        ("TABLE t (xmin, ymin, xmax, ymax, code INT PRIMARY KEY) WITHOUT ROWID", "1, 2, 3, 4, 7"),
        ("TABLE t (id INTEGER PRIMARY KEY, xmin, ymin, xmax AS (xmin + 2), ymax AS (ymin + 2))", "7, 1, 2"),
        (
            "TABLE t (id INTEGER PRIMARY KEY, xmin TEXT, ymin TEXT, xmax TEXT, ymax TEXT)",
            "7, ' 1', '2.0 ', '+3', '4e0'",
        ),
        ("VIRTUAL TABLE t USING rtree(k, a, b, c, d)", "7, 1, 3, 2, 4"),
        ("VIRTUAL TABLE t USING RTREE_I32 (k, a, b, c, d)", "7, 1, 3, 2, 4"),
        ("VIRTUAL TABLE t USING rtree(k, a, b, c, d, +name, +note)", "7, 1, 3, 2, 4, 'x', 'y'"),
    ],
)
def test_layouts(db, definition, row):
    db.executescript(f"CREATE {definition}; INSERT INTO t VALUES ({row})")
    assert envelopes(db, "t") == {7: (1, 2, 3, 4)}


def test_ids_of_an_rtree_are_ordered(db):
    db.executescript("""CREATE VIRTUAL TABLE t USING rtree(k, a, b, c, d);
                        INSERT INTO t VALUES (9, 0, 1, 0, 1), (-4, 0, 1, 0, 1)""")
    assert pairs(db, "t") == [(-4, 9)]


def test_rows_without_a_box_are_skipped(db):
    add_boxes(db, "t", {0: (None,) * 4, **TWINS, 3: ("",) * 4, 4: (1, 1, 2, 2)})
    assert pairs(db, "t") == [(1, 2), (1, 4), (2, 4)]


def test_a_view_takes_its_ids_from_its_first_column(db):
    add_boxes(db, "t", {**TWINS, 3: (0, 0, 1, 1)})
    db.execute("CREATE VIEW v AS SELECT -id, xmin, ymin, xmax, ymax FROM t WHERE id > 1")
    assert pairs(db, "v") == [(-3, -2)]


def test_a_view_of_pairs_can_be_indexed(db):
    add_boxes(db, "t", {**TWINS, 3: (0, 0, 1, 1)})
    db.execute("CREATE VIEW v AS SELECT 10 * id_a + id_b, xmin, ymin, xmax, ymax FROM boxpairs('t')")
    assert pairs(db, "v") == [(12, 13), (12, 23), (13, 23)]


@pytest.mark.parametrize(
    ("box", "message"),
    [
        ((0, 5, 1, 1), "ymin 5.0 is above ymax 1.0"),
        ((0, 0, None, 1), "xmax is NULL"),
        (("0,5", 0, 1, 1), "xmin is '0,5', not a number"),
        ((0, b"0", 1, 1), "ymin is a blob"),
        ((0, 0, 1, 2**63 - 1), "ymax is 9223372036854775807, which a double cannot hold exactly"),
        ((0, 0, 1, str(2**53 + 1)), "ymax is 9007199254740993, which a double cannot hold exactly"),
    ],
)
def test_a_bad_row_is_named(db, box, message):
    add_boxes(db, "t", {**TWINS, 42: box})
    with pytest.raises(sqlite3.OperationalError, match=f"row 42 of 't': {message}"):
        pairs(db, "t")


@pytest.mark.parametrize(
    ("definition", "message"),
    [
        ("TABLE t (a, xmin)", "neither a geometry column nor .* it has a, xmin"),
        ("TABLE t (xmin, ymin, xmax, ymax, PRIMARY KEY (xmin, ymin)) WITHOUT ROWID", "primary key of one column"),
        ("VIRTUAL TABLE t USING rtree(k, a, b, c, d, e, f)", "must have 2 axes, not 3"),
        ("VIRTUAL TABLE t USING rtree(k, a, b, +c, +d)", "must have 2 axes, not 1"),
        ("VIEW t (name, xmin, ymin, xmax, ymax) AS VALUES ('a', 0, 0, 1, 1)", "column name, must be integers"),
        ("VIEW t (id, xmin, ymin, xmax, ymax) AS VALUES (1, 0, 0, 1, 1), (1, 0, 0, 1, 1)", "the id 1 twice"),
        ("VIEW t AS SELECT * FROM boxpairs('t')", "^boxpairs: view 't' is defined by itself"),
    ],
)
def test_an_unusable_table_is_explained(db, definition, message):
    db.execute("CREATE " + definition)
    with pytest.raises(sqlite3.OperationalError, match=message):
        pairs(db, "t")


def test_case_sensitive_like_hides_nothing(db):
    db.executescript("""PRAGMA case_sensitive_like = ON;
                        CREATE VIRTUAL TABLE t /* any spelling */ USING "RTree" (k, a, b, c, d);
                        INSERT INTO t VALUES (7, 1, 3, 2, 4)""")
    assert envelopes(db, "T") == {7: (1, 2, 3, 4)}


def test_a_stored_view_needs_a_trusted_schema(db):
    add_boxes(db, "t", {1: (0, 0, 2, 2), 2: (1, 1, 3, 3)})
    db.execute("CREATE VIEW v AS SELECT id_a, id_b FROM boxpairs('t')")
    db.execute("PRAGMA trusted_schema = OFF")
    with pytest.raises(sqlite3.OperationalError, match="unsafe use of virtual table"):
        db.execute("SELECT * FROM v")
    db.execute("PRAGMA trusted_schema = ON")
    assert db.execute("SELECT * FROM v").fetchall() == [(1, 2)]
