"""Column names, groups and reference systems, from the cases that the command and Python are tested with too."""

import json
import sqlite3

import pytest
from support import ROOT, add_features, between, connect, envelopes, gpkg, log_of, quote, shell, wkb

CASES = json.loads((ROOT / "tests/columns/cases.json").read_text())


def add(db, name, table):
    db.execute(f"CREATE TABLE {name} ({', '.join(map(quote, table['header']))})")
    db.executemany(f"INSERT INTO {name} VALUES ({', '.join('?' * len(table['header']))})", table["rows"])


@pytest.mark.parametrize("case", CASES["tables"], ids=lambda case: ",".join(case["header"])[:60])
def test_a_table(tmp_path, case):
    db = connect(tmp_path / "t.db")
    db.execute("PRAGMA synchronous = OFF")
    add(db, "t", case)
    rule = f"box_anchor = '{case['anchor']}'" if "anchor" in case else "1"
    axes = case.get("axes", [])
    if len(axes) != 2 and axes[:2] != ["x", "y"]:
        words = case.get("error", "must have 2 axes").replace("unnamed", "neither a geometry column nor")
        with pytest.raises(sqlite3.OperationalError, match=words):
            envelopes(db, "t", rule)
        return
    planar = [(*box[:2], *box[len(axes) :][:2]) for box in case["boxes"]]
    assert envelopes(db, "t", rule) == dict(enumerate(planar, 1))
    log = shell(tmp_path / "t.db", f".log stdout\nSELECT count(*) FROM boxpairs('t') WHERE {rule};").stdout
    assert ("the boxes of 't' are" in log) == (case["note"] or len(axes) > 2)


@pytest.mark.parametrize("case", CASES["joins"], ids=lambda case: ",".join(case["second"]["header"]))
def test_two_tables(db, case):
    add(db, "a", case["first"])
    add(db, "b", case["second"])
    if "error" in case:
        with pytest.raises(sqlite3.OperationalError, match=case["error"]):
            between(db, "a", "b")
    else:
        assert between(db, "a", "b") == [(a + 1, b + 1) for a, b in case["pairs"]]


def test_a_box_that_is_upside_down_among_others_is_named(db):
    add(db, "t", {"header": ["left", "top", "right", "bottom"], "rows": [[0, 0, 1, 1], [0, 5, 1, 4]]})
    with pytest.raises(sqlite3.OperationalError, match="row 2 of 't': ymin 5.0 is above ymax 4.0"):
        envelopes(db, "t")


def test_the_note_names_the_columns_that_were_left_out(file_db):
    add(file_db, "t", {"header": ["west", "east", "south", "north", "floor", "ceiling"], "rows": [[0, 2, 0, 2, 0, 3]]})
    assert "are west, south, east, north, without floor, ceiling" in log_of(file_db, "SELECT * FROM boxpairs('t')")


def test_text_that_is_rounded_gets_a_note(file_db):
    add(file_db, "t", {"header": ["xmin", "ymin", "xmax", "ymax"], "rows": [[0, 0, "9007199254740993.0", 1]]})
    assert "was rounded to 9007199254740992.0" in log_of(file_db, "SELECT * FROM boxpairs('t')")


@pytest.mark.parametrize("case", CASES["groups"], ids=lambda case: ascii(case["labels"]))
def test_groups(file_db, case):
    rows = [[0, 0, 1, 1, label] for label in case["labels"]]
    add(file_db, "t", {"header": ["xmin", "ymin", "xmax", "ymax", "g"], "rows": rows})
    sql = "SELECT id_a, id_b FROM boxpairs('t') WHERE same_group = 'g'"
    groups = list(enumerate(case["groups"], 1))
    assert sorted(file_db.execute(sql)) == [(a, b) for a, g in groups for b, h in groups if a < b and g == h]
    log = log_of(file_db, sql)
    assert case["note"] in log if "note" in case else not log


@pytest.mark.parametrize("case", CASES["systems"], ids=lambda case: f"{case['first']} and {case['second']}")
def test_reference_systems(file_db, case):
    for srs_id, table in enumerate(("first", "second"), 1):
        definition = CASES["definitions"].get(case[table], case[table])
        text = definition if isinstance(definition, str) else json.dumps(definition)
        add_features(file_db, table, [gpkg(wkb(1, (1, 2)), srs_id=srs_id)], srs_id, definition=text)
    sql = "SELECT id_a, id_b FROM boxpairs_between('first', 'second')"
    if case["same"]:
        assert log_of(file_db, sql) == ""
    else:
        with pytest.raises(sqlite3.OperationalError, match="different reference systems.*same_crs = 1"):
            file_db.execute(sql)
        sql += " WHERE same_crs = 1"
    assert file_db.execute(sql).fetchall() == [(1, 1)]
