"""The polygons that are made for overlaps and repairs, where rounding is at its worst."""

import numpy as np
import pytest
import shapely
from boxpairs import ShapeIndex
from oracle import listed

pytestmark = pytest.mark.filterwarnings("ignore:shape .* is invalid")


@pytest.mark.parametrize("origin", [0, 30, 5_200_000])
def test_every_overlap_has_the_area_that_is_reported(origin):
    """The polygons draw their vertices from a few points, each moved by a few doubles."""
    random = np.random.default_rng(origin)
    points = origin + random.uniform(-30, 30, (9, 2))
    rings = np.array([points[random.choice(9, 4, replace=False)] for _ in range(150)])
    shapes = shapely.polygons(rings + np.spacing(rings) * random.integers(-2, 3, rings.shape))
    index = ShapeIndex(shapes, min_area=0)
    pairs = index.query()
    assert len(pairs) > 5000
    values, areas = index.overlaps_wkb(pairs)
    overlaps = shapely.from_wkb(values)
    assert shapely.is_valid(overlaps[shapely.get_dimensions(overlaps) == 2]).all()
    np.testing.assert_allclose(shapely.area(overlaps), areas, atol=1e4 * np.spacing(origin + 30.0))


def test_an_overlap_keeps_its_area_where_two_vertices_are_a_double_apart():
    near, nearer = (-27.579790650051127, 11.80487813149091), (-27.579790650051123, 11.80487813149091)
    dart = [(-31.514750027214763, 2.6116145814738676), (-32.56641086178544, 5.237259166910005), near]
    triangle = [nearer, (-42.53965128525408, -7.897978762251803), (-20.998141681507953, -23.644831272887487)]
    shapes = [shapely.Polygon([*dart, (-40.7080135772318, 6.546573958637506)]), shapely.Polygon(triangle)]
    values, areas = ShapeIndex(shapes).overlaps_wkb([(0, 1)])
    assert areas[0] == pytest.approx(2.5, abs=0.05)
    assert shapely.from_wkb(values[0]).area == pytest.approx(areas[0])


def test_shapes_that_touch_at_two_corners_do_not_pair_by_default():
    first = [(-40.786445789133516, -6.038695214205873), (-22.303258972389024, 1.6014490970831863)]
    first += [(-11.460216466933591, 27.72478022511674), (0, 0)]
    second = [(-31.54485238076127, -2.2186230585613442), (-52.246662256067104, 21.686085010910865)]
    second += [(-16.881737719661306, 14.663114661099963), (-35.364924536405795, 7.022970349810902)]
    shapes = [shapely.Polygon(first), shapely.Polygon(second)]
    assert listed(ShapeIndex(shapes).query()) == []
    assert listed(ShapeIndex(shapes, min_area=0).query()) == [(0, 1)]


@pytest.mark.parametrize(
    ("boxes", "area"),
    [
        pytest.param([(0, 0, 10, 10), (20, 0, 30, 10), (23, 3, 27, 7)], 184, id="a hole in a second shell"),
        pytest.param([(0, 0, 10, 10), (2, 2, 8, 8), (4, 4, 6, 6)], 68, id="an island in a lake"),
        pytest.param([(4, 4, 6, 6), (0, 0, 10, 10)], 96, id="the hole first"),
        pytest.param([(0, 0, 10, 10), (10, 10, 12, 12)], 104, id="a second shell that touches"),
        pytest.param([(0, 0, 10, 10), (2, 2, 4, 4), (2, 2, 4, 4)], 96, id="a hole twice"),
    ],
)
def test_rings_that_do_not_cross_get_their_roles_by_nesting(boxes, area):
    shell, *others = (shapely.box(*sides).exterior for sides in boxes)
    assert ShapeIndex([shapely.Polygon(shell, others)]).areas([(0, 0)])[0] == area
