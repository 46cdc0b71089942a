"""Writes cantons.gpkg: the cantons of Switzerland, each simplified without regard to its neighbours.

That is a common way for a clean layer to get overlaps and gaps. Two vertices of Ticino are also swapped, which makes
it invalid. The script needs geopandas, and Natural Earth's states and provinces from Debian's package qgis-common.
"""

from __future__ import annotations

import sqlite3
import sys
from contextlib import closing
from pathlib import Path

import geopandas
import shapely

WORLD_MAP = "/usr/share/qgis/resources/data/world_map.gpkg"
OUTPUT = Path(__file__).with_name("cantons.gpkg")
TOLERANCE_DEGREES = 0.02
DECIMALS = 4


def simplified_ring(ring: shapely.LinearRing) -> shapely.LineString:
    """A ring that is too small to be simplified keeps its vertices."""
    line = shapely.LineString(ring).simplify(TOLERANCE_DEGREES, preserve_topology=False)
    points = line.coords if len(line.coords) >= 4 else ring.coords
    return shapely.LineString([(round(x, DECIMALS), round(y, DECIMALS)) for x, y in points])


def simplified(shape: shapely.MultiPolygon) -> shapely.MultiPolygon:
    parts = []
    for part in shapely.get_parts(shape):
        holes = [simplified_ring(hole) for hole in part.interiors]
        parts.append(shapely.Polygon(simplified_ring(part.exterior), holes))
    return shapely.MultiPolygon(parts)


def twisted(shape: shapely.MultiPolygon) -> shapely.MultiPolygon:
    """Swaps the southernmost vertex with the one before it, so that the outer ring crosses itself."""
    polygon, *others = shape.geoms
    points = list(polygon.exterior.coords[:-1])
    south = min(range(len(points)), key=lambda at: points[at][1])
    points[south - 1], points[south] = points[south], points[south - 1]
    return shapely.MultiPolygon([shapely.Polygon(points, polygon.interiors), *others])


def main(source: str) -> None:
    cantons = geopandas.read_file(source, layer="states_provinces", where="admin = 'Switzerland'")
    cantons = cantons[["name", "geometry"]].sort_values("name", ignore_index=True)
    cantons.geometry = [simplified(shape) for shape in cantons.geometry]
    is_ticino = cantons["name"] == "Ticino"
    cantons.loc[is_ticino, "geometry"] = cantons.geometry[is_ticino].map(twisted)
    OUTPUT.unlink(missing_ok=True)
    cantons.to_file(OUTPUT, layer="cantons")
    # Small pages make the file a third of the size.
    with closing(sqlite3.connect(OUTPUT)) as database:
        database.executescript("PRAGMA page_size = 1024; VACUUM")


if __name__ == "__main__":
    main(sys.argv[1] if len(sys.argv) > 1 else WORLD_MAP)
