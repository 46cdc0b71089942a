"""The same query on Dask, for more boxes than one machine holds. Needs the extra `dask`."""

try:
    from ._fingerprint import InputChangedError
    from ._index import Index
except ModuleNotFoundError as error:
    raise ModuleNotFoundError(
        f"boxpairs.dask needs {error.name}; install boxpairs with its extra, dask", name=error.name
    ) from error

__all__ = ["Index", "InputChangedError"]
