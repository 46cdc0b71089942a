"""Margins, the half-open boundary, groups and the least overlap, against brute force in exact arithmetic."""

import itertools
import random
import sqlite3
from fractions import Fraction

import pytest
from support import EVERYWHERE, add_boxes

RULES = [
    {},
    {"boundary": "open"},
    {"boundary": "half-open"},
    {"box_margin": 0.1},
    {"box_margin": 0.1, "boundary": "open"},
    {"box_margin_x": 0.2, "boundary": "half-open"},
    {"box_margin_x": 0.1, "box_margin_y": 0.3, "different_group": "net"},
    {"same_group": "NET"},
    {"same_group": "net", "box_margin": 0.2},
    {"min_iou": 0.25},
    {"min_of_smaller": 0.5, "different_group": "net"},
    {"min_of_smaller": 1, "same_group": "net", "boundary": "open"},
]


def random_row(rng):
    """Tenths, whose sums a double cannot hold, and a group."""
    x, y = rng.randrange(12), rng.randrange(12)
    return (x / 10, y / 10, (x + rng.randrange(6)) / 10, (y + rng.randrange(6)) / 10, rng.choice(["vdd", "gnd", 7]))


def add_rows(db, table, rows):
    db.execute(f"CREATE TABLE {table} (id INTEGER PRIMARY KEY, xmin, ymin, xmax, ymax, net)")
    db.executemany(f"INSERT INTO {table} VALUES (?, ?, ?, ?, ?, ?)", [(id, *row) for id, row in rows.items()])


def meet(p, q, window, rules):
    boundary = rules.get("boundary", "closed")
    for axis, name in enumerate("xy"):
        margin = Fraction(rules.get(f"box_margin_{name}", rules.get("box_margin", 0)))
        low = max(p[axis], q[axis], window[axis])
        if window is not EVERYWHERE:
            top = Fraction(window[axis + 2]) + margin
            if (max(p[axis], q[axis]) >= top) if boundary == "open" else (low > top):
                return False
        for box in (p, q):
            top = Fraction(box[axis + 2]) + margin
            holds_its_top = boundary == "closed" or (boundary == "half-open" and top == box[axis])
            if low > top or (low == top and not holds_its_top):
                return False
    return True


def is_pair(p, q, window, rules):
    if any(min(p[axis + 2], q[axis + 2]) + 0.5 < max(p[axis], q[axis]) for axis in (0, 1)):
        return False  # further apart than any margin, which spares the fractions
    if not meet(p, q, window, rules) or rules.get("different_group" if p[4] == q[4] else "same_group"):
        return False
    shared = (max(p[0], q[0]), max(p[1], q[1]), min(p[2], q[2]), min(p[3], q[3]))
    v, a, b = ((box[2] - box[0]) * (box[3] - box[1]) for box in (shared, p, q))
    if "min_iou" in rules:
        return v > 0 and v / (a + b - v) >= rules["min_iou"]
    return "min_of_smaller" not in rules or (v > 0 and v / min(a, b) >= rules["min_of_smaller"])


def check(db, tables, window, rules):
    a, b = ({row[0]: row[1:] for row in db.execute(f"SELECT * FROM {name}")} for name in (tables[0], tables[-1]))
    ids = itertools.product(a, b) if len(tables) == 2 else itertools.combinations(sorted(a), 2)
    expected = sorted((i, j) for i, j in ids if is_pair(a[i], b[j], window, rules))

    arguments = ", ".join(map(repr, [*tables, *([] if window is EVERYWHERE else window)]))
    call = f"boxpairs{'_between' * (len(tables) - 1)}({arguments})"
    where = " AND ".join(["1", *(f"{name} = :{name}" for name in rules)])
    assert sorted(db.execute(f"SELECT id_a, id_b FROM {call} WHERE {where}", rules)) == expected
    for column, table in (("id_a", tables[0]), ("id_b", tables[-1])):
        looked_up = f"SELECT id_a, id_b FROM {table} CROSS JOIN {call} WHERE {column} = id AND {where}"
        assert sorted(db.execute(looked_up, rules)) == expected
    return len(expected)


