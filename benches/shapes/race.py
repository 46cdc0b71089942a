"""Races shapes, gaps and mending against GEOS and mapshaper, on one thread unless a row says otherwise."""

from __future__ import annotations

import argparse
import os
import sys
import warnings
from pathlib import Path

import real
import shapely
from rows import ROWS, Settings


def arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--data", type=Path, default=os.environ.get("BOXPAIRS_DATA"), help="default: BOXPAIRS_DATA")
    add("--layer", nargs="+", choices=real.FILES, default=list(real.FILES), help="default: all")
    add("--row", nargs="+", choices=ROWS, default=list(ROWS), help="default: all")
    add("--rounds", type=int, default=5, help="the fastest of so many runs counts; slow ones run once (default: 5)")
    add("--moves", type=int, default=10_000, help="for gap-moves, and a tenth of it for move (default: 10000)")
    add("--alone", action="store_true", help="leave the rivals out of check and mend, where they take minutes")
    add("--mapshaper", type=Path, default="target/mapshaper/node_modules/mapshaper", help="its package's folder")
    add("--command", type=Path, default="target/release/boxpairs", help="the boxpairs command")
    given = parser.parse_args()
    if given.data is None:
        parser.error("name the folder of the real data sets with --data or BOXPAIRS_DATA")
    return given


def main() -> None:
    given = arguments()
    settings = Settings(given.rounds, given.moves, given.mapshaper, given.command, given.alone)
    warnings.filterwarnings("ignore", message=".*invalid.*")
    print(f"Shapes, against GEOS {shapely.geos_version_string}. The ratio is the rival's figure over ours.\n")
    print("| layer | what | boxpairs | rival | its figure | ratio | target |")
    print("| --- | --- | ---: | --- | ---: | ---: | ---: |")
    missed = 0
    for name in given.layer:
        rows = [ROWS[row][0] for row in given.row if name in ROWS[row][1]]
        if not rows:
            continue
        layer = real.Layer(given.data, name)
        for row in rows:
            for result in row(layer, settings):
                print("|", " | ".join([name, *result.cells()]), "|", flush=True)
                missed += not result.is_met
    sys.exit(missed > 0)


if __name__ == "__main__":
    main()
