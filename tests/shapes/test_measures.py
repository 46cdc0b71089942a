"""Widths, shares and metres on the ground."""

import lattice
import numpy as np
import pyproj
import pytest
import shapely
from boxpairs import ShapeIndex
from oracle import listed, shared


@pytest.fixture(scope="module")
def shapes():
    return lattice.scattered(lattice.polygons(31, 200), 31, 10)


def measured_by_geos(shapes, pairs):
    overlaps = shared(shapes, pairs)
    pieces, owners = shapely.get_parts(overlaps, return_index=True)
    widths = np.zeros(len(pairs))
    np.maximum.at(widths, owners, 2 * shapely.area(pieces) / shapely.length(pieces))
    areas, own = shapely.area(overlaps), shapely.area(shapes)[pairs]
    assert len(pieces) > 1.1 * len(pairs)
    return {"area": areas, "width": widths, "share": areas / own.min(axis=1), "iou": areas / (own.sum(axis=1) - areas)}


def test_measures_are_those_of_geos(shapes):
    index = ShapeIndex(shapes)
    frame = index.overlaps(measures=True)
    assert list(frame) == ["id_a", "id_b", "area", "width", "share", "geometry"]
    pairs = frame[["id_a", "id_b"]].to_numpy()
    expected = measured_by_geos(shapes, pairs)
    for name, values in index.measures(pairs)._asdict().items():
        np.testing.assert_allclose(values, expected[name], atol=1e-9)
        assert (frame[name] == values).all()


@pytest.mark.parametrize(
    ("rule", "name", "least"),
    [
        ({"min_width": 0.3001}, "width", 0.3001),
        ({"min_width": 0.3001, "touching": True}, "width", 0.3001),
        ({"min_overlap": 0.1001}, "iou", 0.1001),
        ({"min_overlap": 0.3001, "measure": "of_smaller"}, "share", 0.3001),
    ],
)
def test_a_minimum_keeps_the_pairs_that_reach_it(shapes, rule, name, least):
    pairs = ShapeIndex(shapes).query()
    expected = listed(pairs[measured_by_geos(shapes, pairs)[name] >= least])
    assert 0 < len(expected) < len(pairs)
    assert listed(ShapeIndex(shapes[:150], **rule).update(shapes=shapes[150:]).query()) == expected


@pytest.mark.parametrize("geographic", [False, True])
def test_a_shape_inside_another_has_a_share_of_one(geographic):
    inner = shapely.polygons(np.random.default_rng(32).random((100, 3, 2)) + 50)
    outer = [shapely.box(49, 49, 52, 52)]
    assert ShapeIndex(inner, outer, min_overlap=1, measure="of_smaller", geographic=geographic).count() == 100


@pytest.mark.parametrize("size", [1e-5, 0.03, 20])
@pytest.mark.parametrize("latitude", [-89.9, -33, 0, 52, 69.9])
def test_geographic_measures_are_metres_on_the_ellipsoid(size, latitude):
    triangles = shapely.polygons(np.random.default_rng(33).random((5, 3, 2)) * size + [170, latitude])
    index = ShapeIndex(triangles, geographic=True)
    found = index.measures([(id, id) for id in range(len(triangles))])
    for triangle, area, width in zip(triangles, found.area, found.width):
        # Short geodesics follow an edge that is straight in degrees. Near the pole a tiny area loses its digits there.
        dense = shapely.segmentize(triangle, size / 500)
        ground = pyproj.Proj(proj="laea", lon_0=170, lat_0=latitude, ellps="WGS84")
        expected = shapely.Polygon(np.transpose(ground(*dense.exterior.xy))).area
        if size > 1e-5 or latitude > -89:
            assert area == pytest.approx(expected, rel=1e-3)
        assert 2 * area / width == pytest.approx(pyproj.Geod(ellps="WGS84").geometry_length(dense), rel=1e-3)


def test_an_edge_that_winds_toward_the_pole_has_its_length():
    cap = shapely.Polygon([(0, 89.88), (60, 89.88), (60, 90)])
    found = ShapeIndex([cap], geographic=True).measures([(0, 0)])
    length = pyproj.Geod(ellps="WGS84").geometry_length(shapely.segmentize(cap, 0.05))
    assert 2 * found.area[0] / found.width[0] == pytest.approx(length, rel=1e-3)


def test_a_long_sliver_in_degrees_has_its_width_in_metres():
    west, east = (shapely.Polygon([(x, 40), (x + 3, 45), (far, 42)]) for x, far in ((1e-8, -5), (0, 9)))
    width = ShapeIndex([west, east], geographic=True).measures([(0, 1)]).width[0]
    assert 0.00073 < width < 0.00077
    assert [ShapeIndex([west, east], geographic=True, min_width=w).count() for w in (0.0007, 0.0008)] == [1, 0]


def test_geographic_refuses_projected_coordinates():
    with pytest.raises(ValueError, match="shape 0 cannot be read: a latitude is beyond 90"):
        ShapeIndex([shapely.box(0, 0, 500, 500)], geographic=True)


def test_a_line_that_overshoots_by_less_than_the_minimum_width_does_not_cross():
    road = shapely.LineString([(0, 0), (3, 1)])
    spurs = [shapely.LineString([(1, 5), (3 * t, t)]) for t in np.random.default_rng(34).uniform(0.1, 0.9, 300)]
    assert ShapeIndex([road], spurs).count() > 50
    assert ShapeIndex([road], spurs, min_width=0.001).count() == 0
    # The overshoot is measured along the line, over its vertices, from whichever end.
    hooks = [shapely.LineString(points) for points in ([(0.9, 9), (0.9, -0.05)], [(1.5, 0), (1.5, 0.4), (1.5, 9)])]
    assert [ShapeIndex(hooks, [road], min_width=w).count() for w in (0.3, 0.4, 0.6)] == [2, 1, 0]
