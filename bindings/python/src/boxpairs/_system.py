"""All that differs between systems."""

from __future__ import annotations

import ctypes
import os
import sys
import sysconfig
from pathlib import Path
from typing import Union

PathLike = Union[str, bytes, "os.PathLike[str]", "os.PathLike[bytes]"]


def load_library() -> ctypes.CDLL:
    """A wheel has its one library beside this file. The QGIS plugin has a folder for each system and machine."""
    if sys.platform == "win32":
        # The machine that Python was built for, which the real one may be emulating.
        machine = sysconfig.get_platform().rpartition("-")[2].replace("amd64", "x86_64")
        platform = f"windows-{machine}"
        name = "boxpairs.dll"
    elif sys.platform == "darwin":
        platform = f"macos-{os.uname().machine}"
        name = "libboxpairs.dylib"
    else:
        platform = f"{sys.platform}-{os.uname().machine}"
        name = "libboxpairs.so"
    here = Path(__file__).absolute().parent
    for path in (here / platform / name, here / name):
        if path.is_file():
            try:
                return ctypes.CDLL(str(path))
            except OSError as error:
                raise ImportError(f"cannot load {name} ({error}); build boxpairs on this machine") from error
    raise ImportError(f"this copy of boxpairs has no {name} for {platform}; install it with pip, which builds one")


def to_path(path: PathLike) -> bytes:
    """A path as the library takes it: UTF-8 on Windows, and the system's own bytes elsewhere."""
    encoded = os.fsdecode(path).encode() if sys.platform == "win32" else os.fsencode(path)
    if b"\0" in encoded:
        raise ValueError("the path holds a NUL character")
    return encoded


def system_error(number: int, path: str | bytes | None) -> OSError:
    """With its number, an OSError becomes the subclass that callers catch, such as FileNotFoundError."""
    if sys.platform == "win32":
        return OSError(0, ctypes.FormatError(number).strip(), path, number)
    return OSError(number, os.strerror(number), path)
