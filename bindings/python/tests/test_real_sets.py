"""Real boxes, against shapely's tree."""

import numpy as np
import pytest
import shapely
from support import assert_same_pairs

import boxpairs


@pytest.mark.parametrize("name", ["ne_admin1", "osm_buildings", "chip_met2"])
def test_real_sets_against_strtree(real_set, name):
    shapes = shapely.box(*real_set(name).T)
    tree, index = shapely.STRtree(shapes), boxpairs.Index(shapely.bounds(shapes))
    everything = tree.query(shapes).T
    everything = everything[everything[:, 0] < everything[:, 1]]
    assert_same_pairs(index.query(), everything)
    assert_same_pairs(boxpairs.join(shapely.bounds(shapes)), everything)
    reach = np.tile(np.diff(index.extent.reshape(2, 2), axis=0)[0], 2) * [-0.03, -0.03, 0.03, 0.03]
    for window in shapely.bounds(shapes[:: len(shapes) // 20]) + reach:
        hits = tree.query(shapely.box(*window))
        assert_same_pairs(index.query(window), everything[np.isin(everything, hits).all(axis=1)])
        np.testing.assert_array_equal(np.sort(index.query_boxes(window)), np.sort(hits))


def test_two_real_sets_against_strtree(real_set):
    a, b = real_set("chip_met1")[:100_000], real_set("chip_met2")
    expected = shapely.STRtree(shapely.box(*b.T)).query(shapely.box(*a.T)).T
    assert_same_pairs(boxpairs.Index(a, b).query(), expected)
    assert_same_pairs(boxpairs.join_between(a, b), expected)
