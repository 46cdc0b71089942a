"""Layers that should tile the ground and do not, and what GEOS says of them."""

import os
from pathlib import Path

import geopandas
import lattice
import numpy as np
import pytest
import shapely


def real(name):
    if "BOXPAIRS_DATA" not in os.environ:
        (pytest.fail if "CI" in os.environ else pytest.skip)("BOXPAIRS_DATA is not set")
    path = next(Path(os.environ["BOXPAIRS_DATA"], "layers").glob(f"{name}*.parquet"))
    return geopandas.read_parquet(path).geometry.to_numpy()


def lattice_polygons(seed):
    """Valid polygons with holes and parts, which overlap and touch in every way."""
    return lattice.scattered(lattice.polygons(seed, 40), seed, 12)


def cells(seed, count=60):
    points = shapely.multipoints(np.random.default_rng(seed).random((count, 2)) * 10)
    return shapely.clip_by_rect(shapely.get_parts(shapely.voronoi_polygons(points)), 0, 0, 10, 10)


def rounded_cells(seed):
    """Each cell is rounded to a grid of its own."""
    steps = np.random.default_rng(seed).uniform(0.005, 0.03, 60)
    curved = shapely.segmentize(cells(seed), 0.3)
    return np.array([shapely.transform(c, lambda xy, s=s: np.round(xy / s) * s) for c, s in zip(curved, steps)])


def stacked(seed):
    """Discs and copies of them, many deep."""
    random = np.random.default_rng(seed)
    return shapely.buffer(shapely.points(random.random((25, 2))), 1 + random.random(25), quad_segs=3)


def nearly_parallel(seed, origin):
    """Each cell has vertices of its own along its sides, and every vertex is moved by a few doubles."""
    random = np.random.default_rng(seed)
    cut = shapely.segmentize(cells(seed), random.uniform(0.2, 1, 60))
    nudged = [shapely.get_coordinates(cell)[:-1] + origin for cell in cut]
    return np.array([shapely.Polygon(xy + np.spacing(xy) * random.integers(-2, 3, xy.shape)) for xy in nudged])


SEEDED = {
    "lattice": lattice_polygons,
    "rounded cells": rounded_cells,
    "stacked": stacked,
    "nearly parallel across zero": lambda seed: nearly_parallel(seed, (-5, -5)),
    "nearly parallel far away": lambda seed: nearly_parallel(seed, (500_000.1, 5_200_000.1)),
}


def valid(shapes):
    return shapely.make_valid(shapes, method="structure", keep_collapsed=False)


def widths(shapes):
    return 2 * shapely.area(shapes) / shapely.length(shapes)


def gaps_of(union):
    """The bounded pieces of what a union leaves uncovered."""
    frame = shapely.box(*union.bounds).buffer(1, join_style="mitre")
    pieces = shapely.get_parts(frame - union)
    return pieces[~shapely.intersects(pieces, frame.exterior)]
