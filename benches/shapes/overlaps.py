"""All true overlaps of a layer, with their shapes: the C interface from WKB, against GEOS on parsed geometries."""

from __future__ import annotations

import argparse
import ctypes
import sys
import time
from collections.abc import Callable
from ctypes import byref, c_bool, c_double, c_size_t, c_uint64, c_void_p
from functools import partial

import layers
import numpy as np
import shapely
from numpy.typing import NDArray

Pairs = NDArray[np.uint32]
TWO_THREADS_TARGET = 1.7


def with_geos(shapes: layers.Shapes) -> Pairs:
    shapes = shapes.copy()
    invalid = ~shapely.is_valid(shapes)
    shapes[invalid] = shapely.make_valid(shapes[invalid], method="structure")
    pairs = shapely.STRtree(shapes).query(shapes)
    pairs = pairs[:, pairs[0] < pairs[1]]
    pairs = pairs[:, shapely.relate_pattern(*shapes[pairs], "T********")]
    shapely.intersection(*shapes[pairs])
    return np.asarray(pairs.T, np.uint32)


def with_boxpairs(lib: ctypes.CDLL, wkb: bytes, offsets: NDArray[np.uintp], threads: int) -> Pairs:
    def call(name: str, *arguments: object) -> None:
        if status := getattr(lib, name)(*arguments):
            raise RuntimeError(f"{name} gave {status}")

    lib.boxpairs_options_new.restype = c_void_p
    options, shapes, index, overlaps = c_void_p(lib.boxpairs_options_new()), c_void_p(), c_void_p(), c_void_p()
    count, exact = c_uint64(), (c_bool(False), byref(c_double(0)))
    call("boxpairs_options_set_threads", options, threads)
    call("boxpairs_shapes_build", wkb, offsets.ctypes, c_size_t(len(offsets) - 1), *exact, options, byref(shapes), None)
    call("boxpairs_shapes_index", shapes, byref(index))
    call("boxpairs_count", index, None, byref(count))
    pairs = np.empty((count.value, 2), np.uint32)
    call("boxpairs_query", index, None, pairs.ctypes, c_size_t(len(pairs)), byref(c_size_t()))
    call("boxpairs_shapes_overlaps", shapes, pairs.ctypes, c_size_t(len(pairs)), options, byref(overlaps), None)
    lib.boxpairs_overlaps_free(overlaps)
    lib.boxpairs_free(index)
    lib.boxpairs_shapes_free(shapes)
    lib.boxpairs_options_free(options)
    return pairs


def seconds(run: Callable[[], Pairs]) -> float:
    start = time.perf_counter()
    run()
    return time.perf_counter() - start


def race(lib: ctypes.CDLL, name: str, shapes: layers.Shapes, target: float, rounds: int) -> bool:
    """Prints a row, and says whether both of its targets are met."""
    values = shapely.to_wkb(shapes)
    offsets = np.cumsum([0, *map(len, values)], dtype=np.uintp)
    ours = partial(with_boxpairs, lib, b"".join(values), offsets)
    contenders: list[Callable[[], Pairs]] = [partial(with_geos, shapes), partial(ours, 1), partial(ours, 2)]
    answers = [sorted(run().tolist()) for run in contenders]
    if any(answer != answers[0] for answer in answers):
        sys.exit(f"the pairs of {name} differ from those of GEOS")
    geos, one, two = np.min([[seconds(run) for run in contenders] for _ in range(rounds)], axis=0)
    ratios = [(geos / one, target), (one / two, TWO_THREADS_TARGET)]
    cells = [f"{ratio:.2f}× (target {least}×{'' if ratio >= least else ', MISSED'})" for ratio, least in ratios]
    times = [f"{1000 * taken:,.0f} ms" for taken in (geos, one, two)]
    print("|", " | ".join([name, f"{len(shapes):,}", f"{len(answers[0]):,}", *times, *cells]), "|", flush=True)
    return all(ratio >= least for ratio, least in ratios)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("library", type=ctypes.CDLL, help="the path of libboxpairs.so")
    parser.add_argument("--rounds", type=int, default=5, help="the fastest of so many counts (default: 5)")
    arguments = parser.parse_args()

    print(f"True overlaps, against GEOS {shapely.geos_version_string}\n")
    print("| layer | shapes | overlaps | GEOS | one thread | two threads | over GEOS | two threads over one |")
    print("| --- |" + " ---: |" * 7)
    provinces = layers.provinces()
    rows = [
        ("parcels", layers.parcels(), 4),
        ("provinces", provinces, 3),
        ("provinces simplified one by one", layers.simplified(provinces), 1.5),
    ]
    met = [race(arguments.library, name, shapes, target, arguments.rounds) for name, shapes, target in rows]
    sys.exit(not all(met))


if __name__ == "__main__":
    main()
