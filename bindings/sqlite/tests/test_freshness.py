"""The index is kept while it can be, and is never stale."""

import random
import sqlite3

import pytest
from support import add_boxes, add_features, between, brute_force, connect, gpkg, pairs, random_boxes, wkb

TWINS = {1: (0, 0, 1, 1), 2: (0, 0, 1, 1)}
OTHER_TWINS = {3: (0, 0, 1, 1), 4: (0, 0, 1, 1)}


def count_reads(db):
    """A list that gains an item whenever the extension reads a table's rows."""
    reads = []
    db.set_trace_callback(lambda sql: sql.endswith("t ORDER BY 1") and reads.append(sql))
    return reads


@pytest.fixture(params=["delete", "wal"])
def path(request, tmp_path):
    path = tmp_path / "boxes.db"
    db = connect(path)
    db.execute(f"PRAGMA journal_mode = {request.param}")
    add_boxes(db, "t", TWINS)
    db.close()
    return path


def test_an_unchanged_table_is_read_once(path):
    db = connect(path)
    db.execute("CREATE TEMP TABLE notes (note)")
    reads = count_reads(db)
    for side in range(5):
        assert pairs(db, "t", 0, 0, side, side) == [(1, 2)]
        db.execute("INSERT INTO notes VALUES (1)")
    assert len(reads) == 1


def test_a_read_only_connection_sees_the_writes_of_another(path):
    reader, writer = connect(f"file:{path}?mode=ro", uri=True), sqlite3.connect(path)
    assert pairs(reader, "t") == [(1, 2)]
    writer.execute("UPDATE t SET id = 5 WHERE id = 1")
    assert pairs(reader, "t") == [(1, 2)]
    writer.commit()
    assert pairs(reader, "t") == [(2, 5)]


def test_an_attached_file_written_by_another(db, path):
    db.execute("ATTACH ? AS other", [str(path)])
    assert pairs(db, "t") == [(1, 2)]
    connect(path).execute("DELETE FROM t")
    assert pairs(db, "t") == []


@pytest.mark.parametrize("path", ["wal"], indirect=True)
def test_a_read_transaction_keeps_its_view(path):
    db = connect(path)
    db.execute("BEGIN")
    db.execute("SELECT * FROM t").fetchall()
    connect(path).execute("DELETE FROM t")
    assert pairs(db, "t") == [(1, 2)]
    db.execute("COMMIT")
    assert pairs(db, "t") == []


@pytest.mark.parametrize("schema", ["main", "temp", "other"])
def test_random_writes_and_rollbacks(path, schema):
    rng = random.Random(schema)
    db, second = connect(path), connect(path)
    db.executescript("ATTACH ':memory:' AS other; PRAGMA synchronous = OFF")
    second.execute("PRAGMA synchronous = OFF")
    add_boxes(db, "r", random_boxes(1, 40), schema)
    writes = [
        "UPDATE r SET xmin = xmin - 1 WHERE id % 5 = {n}",
        "INSERT INTO r VALUES ((SELECT min(id) FROM r) / 2 + random() % 1000000000, {n}, {n}, 9, 9)",
        "DELETE FROM r WHERE id = (SELECT id FROM r LIMIT 1 OFFSET {n})",
    ]
    for _ in range(300):
        in_transaction = ["ROLLBACK", "COMMIT", "ROLLBACK TO s", "ROLLBACK TO s", "SAVEPOINT s"]
        sql = rng.choice(writes + (in_transaction if db.in_transaction else ["SAVEPOINT s"] * 2))
        by_second = schema == "main" and sql in writes and not db.in_transaction and rng.random() < 0.5
        (second if by_second else db).execute(sql.format(n=rng.randrange(5)))
        if rng.random() < 0.7:
            found = sorted(db.execute("SELECT * FROM boxpairs('r')"))
            assert found == brute_force({row[0]: row[1:] for row in db.execute("SELECT * FROM r")}), sql


def test_a_write_to_the_second_table(db):
    add_boxes(db, "a", {1: (0, 0, 1, 1)})
    add_boxes(db, "b", TWINS, "temp")
    assert between(db, "a", "b") == [(1, 1), (1, 2)]
    db.execute("DELETE FROM b WHERE id = 1")
    assert between(db, "a", "b") == [(1, 2)]


def test_a_write_through_a_blob_handle(db):
    add_features(db, "t", [gpkg(wkb(1, (0, 0)))] * 2)
    db.execute("BEGIN IMMEDIATE")
    assert pairs(db, "t") == [(1, 2)]
    with db.blobopen("t", "the shape", 2) as blob:
        blob.write(gpkg(wkb(1, (5, 5))))
    assert pairs(db, "t") == []


def test_a_write_to_an_rtree(db):
    db.executescript("CREATE VIRTUAL TABLE t USING rtree(k, a, b, c, d); INSERT INTO t VALUES (1, 0, 1, 0, 1)")
    assert pairs(db, "t") == []
    db.execute("INSERT INTO t VALUES (2, 0, 1, 0, 1)")
    assert pairs(db, "t") == [(1, 2)]


