"""boxpairs.dask on a cluster of worker processes, against one index."""

import json
import shutil
from pathlib import Path

import dask
import dask.dataframe as dd
import dask_geopandas
import geopandas
import numpy as np
import pandas as pd
import psutil
import pytest
import shapely
from cluster import COLUMNS, FIRST_ID, frame_of, local_client, rows_of
from support import BOUNDARIES, assert_same_pairs, lattice

import boxpairs
import boxpairs.dask
from boxpairs.dask import _build
from boxpairs.dask._tiling import Cut

GIANTS = [[-np.inf, -np.inf, np.inf, np.inf], [-99, -99, 99, 99], [-99, 0, 99, 0], [0, -np.inf, 1, np.inf]]
A = np.vstack([lattice(1, 1500, span=100), GIANTS])
B = np.vstack([GIANTS, lattice(2, 900, span=60)])


@pytest.fixture(scope="module", autouse=True)
def client():
    with local_client(2) as client:
        yield client


def assert_same_answers(tiled, local, windows=(None,)):
    for window, pairs in zip(windows, dask.compute(*map(tiled.query, windows))):
        assert_same_pairs(rows_of(pairs, local.set_count), local.query(window))
        assert tiled.count(window) == len(pairs)


def test_the_cluster_is_other_processes_on_the_loopback(client):
    own = psutil.Process()
    processes = [own, *map(psutil.Process, client.run(lambda: psutil.Process().pid).values())]
    assert len(set(processes)) == 3
    sockets = [socket for process in processes for socket in process.net_connections()]
    assert {socket.laddr.ip for socket in sockets if socket.status == psutil.CONN_LISTEN} == {"127.0.0.1"}


@pytest.mark.parametrize("boundary", BOUNDARIES)
@pytest.mark.parametrize("sets", [(A,), (A, B)], ids=["one set", "two sets"])
def test_giants_and_tile_borders(sets, boundary):
    tiled = boxpairs.dask.Index(*map(frame_of, sets), tiles=7, boundary=boundary)
    bounds = tiled.tile_bounds
    assert len(bounds) == 7
    x, y = corner = bounds[-1, :2]
    assert (A[:, 0] == x).any() and (A[:, 2] == x).any() and (A[:, 1] == y).any() and (A[:, 3] == y).any()
    windows = [None, *bounds[::3], (*corner, *corner), (x, -99, x, 99), (-99, y, 99, y), (x - 9, y - 9, x, y)]
    assert_same_answers(tiled, boxpairs.Index(*sets, boundary=boundary), windows)


@pytest.mark.parametrize("boundary", BOUNDARIES)
def test_empty_tiles_and_partitions(monkeypatch, boundary):
    far = Cut(0, -500, None, Cut(1, 0, None, Cut(1, 500, None, Cut(0, 500, None, None))))
    monkeypatch.setattr(_build, "plan", lambda surveys, tiles: far)
    frame = frame_of(A[:-4], 5)
    tiled = boxpairs.dask.Index(frame[frame["id"] > FIRST_ID - 700], boundary=boundary)
    assert len(tiled.tile_bounds) == 5
    assert_same_answers(tiled, boxpairs.Index(A[:700], boundary=boundary), [None, (-900, 0, -800, 1), (0, 0, 900, 900)])


def test_no_boxes():
    nothing = frame_of(A[:0])
    for tiled in (boxpairs.dask.Index(nothing), boxpairs.dask.Index(frame_of(A), nothing, tiles=3)):
        assert tiled.count() == 0
        assert tiled.query().compute().dtypes.to_dict() == {"id_a": np.int64, "id_b": np.int64}
    assert boxpairs.dask.Index(nothing).extent is None


def test_three_dimensions_and_the_local_scheduler():
    boxes, columns = lattice(3, 2000, dims=3), list("abcdef")
    with dask.config.set(scheduler="threads", **{"dataframe.shuffle.method": "tasks"}):
        tiled = boxpairs.dask.Index(frame_of(boxes, 4, columns), columns=columns, tiles=9, strategy="guaranteed")
        assert_same_answers(tiled, boxpairs.Index(boxes), [None, (-5, -5, -5, 9, 9, 9)])


def test_only_the_tiles_that_meet_the_window_work(client):
    tiled = boxpairs.dask.Index(frame_of(A), tiles=8)
    corner = tiled.tile_bounds[-1, :2]
    assert tiled.query().npartitions == 8
    assert tiled.query((*corner, 99, 99)).npartitions == 1

    def counts_run(dask_worker):
        return sum(entry[1] == "put-in-memory" and str(entry[0]).startswith("count") for entry in dask_worker.state.log)

    before = sum(client.run(counts_run).values())
    tiled.count((*corner, 99, 99))
    assert sum(client.run(counts_run).values()) == before + 1


