"""Conditions on the arguments and the ids. However SQLite plans them, no row is lost without an error."""

import itertools
import random
import sqlite3

import pytest
from support import add_boxes, brute_force, random_boxes

T = {1: (0, 0, 2, 2), 2: (1, 1, 3, 3), 3: (10, 10, 12, 12), 4: (11, 11, 13, 13)}
U = {5: (0, 0, 1, 1), 6: (1, 0, 2, 1)}
BOTH = [(1, 2), (3, 4)]
SIDES = ("window_xmin", "window_ymin", "window_xmax", "window_ymax")


def window(*sides):
    return "(" + " AND ".join(f"{name} = {side}" for name, side in zip(SIDES, sides)) + ")"


@pytest.fixture
def db(db):
    add_boxes(db, "t", T)
    add_boxes(db, "u", U)
    return db


@pytest.mark.parametrize(
    ("rest", "rows"),
    [
        (f"('t') WHERE {window(0, 0, 5, 5)} OR {window(9, 9, 20, 20)}", BOTH),
        (f"('t') WHERE {window(0, 0, 5, 5)} OR {window(0, 0, 20, 20)}", [(1, 2), *BOTH]),
        (f"('t') WHERE boundary = 'open' AND ({window(0, 0, 5, 5)} OR {window(9, 9, 20, 20)})", BOTH),
        (f"('t') WHERE ({', '.join(SIDES)}) = (0, 0, 5, 5)", [(1, 2)]),
        ("('t') WHERE (id_a, id_b) IN (VALUES (1, 2), (3, 2), (1, 4))", [(1, 2)]),
        ("('t') WHERE boundary IS 'open'", BOTH),
        ("('u') WHERE boundary IS 'OPEN'", []),
        ("('t') WHERE boundary IS 'OPEN'", BOTH),
        ("('t', -9, -9, 9, 9, 'OPEN') WHERE id_a = 2 OR id_b = 2", [(1, 2)]),
        ("('t') WHERE boundary = 'Half-Open' AND (id_a = 1 OR id_b = 4)", BOTH),
        ("('t') WHERE boundary <> 'OPEN'", BOTH),
        ("('u') WHERE boundary IN ('open', 'closed')", [(5, 6)]),
        ("('u') WHERE boundary = 'open' OR boundary IS 'closed'", [(5, 6)]),
        ("('u', 'open') WHERE boundary = 'closed'", []),
        ("('t', 'open') WHERE boundary = 'open'", BOTH),
        ("('t') WHERE window_xmin IS NULL", BOTH),
        ("('t') WHERE box_margin IS NULL", BOTH),
        ("('t') WHERE box_margin IS (SELECT NULL)", BOTH),
        ("('t') WHERE boundary IS NOT NULL", BOTH),
        ("('u') WHERE boundary <> 'open'", [(5, 6)]),
        ("('u') WHERE boundary IS NOT 'open' AND boundary < 'd'", [(5, 6)]),
        ("('u') WHERE boundary NOT IN ('open', 'half-open')", [(5, 6)]),
        ("('u') WHERE boundary LIKE 'C%'", [(5, 6)]),
        ("('u') WHERE boundary GLOB 'c*'", [(5, 6)]),
        ("('u') WHERE boundary <> 'open' AND (id_a = 5 OR id_b = 5)", [(5, 6)]),
        ("('t', 'open') WHERE boundary <> 'open'", []),
        ("('t') WHERE window_xmin IS NOT 5", BOTH),
        ("('t', 0, 0, 5, 5) WHERE window_xmin >= 0", [(1, 2)]),
        ("('t') WHERE table_a = 'u'", []),
        (" WHERE (table_a = 't' AND boundary = 'open') OR (table_a = 'u' AND boundary = 'closed')", [*BOTH, (5, 6)]),
        (" WHERE table_a IN ('t', 'u')", [*BOTH, (5, 6)]),
        ("('t', 'Open') WHERE id_a = 1 OR id_b = 4", BOTH),
        ("('t', '-inf', '0', 'inf', 1e3) WHERE id_a = 1 OR id_b = 4", BOTH),
        ("('t') WHERE id_a = 1 OR id_b = 2", [(1, 2)]),
        ("('t') WHERE id_a IN (1, 2, 3) OR id_b IN (2, 9)", BOTH),
        ("('t') WHERE id_a = 1 AND id_b = 4", []),
        ("('t') WHERE box_margin = 7 AND (id_a = 2 OR id_b = 2)", [(1, 2), (2, 3)]),
    ],
)
def test_conditions_give_the_rows(db, rest, rows):
    assert sorted(db.execute(f"SELECT id_a, id_b FROM boxpairs{rest}")) == rows
    assert db.execute(f"SELECT count(*) FROM boxpairs{rest}").fetchone() == (len(rows),)


