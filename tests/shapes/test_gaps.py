"""Gaps, against the union that GEOS makes."""

import numpy as np
import pytest
import shapely
import tilings
from boxpairs import ShapeIndex

pytestmark = pytest.mark.filterwarnings("ignore:shape .* is invalid", "ignore:.*degrees")


def check(shapes, hairline):
    """Compares the gaps that are wider than `hairline`, and returns their number."""
    gaps = ShapeIndex(shapes, gaps=True, min_area=0).gaps_wkb()
    ours = shapely.from_wkb([gap.wkb for gap in gaps])
    areas = np.array([gap.area for gap in gaps])
    assert shapely.is_valid(ours).all()
    assert (abs(shapely.area(ours) - areas) <= hairline * shapely.length(ours)).all()

    union = shapely.union_all(tilings.valid(shapes))
    theirs = tilings.gaps_of(union)
    wide = theirs[tilings.widths(theirs) > hairline]
    inside, holders = shapely.STRtree(ours).query(shapely.point_on_surface(wide), predicate="intersects")
    assert inside.tolist() == list(range(len(wide)))
    # A hairline may join gaps for one method and not for the other.
    joined = np.bincount(holders, shapely.area(wide), len(ours))
    assert (abs(joined - areas) <= hairline * shapely.length(ours)).all()

    # The union and its gaps together fill its outer rims.
    filled = shapely.union_all([union, *theirs])
    assert union.area + areas.sum() == pytest.approx(filled.area, rel=1e-9)
    return len(wide)


@pytest.mark.parametrize("family", ["lattice", "rounded cells"])
def test_seeded_layers(family):
    assert sum(check(tilings.SEEDED[family](seed), 1e-10) for seed in range(6)) > 100


@pytest.mark.parametrize(
    ("name", "hairline", "least"),
    [("oregon", 1e-11, 6000), ("colorado", 1e-6, 3), ("denver_precincts", 1e-6, 10), ("prague", 1e-6, 50)],
)
def test_real_layers(name, hairline, least):
    assert check(tilings.real(name), hairline) >= least


def test_the_shapes_around_a_gap_are_those_with_an_edge_along_it():
    shapes = tilings.lattice_polygons(7)
    gaps = ShapeIndex(shapes, gaps=True).gaps_wkb()
    assert len(gaps) > 10
    for gap in gaps:
        along = shapely.length(shapely.boundary(shapes) & shapely.from_wkb(gap.wkb).buffer(1e-9))
        assert list(gap.shapes) == np.flatnonzero(along > 1e-5).tolist()
