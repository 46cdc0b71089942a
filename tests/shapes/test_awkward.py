"""Arcs, far vertices, scattered parts, and shapes whose validity takes the sweep."""

import struct

import cliffs
import lattice
import numpy as np
import pytest
import shapely
from boxpairs import ShapeIndex
from oracle import listed, pairs_of

pytestmark = pytest.mark.filterwarnings("ignore:shape .* is invalid")


def curve(kind, points):
    return struct.pack("<BII", 1, kind, len(points)) + np.asarray(points, "<f8").tobytes()


def bounded_by_arc(arc, corners):
    """A curve polygon: the arc through three points, and straight edges over `corners` back to its start."""
    ring = struct.pack("<BII", 1, 9, 2) + curve(8, arc) + curve(2, [arc[2], *corners, arc[0]])
    return struct.pack("<BII", 1, 10, 1) + ring


def on_circle(centre, radius, degrees):
    angles = np.radians(degrees)
    return centre + radius * np.transpose([np.cos(angles), np.sin(angles)])


@pytest.mark.parametrize("radius", [10, 200, 2500])
@pytest.mark.parametrize("centre", [(0, 0), (500_000, 5_200_000)])
def test_shapes_that_follow_one_circle_do_not_overlap(radius, centre):
    road = bounded_by_arc(on_circle(centre, radius, [3.3, 91.7, 177.1]), on_circle(centre, 3 * radius, [170, 90, 10]))
    random = np.random.default_rng(51)
    cuts = random.uniform(5, 140, (100, 1)) + np.sort(random.random((100, 3))) * random.choice([0.4, 3, 30], (100, 1))
    lots = [bounded_by_arc(on_circle(centre, radius, degrees), [centre]) for degrees in cuts]
    assert ShapeIndex([road], lots, min_area=0).count() == 100
    assert ShapeIndex([road], lots).count() == 0
    wider = [bounded_by_arc(on_circle(centre, radius * 1.0002, degrees), [centre]) for degrees in cuts]
    assert ShapeIndex([road], wider).count() == 100


def test_an_arc_does_not_hide_a_thin_overlap_on_a_straight_side():
    half_disc = bounded_by_arc([(2500, 0), (0, 2500), (-2500, 0)], [])
    assert ShapeIndex([half_disc, shapely.box(-3000, -50, 3000, 1e-6)]).count() == 1


@pytest.mark.parametrize(("east", "area"), [(1e20, 50), (5, 37.5)])
def test_a_far_vertex_hides_no_overlap(east, area):
    index = ShapeIndex([shapely.box(-1e20, -1e20, east, 1e20), shapely.Polygon([(0, 0), (10, 0), (0, 10)])])
    assert listed(index.query()) == [(0, 1)]
    values, areas = index.overlaps_wkb([(0, 1)])
    assert areas[0] == shapely.from_wkb(values[0]).area == area


def test_only_the_members_of_a_collection_may_overlap():
    squares = [shapely.box(0, 0, 2, 2), shapely.box(1, 1, 3, 3)]
    apart = shapely.MultiPolygon([squares[0], shapely.box(5, 5, 6, 6)])
    members = [[shapely.MultiPolygon(squares)], [shapely.Point(0, 0), apart, shapely.MultiPolygon(squares)]]
    collections = [shapely.GeometryCollection(one) for one in [squares, [apart, squares[1]], *members]]
    assert ShapeIndex(collections).invalid() == {2: "two rings cross", 3: "two rings cross"}


@pytest.mark.parametrize(
    ("text", "place"),
    [
        ("POLYGON ((0 0, 2 2, 2 0, 0 2, 0 0))", (1, 1)),
        ("POLYGON ((0 0, 4 0, 4 4, 2 0, 0 4, 0 0))", (2, 0)),
        ("POLYGON ((0 0, 6 0, 6 6, 0 6, 0 0), (7 0, 8 1, 8 0, 7 0))", (7, 0)),
        ("LINESTRING (1 3, 1 3)", (1, 3)),
    ],
)
def test_a_flaw_has_its_place(text, place):
    assert ShapeIndex([shapely.Point(0, 0), shapely.from_wkt(text)]).flaw_places() == {1: place}


def test_every_flaw_lies_on_its_shape():
    shapes = lattice.scribbles(52, 1500)
    places = ShapeIndex(shapes, []).flaw_places()
    assert len(places) > 500
    assert shapely.distance(shapely.points(list(places.values())), shapely.boundary(shapes[list(places)])).max() < 1e-9


def test_validity_is_that_of_geos_where_many_edges_lie_over_one_another():
    random = np.random.default_rng(53)
    shapes = []
    for make in (lambda: cliffs.comb(40, 400, slant=1), lambda: shapely.set_precision(cliffs.fan(40)[0], 1 / 64)):
        whole = make()
        step = 1 if whole.geom_type == "Polygon" else 1 / 64
        for _ in range(300):
            points = shapely.get_coordinates(whole)
            moved = (points == points[random.integers(len(points))]).all(axis=1)
            points[moved] += random.integers(-4, 5, 2) * step
            shapes.append(shapely.set_coordinates(shapely.from_wkb(whole.wkb), points))
    invalid = np.flatnonzero(~shapely.is_valid(shapes)).tolist()
    assert 100 < len(invalid) < 500
    assert list(ShapeIndex(shapes, []).invalid()) == invalid


@pytest.mark.parametrize("touching", [False, True])
def test_shapes_with_parts_far_apart_pair_once(touching):
    random = np.random.default_rng(54)
    corners = random.integers(0, 60, (300, 3, 2)) + np.array([(0, 0), (0, 70), (70, 0)])
    corners[::2, 1:] = corners[::2, :1] + np.array([(0, 70), (70, 0)])
    plots = shapely.box(*corners.T, *(corners + 2).T).T
    tracks = shapely.multilinestrings(shapely.linestrings(np.stack([corners, corners + 3], axis=2)))
    shapes = np.concatenate([shapely.multipolygons(plots), plots[:50, 0], shapely.multipoints(corners + 1), tracks])
    shapes = random.permutation(shapes)
    assert listed(ShapeIndex(shapes, touching=touching).query()) == pairs_of(shapes, touching=touching)
    a, b = shapes[:400], shapes[400:]
    assert listed(ShapeIndex(a, b, touching=touching).query()) == pairs_of(a, b, touching=touching)
