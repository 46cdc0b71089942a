import itertools
import math
import os
import random
import re
import sqlite3
import struct
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[3]
EXTENSION = Path(os.environ.get("BOXPAIRS_EXTENSION") or ROOT / "target/release/libboxpairs_sqlite.so")
EVERYWHERE = (-math.inf, -math.inf, math.inf, math.inf)


def connect(path=":memory:", **options):
    db = sqlite3.connect(path, isolation_level=None, **options)
    db.enable_load_extension(True)
    db.load_extension(str(EXTENSION))
    return db


def shell(path, script, *options, cwd=None):
    command = ["sqlite3", "-bail", *options, "-cmd", f".load '{EXTENSION}'", path]
    return subprocess.run(command, input=script, capture_output=True, text=True, cwd=cwd)


def log_of(db, sql):
    """What a statement writes to SQLite's log, which only the shell shows. The database must be a file."""
    result = shell(db.execute("PRAGMA database_list").fetchone()[2], f".log stdout\n{sql};")
    assert result.stderr == ""
    return "\n".join(line for line in result.stdout.splitlines() if line.startswith("(28)"))


def from_environment(variable):
    if not os.environ.get(variable):
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(f"{variable} is not set")
    return Path(os.environ[variable])


def snippets(language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / "docs/sqlite.md").read_text(), re.DOTALL)


def pairs(db, *arguments, function="boxpairs"):
    return sorted(db.execute(f"SELECT id_a, id_b FROM {function}({', '.join('?' * len(arguments))})", arguments))


def between(db, *arguments):
    return pairs(db, *arguments, function="boxpairs_between")


def envelopes(db, table, rule="1"):
    """Each row's box as the extension read it: its overlap with a box that covers everything."""
    db.execute("CREATE TEMP TABLE IF NOT EXISTS plane AS SELECT -9e999 xmin, -9e999 ymin, 9e999 xmax, 9e999 ymax")
    rows = db.execute(f"SELECT id_a, xmin, ymin, xmax, ymax FROM boxpairs_between(?, 'plane') WHERE {rule}", [table])
    return {row[0]: row[1:] for row in rows}


def brute_force(a, b=None, window=EVERYWHERE, boundary="closed"):
    """Whole rows, from dictionaries of boxes by id."""
    candidates = itertools.combinations(sorted(a.items()), 2) if b is None else itertools.product(a.items(), b.items())
    rows = []
    for (i, p), (j, q) in candidates:
        w, s, e, n = max(p[0], q[0]), max(p[1], q[1]), min(p[2], q[2]), min(p[3], q[3])
        if boundary == "open":
            meets = w < e and s < n and w < window[2] and window[0] < e and s < window[3] and window[1] < n
        else:
            meets = max(w, window[0]) <= min(e, window[2]) and max(s, window[1]) <= min(n, window[3])
        if meets:
            rows.append((i, j, w, s, e, n))
    return sorted(rows)


def random_boxes(seed, count):
    """On a small grid, for many ties, and with ids that are far from positions."""
    rng = random.Random(seed)
    corners = [(rng.randrange(30), rng.randrange(30)) for _ in range(count)]
    return {rng.randrange(-(2**63), 2**63): (x, y, x + rng.randrange(8), y + rng.randrange(8)) for x, y in corners}


def quote(name):
    return '"' + name.replace('"', '""') + '"'


def add_boxes(db, table, boxes, schema="main"):
    table = f"{quote(schema)}.{quote(table)}"
    db.execute(f"CREATE TABLE {table} (id INTEGER PRIMARY KEY, xmin, ymin, xmax, ymax)")
    db.executemany(f"INSERT INTO {table} VALUES (?, ?, ?, ?, ?)", [(id, *box) for id, box in boxes.items()])


def wkb(code, body, order="<"):
    """In `body`, a list is counted, a tuple is a point and bytes are a whole geometry."""

    def pack(item):
        if isinstance(item, list):
            return struct.pack(order + "I", len(item)) + b"".join(map(pack, item))
        return item if isinstance(item, bytes) else struct.pack(f"{order}{len(item)}d", *item)

    return struct.pack(order + "BI", order == "<", code) + pack(body)


def gpkg(body, envelope=(), order="<", srs_id=4326, flags=0):
    flags |= (order == "<") | {0: 0, 4: 1, 6: 2, 8: 4}[len(envelope)] << 1
    return b"GP\0" + struct.pack(f"{order}Bi{len(envelope)}d", flags, srs_id, *envelope) + body


def add_features(db, table, blobs, srs_id=4326, epsg=None, definition="undefined", schema="main"):
    db.executescript(f"""
        CREATE TABLE IF NOT EXISTS {schema}.gpkg_geometry_columns (table_name, column_name, srs_id);
        CREATE TABLE IF NOT EXISTS {schema}.gpkg_spatial_ref_sys
            (srs_id PRIMARY KEY, organization, organization_coordsys_id, definition);
        CREATE TABLE {schema}.{table} (fid INTEGER PRIMARY KEY, "the shape");
        INSERT INTO {schema}.gpkg_geometry_columns VALUES ('{table}', 'the shape', {srs_id});
    """)
    system = (srs_id, "EPSG" if definition == "undefined" else "NONE", epsg or srs_id, definition)
    db.execute(f"REPLACE INTO {schema}.gpkg_spatial_ref_sys VALUES (?, ?, ?, ?)", system)
    db.executemany(f"INSERT INTO {schema}.{table} VALUES (NULL, ?)", [(blob,) for blob in blobs])


def rectangle(west, south, east, north):
    return wkb(3, [[(west, south), (east, south), (east, north), (west, north), (west, south)]])


def add_rectangles(db, rectangles, srs_id=3857):
    add_features(db, "t", [gpkg(rectangle(*sides), srs_id=srs_id) for sides in rectangles], srs_id)
