"""Writes clients.csv: made-up clients of a travel agency, with the trips that each would accept."""

from __future__ import annotations

import csv
import random
from pathlib import Path

OUTPUT = Path(__file__).with_name("clients.csv")
CLIENTS = 1000
# For each trait, its least and its greatest value, and the step in which clients state it.
TRAITS = {
    "budget": (500, 5000, 50),
    "nights": (2, 28, 1),
    "week": (1, 52, 1),
    "temperature": (-5, 35, 1),
}


def accepted_range(chance: random.Random, least: int, greatest: int, step: int) -> list[int]:
    """A range around a wish, which is most often near the middle of the trait's values."""
    wish = chance.triangular(least, greatest)
    reach = (greatest - least) * chance.uniform(0.05, 0.2)
    ends = [max(least, wish - reach), min(greatest, wish + reach)]
    return [step * round(end / step) for end in ends]


def main() -> None:
    chance = random.Random(1)
    with OUTPUT.open("w", newline="") as file:
        table = csv.writer(file, lineterminator="\n")
        table.writerow(["client", *(f"{trait}_{end}" for trait in TRAITS for end in ("min", "max"))])
        for number in range(CLIENTS):
            ends = [end for values in TRAITS.values() for end in accepted_range(chance, *values)]
            table.writerow([f"C{number:03}", *ends])


if __name__ == "__main__":
    main()
