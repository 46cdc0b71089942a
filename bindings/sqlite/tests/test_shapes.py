"""True overlaps, against GEOS as SpatiaLite calls it."""

import math
import random
import sqlite3

import pytest
from support import add_boxes, add_features, connect, from_environment, gpkg, pairs, wkb

SQUARE = wkb(3, [[(0, 0), (2, 0), (2, 2), (0, 2), (0, 0)]])
BOW_TIE = wkb(3, [[(0, 0), (2, 2), (2, 0), (0, 2), (0, 0)]])
# How a blob is made from SpatiaLite's, and read back.
ENCODINGS = {
    "SpatiaLite": ("{}", "{}"),
    "compressed XYZM": ("CompressGeometry(CastToXYZM({}))", "{}"),
    "GeoPackage": ("AsGPB({})", "GeomFromGPB({})"),
    "WKB": ("AsBinary({})", "GeomFromWKB({}, 4326)"),
}


@pytest.fixture
def db(db):
    db.load_extension("mod_spatialite")
    return db


def shapes(db, *arguments):
    return pairs(db, *arguments, function="boxpairs_shapes")


def random_shape(rng):
    """On a small lattice, so that shapes touch in every way."""
    x, y, w, h = rng.randrange(12), rng.randrange(12), rng.randrange(3, 6), rng.randrange(3, 6)

    def path(*points):
        return "(" + ",".join(f"{x + dx} {y + dy}" for dx, dy in points) + ")"

    box, hole = path((0, 0), (w, 0), (w, h), (0, h), (0, 0)), path((1, 1), (w - 1, 1), (1, h - 1), (1, 1))
    lower, upper = path((0, 0), (w, 0), (0, h), (0, 0)), path((w, 1), (w, h), (1, h), (w, 1))
    polygons = [f"POLYGON({box})", f"POLYGON({box},{hole})", f"POLYGON({lower})", f"MULTIPOLYGON(({lower}),({upper}))"]
    return rng.choice([*polygons * 2, f"LINESTRING{path((0, 0), (w, 0), (w, h))}", f"POINT{path((0, 0))}"])


def put(db, table, id, text, encoding="SpatiaLite"):
    db.execute(f"CREATE TABLE IF NOT EXISTS {table} (id INTEGER PRIMARY KEY, geom, shape, kind)")
    blob = ENCODINGS[encoding][0].format("shape")
    db.execute(
        f"REPLACE INTO {table} SELECT ?1, {blob}, shape, ?1 % 3 FROM (SELECT GeomFromText(?2, 4326) shape)", [id, text]
    )


def by_geos(db, tables, test):
    order = "a.id < b.id" if len(tables) == 1 else "1"
    sql = f"""SELECT a.id, b.id, ifnull(ST_Area(ST_Intersection(a.shape, b.shape)), 0) AS area
              FROM {tables[0]} a, {tables[-1]} b WHERE {order} AND MbrIntersects(a.shape, b.shape) = 1 AND {test}"""
    return {(a, b): area for a, b, area in db.execute(sql)}


INTERIORS_MEET = "ST_Relate(a.shape, b.shape, 'T********') = 1"


@pytest.mark.parametrize("tables", [["a"], ["a", "b"]], ids=len)
@pytest.mark.parametrize(
    ("rule", "test"),
    [
        ("1", INTERIORS_MEET),
        ("boundary = 'closed'", "ST_Intersects(a.shape, b.shape) = 1"),
        ("min_area = 1.2345", "area >= 1.2345"),
        ("same_group = 'kind'", f"a.kind = b.kind AND {INTERIORS_MEET}"),
        ("different_group = 'kind' AND min_area = 0", f"a.kind <> b.kind AND {INTERIORS_MEET}"),
    ],
)
def test_pairs_and_areas_match_geos_as_rows_change(db, tables, rule, test):
    rng = random.Random(1)
    call = f"boxpairs_shapes{'_between' * (len(tables) - 1)}({', '.join(map(repr, tables))})"
    for count in (70, 1, 3, 20):
        for _ in range(count):
            put(db, rng.choice(tables), rng.randrange(-50, 50), random_shape(rng) if rng.random() < 0.9 else None)
        db.execute("DELETE FROM a WHERE id % 11 = ?", [count % 11])
        expected = by_geos(db, tables, test)
        found = db.execute(f"SELECT id_a, id_b, area FROM {call} WHERE {rule}").fetchall()
        assert len(found) == len(expected) > 10
        assert {(a, b): area for a, b, area in found} == pytest.approx(expected, abs=1e-9)
        looked_up = db.execute(f"SELECT id_a, id_b FROM {tables[-1]} CROSS JOIN {call} WHERE id_b = id AND {rule}")
        assert sorted(looked_up) == sorted(expected)


