"""GeoPackage and SpatiaLite blobs, and reference systems."""

import math
import random
import sqlite3

import pytest
from support import add_boxes, add_features, between, envelopes, gpkg, log_of, pairs, wkb

RING = [(1.1, 2.2), (3.3, 2.2), (3.3, 4.4), (1.1, 2.2)]
BOX = (1.1, 2.2, 3.3, 4.4)
POLYGON = wkb(3, [RING])
EMPTY_POINT = wkb(1, (math.nan, math.nan))
AXES = {"xy": (0, 0), "z": (1000, 1), "m": (2000, 1), "zm": (3000, 2), "old z": (1 << 31, 1), "old zm": (3 << 30, 2)}


@pytest.mark.parametrize("header_order", "<>")
@pytest.mark.parametrize("body_order", "<>")
@pytest.mark.parametrize("axes", AXES)
def test_byte_orders_axes_and_envelopes(db, header_order, body_order, axes):
    offset, extra = AXES[axes]
    body = wkb(offset + 3, [[point + (99,) * extra for point in RING]], body_order)
    envelope = (1.1, 3.3, 2.2, 4.4)
    blobs = [gpkg(body, stated, header_order) for stated in [(), *(envelope + (99,) * n for n in (0, 2, 4))]]
    blobs.append(gpkg(body, envelope + (99, 99), header_order, flags=2))  # an envelope with M and no Z
    add_features(db, "t", blobs)
    assert envelopes(db, "t") == dict.fromkeys(range(1, 6), BOX)


@pytest.mark.parametrize(
    ("body", "box"),
    [
        (wkb(1, (1, 2)), (1, 2, 1, 2)),
        (wkb(2, RING), BOX),
        (wkb(4, [wkb(1, (1, 4), ">"), EMPTY_POINT, wkb(1, (3, 2))]), (1, 2, 3, 4)),
        (wkb(7, [wkb(6, [POLYGON], ">"), wkb(7, []), wkb(1001, (9, 9, -9))]), (1.1, 2.2, 9, 9)),
        (wkb(16, [wkb(17, [RING])]), BOX),
        (wkb(8, [(-4, 3), (3, 4), (4, 3)]), (-4, 3, 4, 5)),
        (wkb(8, [(-4, 3), (3, -4), (4, 3)]), (-5, -5, 5, 3)),
        (wkb(10, [wkb(8, [(0, 0), (2, 0), (0, 0)])]), (0, -1, 2, 1)),
        (wkb(9, [wkb(8, [(0, 0), (1, 1), (2, 2)]), wkb(2, [(2, 2), (3, 0)])]), (0, 0, 3, 2)),
        (wkb(7, [b""]) * 100_000 + POLYGON, BOX),
    ],
    ids=lambda value: value[:5].hex() if isinstance(value, bytes) else "",
)
def test_an_envelope_is_measured_when_the_header_has_none(db, body, box):
    add_features(db, "t", [gpkg(body)])
    assert envelopes(db, "t") == {1: box}


def test_null_and_empty_geometries_are_skipped(db):
    flagged = gpkg(EMPTY_POINT, (math.nan,) * 4, flags=16)
    unflagged = [gpkg(EMPTY_POINT), gpkg(wkb(3, []), (0, 0, 0, 0)), gpkg(wkb(7, [wkb(2, [])]))]
    add_features(db, "t", [None, flagged, *unflagged, gpkg(POLYGON)])
    assert envelopes(db, "t") == {6: BOX}


def test_an_extension_type_is_known_by_its_envelope(db):
    add_features(db, "t", [gpkg(b"ACME....", (1, 3, 2, 4), flags=32)])
    assert envelopes(db, "t") == {1: (1, 2, 3, 4)}


