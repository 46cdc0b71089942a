"""Index.query against the Rust call, on the same index and windows. Usage: calls.py BASELINE_PROGRAM"""

from __future__ import annotations

import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np
import real_data
from numpy.typing import NDArray

import boxpairs

TARGET = 2.0
ROUNDS = 9
# The pairs in a window, and how many such windows.
LOADS = ((10, 1000), (1000, 1000), (10_000, 300), (100_000, 50), (1_500_000, 3))


def window_with(index: boxpairs.Index, box: NDArray[np.float64], pairs: int) -> NDArray[np.float64]:
    """The least window of the data's proportions, around a box's centre, that has so many pairs."""
    assert index.extent is not None
    size = index.extent[2:] - index.extent[:2]
    centre, reach = np.tile((box[:2] + box[2:]) / 2, 2), np.concatenate([-size, size])
    low, high = 0.0, 1.0
    for _ in range(24):
        middle = (low + high) / 2
        low, high = (middle, high) if index.count(centre + reach * middle) < pairs else (low, middle)
    return centre + reach * high


def seconds(index: boxpairs.Index, windows: list[Any]) -> float:
    start = time.perf_counter()
    for window in windows:
        index.query(window)
    return time.perf_counter() - start


def compare(name: str, program: str, folder: Path) -> bool:
    boxes, met = real_data.load(name), True
    boxpairs.Index(boxes).save(folder / "index.bpx")
    index = boxpairs.Index.from_bytes((folder / "index.bpx").read_bytes())
    command = [program, str(folder / "index.bpx")]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as rust:
        assert rust.stdin and rust.stdout
        for pairs, count in (load for load in LOADS if load[0] <= index.count()):
            arrays = [window_with(index, box, pairs) for box in np.random.default_rng(0).choice(boxes, count)]
            tuples, total = [tuple(window.tolist()) for window in arrays], sum(map(len, map(index.query, arrays)))
            np.array(arrays).tofile(folder / "windows")
            rounds = []
            for _ in range(ROUNDS):
                print(folder / "windows", file=rust.stdin, flush=True)
                found, *times = rust.stdout.readline().split()
                assert int(found) == total, "Rust and Python disagree"
                rounds.append([*map(float, times), seconds(index, arrays), seconds(index, tuples)])
            query, query_into, by_array, by_tuple = np.min(rounds, axis=0) / count * 1e6
            ratio = max(by_array, by_tuple) / query
            met &= pairs < 1000 or ratio <= TARGET
            cells = " | ".join(f"{value:,.1f}" for value in (query, query_into, by_array, by_tuple))
            print(f"| {name} | {total // count:,} | {cells} | {ratio:.2f} |", flush=True)
    return met


def main() -> None:
    print("Microseconds a window. The ratio is the slower Python time over that of Rust's query.\n")
    print("| set | pairs | Rust query | Rust query_into | Python, array | Python, tuple | ratio |")
    with tempfile.TemporaryDirectory() as folder:
        met = [compare(name, sys.argv[1], Path(folder)) for name in ("chip_met1", "gshhg_shore")]
    print(f"\nWithin {TARGET} times from 1,000 pairs: {'met' if all(met) else 'MISSED'}")
    sys.exit(not all(met))


if __name__ == "__main__":
    main()
