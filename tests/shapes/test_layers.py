"""Real layers, and parcels like real ones."""

import os
from pathlib import Path

import geopandas
import layers
import numpy as np
import pytest
import shapely
from boxpairs import ShapeIndex
from oracle import listed, pairs_of


def read(name):
    if "BOXPAIRS_DATA" not in os.environ:
        (pytest.fail if "CI" in os.environ else pytest.skip)("BOXPAIRS_DATA is not set")
    return geopandas.read_file(Path(os.environ["BOXPAIRS_DATA"], "files", name)).geometry.to_numpy()


def check(shapes, count):
    index = ShapeIndex(shapes, min_area=0)
    pairs = index.query()
    assert index.invalid() == {}
    assert listed(pairs) == pairs_of(shapes)
    assert len(pairs) == count
    values, areas = index.overlaps_wkb(pairs)
    overlaps, expected = shapely.from_wkb(values), shapely.area(shapely.intersection(*shapes[pairs.T]))
    assert shapely.is_valid(overlaps[shapely.get_dimensions(overlaps) == 2]).all()
    for measured in (areas, shapely.area(overlaps)):
        np.testing.assert_allclose(measured, expected, rtol=1e-6, atol=1e-11)
    assert listed(ShapeIndex(shapes, touching=True).query()) == pairs_of(shapes, touching=True)


def test_parcels():
    check(layers.parcels(3000, shifted_one_in=30), 287)


def test_provinces():
    provinces = layers.provinces()
    check(provinces, 0)
    check(layers.simplified(provinces), 5957)


@pytest.mark.parametrize(
    ("name", "count"), [("blockgroups.zip", 0), ("naturalearth_lowres.shp", 0), ("world.gpkg", 10)]
)
def test_files(name, count):
    check(read(name), count)


@pytest.mark.parametrize("touching", [False, True])
def test_rivers_with_each_other_and_with_countries(touching):
    rivers, countries = read("ne_50m_rivers_lake_centerlines.geojson"), read("naturalearth_lowres.shp")
    index = ShapeIndex(rivers, countries, touching=touching)
    assert index.empty_count() == 1
    assert listed(index.query()) == pairs_of(rivers, countries, touching=touching)
    assert listed(ShapeIndex(rivers, touching=touching).query()) == pairs_of(rivers, touching=touching)


def test_any_number_of_threads_gives_the_same_answer():
    shapes = layers.parcels(5000, shifted_one_in=20)
    one, three = (ShapeIndex(shapes, threads=threads) for threads in (1, 3))
    pairs = one.query()
    assert pairs.tolist() == three.query().tolist()
    assert one.overlaps_wkb(pairs, threads=1)[0] == three.overlaps_wkb(pairs, threads=3)[0]