@pytest.mark.filterwarnings("ignore:Sending large graph")
def test_a_real_set_from_parquet(real_set, tmp_path):
    boxes = real_set("chip_met1")
    frame_of(boxes, 6, ["xmin", "ymin", "xmax", "ymax"]).assign(note="unused").to_parquet(tmp_path)
    tiled, local = boxpairs.dask.Index(dd.read_parquet(tmp_path)), boxpairs.Index(boxes)
    assert_same_answers(tiled, local, [None, local.extent / 2])
    assert (tiled.box_count(), tiled.extent.tolist()) == (len(boxes), local.extent.tolist())
    assert len(tiled.tile_bytes) == 8
    assert tiled.tile_bytes.max() < 1.25 * tiled.memory_bytes / 8


def test_geometries_with_missing_ones():
    shapes = shapely.box(*A[:-4].T)
    shapes[[5, 700]] = None, shapely.Polygon()
    table = geopandas.GeoDataFrame({"shape": shapes}, geometry="shape", crs=3857)
    frame = dask_geopandas.from_geopandas(table, npartitions=3)
    with pytest.raises(boxpairs.InvalidBoxError, match=r"box (5|700) of the frame has a NaN on axis 0"):
        boxpairs.dask.Index(frame, ids=None)
    tiled = boxpairs.dask.Index(frame, ids=None, skip_invalid=True, tiles=4)
    assert (tiled.box_count(), tiled.skipped_count()) == (1500, 2)
    assert_same_pairs(tiled.query().compute(), boxpairs.join(table.bounds, skip_invalid=True))
    with pytest.raises(ValueError, match="to_crs"):
        boxpairs.dask.Index(frame, frame.set_crs(4326, allow_override=True), ids=None)


def test_a_shuffled_frame_against_one_with_other_columns():
    shuffled = frame_of(A).shuffle("minx")
    table = geopandas.GeoDataFrame({"key": FIRST_ID - np.arange(900)}, geometry=shapely.box(*B[4:].T))
    other = dask_geopandas.from_geopandas(table, npartitions=2)
    tiled = boxpairs.dask.Index(shuffled, other, columns=COLUMNS, other_ids="key", other_columns=None, tiles=4)
    assert_same_answers(tiled, boxpairs.Index(A, B[4:]))


def test_unsigned_ids_survive_saving(tmp_path):
    table = pd.DataFrame([[0, 0, 1, 1]] * 2, columns=COLUMNS).assign(id=np.array([2**64 - 1, 7], np.uint64))
    boxpairs.dask.Index(dd.from_pandas(table.set_index("id"))).save(tmp_path)
    assert boxpairs.dask.Index.open(tmp_path).query().compute().to_numpy().tolist() == [[7, 2**64 - 1]]


@pytest.mark.parametrize(
    ("change", "options", "error", "message"),
    [
        (lambda frame: frame.compute(), {}, TypeError, "must be a Dask DataFrame"),
        (lambda frame: frame, {"ids": "fid"}, ValueError, "no column 'fid'"),
        (lambda frame: frame, {"ids": "minx"}, TypeError, "must be integers"),
        (lambda frame: frame.drop(columns="maxy"), {}, ValueError, "name the box columns"),
        (lambda frame: frame, {"columns": COLUMNS[:3]}, ValueError, "all minima and then all maxima"),
        (lambda frame: frame, {"columns": ["minx", "right"]}, ValueError, "no column 'right'"),
        (lambda frame: frame, {"tiles": 0}, ValueError, "tiles is 0"),
        (lambda frame: frame, {"boundary": "half"}, ValueError, "boundary is 'half'"),
        (lambda frame: frame, {"memory_limit": 20_000}, boxpairs.TooLargeError, "memory limit"),
        (lambda frame: frame.reset_index(drop=True), {"ids": None}, ValueError, "repeats across partitions"),
        (lambda frame: frame.assign(id=frame["id"].astype("Int64").where(frame["minx"] > 0)), {}, ValueError, "miss"),
        (lambda frame: frame.assign(maxx=frame["id"]), {}, ValueError, "a double cannot hold"),
    ],
)
def test_bad_input_is_named(change, options, error, message):
    with pytest.raises(error, match=message):
        boxpairs.dask.Index(change(frame_of(A)), **options)


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    folder = tmp_path_factory.mktemp("saved")
    tiled = boxpairs.dask.Index(frame_of(A), frame_of(B), tiles=4, boundary="open")
    tiled.save(folder)
    return tiled, folder


