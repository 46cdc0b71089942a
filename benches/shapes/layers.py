"""Generated and derived layers, for the tests of shapes and the benchmarks of SQL and QGIS.

As a command, `layers.py parcels OUT.wkb [COUNT]` writes each shape as a little-endian 32-bit length and its WKB.
"""

from __future__ import annotations

import sqlite3
import sys
from contextlib import closing
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

Shapes = NDArray[Any]

# Natural Earth's states and provinces, from Debian's qgis-common.
WORLD_MAP = Path("/usr/share/qgis/resources/data/world_map.gpkg")
PARCEL_METRES = 30.0
# In UTM zone 32N, EPSG:32632.
CORNER = (500_000.0, 5_200_000.0)


def parcels(count: int = 150_000, shifted_one_in: int = 700) -> Shapes:
    """Voronoi cells that tile a square, with a few shifted by up to a metre so that they overlap their neighbours."""
    random = np.random.default_rng(17)
    side = PARCEL_METRES * count**0.5
    square = shapely.box(*CORNER, CORNER[0] + side, CORNER[1] + side)
    seeds = shapely.multipoints(CORNER + side * random.random((count, 2)))
    cells: Shapes = shapely.get_parts(shapely.voronoi_polygons(seeds, extend_to=square))
    outer = ~shapely.contains_properly(square, cells)
    cells[outer] = shapely.intersection(cells[outer], square)
    for cell in random.choice(count, count // shifted_one_in, replace=False):
        cells[cell] = shifted(cells[cell], random.uniform(-1, 1, 2))
    return cells


def shifted(shape: Any, by: NDArray[np.float64]) -> Any:
    return shapely.transform(shape, lambda points: points + by)


def provinces() -> Shapes:
    """4,556 provinces with 408,000 vertices, whose borders agree."""
    with closing(sqlite3.connect(f"{WORLD_MAP.as_uri()}?immutable=1", uri=True)) as file:
        blobs = [blob for (blob,) in file.execute("SELECT geom FROM states_provinces ORDER BY rowid")]
    header_sizes = (8, 40, 56, 56, 72)
    shapes: Shapes = shapely.from_wkb([blob[header_sizes[blob[3] >> 1 & 7] :] for blob in blobs])
    return shapes


def simplified(shapes: Shapes, tolerance: float = 0.05) -> Shapes:
    """Each shape simplified without regard to its neighbours, so that many borders cross."""
    result: Shapes = shapely.simplify(shapes, tolerance)
    return result


def main(arguments: list[str]) -> None:
    if len(arguments) not in (2, 3) or arguments[0] != "parcels":
        sys.exit("usage: layers.py parcels OUT.wkb [COUNT]")
    values = shapely.to_wkb(parcels(*map(int, arguments[2:])))
    Path(arguments[1]).write_bytes(b"".join(len(value).to_bytes(4, "little") + value for value in values))


if __name__ == "__main__":
    main(sys.argv[1:])
