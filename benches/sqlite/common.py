"""What the SQL benchmarks share."""

from __future__ import annotations

import sqlite3
import subprocess
from collections.abc import Iterable
from pathlib import Path


def write_geopackage(geometries: Iterable[str], path: Path) -> None:
    """From WKT or hex WKB. GDAL writes the file, so that the R-tree is the one users have."""
    table, partial = path.with_suffix(".csv"), path.with_suffix(".partial.gpkg")
    table.write_text("number,WKT\n" + "".join(f'{number},"{text}"\n' for number, text in enumerate(geometries)))
    partial.unlink(missing_ok=True)
    options = ["-nln", "layer", "-oo", "KEEP_GEOM_COLUMNS=NO", "-oo", "GEOM_POSSIBLE_NAMES=WKT"]
    subprocess.run(["ogr2ogr", partial, table, *options, "-lco", "GEOMETRY_NAME=geom"], check=True)
    partial.rename(path)
    table.unlink()


def connect(path: Path, *extensions: str) -> sqlite3.Connection:
    db = sqlite3.connect(path, isolation_level=None)
    db.enable_load_extension(True)
    for extension in extensions:
        db.load_extension(extension)
    db.execute("PRAGMA cache_size = -500000")  # the table and its R-tree stay in memory
    return db
