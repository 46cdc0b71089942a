"""The same jobs, done by GEOS and by mapshaper."""

from __future__ import annotations

import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from layers import Shapes
from numpy.typing import NDArray
from real import Layer

INTERIORS_MEET = "T********"


def pairs(shapes: Shapes) -> NDArray[np.intp]:
    found = shapely.STRtree(shapes).query(shapes)
    found = found[:, found[0] < found[1]]
    return np.asarray(found[:, shapely.relate_pattern(*shapes[found], INTERIORS_MEET)].T)


def check(shapes: Shapes) -> tuple[NDArray[np.intp], Any]:
    """Returns the overlapping pairs, and the union, whose holes are the gaps."""
    shapely.is_valid(shapes)
    found = pairs(shapes)
    shapely.intersection(*shapes[found.T])
    return found, shapely.union_all(shapes)


def gap_area(union: Any) -> float:
    """The area within the outer rims of a union, less its own."""
    filled = shapely.polygons(shapely.get_exterior_ring(shapely.get_parts(union)))
    return float(shapely.union_all(filled).area - union.area)


@dataclass
class Run:
    output: str
    peak_megabytes: float


def measured(command: list[str | Path]) -> Run:
    """Runs a program under GNU time, since a child of this process would inherit its peak of memory."""
    done = subprocess.run(["/usr/bin/time", "-f", "%M", *command], capture_output=True, text=True, check=False)
    if done.returncode:
        raise RuntimeError(f"{command[0]} failed: {done.stderr}")
    return Run(done.stdout, int(done.stderr.split()[-1]) * 1024 / 1e6)


def mapshaper(layer: Layer, package: Path, gap_metres: float) -> tuple[float, float]:
    """The seconds of `-clean` without reading and writing, and the peak of the process in megabytes."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "layer.shp")
        layer.frame.to_file(path)
        script = Path(__file__).with_name("clean.cjs")
        run = measured(["node", "--max-old-space-size=8000", script, package.resolve(), path, f"{gap_metres}m"])
    return float(run.output), run.peak_megabytes
