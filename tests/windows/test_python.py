"""What the Python package does its own way on Windows."""

import struct
import subprocess
import sys
import zipfile
from pathlib import Path

import numpy as np
import pytest

import boxpairs


def chain(pairs):
    return boxpairs.Index([[i, 0, i + 1, 1] for i in range(pairs + 1)])


def test_a_path_beyond_any_code_page(tmp_path):
    path = tmp_path / "Liège 東京 🗺.bpx"
    chain(3).save(path)
    assert list(tmp_path.iterdir()) == [path]
    assert boxpairs.Index.open(path).count() == 3


def test_saving_over_an_open_index(tmp_path):
    path = tmp_path / "open.bpx"
    chain(3).save(path)
    old = boxpairs.Index.open(path)
    chain(5).save(path)
    assert (old.count(), boxpairs.Index.open(path).count()) == (3, 5)
    del old
    assert list(tmp_path.iterdir()) == [path]


def test_a_file_that_another_program_holds(tmp_path):
    path = tmp_path / "held.bpx"
    chain(3).save(path)
    with path.open("rb"), pytest.raises(PermissionError) as raised:
        chain(5).save(path)
    assert raised.value.filename == str(path)
    assert list(tmp_path.iterdir()) == [path]
    assert boxpairs.Index.open(path).count() == 3


@pytest.mark.parametrize("name", ["missing.bpx", "no/such.bpx"])
def test_a_missing_file(tmp_path, name):
    with pytest.raises(FileNotFoundError):
        boxpairs.Index.open(tmp_path / name)


def test_shapes_are_checked_and_mended():
    def square(left):
        corners = [left, 0, left + 2, 0, left + 2, 2, left, 2, left, 0]
        return struct.pack("<BIII10d", 1, 3, 1, 5, *corners)

    index = boxpairs.ShapeIndex([square(0), square(1)], gaps=True)
    assert index.areas(index.query()).tolist() == [2]
    assert index.update(*index.mend(0)).count() == 0


def test_an_answer_beyond_the_default_memory_limit():
    with pytest.raises(boxpairs.TooLargeError):
        boxpairs.Index(np.tile([0.0, 0, 1, 1], (1_000_000, 1))).query()


def test_the_build_from_source_makes_a_wheel_for_windows(tmp_path, monkeypatch):
    """All but the call to cargo, since there is no Rust in this Windows."""
    monkeypatch.setenv("BOXPAIRS_BUILT_LIBRARY", str(Path(boxpairs.__file__).with_name("boxpairs.dll")))
    monkeypatch.chdir(Path(__file__).resolve().parents[2] / "bindings/python")
    subprocess.run([sys.executable, "-B", "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path], check=True)
    with zipfile.ZipFile(tmp_path / f"boxpairs-{boxpairs.__version__}-py3-none-win_amd64.whl") as wheel:
        assert "boxpairs/boxpairs.dll" in wheel.namelist()
