"""Widths, shares and metres on the ground."""

import sqlite3

import pytest
from support import add_features, add_rectangles, gpkg, log_of, rectangle, wkb

# The second overlaps the first in a sliver, and the third lies inside the first.
PLOTS = [(0, 0, 10, 10), (9.5, 0, 20, 10), (1, 1, 9, 9)]


@pytest.mark.parametrize(
    ("rule", "rows"),
    [
        ("min_width = 0.4", [(1, 2), (1, 3)]),
        ("min_width = 0.5", [(1, 3)]),
        ("min_of_smaller = 0.9", [(1, 3)]),
        ("min_iou = 0.6", [(1, 3)]),
        ("min_iou = 0.7", []),
        ("min_width = 0.4 AND min_area = 6 AND (id_a = 1 OR id_b = 2)", [(1, 3)]),
    ],
)
def test_a_minimum_leaves_pairs_out_also_after_an_update(db, rule, rows):
    add_rectangles(db, PLOTS)
    sql = f"SELECT id_a, id_b FROM boxpairs_shapes('t') WHERE {rule}"
    assert sorted(db.execute(sql)) == rows
    db.execute('UPDATE t SET "the shape" = ? WHERE fid = 2', [gpkg(rectangle(9.5, 0, 21, 10), srs_id=3857)])
    assert sorted(db.execute(sql)) == rows


def test_width_and_share_are_there_when_asked_for(db):
    add_rectangles(db, PLOTS)
    sql = "SELECT area, overlap_width, overlap_share FROM boxpairs_shapes('t') ORDER BY id_b"
    assert db.execute(sql).fetchall() == [pytest.approx((5, 10 / 21, 0.05)), pytest.approx((64, 4, 1))]
    assert db.execute("SELECT id_b FROM boxpairs_shapes('t') WHERE overlap_share = 1").fetchall() == [(3,)]
    columns = db.execute("SELECT * FROM boxpairs_shapes('t')").description
    assert [column[0] for column in columns] == ["id_a", "id_b", "area", "geom"]


def test_geographic_measures_in_metres(file_db):
    # At the equator, a degree is 111,319 m along x and 110,574 m along y.
    add_rectangles(file_db, [(0, 0, 0.002, 0.001), (0.001, 0, 0.003, 0.001)], 4326)
    sql = "SELECT area, overlap_width FROM boxpairs_shapes('t') WHERE min_area = 1 AND geographic = "
    assert file_db.execute(sql + "1").fetchall() == [pytest.approx((111.319 * 110.574, 55.47), rel=1e-3)]
    assert log_of(file_db, sql + "1") == ""
    assert file_db.execute(sql + "0").fetchall() == []
    assert "add geographic = 1 for square metres" in log_of(file_db, sql + "0")


@pytest.mark.parametrize(
    ("east", "srs_id", "rule", "message"),
    [
        (1, 3857, "geographic = 1", "is for degrees, but 't' is in EPSG:3857"),
        (5e5, 4326, "geographic = 1", "is for degrees, but 't' has larger coordinates"),
        (1, 4326, "geographic = 2", "must be 0 or 1"),
        (1, 3857, "min_width = -1", "min_width is -1"),
    ],
)
def test_a_measure_that_makes_no_sense_is_refused(db, east, srs_id, rule, message):
    add_rectangles(db, [(0, 0, east, 1)], srs_id)
    with pytest.raises(sqlite3.OperationalError, match=message):
        db.execute(f"SELECT * FROM boxpairs_shapes('t') WHERE {rule}")


def test_an_invalid_row_has_the_place_of_its_flaw(db):
    add_features(db, "t", [gpkg(wkb(3, [[(0, 0), (2, 4), (2, 0), (0, 4), (0, 0)]])), None])
    assert db.execute("SELECT id, flaw_x, flaw_y FROM boxpairs_invalid('t')").fetchall() == [(1, 1, 2), (2, None, None)]