def test_a_table_dropped_and_made_again(db):
    add_boxes(db, "t", TWINS)
    assert pairs(db, "t") == [(1, 2)]
    db.execute("BEGIN")
    db.execute("DROP TABLE t")
    with pytest.raises(sqlite3.OperationalError, match="no such table"):
        pairs(db, "t")
    add_boxes(db, "t", OTHER_TWINS)
    assert pairs(db, "t") == [(3, 4)]
    db.execute("ROLLBACK")
    assert pairs(db, "t") == [(1, 2)]


def test_vacuum_renumbers_rows(path):
    db = connect(path)
    db.executescript("""CREATE TABLE u AS SELECT xmin, ymin, xmax, ymax FROM t; UPDATE u SET rowid = rowid + 10""")
    assert pairs(db, "u") == [(11, 12)]
    db.execute("VACUUM")
    assert pairs(db, "u") == [(1, 2)]


def test_a_name_comes_to_stand_for_another_table(path):
    db = connect(path)
    db.execute("ATTACH ':memory:' AS other")
    add_boxes(db, "u", TWINS, "other")
    assert pairs(db, "u") == [(1, 2)]
    add_boxes(connect(path), "u", OTHER_TWINS)
    assert pairs(db, "u") == [(3, 4)]
    add_boxes(db, "u", {}, "temp")
    assert pairs(db, "u") == []


@pytest.mark.parametrize("how", ["attach", "deserialize", "backup"])
def test_a_database_is_swapped_for_another(db, tmp_path, how):
    db.execute("ATTACH ':memory:' AS other")
    for number, boxes in enumerate([TWINS, OTHER_TWINS] * 2):
        source = connect(tmp_path / f"{number}.db")
        add_boxes(source, "t", boxes)
        if how == "attach":
            db.execute("DETACH other")
            db.execute("ATTACH ? AS other", [str(tmp_path / f"{number}.db")])
        elif how == "deserialize":
            # Not into main: SQLite would go on using its freed schema for any table-valued function, even json_each.
            db.deserialize(source.serialize(), name="other")
        else:
            source.backup(db)
        assert pairs(db, "t") == [tuple(boxes)]


def test_uncommitted_reads_through_a_shared_cache(path):
    reader, writer = (connect(f"file:{path}?cache=shared", uri=True) for _ in range(2))
    assert pairs(reader, "t") == [(1, 2)]
    reader.execute("PRAGMA read_uncommitted = ON")
    assert pairs(reader, "t") == [(1, 2)]
    writer.execute("BEGIN")
    writer.execute("DELETE FROM t")
    assert pairs(reader, "t") == []


def test_a_view_that_changes_without_a_write(db):
    add_boxes(db, "t", TWINS)
    db.execute("CREATE VIEW v AS SELECT id + shift(), xmin, ymin, xmax, ymax FROM t")
    shifts = [0]
    db.create_function("shift", 0, lambda: shifts[-1])
    assert pairs(db, "v") == [(1, 2)]
    shifts.append(10)
    assert pairs(db, "v") == [(11, 12)]


def test_a_paused_scan_finishes_as_it_began_while_a_new_one_sees_the_write(db):
    boxes = random_boxes(2, 200)
    add_boxes(db, "t", boxes)
    paused = db.execute("SELECT * FROM boxpairs('t')")
    first = paused.fetchone()
    db.execute("DELETE FROM t")
    assert pairs(db, "t") == []
    assert sorted([first, *paused]) == brute_force(boxes)


def test_a_writing_statement_reads_the_table_once(db):
    boxes = random_boxes(3, 50)
    add_boxes(db, "t", boxes)
    db.execute("ALTER TABLE t ADD COLUMN overlaps")
    reads = count_reads(db)
    db.execute("UPDATE t SET overlaps = (SELECT count(*) FROM boxpairs('t', t.xmin, t.ymin, t.xmax, t.ymax))")
    assert len(reads) == 1
    expected = {id: len(brute_force(boxes, None, box)) for id, box in boxes.items()}
    assert dict(db.execute("SELECT id, overlaps FROM t")) == expected


def test_a_trigger_sees_each_new_row(db):
    add_boxes(db, "t", {})
    db.execute("""CREATE TRIGGER apart AFTER INSERT ON t WHEN EXISTS (SELECT 1 FROM boxpairs('t'))
                  BEGIN SELECT raise(ABORT, 'they overlap'); END""")
    with pytest.raises(sqlite3.IntegrityError, match="they overlap"):
        db.execute("INSERT INTO t VALUES (1, 0, 0, 1, 1), (2, 5, 5, 6, 6), (3, 0, 0, 1, 1)")
    assert pairs(db, "t") == []


@pytest.mark.parametrize("path", ["delete"], indirect=True)
def test_a_locked_file_is_reported_as_busy(db, path):
    db.execute("PRAGMA busy_timeout = 0")
    db.execute("ATTACH ? AS other", [str(path)])
    assert pairs(db, "t") == [(1, 2)]
    writer = connect(path)
    writer.execute("BEGIN EXCLUSIVE")
    with pytest.raises(sqlite3.OperationalError, match="locked") as caught:
        pairs(db, "t")
    assert caught.value.sqlite_errorname == "SQLITE_BUSY"
    writer.execute("COMMIT")
    assert pairs(db, "t") == [(1, 2)]
