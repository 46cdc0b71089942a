"""Times a build on shapes that could take quadratic work, each at one size and at ten times that size."""

from __future__ import annotations

import itertools
import time
import warnings
from collections.abc import Callable
from typing import Any

import boxpairs
import numpy as np
import shapely

RANDOM = np.random.default_rng(1)


def comb(teeth: int, height: float, slant: float = 0) -> Any:
    x = 4.0 * np.repeat(np.arange(teeth), 4) + np.tile([0, 0, 1, 1], teeth)
    y = np.tile([0, height, height, 0], teeth)
    return shapely.Polygon([*zip(x + slant * y, y), (4 * teeth, -1), (-1, -1)])


def owners_of_two_plots(count: int) -> Any:
    corners = RANDOM.random((count, 2, 2)) * 30 * count**0.5
    return shapely.multipolygons(shapely.box(*corners.T, *(corners + 1).T).T)


def triangles_in_a_comb(teeth: int) -> Any:
    corners = np.array([(2, 4), (3, 4), (2.5, 5)]) + np.arange(teeth)[:, None, None] * [4, 0]
    return [comb(teeth, 10), *shapely.polygons(corners)]


def slanted_comb(teeth: int) -> Any:
    return [comb(teeth, 1e6, slant=1)]


def fan(count: int) -> Any:
    angles = (np.arange(count)[:, None] + [0, 0, 0.5]) * 2 * np.pi / count
    corners = np.stack([np.cos(angles), np.sin(angles)], axis=-1) * [[0], [1], [1]]
    return [shapely.multipolygons(shapely.polygons(corners)), shapely.box(-2, -2, 2, 0)]


def collection_of_overlapping_squares(count: int) -> Any:
    corners = RANDOM.random((2, count)) * count**0.5
    return [shapely.geometrycollections(shapely.box(*corners, *(corners + 1))), shapely.box(0, 0, 9, 9)]


def multipoint(count: int) -> Any:
    return [shapely.multipoints(RANDOM.random((count, 2))), shapely.Point(0.5, 0.5).buffer(0.4)]


CASES: list[tuple[Callable[[int], Any], int]] = [
    (owners_of_two_plots, 10_000),
    (triangles_in_a_comb, 8_000),
    (slanted_comb, 8_000),
    (fan, 5_000),
    (collection_of_overlapping_squares, 5_000),
    (multipoint, 50_000),
]


def build(shapes: Any, gaps: bool) -> tuple[float, int]:
    """The least CPU seconds of three builds, and the bytes that the index holds."""
    values = list(shapely.to_wkb(shapes))
    seconds = []
    for _ in range(3):
        start = time.process_time()
        index = boxpairs.ShapeIndex(values, gaps=gaps, threads=1)
        seconds.append(time.process_time() - start)
    return min(seconds), index.memory_bytes


def main() -> None:
    warnings.simplefilter("ignore", boxpairs.InputWarning)
    print("| generated shapes | gaps | size | ms | ms at ten times the size | growth | MB held |")
    print("| --- | --- | ---: | ---: | ---: | ---: | ---: |")
    for (make, size), gaps in itertools.product(CASES, (False, True)):
        small, _ = build(make(size), gaps)
        large, held = build(make(10 * size), gaps)
        times = f"{1e3 * small:.0f} | {1e3 * large:.0f} | {large / small:.1f}"
        name = make.__name__.replace("_", " ")
        print(f"| {name} | {'kept' if gaps else 'off'} | {size:,} | {times} | {held / 1e6:.1f} |", flush=True)


if __name__ == "__main__":
    main()
