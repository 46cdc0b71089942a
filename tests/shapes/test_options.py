"""Groups, the memory limit, progress, and rules that are out of range."""

import boxpairs
import layers
import numpy as np
import pytest
import shapely
from boxpairs import ShapeIndex
from oracle import listed, pairs_of


@pytest.fixture(scope="module")
def parcels():
    return layers.parcels(2000, shifted_one_in=5)


@pytest.mark.parametrize("grouping", ["same", "different"])
def test_groups(parcels, grouping):
    groups = np.arange(len(parcels)) % 3
    expected = [(a, b) for a, b in pairs_of(parcels) if (groups[a] == groups[b]) == (grouping == "same")]
    first = ShapeIndex(parcels[:1900], groups=groups[:1900], grouping=grouping)
    assert listed(first.update(range(1900, 2000), parcels[1900:], groups=groups[1900:]).query()) == expected


def test_the_memory_limit_counts_the_shapes():
    discs = shapely.buffer(shapely.points(range(100), 0), 0.6, quad_segs=1000)
    with pytest.raises(boxpairs.TooLargeError, match="memory limit"):
        ShapeIndex(discs, memory_limit=4 << 20)
    assert ShapeIndex(discs, memory_limit=16 << 20).count() == 99


def test_one_call_is_one_run_of_progress(parcels):
    told = []
    index = ShapeIndex(parcels, progress=told.append)
    assert (told[0], told[-1], told) == (0, 1, sorted(told))
    told.clear()
    index.update(range(2000), parcels[::-1], progress=told.append)
    assert (told[0], told[-1], told) == (0, 1, sorted(told))


@pytest.mark.parametrize("least", [-1.0, float("nan"), float("inf")])
def test_a_least_area_out_of_range(least):
    with pytest.raises(ValueError, match="finite and 0 or more"):
        ShapeIndex([], min_area=least)
