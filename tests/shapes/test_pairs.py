"""The pairs, against those of GEOS and against exact arithmetic."""

import itertools
import math
from fractions import Fraction

import lattice
import numpy as np
import pytest
import shapely
from boxpairs import ShapeIndex
from oracle import listed, pairs_of

UTM = np.array([500_000.0, 5_200_000.0])


def found(*sets, **rule):
    return listed(ShapeIndex(*sets, **rule).query())


def on_the_map(shapes):
    """Moved far from the origin, with no rounding."""
    return shapely.transform(shapes, lambda points: points / 1024 + UTM)


@pytest.mark.parametrize("place", [np.asarray, on_the_map])
def test_lattice_polygons(place):
    shapes = place(lattice.polygons(1, 300))
    overlapping, meeting = pairs_of(shapes), pairs_of(shapes, touching=True)
    assert len(meeting) - len(overlapping) > 2000
    assert found(shapes, min_area=0) == found(shapes) == overlapping
    assert found(shapes, touching=True) == meeting


def test_polygons_of_many_edges_and_rings():
    shapes = shapely.segmentize(lattice.mosaics(2, 40, side=16), 0.5**0.5 + 0.01)
    assert found(shapes, min_area=0) == pairs_of(shapes)
    assert found(shapes, touching=True) == pairs_of(shapes, touching=True)


@pytest.mark.parametrize("touching", [False, True])
def test_lines_and_points(touching):
    thin, areas = lattice.lines_and_points(3, 300), lattice.polygons(3, 100)
    assert found(thin, touching=touching) == pairs_of(thin, touching=touching)
    # Given the polygon first, GEOS 3.14 takes a line along a shell to be inside it where a hole touches the shell.
    expected = pairs_of(thin, areas, touching=touching)
    assert found(thin, areas, touching=touching) == expected
    assert found(areas, thin, touching=touching) == sorted(pair[::-1] for pair in expected)


def test_a_collection_pairs_where_a_member_does():
    random = np.random.default_rng(4)
    areas, thin = lattice.mosaics(4, 120)[::2], lattice.lines_and_points(4, 60)
    members = [[*random.choice(areas, 2), random.choice(thin)] for _ in range(80)]
    collections = np.array([shapely.GeometryCollection([a, shapely.GeometryCollection(rest)]) for a, *rest in members])
    others, flat = lattice.polygons(5, 80), np.array(members).ravel()
    assert ShapeIndex(collections).invalid() == {}
    for touching in (False, True):
        expected = {(member // 3, other) for member, other in pairs_of(flat, others, touching=touching)}
        assert found(collections, others, touching=touching) == sorted(expected)


def test_the_least_area():
    shapes = np.concatenate([lattice.polygons(6, 100), lattice.lines_and_points(6, 20)])
    pairs = np.array(pairs_of(shapes))
    areas = shapely.area(shapely.intersection(*shapes[pairs.T]))
    for least, touching in itertools.product([1e-9, 0.4999, 3.0001], [False, True]):
        assert found(shapes, min_area=least, touching=touching) == listed(pairs[areas >= least])
    assert found([shapely.box(0, 0, 2, 2), shapely.box(1, 1, 3, 3)], min_area=1) == [(0, 1)]


def overlap_exactly(a, b):
    """Whether the interiors of two convex polygons meet, in fractions: they do unless an edge parts them."""
    rings = [[tuple(map(Fraction, point)) for point in shapely.orient_polygons(one).exterior.coords] for one in (a, b)]
    return all(
        any((q[0] - p[0]) * (y - p[1]) > (q[1] - p[1]) * (x - p[0]) for x, y in other)
        for ring, other in (rings, rings[::-1])
        for p, q in itertools.pairwise(ring)
    )


def split_parcels(origin, size):
    """Neighbours, and the halves of parcels that were cut at a point of the common side which the neighbour lacks."""
    random = np.random.default_rng(7)
    for _ in range(200):
        angle = random.uniform(0, 2 * math.pi)
        along, across = size * np.array([[math.cos(angle), math.sin(angle)], [-math.sin(angle), math.cos(angle)]])
        start = origin + size * random.uniform(-1, 1, 2)
        end, apex = start + along, start + along / 2 + across
        cut = start + random.uniform(0.01, 0.99) * (end - start)
        yield shapely.polygons([[start, end, start - across], [start, cut, apex], [cut, end, apex]])


@pytest.mark.parametrize(("origin", "size"), [(UTM, 30), ((8.5, 47.4), 3e-4), ((0, 0), 1), ((-2e7, 1e3), 5e4)])
def test_splitting_a_parcel_makes_no_overlap_unless_the_pairs_are_exact(origin, size):
    slivers = 0
    for shapes in split_parcels(np.array(origin), size):
        exact = [(0, half) for half in (1, 2) if overlap_exactly(shapes[0], shapes[half])]
        slivers += bool(exact)
        assert found(shapes) == []
        index = ShapeIndex(shapes, min_area=0)
        assert listed(index.query()) == exact
        assert not shapely.is_empty(shapely.from_wkb(index.overlaps_wkb(index.query())[0])).any()
    assert slivers > 50


def test_a_thin_or_small_true_overlap_counts_by_default():
    (x, y), micron = UTM, 1e-6
    parcel = shapely.box(x, y, x + 100, y + 100)
    assert found([parcel, shapely.box(x + 100 - micron, y, x + 200, y + 100)]) == [(0, 1)]
    assert found([parcel, shapely.box(x + 100 - micron, y + 100 - micron, x + 200, y + 200)]) == [(0, 1)]

    # The sliver along the whole side brings the mean width down to that of rounding.
    side = math.nextafter(x + 100, 0)
    bump = [(side, y + 50 + micron), (side - micron, y + 50), (side, y + 50 - micron)]
    assert found([parcel, shapely.Polygon([(side, y), (x + 200, y), (side, y + 100), *bump])]) == [(0, 1)]
    assert found([parcel, shapely.Polygon([(side, y), (x + 200, y), (side, y + 100)])]) == []


def test_a_turned_lattice_is_compared_exactly():
    """Rounding leaves every vertex that lay on an edge a hair to one side of it."""
    random = np.random.default_rng(8)
    triangles = shapely.polygons(random.integers(0, 5, (110, 3, 2)))
    triangles = triangles[shapely.area(triangles) > 0]
    turned = shapely.transform(triangles, lambda p: p[:, :1] * [0.8, 0.6] + p[:, 1:] * [-0.6, 0.8] + UTM)
    exact = [(a, b) for a, b in itertools.combinations(range(len(turned)), 2) if overlap_exactly(turned[a], turned[b])]
    assert found(turned, min_area=0) == exact
    assert found(turned) == pairs_of(triangles) != exact