@pytest.mark.parametrize(
    ("value", "message"),
    [
        (b"", "neither a GeoPackage nor"),
        (POLYGON, "neither a GeoPackage nor"),
        ("POINT (1 2)", "type Text, not a geometry blob"),
        (b"GP\x07" + gpkg(POLYGON)[3:], "version byte is 7"),
        (gpkg(POLYGON, flags=10), "envelope code is 5"),
        (gpkg(b"\x02" + POLYGON[1:]), "byte order is 2"),
        (gpkg(wkb(99, [])), "type 99 is unknown"),
        (gpkg(wkb(4001, (1, 2))), "type 4001 is unknown"),
        (gpkg(wkb(2, b"\xff" * 4)), "cut short"),
        (gpkg(wkb(2, [(0, 0), (math.nan, 1)])), "NaN"),
        (gpkg(POLYGON, (0, math.nan, 0, 1)), "NaN"),
        (gpkg(POLYGON, (3, 1, 2, 4)), "xmin 3.0 is above xmax 1.0"),
        (gpkg(b"ACME", flags=32), "no envelope"),
        (gpkg(POLYGON, srs_id=3857), "reference system is 3857, but the table's is 4326"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_blob_is_named(db, value, message):
    add_features(db, "t", [gpkg(POLYGON), value])
    with pytest.raises(sqlite3.OperationalError, match=f"row 2 of 't': .*{message}"):
        pairs(db, "t")


def test_damaged_blobs_give_an_answer_or_an_error(db):
    whole = gpkg(wkb(7, [POLYGON, wkb(8, RING[:3], ">")]), (1.1, 3.3, 2.2, 4.4))
    add_features(db, "t", [whole])
    for length in range(len(whole)):
        db.execute('UPDATE t SET "the shape" = ?', [whole[:length]])
        with pytest.raises(sqlite3.OperationalError, match="row 1 of 't': bad geometry blob"):
            pairs(db, "t")
    rng = random.Random(1)
    for _ in range(1000):
        damaged = bytearray(whole)
        damaged[rng.randrange(len(whole))] = rng.randrange(256)
        db.execute('UPDATE t SET "the shape" = ?', [damaged])
        try:
            assert pairs(db, "t") == []
        except sqlite3.OperationalError as error:
            assert "row 1 of 't'" in str(error)


def test_metadata_that_names_a_missing_column(db):
    add_features(db, "t", [gpkg(POLYGON)])
    db.execute("UPDATE gpkg_geometry_columns SET column_name = 'gone'")
    with pytest.raises(sqlite3.OperationalError, match="no such column: t.gone"):
        pairs(db, "t")


def test_different_reference_systems_are_refused(db):
    add_features(db, "a", [gpkg(POLYGON)])
    add_features(db, "b", [gpkg(POLYGON, srs_id=3857)], srs_id=3857)
    db.execute('CREATE TEMP VIEW v AS SELECT fid, "the shape" AS geom FROM b')
    for other in ("b", "v"):
        with pytest.raises(sqlite3.OperationalError, match="different reference systems, EPSG:4326 and EPSG:3857"):
            between(db, "a", other)


def test_reference_systems_are_compared_across_files(db):
    db.execute("ATTACH ':memory:' AS other")
    blobs = [gpkg(POLYGON, srs_id=0)]
    add_features(db, "a", blobs)
    add_features(db, "b", blobs, srs_id=7, epsg=4326, schema="other")
    assert between(db, "a", "b") == [(1, 1)]
    add_features(db, "c", blobs, srs_id=100000, definition="one")
    add_features(db, "d", blobs, srs_id=100000, definition="another", schema="other")
    add_features(db, "e", blobs, srs_id=100001, definition="one", schema="other")
    assert between(db, "c", "e") == [(1, 1)]
    with pytest.raises(sqlite3.OperationalError, match="different reference systems"):
        between(db, "c", "d")


def test_a_table_without_a_reference_system_goes_with_any(db):
    add_features(db, "a", [gpkg(POLYGON)])
    add_features(db, "b", [gpkg(POLYGON, srs_id=-1)], srs_id=-1)
    add_boxes(db, "c", {5: BOX})
    assert between(db, "a", "b") + between(db, "a", "c") == [(1, 1), (1, 5)]


@pytest.mark.parametrize("srs_id", [99999, 100001])
def test_gdals_stand_in_for_no_system_goes_with_any(db, srs_id):
    add_features(db, "a", [gpkg(POLYGON)])
    stand_in = 'LOCAL_CS["Undefined SRS",LOCAL_DATUM["unknown",32767],UNIT["unknown",0]]'
    add_features(db, "b", [gpkg(POLYGON, srs_id=srs_id)], srs_id=srs_id, definition=stand_in)
    assert between(db, "a", "b") == between(db, "b", "a") == [(1, 1)]
    db.execute("UPDATE gpkg_spatial_ref_sys SET definition = 'PROJCS[\"Mine\"]' WHERE srs_id = ?", [srs_id])
    with pytest.raises(sqlite3.OperationalError, match="different reference systems"):
        between(db, "a", "b")


@pytest.mark.parametrize("order", "<>")
def test_plain_wkb_that_no_metadata_lists(db, order):
    db.execute("CREATE TABLE t (geom, outline)")
    db.execute("INSERT INTO t VALUES (?, ?)", [wkb(3, [RING], order), wkb(1001, (7, 8, 9), order)])
    assert (envelopes(db, "t"), envelopes(db, "t.outline")) == ({1: BOX}, {1: (7, 8, 7, 8)})


@pytest.mark.parametrize("function", ["boxpairs", "boxpairs_shapes"])
def test_the_format_of_mysql_is_refused(db, function):
    db.execute("CREATE TABLE t AS SELECT ? AS geom", [bytes(4) + POLYGON])
    with pytest.raises(sqlite3.OperationalError, match="row 1 of 't': .*left over"):
        pairs(db, "t", function=function)


@pytest.mark.parametrize("function", ["boxpairs", "boxpairs_shapes"])
@pytest.mark.parametrize(
    ("west", "east", "srs_id", "crosses"), [(179, -179, 4326, True), (180, -180, 4326, False), (179, -179, 3857, False)]
)
def test_crossing_the_antimeridian_gets_a_note(file_db, function, west, east, srs_id, crosses):
    ring = [(west, 0), (east, 0), (east, 1), (west, 1), (west, 0)]
    add_features(file_db, "t", [gpkg(body, srs_id=srs_id) for body in (POLYGON, wkb(3, [ring]))], srs_id)
    log = log_of(file_db, f"SELECT count(*) FROM {function}('t')")
    assert ("row 2 of 't' seems to cross the antimeridian" in log) == crosses


@pytest.mark.parametrize("call", ["boxpairs('t') WHERE box_margin = 100", "boxpairs_shapes('t') WHERE min_area = 1"])
@pytest.mark.parametrize(("x", "srs_id", "is_noted"), [(7, 4326, True), (7, 3857, False), (5e5, 4326, False)])
def test_a_size_in_degrees_gets_a_note(file_db, call, x, srs_id, is_noted):
    add_features(file_db, "t", [gpkg(wkb(1, (x, 50)), srs_id=srs_id)], srs_id)
    assert ("'t' is in degrees, so" in log_of(file_db, f"SELECT count(*) FROM {call}")) == is_noted


@pytest.fixture
def spatialite(db):
    db.load_extension("mod_spatialite")
    db.executescript("""
        SELECT InitSpatialMetadata(1, 'WGS84');
        CREATE TABLE Parcels (id INTEGER PRIMARY KEY);
        SELECT AddGeometryColumn('Parcels', 'Outline', 4326, 'GEOMETRY', 'XY');
    """)
    return db


def test_spatialite_table(spatialite):
    spatialite.executescript("""
        INSERT INTO parcels VALUES (1, GeomFromText('POLYGON((1.1 2.2, 3.3 2.2, 3.3 4.4, 1.1 2.2))', 4326)), (2, NULL),
            (3, CompressGeometry(GeomFromText('LINESTRING(0 0, 1 5, 2 3)', 4326))), (4, MakePoint(7, 8, 4326)),
            (5, TinyPointEncode(MakePoint(1, 2, 4326))), (6, GeomFromText('MULTIPOINT(1 2, 3 4)', 4326));
        CREATE VIEW raised AS SELECT id, CastToXYZM(outline) AS geom FROM parcels;
    """)
    assert spatialite.execute("SELECT length(outline) FROM parcels WHERE id = 5").fetchone() == (24,)
    expected = {1: BOX, 3: (0, 0, 2, 5), 4: (7, 8, 7, 8), 5: (1, 2, 1, 2), 6: (1, 2, 3, 4)}
    assert envelopes(spatialite, "parcels") == envelopes(spatialite, "raised") == expected


def test_spatialite_table_with_two_geometries(spatialite):
    spatialite.executescript("""
        SELECT AddGeometryColumn('Parcels', 'gate', 32632, 'POINT', 'XY');
        INSERT INTO parcels VALUES (1, MakePoint(1, 2, 4326), MakePoint(3, 4, 32632));
    """)
    with pytest.raises(sqlite3.OperationalError, match="several geometry columns; name one"):
        pairs(spatialite, "parcels")
    assert envelopes(spatialite, "main.parcels.gate") == {1: (3, 4, 3, 4)}
    with pytest.raises(sqlite3.OperationalError, match="EPSG:4326 and EPSG:32632"):
        between(spatialite, "parcels.outline", "parcels.gate")
