"""Inputs and the brute-force answer."""

import os
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

ROOT = Path(__file__).resolve().parents[3]
BOUNDARIES = ("closed", "open")
ALL_BOUNDARIES = (*BOUNDARIES, "half_open")


def from_environment(name):
    """The path in a variable. Without it a test is skipped, or in CI fails."""
    if not os.environ.get(name):
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(f"{name} is not set")
    return Path(os.environ[name])


def lattice(seed, count, dims=2, span=40, size=5):
    """Boxes on whole numbers, so that many touch, tie or are flat."""
    random = np.random.default_rng(seed)
    low = random.integers(-span // 2, span // 2, (count, dims))
    return np.hstack([low, low + random.integers(0, size + 1, (count, dims))]).astype(float)


def brute_force(a, b=None, window=None, boundary="closed"):
    dims, other = a.shape[1] // 2, a if b is None else b
    before = np.less_equal if boundary == "closed" else np.less
    low = np.maximum(a[:, None, :dims], other[None, :, :dims])
    high = np.minimum(a[:, None, dims:], other[None, :, dims:])
    meets = before(low, high)
    if window is not None:
        meets &= before(low, window[dims:]) & before(window[:dims], high)
    meets = meets.all(axis=2)
    return np.argwhere(np.triu(meets, 1) if b is None else meets)


def by_the_rules(a, b=None, window=None, *, boundary="closed", margin=0, **rules):
    """As `brute_force`, with every rule but the filter. The margin is added in exact arithmetic."""
    dims, other = a.shape[1] // 2, a if b is None else b
    window = np.repeat([-np.inf, np.inf], dims) if window is None else np.asarray(window, float)
    meets = np.ones((len(a), len(other)), bool)
    for axis, gap in enumerate(np.broadcast_to(margin, dims).tolist()):
        lows, highs = np.concatenate([a, other, [window]])[:, [axis, dims + axis]].T.tolist()
        highs = [Fraction(high) + Fraction(gap) if np.isfinite(high) else high for high in highs]
        rank = {value: at for at, value in enumerate(sorted({*lows, *highs}))}
        # Even ranks are the values, and odd ones the open stretches between them.
        low, high = (2 * np.array([rank[value] for value in values]) for values in (lows, highs))
        if boundary != "closed":
            high[:-1] -= (low < high)[:-1] | (boundary == "open")
            low[:-1] += boundary == "open"
        start = np.maximum(low[: len(a), None], low[None, len(a) : -1]).clip(min=low[-1])
        meets &= start <= np.minimum(high[: len(a), None], high[None, len(a) : -1]).clip(max=high[-1])
    if "groups" in rules:
        first, second = (
            np.array(list(rules.get(name, rules["groups"])), object) for name in ("groups", "other_groups")
        )
        meets &= (first[:, None] == second) == (rules.get("grouping") == "same")
    if "min_overlap" in rules:
        sides = np.minimum(a[:, None, dims:], other[:, dims:]) - np.maximum(a[:, None, :dims], other[:, :dims])
        shared = sides.clip(min=0).prod(axis=2)
        first, second = np.ix_(*((one[:, dims:] - one[:, :dims]).prod(axis=1) for one in (a, other)))
        whole = np.minimum(first, second) if rules.get("measure") == "of_smaller" else first + second - shared
        meets &= (shared > 0) & (shared / np.where(shared > 0, whole, 1) >= rules["min_overlap"])
    return np.argwhere(np.triu(meets, 1) if b is None else meets)


def assert_same_pairs(found, expected):
    """The same rows as often, in any order."""
    found, expected = (np.asarray(pairs).reshape(-1, 2) for pairs in (found, expected))
    np.testing.assert_array_equal(found[np.lexsort(found.T)], expected[np.lexsort(expected.T)])