@pytest.mark.parametrize(
    ("rest", "argument"),
    [
        ("('t') WHERE window_xmin >= 0", "window_xmin"),
        ("('t', 'open') WHERE window_xmin >= 0", "window_xmin"),
        ("('t') WHERE window_ymax BETWEEN 0 AND 9", "window_ymax"),
        ("('t') WHERE window_xmin IS NOT NULL", "window_xmin"),
        ("('t') WHERE boundary <> 'closed'", "boundary"),
        ("('t') WHERE boundary <> 'CLOSED'", "boundary"),
        ("('t') WHERE boundary <> 'closed' AND (id_a = 1 OR id_b = 4)", "boundary"),
        ("('t') WHERE boundary <> 'open' AND upper(boundary) = 'HALF-OPEN'", "boundary"),
        ("('t') WHERE boundary LIKE 'o%'", "boundary"),
        ("('t') WHERE lower(boundary) = 'open'", "boundary"),
        ("('t') WHERE abs(window_xmax) = 5", "window_xmax"),
        ("('t') WHERE min_iou >= 0.1", "min_iou"),
        ("('t') WHERE box_margin + 0 = 1", "box_margin"),
        ("('t') WHERE box_margin = 1 OR xmin > 5", "box_margin"),
        (f"('t') WHERE {window(0, 0, 5, 5)} OR id_a + 0 = 99", "window_xmin"),
        ("('t') WHERE xmin > 0 AND boundary = (SELECT 'open') AND (id_a = 1 OR id_b = 4)", "boundary"),
        ("('t') WHERE box_margin = (SELECT 7) AND (id_a = 2 OR id_b = 3)", "box_margin"),
        ("('t') WHERE (window_xmin = 0 OR window_ymin = 0)", "window_xmin"),
        (f"('t', 'open') WHERE {window(0, 0, 5, 5)}", "boundary"),
    ],
)
def test_an_argument_that_is_tested_and_not_given_is_named(db, rest, argument):
    with pytest.raises(sqlite3.OperationalError, match=f"^boxpairs: .*{argument}"):
        db.execute(f"SELECT id_a, id_b FROM boxpairs{rest}").fetchall()


@pytest.mark.parametrize("rest", ["window_xmin >= 0", "min_iou + 0 > 0"])
def test_a_count_is_not_silently_zero(db, rest):
    with pytest.raises(sqlite3.OperationalError, match=f"tests the argument {rest.split()[0]}"):
        db.execute(f"SELECT count(*) FROM boxpairs('t') WHERE {rest}")


def test_an_argument_that_was_left_out_can_be_shown(db):
    sql = "SELECT id_a, table_a, window_xmin, window_ymax, boundary FROM boxpairs('t') WHERE id_a = 1 OR id_b = 2"
    assert db.execute(sql).fetchall() == [(1, "t", None, None, "closed")]
    assert db.execute("SELECT boundary FROM boxpairs('t') WHERE id_a = 1").fetchall() == [("closed",)]


@pytest.mark.parametrize("earlier", ["EXPLAIN QUERY PLAN {}", "{} LIMIT 0", "EXPLAIN {}"])
@pytest.mark.parametrize("condition", ["boundary = 'open'", "boundary <> 'open'"])
def test_a_statement_that_did_not_run_leaves_no_trace(db, earlier, condition):
    select = "SELECT id_a, id_b, boundary FROM boxpairs('u') WHERE "
    db.execute(earlier.format(select + condition)).fetchall()
    assert db.execute(select + "id_a = 5 OR id_b = 5").fetchall() == [(5, 6, "closed")]


def test_an_anchor_has_no_case(db):
    db.execute("CREATE TABLE s AS SELECT 0 x, 0 y, 2 w, 2 h UNION ALL SELECT 1, 1, 2, 2")
    sql = "SELECT id_a, id_b FROM boxpairs('s') WHERE box_anchor IS 'CORNER' AND (id_a = 1 OR id_b = 1)"
    assert db.execute(sql).fetchall() == [(1, 2)]


def test_an_outer_column_is_not_hidden_by_an_argument(db):
    db.execute("CREATE TABLE o AS SELECT 1 AS margin, 2 AS anchor, 3 AS area")
    assert db.execute("SELECT margin, anchor, area FROM o, boxpairs('u')").fetchall() == [(1, 2, 3)]


def test_a_full_join_tells_the_rows_apart(db):
    sql = "SELECT t.id, p.id_a FROM (SELECT id FROM t WHERE id < 3) t FULL JOIN boxpairs('t') p ON p.id_a = t.id"
    assert set(db.execute(sql)) == {(1, 1), (2, None), (None, 3)}


