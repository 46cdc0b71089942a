"""The whole self-join of a tiled shoreline: boxpairs.dask against dask-geopandas's sjoin, on one cluster."""

from __future__ import annotations

import argparse
import math
import sys
import tempfile
import time
from pathlib import Path
from typing import Any, Callable

import dask
import dask.dataframe as dd
import dask_geopandas
import geopandas
import numpy as np
import pandas as pd
import real_data
import shapely
from distributed import Client, LocalCluster, wait

import boxpairs.dask

COLUMNS = ["minx", "miny", "maxx", "maxy"]
SPEED_TARGET, SHARE_TARGET = 3.0, 1.5


def write_input(folder: Path, count: int, rows: int) -> Any:
    """Writes copies of the world side by side, and gives the bounds of each file.

    Each copy is in Hilbert order. So the files are the compact partitions that sjoin needs, and it pays for no shuffle.
    """
    world = real_data.load("gshhg_shore")
    points = geopandas.GeoSeries(geopandas.points_from_xy(world[:, 0], world[:, 1]))
    world = world[np.argsort(points.hilbert_distance().to_numpy())]
    across = math.ceil(math.sqrt(count / len(world)))
    bounds: list[Any] = []
    for first in range(0, count, len(world)):
        row, column = divmod(first // len(world), across)
        boxes = world[: count - first] + np.tile([360.0 * column, 180.0 * row], 2)
        table = pd.DataFrame(boxes, columns=COLUMNS).assign(id=first + np.arange(len(boxes)))
        for part in np.array_split(np.arange(len(table)), math.ceil(len(table) / rows)):
            table.iloc[part].to_parquet(folder / f"part.{len(bounds):04}.parquet", index=False)
            bounds.append(shapely.box(*boxes[part, :2].min(axis=0), *boxes[part, 2:].max(axis=0)))
    return geopandas.GeoSeries(bounds)


def digest(a: Any, b: Any) -> tuple[int, int]:
    """The number of pairs with a < b, and a hash of them that ignores their order."""
    a, b = a.to_numpy().view(np.uint64), b.to_numpy().view(np.uint64)
    mixed = (a * np.uint64(0x9E3779B97F4A7C15) ^ b)[a < b]
    return len(mixed), int((mixed * (mixed >> np.uint64(29))).sum())


def consume(pairs: Any, a: str, b: str) -> tuple[int, int]:
    """Makes every partition of an answer on the workers, and keeps only its digest."""
    task = dask.delayed(lambda part: digest(part[a], part[b]))
    counts, hashes = zip(*dask.compute(*map(task, pairs.to_delayed())))
    return sum(counts), sum(hashes) % 2**64


def read_shapes(path: Path) -> Any:
    table = pd.read_parquet(path)
    return geopandas.GeoDataFrame(table[["id"]], geometry=shapely.box(*table[COLUMNS].to_numpy().T))


def timed(name: str, work: Callable[[], Any]) -> tuple[Any, float]:
    start = time.perf_counter()
    result = work()
    seconds = time.perf_counter() - start
    print(f"{name}: {seconds:.2f} s", flush=True)
    return result, seconds


def run_boxpairs(client: Any, folder: Path) -> tuple[tuple[int, int], float, float]:
    index, build = timed("boxpairs, read and build", lambda: boxpairs.dask.Index(dd.read_parquet(folder)))
    answer, query = timed("boxpairs, list all pairs", lambda: consume(index.query(), "id_a", "id_b"))
    sizes = client.nbytes(summary=False)
    held = [sum(sizes.get(key, 0) for key in keys) for keys in client.has_what().values()]
    share = max(held) / (index.memory_bytes / len(held))
    count, _ = timed("boxpairs, count all pairs", index.count)
    assert count == answer[0]
    timed("boxpairs, one small window", lambda: index.query((4.0, 59.0, 7.0, 61.0)).compute())
    peaks = client.run(peak_bytes).values()
    print(f"{index}: {count} pairs, {index.memory_bytes / index.box_count():.1f} bytes a box")
    print(f"largest tile: {index.tile_bytes.max() / index.tile_bytes.mean():.2f} times the mean")
    print(f"MB on each worker: {[size // 10**6 for size in held]}, at their peaks {[size // 10**6 for size in peaks]}")
    return answer, build + query, share


def peak_bytes() -> int:
    status = dict(line.split(":", 1) for line in Path("/proc/self/status").read_text().splitlines())
    return int(status["VmHWM"].split()[0]) * 1024


def run_sjoin(folder: Path, bounds: Any) -> tuple[tuple[int, int], float, float]:
    paths = sorted(folder.glob("*.parquet"))
    meta = geopandas.GeoDataFrame({"id": np.empty(0, np.int64)}, geometry=[])
    shapes = dask_geopandas.from_dask_dataframe(dd.from_map(read_shapes, paths, meta=meta)).persist()
    _, read = timed("dask-geopandas, read and make geometries", lambda: wait(shapes))
    shapes.spatial_partitions = bounds
    answer, join = timed("dask-geopandas, sjoin", lambda: consume(shapes.sjoin(shapes), "id_left", "id_right"))
    return answer, read, join


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--boxes", type=int, default=20_000_000)
    parser.add_argument("--rows", type=int, default=250_000, help="the most rows in a Parquet file")
    parser.add_argument("--workers", type=int, default=2)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        bounds = write_input(folder, arguments.boxes, arguments.rows)
        cluster = LocalCluster(
            n_workers=arguments.workers, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
        )
        with cluster, Client(cluster) as client:
            # Neither side pays for imports.
            client.run(lambda: (boxpairs.dask.__name__, dask_geopandas.__name__))
            ours, seconds, share = run_boxpairs(client, folder)
            theirs, read, join = run_sjoin(folder, bounds)
    assert ours == theirs, f"the pairs differ: {ours} and {theirs}"
    print(f"fullest worker: {share:.2f} times its even share (target: at most {SHARE_TARGET})")
    print(f"faster than reading and sjoin: {(read + join) / seconds:.1f} times")
    print(f"faster than sjoin alone: {join / seconds:.1f} times (target: {SPEED_TARGET})")
    sys.exit(share > SHARE_TARGET or join / seconds < SPEED_TARGET)


if __name__ == "__main__":
    main()
