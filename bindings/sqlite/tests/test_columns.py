"""Column names, from the cases that the command and Python are tested with too."""

import json
import sqlite3

import pytest
from support import ROOT, between, connect, envelopes, quote, shell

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
