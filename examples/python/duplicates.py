"""Finds the detections that repeat one another, over many pictures at once, and keeps the best of each lot.

    python examples/python/duplicates.py [detections.csv] [--iou 0.5] [--output kept.csv]

The table has the columns picture, label and score, and box columns such as xmin, ymin, xmax, ymax. Without one, the
detections are made up. Needs pandas.
"""

from __future__ import annotations

import argparse

import numpy as np
import pandas as pd

import boxpairs


def made_up(pictures: int = 2000) -> pd.DataFrame:
    """Each picture has 48 objects, and the detector sees each of them one to three times, a few pixels apart."""
    random = np.random.default_rng(0)
    picture, row, column = np.indices((pictures, 6, 8)).reshape(3, -1)
    seen = np.repeat(np.arange(len(picture)), random.integers(1, 4, len(picture)))
    corners = 80 * np.stack([column, row, column + 1, row + 1], axis=1)[seen] + random.uniform(-5, 5, (len(seen), 4))
    return pd.DataFrame(corners, columns=["xmin", "ymin", "xmax", "ymax"]).assign(
        picture=picture[seen],
        label=random.choice(["person", "bicycle", "dog"], len(picture))[seen],
        score=random.random(len(seen)),
    )


def main() -> None:
    parser = argparse.ArgumentParser(description="Finds duplicate detections over many pictures.")
    parser.add_argument("table", nargs="?", help="a CSV file; without one, the detections are made up")
    parser.add_argument("--iou", type=float, default=0.5, help="the least intersection over union of two duplicates")
    parser.add_argument("--anchor", choices=["corner", "centre"], help="what x and y are beside a width and a height")
    parser.add_argument("--output", help="a CSV file for the detections that are kept")
    arguments = parser.parse_args()
    detections = pd.read_csv(arguments.table) if arguments.table else made_up()

    # The best come first, since a cluster is labelled with its lowest id.
    detections = detections.sort_values("score", ascending=False, kind="stable")
    # All pictures share one range of pixels, but boxes of different groups are never compared.
    index = boxpairs.Index(
        detections,
        groups=detections[["picture", "label"]],
        grouping="same",
        min_overlap=arguments.iou,
        anchor=arguments.anchor,
    )
    kept = detections[index.clusters() == np.arange(len(detections))].sort_index()

    print(f"{len(detections)} detections in {detections['picture'].nunique()} pictures")
    print(f"{index.count()} pairs of duplicates")
    print(f"{len(kept)} detections kept")
    if arguments.output:
        kept.to_csv(arguments.output, index=False)


if __name__ == "__main__":
    main()
