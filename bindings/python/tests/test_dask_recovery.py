"""Workers that are killed take tiles and answers with them, and no pair is lost or repeated."""

import os
import signal

import dask.dataframe as dd
import pytest
from cluster import frame_of, local_client, rows_of
from support import assert_same_pairs, lattice

import boxpairs
import boxpairs.dask

BOXES = lattice(1, 20_000, span=400)
EXPECTED = boxpairs.join(BOXES)


@pytest.fixture(scope="module")
def client():
    with local_client(2) as client:
        yield client


@pytest.fixture(params=["built", "opened"])
def tiled(request, client, tmp_path):
    client.wait_for_workers(2, timeout=300)
    built = boxpairs.dask.Index(frame_of(BOXES, 4), tiles=8)
    if request.param == "built":
        return built
    built.save(tmp_path)
    return boxpairs.dask.Index.open(tmp_path)


def kill_the_fullest_worker(client, tiled):
    keys = {tile.key for tile in tiled._tiles}
    held = client.run(lambda dask_worker: (len(keys.intersection(dask_worker.data)), os.getpid()))
    tiles_lost, process = max(held.values())
    assert tiles_lost >= 4
    os.kill(process, signal.SIGKILL)


def test_a_worker_killed_between_queries(client, tiled):
    assert_same_pairs(rows_of(tiled.query().compute()), EXPECTED)
    kill_the_fullest_worker(client, tiled)
    assert_same_pairs(rows_of(tiled.query().compute()), EXPECTED)
    assert tiled.count() == len(EXPECTED)


def test_a_worker_killed_during_a_query(tiled, tmp_path):
    tally, client_process = tmp_path / "tally", os.getpid()

    def die_at_the_fifth(pairs):
        """By then some of the answer has been made, and the rest has not."""
        with tally.open("ab", buffering=0) as file:
            file.write(b".")
            if file.tell() == 5 and os.getpid() != client_process:
                (tmp_path / "killed").touch()
                os.kill(os.getpid(), signal.SIGKILL)
        return pairs

    answer = tiled.query()
    found = answer.map_partitions(die_at_the_fifth, meta=answer.dtypes.to_dict()).compute()
    assert (tmp_path / "killed").exists()
    assert tally.stat().st_size > 8
    assert_same_pairs(rows_of(found), EXPECTED)


def test_input_that_was_rewritten_is_never_mixed_in(client, tmp_path):
    client.wait_for_workers(2, timeout=300)
    frame_of(BOXES, 4).to_parquet(tmp_path / "boxes")
    tiled = boxpairs.dask.Index(dd.read_parquet(tmp_path / "boxes"), tiles=8)
    frame_of(BOXES[::-1], 4).to_parquet(tmp_path / "boxes")
    assert tiled.count() == len(EXPECTED)
    kill_the_fullest_worker(client, tiled)
    for call in (tiled.count, tiled.query().compute, lambda: tiled.save(tmp_path / "tiles")):
        with pytest.raises(boxpairs.dask.InputChangedError, match=r"partition \d of the frame has changed"):
            call()
    assert not (tmp_path / "tiles" / "manifest.json").exists()


def test_an_open_index_outlives_a_save_of_itself_and_names_that_of_another(client, tmp_path):
    client.wait_for_workers(2, timeout=300)
    boxpairs.dask.Index(frame_of(BOXES, 4), tiles=8).save(tmp_path)
    tiled = boxpairs.dask.Index.open(tmp_path)
    answer = tiled.query()
    tiled.save(tmp_path)
    boxpairs.dask.Index.open(tmp_path).save(tmp_path)
    kill_the_fullest_worker(client, tiled)
    assert_same_pairs(rows_of(answer.compute()), EXPECTED)
    assert tiled.count() == len(EXPECTED)

    boxpairs.dask.Index(frame_of(BOXES[:100]), tiles=8).save(tmp_path)
    client.wait_for_workers(2, timeout=300)
    kill_the_fullest_worker(client, tiled)
    with pytest.raises(boxpairs.dask.InputChangedError, match="another index was saved"):
        tiled.count()