@pytest.mark.parametrize("tables", [["a"], ["a", "b"]], ids=len)
@pytest.mark.parametrize("rules", RULES, ids=lambda rules: ",".join(f"{name}={rules[name]}" for name in rules))
def test_searches_and_look_ups_match_brute_force_as_rows_change(db, tables, rules):
    rng = random.Random(1)
    for table in tables:
        add_rows(db, table, {id: random_row(rng) for id in rng.sample(range(-40, 40), 50 // len(tables))})
    found = check(db, tables, EVERYWHERE, rules)
    for _ in range(6):
        for _ in range(rng.randrange(1, 12)):
            table, id = rng.choice(tables), rng.randrange(-40, 40)
            db.execute(f"DELETE FROM {table} WHERE id = ?", [rng.randrange(-40, 40)])
            db.execute(f"UPDATE {table} SET net = 'gnd' WHERE id = ?", [rng.randrange(-40, 40)])
            db.execute(f"REPLACE INTO {table} VALUES (?, ?, ?, ?, ?, ?)", (id, *random_row(rng)))
        found += check(db, tables, random_row(rng)[:4], rules)
    assert found + check(db, tables, EVERYWHERE, rules) > 0


def test_the_columns_of_a_near_pair_hold_the_gap(db):
    add_boxes(db, "t", {1: (0, 0, 1, 4), 2: (3, 2, 5, 6)})
    assert db.execute("SELECT * FROM boxpairs('t') WHERE box_margin = 2").fetchall() == [(1, 2, 1, 2, 3, 4)]


def test_a_point_pairs_with_one_half_open_tile(db):
    add_boxes(db, "tiles", {1: (0, 0, 1, 1), 2: (1, 0, 2, 1)})
    add_boxes(db, "points", {9: (1, 0, 1, 0)})
    assert db.execute("SELECT id_a FROM boxpairs_between('tiles', 'points', 'half-open')").fetchall() == [(2,)]


def test_groups_are_compared_by_their_spelling(db):
    groups = [7, 7.0, "7", "07", b"7", 2**62 + 1, str(2**62 + 1), float(2**62), 2**62]
    add_rows(db, "t", {id: (0, 0, 1, 1, group) for id, group in enumerate(groups)})
    found = db.execute("SELECT id_a, id_b FROM boxpairs('t') WHERE same_group = 'net'")
    assert sorted(found) == [(0, 1), (0, 2), (1, 2), (5, 6), (7, 8)]


@pytest.mark.parametrize(
    ("rule", "message"),
    [
        ("box_margin = -1", "box_margin is -1, but must be finite and 0 or more"),
        ("box_margin_y = 9e999", "box_margin_y is inf"),
        ("box_margin = 'wide'", "box_margin is 'wide', not a number"),
        ("box_margin = NULL", "box_margin is NULL"),
        ("box_margin = 1 AND box_margin_x = 2", "box_margin and box_margin_x cannot be used together"),
        ("box_margin = 1 AND min_iou = 0.5", "box_margin and min_iou cannot be used together"),
        ("min_iou = 0", "min_iou is 0, but must be above 0 and at most 1"),
        ("min_of_smaller = 50", "min_of_smaller is 50"),
        ("min_iou = 0.5 AND min_of_smaller = 0.5", "cannot be used together"),
        ("same_group = 'net' AND different_group = 'id'", "cannot be used together"),
        ("same_group = 3", "must be a column's name"),
        ("same_group = 'layer'", "'t' has no column layer for the groups; it has id, xmin"),
        ("same_group = 'net'", "row 2 of 't': its group, net, is NULL or empty"),
        ("box_anchor = 'middle'", "'corner' or 'centre'"),
    ],
)
def test_a_bad_rule_is_named(db, rule, message):
    add_rows(db, "t", {1: (0, 0, 1, 1, "a"), 2: (0, 0, 1, 1, None)})
    with pytest.raises(sqlite3.OperationalError, match=f"^boxpairs: .*{message}"):
        db.execute(f"SELECT * FROM boxpairs('t') WHERE {rule}")
