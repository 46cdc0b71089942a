"""The same query on Dask, for more boxes than one machine holds. Needs the extra `dask`.

A first pass over the input checks the boxes and draws a sample, and a kd-tree on the sample cuts tiles of even load. A
second pass sends each box through Dask's shuffle to every tile that it meets, and each tile builds its index. Only one
tile reports a pair: the tile that contains the low corner of the intersection of both boxes and the window.
"""

try:
    from ._fingerprint import InputChangedError
    from ._index import Index
except ModuleNotFoundError as error:
    raise ModuleNotFoundError(
        f"boxpairs.dask needs {error.name}; install boxpairs with its extra, dask", name=error.name
    ) from error

__all__ = ["Index", "InputChangedError"]
