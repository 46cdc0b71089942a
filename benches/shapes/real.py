"""The real polygon layers, in the forms that each contender starts from."""

from __future__ import annotations

from functools import cached_property
from pathlib import Path
from typing import Any

import geopandas
import numpy as np
import shapely
from layers import Shapes

# By the short name that --layer takes.
FILES = {
    "denver": "denver_blocks",
    "oregon": "oregon_precincts_2016",
    "florida": "florida_precincts_2016",
    "england": "england_output_areas",
    "buildings": "osm_buildings_liechtenstein",
}
METRES_PER_DEGREE = 111_320


class Layer:
    def __init__(self, folder: Path, name: str) -> None:
        self.name = name
        self.path = folder / "layers" / f"{FILES[name]}.parquet"
        self.frame: Any = geopandas.read_parquet(self.path, columns=["geometry"])
        self.shapes: Shapes = np.asarray(self.frame.geometry)
        self.is_geographic: bool = self.frame.crs.is_geographic
        # What boxpairs starts from.
        self.wkb: list[bytes] = list(shapely.to_wkb(self.shapes))

    @cached_property
    def valid(self) -> Shapes:
        """What GEOS starts from: shapes that are already parsed and repaired."""
        shapes = self.shapes.copy()
        invalid = ~shapely.is_valid(shapes)
        shapes[invalid] = shapely.make_valid(shapes[invalid], method="structure", keep_collapsed=False)
        return shapes

    @property
    def metre(self) -> float:
        """A metre in the unit of the coordinates. In degrees, it is that of the latitude."""
        if self.is_geographic:
            return 1 / METRES_PER_DEGREE
        return float(1 / self.frame.crs.axis_info[0].unit_conversion_factor)
