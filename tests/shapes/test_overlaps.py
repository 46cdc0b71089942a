"""What a pair's shapes share, and the windows that it is in."""

import struct

import lattice
import numpy as np
import pytest
import shapely
from boxpairs import ShapeIndex
from oracle import listed, shared


@pytest.fixture(scope="module")
def shapes():
    return lattice.scattered(np.concatenate([lattice.polygons(11, 200), lattice.lines_and_points(11, 80)]), 11, 10)


@pytest.mark.parametrize("touching", [False, True])
def test_overlaps_are_those_of_geos(shapes, touching):
    index = ShapeIndex(shapes, touching=touching)
    pairs = index.query()
    values, areas = index.overlaps_wkb(pairs)
    ours, theirs = shapely.from_wkb(values), shared(shapes, pairs, touching=touching)
    assert set(shapely.get_dimensions(ours)) == {0, 1, 2}
    assert shapely.is_valid(ours).all()
    assert (shapely.get_dimensions(ours) == shapely.get_dimensions(theirs)).all()
    assert shapely.hausdorff_distance(ours, theirs).max() < 1e-9
    assert (index.areas(pairs) == areas).all()
    for measured in (areas, shapely.area(ours)):
        np.testing.assert_allclose(measured, shapely.area(theirs), atol=1e-12)


@pytest.mark.parametrize("touching", [False, True])
def test_a_pair_is_in_the_windows_that_meet_the_box_of_its_overlap(shapes, touching):
    polygons = shapes[shapely.get_dimensions(shapes) == 2]
    index, random = ShapeIndex(polygons, touching=touching), np.random.default_rng(12)
    pairs = index.query()
    boxes = shapely.bounds(shared(polygons, pairs, touching=touching))
    for corner in random.integers(0, 28, (150, 2)) / 2:
        window = np.concatenate([corner, corner + random.integers(0, 3, 2) / 2])
        assert listed(index.query(window)) == listed(pairs[meeting(boxes, window, 1e-9)])


def meeting(boxes, window, slack):
    return ((boxes[:, :2] <= window[2:] + slack) & (boxes[:, 2:] >= window[:2] - slack)).all(axis=1)


def test_the_box_of_an_overlap_is_never_small_where_crossings_are_rounded():
    random = np.random.default_rng(13)
    shapes = shapely.polygons(random.random((40, 3, 2)) * 30 + [500_000, 5_200_000])
    index = ShapeIndex(shapes)
    pairs = index.query()
    assert len(pairs) > 300
    for pair, box in zip(pairs, shapely.bounds(shared(shapes, pairs))):
        for corner, outward in ((box[:2], -1e-6), (box[2:], 1e-6)):
            assert (index.query(np.tile(corner, 2)) == pair).all(axis=1).any()
            assert not (index.query(np.tile(corner + outward, 2)) == pair).all(axis=1).any()


def disc(x, y, radius):
    ring = struct.pack("<BII6d", 1, 8, 3, x - radius, y, x + radius, y, x - radius, y)
    return struct.pack("<BII", 1, 10, 1) + ring


def test_curves_overlap_where_they_bulge():
    index = ShapeIndex([disc(0, 0, 1), disc(0, 1, 1), disc(1.5, -1.5, 1)])
    assert listed(index.query()) == [(0, 1)]
    assert index.areas([(0, 1)])[0] == pytest.approx(2 * np.pi / 3 - 3**0.5 / 2, rel=2e-4)


def test_shapes_that_do_not_meet_share_nothing():
    index = ShapeIndex([shapely.box(0, 0, 1, 1), shapely.box(2, 0, 3, 1), None])
    values, areas = index.overlaps_wkb([(0, 1), (2, 0)])
    assert shapely.is_empty(shapely.from_wkb(values)).all()
    assert areas.tolist() == [0, 0]
    with pytest.raises(ValueError, match="pair 1 has the id 3"):
        index.areas([(0, 1), (0, 3)])