def test_save_and_open(saved):
    tiled, folder = saved
    opened = boxpairs.dask.Index.open(folder)
    assert repr(opened) == repr(tiled) == "<boxpairs.dask.Index of 1504 and 904 boxes in 2D, open, in 4 tiles>"
    np.testing.assert_array_equal(opened.tile_bounds, tiled.tile_bounds)
    assert_same_answers(opened, boxpairs.Index(A, B, boundary="open"), [None, (0, 0, 30, 30)])
    assert [boxpairs.Index.open(path).set_count for path in folder.glob("*.bpx")] == [2] * 4
    with pytest.raises(boxpairs.InvalidWindowError, match="minimum above"):
        opened.query((1, 1, 0, 0))


def test_saving_replaces_an_index_and_nothing_else(saved, tmp_path):
    shutil.copytree(saved[1], tmp_path, dirs_exist_ok=True)
    (tmp_path / "mine.bpx").write_text("kept")
    tiled = boxpairs.dask.Index(frame_of(B), tiles=2)
    tiled.save(tmp_path)
    assert len(list(tmp_path.iterdir())) == 2 * 2 + 2
    assert_same_answers(boxpairs.dask.Index.open(tmp_path), boxpairs.Index(B))
    (tmp_path / "manifest.json").write_text("{}")
    with pytest.raises(boxpairs.BadFileError, match="not the manifest"):
        tiled.save(tmp_path)
    assert (tmp_path / "manifest.json").read_text() == "{}"
    with pytest.raises(ValueError, match="is a URL"):
        tiled.save("memory://tiles")


@pytest.mark.parametrize("form", [str, Path, str.encode])
@pytest.mark.parametrize(
    "url", ["memory://b/k", "simplecache::memory://b/k", "simplecache::b", "mock+fs://b", "mock://"]
)
def test_a_url_never_becomes_a_local_folder(saved, tmp_path, monkeypatch, url, form):
    monkeypatch.chdir(tmp_path)
    for call in (saved[0].save, boxpairs.dask.Index.open):
        with pytest.raises(ValueError, match="is a URL"):
            call(form(url))
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("path", ["~/tiles", Path("~/tiles"), "file://{home}/tiles", "file:{home}/tiles", "home/tiles"])
def test_a_local_path_means_what_it_does_to_to_parquet(saved, tmp_path, monkeypatch, path):
    monkeypatch.chdir(tmp_path)
    for variable in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(variable, str(tmp_path / "home"))
    path = type(path)(str(path).format(home=tmp_path / "home"))
    saved[0].save(path)
    assert list(tmp_path.rglob("manifest.json")) == [tmp_path / "home" / "tiles" / "manifest.json"]
    assert repr(boxpairs.dask.Index.open(path)) == repr(saved[0])


def test_input_that_changes_between_the_two_passes_is_refused():
    noisy = frame_of(A).map_partitions(lambda part: part.assign(maxx=part["maxx"] + np.random.default_rng().random()))
    with pytest.raises(boxpairs.dask.InputChangedError, match="has changed since it was first read"):
        boxpairs.dask.Index(noisy)


def edit_manifest(folder, change):
    manifest = json.loads((folder / "manifest.json").read_text())
    change(manifest)
    (folder / "manifest.json").write_text(json.dumps(manifest))


@pytest.mark.parametrize(
    ("damage", "error", "message"),
    [
        (lambda folder: (folder / "manifest.json").unlink(), FileNotFoundError, "manifest.json"),
        (lambda folder: (folder / "manifest.json").write_text("{"), boxpairs.BadFileError, "not JSON"),
        (lambda folder: edit_manifest(folder, lambda m: m.update(version=2)), boxpairs.BadFileError, "version 2"),
        (lambda folder: edit_manifest(folder, lambda m: m["tile_checksums"].pop()), boxpairs.BadFileError, "checksum"),
        (lambda folder: min(folder.glob("*.bpx")).unlink(), FileNotFoundError, "00000.bpx"),
        (lambda folder: min(folder.glob("*.bpx")).write_bytes(b"\0" * 99), boxpairs.BadFileError, "00000.bpx"),
        (lambda folder: min(folder.glob("*.ids")).write_bytes(b""), boxpairs.BadFileError, "00000.ids is damaged"),
        (lambda folder: shutil.copy(*sorted(folder.glob("*.bpx"))[:2]), boxpairs.BadFileError, "another tile"),
    ],
)
def test_a_damaged_folder_is_named(saved, tmp_path, damage, error, message):
    shutil.copytree(saved[1], tmp_path, dirs_exist_ok=True)
    damage(tmp_path)
    with pytest.raises(error, match=message):
        boxpairs.dask.Index.open(tmp_path)
