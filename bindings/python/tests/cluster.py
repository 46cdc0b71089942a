"""A cluster of worker processes, and frames to feed it."""

import contextlib

import dask
import dask.dataframe as dd
import numpy as np
import pandas as pd
from distributed import Client, LocalCluster

COLUMNS = ["minx", "miny", "maxx", "maxy"]
# Far past 32 bits and past a double's 53, and falling, so that a tile's order is not that of the ids.
FIRST_ID = 2**62 + 1


@contextlib.contextmanager
def local_client(workers):
    cluster = LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        processes=True,
        host="127.0.0.1",
        scheduler_port=0,
        dashboard_address=None,
        # With the dashboard off the scheduler still serves HTTP, by default on a fixed port.
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
    )
    # By default a cluster drops for good a worker that is absent 15 s after it died: slow to start, or killed again.
    patient = dask.config.set({"distributed.deploy.lost-worker-timeout": "1h"})
    with patient, cluster, Client(cluster) as client:
        yield client


def frame_of(boxes, partitions=3, columns=COLUMNS):
    table = pd.DataFrame(boxes, columns=columns).assign(id=FIRST_ID - np.arange(len(boxes)))
    return dd.from_pandas(table, npartitions=partitions)


def rows_of(pairs, sets=1):
    """The row numbers of a computed answer, as a local index gives them."""
    rows = FIRST_ID - pairs[["id_a", "id_b"]].to_numpy()
    return rows[:, ::-1] if sets == 1 else rows
