"""The real box sets, from the folder that BOXPAIRS_DATA names."""

from __future__ import annotations

import lzma
import os
import sys
from pathlib import Path

import numpy as np
from numpy.typing import NDArray


def load(name: str) -> NDArray[np.float64]:
    folder = os.environ.get("BOXPAIRS_DATA") or sys.exit(f"set BOXPAIRS_DATA to a folder that holds {name}.f64.xz")
    return np.frombuffer(lzma.decompress(Path(folder, f"{name}.f64.xz").read_bytes()), "<f8").reshape(-1, 4)