@pytest.mark.parametrize("boundary", ["open", "closed"])
@pytest.mark.parametrize("encoding", ENCODINGS)
def test_an_overlap_comes_in_the_tables_own_encoding(db, encoding, boundary):
    rng = random.Random(2)
    for id in range(40):
        put(db, "t", id, random_shape(rng), encoding)
    rows = db.execute(
        f"""SELECT ST_SRID(ours), ST_IsValid(ours), ST_Area(ours) - area,
                   HausdorffDistance(ours, ST_Intersection(a.shape, b.shape)), ST_Distance(ours, a.shape)
            FROM (SELECT id_a, id_b, area, {ENCODINGS[encoding][1].format("geom")} ours FROM boxpairs_shapes('t', ?))
            JOIN t a ON a.id = id_a JOIN t b ON b.id = id_b""",
        [boundary],
    ).fetchall()
    assert len(rows) > 50
    for srid, is_valid, area_error, from_geos, from_shape in rows:
        assert (srid, is_valid) == (4326, 1)
        # Where touching does not count, the lines and points beside an area are left out.
        assert max(abs(area_error), from_geos if boundary == "closed" else from_shape) < 1e-6


def test_a_window_finds_the_overlaps_whose_box_meets_it(db):
    rng = random.Random(3)
    for id in range(50):
        put(db, "t", id, random_shape(rng))
    sql = "SELECT id_a, id_b, MbrMinX(geom), MbrMinY(geom), MbrMaxX(geom), MbrMaxY(geom) FROM boxpairs_shapes('t', ?)"
    overlaps = db.execute(sql, ["closed"]).fetchall()
    for _ in range(10):
        x, y = rng.randrange(4, 11) + 0.0123, rng.randrange(4, 11) + 0.0123
        expected = sorted((a, b) for a, b, w, s, e, n in overlaps if w < x + 2 and x < e and s < y + 1 and y < n)
        assert shapes(db, "t", x, y, x + 2, y + 1, "closed") == expected != []
        for window in [(x, y, x + 2, y + 1), (int(x), int(y), int(x) + 1, int(y))]:
            looked_up = "SELECT id_a, id_b FROM t CROSS JOIN boxpairs_shapes('t', ?, ?, ?, ?) WHERE id_a = id"
            assert sorted(db.execute(looked_up, window)) == shapes(db, "t", *window)


def test_a_real_layer():
    db = connect(f"file:{from_environment('BOXPAIRS_DATA')}/files/world.gpkg?immutable=1", uri=True)
    db.load_extension("mod_spatialite")
    db.execute("CREATE TEMP TABLE t AS SELECT fid AS id, GeomFromGPB(geom) AS shape FROM world")
    touching = by_geos(db, ["t"], "ST_Intersects(a.shape, b.shape) = 1")
    assert shapes(db, "world", "closed") == sorted(touching) != []


def test_splitting_a_parcel_makes_no_overlap_unless_asked_to_be_exact(db):
    start, end = (500_000.1, 5_200_000.3), (500_030.7, 5_200_011.9)
    blobs = [wkb(3, [[start, end, (500_000, 5_200_040), start]])]
    for tenth in range(1, 10):
        cut = tuple(a + (b - a) * tenth / 10 for a, b in zip(start, end))
        blobs.append(wkb(3, [[start, (500_030, 5_199_990), cut, start]]))
    add_features(db, "t", map(gpkg, blobs))
    count = "SELECT count(*) FROM boxpairs_shapes('t') WHERE id_a = 1"
    assert db.execute(count).fetchone() == (0,)
    assert db.execute(count + " AND min_area = 0").fetchone() > (0,)


