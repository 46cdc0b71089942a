"""All that differs between systems."""

from __future__ import annotations

import ctypes
import os
import sys
import sysconfig
from pathlib import Path


def load_library() -> ctypes.CDLL:
    """A wheel has its one library beside this file. The QGIS plugin has a folder for each system and machine."""
    if sys.platform == "win32":
        # The machine that Python was built for, which the real one may be emulating.
        machine = sysconfig.get_platform().rpartition("-")[2].replace("amd64", "x86_64")
        platform, name = f"windows-{machine}", "boxpairs.dll"
    elif sys.platform == "darwin":
        platform, name = f"macos-{os.uname().machine}", "libboxpairs.dylib"
    else:
        platform, name = f"{sys.platform}-{os.uname().machine}", "libboxpairs.so"
    here = Path(__file__).absolute().parent
    for path in (here / platform / name, here / name):
        if path.is_file():
            try:
                return ctypes.CDLL(str(path))
            except OSError as error:
                raise ImportError(f"cannot load {name} ({error}); build boxpairs on this machine") from error
    raise ImportError(f"this copy of boxpairs has no {name} for {platform}; install it with pip, which builds one")


def machine_memory() -> int | None:
    """In bytes, if the system says."""
    if sys.platform == "win32":
        # MEMORYSTATUSEX starts with its own size, and its second eight bytes are the physical memory.
        status = (ctypes.c_uint64 * 8)(64)
        return int(status[1]) if ctypes.WinDLL("kernel32").GlobalMemoryStatusEx(status) else None
    try:
        return os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    except (ValueError, OSError):
        return None


def system_error(number: int, path: str | bytes | None) -> OSError:
    """With its number, an OSError becomes the subclass that callers catch, such as FileNotFoundError."""
    if sys.platform == "win32":
        return OSError(0, ctypes.FormatError(number).strip(), path, number)
    return OSError(number, os.strerror(number), path)
