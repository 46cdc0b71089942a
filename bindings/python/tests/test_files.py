"""Saving, opening and pickling."""

import copy
import os
import pickle

import numpy as np
import pytest
from support import lattice

import boxpairs

# Only Unix has names that are not Unicode.
NAMES = ["Liège 1.bpx"] if os.name == "nt" else ["Liège 1.bpx", os.fsdecode(b"\xff.bpx")]


@pytest.fixture
def index():
    return boxpairs.Index(lattice(1, 500), lattice(2, 300), boundary="open")


def assert_same_index(found, expected):
    assert repr(found) == repr(expected)
    np.testing.assert_array_equal(found.query(), expected.query())


@pytest.mark.parametrize("form", [str, os.fsencode, lambda path: path])
@pytest.mark.parametrize("name", NAMES, ids=ascii)
def test_save_and_open(index, tmp_path, name, form):
    index.save(form(tmp_path / name))
    assert (tmp_path / name).read_bytes() == index.to_bytes()
    assert len(index.to_bytes()) == index.saved_bytes
    assert_same_index(boxpairs.Index.open(form(tmp_path / name)), index)
    assert_same_index(boxpairs.Index.open_trusted(form(tmp_path / name)), index)


@pytest.mark.parametrize("protocol", range(pickle.HIGHEST_PROTOCOL + 1))
def test_pickle(index, protocol):
    pickled = pickle.dumps(index, protocol)
    assert b"boxpairs._" not in pickled
    assert_same_index(pickle.loads(pickled), index)


def test_pickle_out_of_band_and_copy(index):
    buffers = []
    pickled = pickle.dumps(index, 5, buffer_callback=buffers.append)
    assert len(pickled) < 1000
    assert_same_index(pickle.loads(pickled, buffers=buffers), index)
    assert copy.copy(index) is copy.deepcopy(index) is index


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda data: data[:-1], "truncated"),
        (lambda data: b"", "truncated|not a boxpairs index"),
        (lambda data: data[:-9] + bytes([data[-9] ^ 1]) + data[-8:], "checksum"),
        (lambda data: b"xmin,ymin,xmax,ymax\n" * 99, "not a boxpairs index"),
    ],
)
def test_a_bad_file_is_named(index, tmp_path, damage, message):
    (tmp_path / "bad.bpx").write_bytes(damage(index.to_bytes()))
    with pytest.raises(boxpairs.BadFileError, match=f"bad.bpx: .*({message})"):
        boxpairs.Index.open(tmp_path / "bad.bpx")
    with pytest.raises(boxpairs.BadFileError, match=message):
        boxpairs.Index.from_bytes(damage(index.to_bytes()))


def test_system_errors_are_the_usual_ones(index, tmp_path):
    for call in (boxpairs.Index.open, index.save):
        with pytest.raises(FileNotFoundError) as raised:
            call(tmp_path / "no" / "such.bpx")
        assert raised.value.filename == str(tmp_path / "no" / "such.bpx")
        with pytest.raises(ValueError, match="NUL"):
            call(f"{tmp_path}/a\0b")
    assert not list(tmp_path.iterdir())