def test_curves_are_compared(db):
    circle = wkb(10, [wkb(8, [(-1, 0), (1, 0), (-1, 0)])])
    add_features(db, "t", [gpkg(circle), gpkg(wkb(12, [SQUARE]))])
    quarter = pytest.approx(math.pi / 4, rel=1e-3)
    assert db.execute("SELECT id_a, id_b, area FROM boxpairs_shapes('t')").fetchall() == [(1, 2, quarter)]


def test_invalid_and_empty_shapes_are_listed_and_the_invalid_compared(db):
    add_features(db, "t", [None, gpkg(SQUARE), gpkg(BOW_TIE), gpkg(wkb(3, []))])
    assert db.execute("SELECT id_a, id_b, area FROM boxpairs_shapes('t')").fetchall() == [(2, 3, pytest.approx(2))]
    listed = db.execute("SELECT * FROM boxpairs_invalid('t')").fetchall()
    assert listed == [(1, "null or empty"), (3, "a ring crosses itself"), (4, "null or empty")]
    db.execute('UPDATE t SET "the shape" = ? WHERE fid > 1', [gpkg(SQUARE)])
    assert db.execute("SELECT id FROM boxpairs_invalid('t')").fetchall() == [(1,)]


@pytest.mark.parametrize(
    ("blob", "message"),
    [
        (gpkg(SQUARE)[:-1], "cut short"),
        (gpkg(wkb(2, [(0, 0), (math.inf, 1)])), "infinite"),
        (gpkg(b"ACME....", (1, 3, 2, 4), flags=32), "an extension's own geometry type"),
    ],
    ids=["short", "infinite", "extension"],
)
def test_a_shape_that_cannot_be_read_is_named_in_a_build_and_in_an_update(db, blob, message):
    add_features(db, "t", [None, gpkg(SQUARE), blob])
    for _ in range(2):
        db.execute('UPDATE t SET "the shape" = ? WHERE fid = 3', [blob])
        with pytest.raises(sqlite3.OperationalError, match=f"row 3 of 't': bad geometry blob: .*{message}"):
            shapes(db, "t")
        db.execute('UPDATE t SET "the shape" = ? WHERE fid = 3', [gpkg(SQUARE)])
        assert shapes(db, "t") == [(2, 3)]


@pytest.mark.parametrize("encoding", ["SpatiaLite", "compressed XYZM"])
def test_damaged_spatialite_blobs_give_an_answer_or_an_error(db, encoding):
    rng = random.Random(4)
    put(db, "t", 1, "POLYGON((0 0,9 0,9 9,0 0))")
    put(db, "t", 2, "GEOMETRYCOLLECTION(POINT(1 1),LINESTRING(0 0,1 2,3 3),POLYGON((0 0,4 0,0 4,0 0)))", encoding)
    (whole,) = db.execute("SELECT geom FROM t WHERE id = 2").fetchone()
    outcomes = set()
    for at in range(len(whole)):
        for damaged in (whole[:at] + whole[-1:], whole[:at] + bytes([rng.randrange(256)]) + whole[at + 1 :]):
            db.execute("UPDATE t SET geom = ? WHERE id = 2", [damaged])
            try:
                outcomes.add(len(db.execute("SELECT * FROM boxpairs_shapes('t')").fetchall()))
            except sqlite3.OperationalError as error:
                outcomes.add(str(error)[:22])
    assert outcomes - {0} == {1, "boxpairs: row 2 of 't'"}


@pytest.mark.parametrize(
    ("call", "message"),
    [
        ("boxpairs_shapes('boxes')", "'boxes' has no geometry column"),
        ("boxpairs_shapes_between('t')", "expected two table names"),
        ("boxpairs_shapes('t', 'half-open')", "'closed' or 'open', not 'half-open'"),
        ("boxpairs_shapes('t') WHERE min_area = -1", "min_area is -1"),
        ("boxpairs_shapes_between('t', 'mercator')", "different reference systems"),
    ],
)
def test_a_bad_call_names_the_cause(db, call, message):
    add_boxes(db, "boxes", {})
    add_features(db, "t", [gpkg(SQUARE)])
    add_features(db, "mercator", [gpkg(SQUARE, srs_id=3857)], srs_id=3857)
    with pytest.raises(sqlite3.OperationalError, match=f"^boxpairs: .*{message}"):
        db.execute(f"SELECT * FROM {call}")