@pytest.mark.parametrize(
    "value", ["1", "1.0", "'1'", "' 1e0 '", "'1x'", "1.5", "NULL", "x'31'", "9e999", "9223372036854775807.0", "-1"]
)
def test_an_id_is_compared_as_sqlite_would(db, value):
    add_boxes(db, "far", {1: (0, 0, 1, 1), 2: (0, 0, 1, 1), 2**63 - 1: (0, 0, 1, 1)})
    db.execute("CREATE TABLE plain AS SELECT * FROM boxpairs('far')")
    for condition in (f"id_a = {value}", f"id_b IS {value}", f"id_b IN ({value}, 2)"):
        looked_up = db.execute(f"SELECT * FROM boxpairs('far') WHERE {condition}")
        assert sorted(looked_up) == sorted(db.execute(f"SELECT * FROM plain WHERE {condition}")), condition


def test_random_conditions_match_a_table_of_every_call(db):
    """Each statement gives all its arguments, so it means the same on a plain table that holds every call's rows."""
    tables = {"p": random_boxes(1, 25), "q": random_boxes(2, 25)}
    windows = [(0, 0, 15, 15), (10, 10, 40, 40)]
    db.execute("""CREATE TABLE plain (id_a INTEGER, id_b INTEGER, xmin, ymin, xmax, ymax, table_a,
                  window_xmin, window_ymin, window_xmax, window_ymax, boundary)""")
    ids = []
    for name, boxes in tables.items():
        add_boxes(db, name, boxes)
        for sides, boundary in itertools.product(windows, ("open", "closed")):
            rows = [(*row, name, *sides, boundary) for row in brute_force(boxes, None, sides, boundary)]
            db.executemany(f"INSERT INTO plain VALUES ({', '.join('?' * 12)})", rows)
            ids += [id for row in rows for id in row[:2]]
    rng = random.Random(3)

    def given(name, value):
        return rng.choice(["{} = {}"] * 4 + ["{} IS {}", "{} = (SELECT {})", "{} IN ({}, {})"]).format(
            name, value, value
        )

    makers = [
        lambda: given("table_a", rng.choice(["'p'", "'q'"])),
        lambda: given("boundary", rng.choice(["'open'", "'closed'"])),
        lambda: window(*rng.choice(windows)),
        lambda: rng.choice([given("id_a", rng.choice(ids)), given("id_b", rng.choice(ids)), "xmin > 9", "1"]),
    ]

    def condition(makers):
        makers = rng.sample(makers, len(makers))
        cut = rng.randrange(len(makers) + 1)
        branches = [" AND ".join(make() for make in makers[cut:]) for _ in range(rng.choice([2, 2, 3]))]
        return " AND ".join([make() for make in makers[:cut]] + [f"({' OR '.join(branches)})"] * (cut < len(makers)))

    answered = 0
    for _ in range(600):
        sql = f"SELECT {rng.choice(['id_a, id_b', 'count(*)', 'xmin, boundary'])} FROM {{}} WHERE {condition(makers)}"
        try:
            rows = sorted(db.execute(sql.format("boxpairs")))
        except sqlite3.OperationalError as error:
            assert any(word in str(error) for word in ("table name", "boundary", "window_")), sql
        else:
            assert rows == sorted(db.execute(sql.format("plain"))), sql
            answered += 1
    assert answered > 400


@pytest.mark.parametrize(
    "sql",
    [
        "SELECT count(id_a) FROM chain LEFT JOIN {call} p ON p.id_a = id",
        "SELECT count(id_a) FROM chain LEFT JOIN {call} p ON p.id_b = id",
        "SELECT count(id_a) / 2 FROM chain LEFT JOIN {call} p ON p.id_a = id OR p.id_b = id",
        "SELECT count(*) FROM chain WHERE EXISTS (SELECT 1 FROM {call} WHERE id_a = id)",
        "SELECT count(*) - 1 FROM chain WHERE EXISTS (SELECT 1 FROM {call} WHERE id_a = id OR id_b = id)",
        "SELECT count(*) - 1 FROM chain WHERE EXISTS (SELECT 1 FROM {call} WHERE box_margin = 0.5"
        " AND (id_a = id OR id_b = id))",
    ],
)
@pytest.mark.parametrize("call", ["boxpairs('chain')", "boxpairs('chain', 0, 0, 1e9, 1, 'closed')"])
def test_a_condition_on_an_id_is_a_look_up(db, sql, call):
    count = 1000
    add_boxes(db, "chain", {id: (id, 0, id + 1, 1) for id in range(count)})
    hundreds_of_steps = []
    db.set_progress_handler(lambda: hundreds_of_steps.append(1), 100)
    assert db.execute(sql.format(call=call)).fetchone() == (count - 1,)
    # A scan for each row would take a million steps and more.
    assert len(hundreds_of_steps) < 1.5 * count
