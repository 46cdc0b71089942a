"""The command, and the extension in SQLite's shell, on files whose names no code page can spell."""

import csv
import gzip
import json
import os
import shutil
import sqlite3
import subprocess
from pathlib import Path

import numpy as np
import pytest

import boxpairs

ROOT = Path(__file__).resolve().parents[2]
TABLE, INDEX, OUTPUT = (f"Liège 東京 🗺.{ending}" for ending in ("csv", "bpx", "out"))
ALPS = ("--window", "5.9,45.8,10.5,47.8")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    shutil.copy(ROOT / "examples/data/provinces.csv", tmp_path / TABLE)
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="module")
def expected():
    """Every pair of provinces, by brute force."""
    with open(ROOT / "examples/data/provinces.csv", encoding="utf-8") as file:
        boxes = np.array(
            [[row[name] for name in ("xmin", "ymin", "xmax", "ymax")] for row in csv.DictReader(file)], float
        )
    reaches = (boxes[:, None, :2] <= boxes[:, 2:]).all(axis=2)
    return np.argwhere(np.triu(reaches & reaches.T, 1)).tolist()


def run(*arguments, program="boxpairs", status=0, stdin=b""):
    done = subprocess.run([program, *arguments], input=stdin, capture_output=True)
    assert done.returncode == status, done.stderr
    return (done.stderr if status else done.stdout).decode()


def pairs(lines):
    return sorted([int(row[0]), int(row[1])] for row in csv.reader(lines))


def test_a_table_a_pipe_and_an_index_give_every_pair(expected):
    run("build", TABLE, "-o", INDEX)
    for source in (TABLE, "-", INDEX):
        output = run("query", source, stdin=Path(TABLE).read_bytes())
        assert "\r" not in output
        assert pairs(output.splitlines()[1:]) == expected


@pytest.mark.parametrize("name", ["town.gpkg", "town.gpkg.gz", "town.zip", "town/lots.shp", "lots-geoarrow.parquet"])
def test_each_format_gives_the_same_lots(name):
    folder = Path(shutil.copytree(ROOT / "cli/tests/files", "東京 #1"))
    shutil.unpack_archive(folder / "town.zip", folder)
    (folder / "town.gpkg").write_bytes(gzip.decompress((folder / "town.gpkg.gz").read_bytes()))
    # A database with a write-ahead log is opened by a URI, which must spell the drive and the folder.
    database = sqlite3.connect(folder / "town.gpkg")
    database.execute("PRAGMA journal_mode = WAL")
    database.close()
    layer = ("--layer", "lots") if name.startswith("town.") else ()
    lines = run("query", folder / name, *layer, "--shapes", "--id", "name").splitlines()[1:]
    assert sorted(row[:2] for row in csv.reader(lines)) == [["Zürich", "two"], ["next", "wedge"]]


def test_a_layer_is_checked_and_mended():
    shutil.copy(ROOT / "examples/data/cantons.gpkg", "東京.gpkg")
    run("check", "東京.gpkg", "-o", "東京 faults.gpkg", status=3)
    faults = sqlite3.connect("東京 faults.gpkg")
    counts = [faults.execute(f"SELECT count(*) FROM {layer}").fetchone() for layer in ("invalid", "overlaps", "gaps")]
    faults.close()
    assert counts == [(1,), (38,), (30,)]
    run("mend", "東京.gpkg", "--gap-width", "1000", "-o", "東京 mended.gpkg")
    report = json.loads(run("check", "東京 mended.gpkg", "--json"))
    assert [report[key] for key in ("features", "invalid", "overlaps", "gaps")] == [26, 0, 0, 0]


def test_an_output_replaces_its_file(expected):
    Path(OUTPUT).write_text("old")
    run("query", TABLE, "-o", OUTPUT)
    assert pairs(Path(OUTPUT).read_text().splitlines()[1:]) == expected
    assert sorted(os.listdir()) == [TABLE, OUTPUT]


def test_an_output_that_another_program_holds_is_left_whole():
    Path(OUTPUT).write_text("old")
    with open(OUTPUT):
        assert f"{OUTPUT}: " in run("query", TABLE, "-o", OUTPUT, status=1)
    assert Path(OUTPUT).read_text() == "old"
    assert sorted(os.listdir()) == [TABLE, OUTPUT]


def test_building_over_an_open_index(expected):
    boxpairs.Index([[0, 0, 1, 1]] * 2).save(INDEX)
    old = boxpairs.Index.open(INDEX)
    run("build", TABLE, "-o", INDEX)
    assert old.count() == 1
    assert run("query", INDEX, "--count") == f"{len(expected)}\n"


def test_nul_takes_any_output():
    assert run("query", TABLE, *ALPS, "-o", "NUL") == run("build", TABLE, "-o", "NUL") == ""
    assert os.listdir() == [TABLE]


def test_a_missing_file_is_named():
    assert INDEX in run("query", INDEX, status=1)


def test_a_closed_pipe_is_no_failure():
    with subprocess.Popen(["boxpairs", "query", TABLE], stdout=subprocess.PIPE, stderr=subprocess.PIPE) as command:
        command.stdout.readline()
        command.stdout.close()
        assert (command.wait(), command.stderr.read()) == (0, b"")


def test_the_extension_in_sqlites_shell(expected):
    script = f"""
.load '{os.environ["BOXPAIRS_EXTENSION"].removesuffix(".dll")}'
.import --csv '{TABLE}' imported
CREATE TABLE boxes AS SELECT xmin + 0.0 xmin, ymin + 0.0 ymin, xmax + 0.0 xmax, ymax + 0.0 ymax FROM imported;
SELECT id_a - 1, id_b - 1 FROM boxpairs('boxes');
"""
    assert pairs(run("-bail", "-csv", "東京.db", program="sqlite3", stdin=script.encode()).split()) == expected


def test_the_extension_compares_the_shapes_of_a_geopackage():
    Path("東京.gpkg").write_bytes(gzip.decompress((ROOT / "cli/tests/files/town.gpkg.gz").read_bytes()))
    database = sqlite3.connect("東京.gpkg")
    database.enable_load_extension(True)
    database.load_extension(os.environ["BOXPAIRS_EXTENSION"])
    assert sorted(database.execute("SELECT id_a, id_b, area FROM boxpairs_shapes('lots')")) == [(1, 4, 4), (5, 6, 4)]
    database.close()
