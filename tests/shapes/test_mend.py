"""The six promises of a mend, with GEOS as the judge."""

import numpy as np
import pytest
import shapely
import tilings
from boxpairs import ShapeIndex
from oracle import pairs_of

pytestmark = pytest.mark.filterwarnings("ignore:shape .* is invalid", "ignore:.*degrees")


def mend(shapes, gap_width, **choices):
    result = ShapeIndex(shapes, gaps=True).mend(gap_width, **choices)
    ids, values = result
    after = shapes.copy()
    after[ids] = shapely.from_wkb(values)
    return result, np.asarray(ids), after


def neighbours(shapes):
    """For each shape, the others that it meets."""
    tree = shapely.STRtree(shapes)
    return [np.setdiff1d(tree.query(shape, predicate="intersects"), at) for at, shape in enumerate(shapes)]


def assert_coverage(shapes):
    """GEOS tests an edge against one ring at a time, and so rejects a sound edge that ends where two rings touch."""
    rejected = shapely.coverage_invalid_edges(shapes)
    for edge in shapely.get_parts(rejected[~shapely.is_empty(rejected)]):
        polygons = shapely.get_parts(shapes[shapely.intersects(shapes, edge)])
        rings = [shapely.get_rings(polygon) for polygon in polygons]
        assert any(shapely.intersects(some, edge).sum() > 1 for some in rings)
        assert not any(edge.relate_pattern(polygon, "T********") for polygon in polygons)


def check(shapes, gap_width, hairline, *, is_lattice=False):
    """Returns the faults that were left."""
    result, ids, after = mend(shapes, gap_width)
    before = tilings.valid(shapes)
    assert len(ids) > 0

    # No overlap is left but those reported, and no narrow gap. Wide gaps stay.
    assert shapely.is_valid(after).all()
    assert pairs_of(after) == sorted(tuple(fault.shapes) for fault in result.left)
    if not result.left and is_lattice:
        assert_coverage(after)
    elif not result.left:
        assert shapely.coverage_is_valid(after)
    union, old_union = shapely.union_all(after), shapely.union_all(before)
    gaps, old_gaps = tilings.gaps_of(union), tilings.gaps_of(old_union)
    assert (tilings.widths(gaps) > gap_width * 0.999).all()
    wide = old_gaps[tilings.widths(old_gaps) > gap_width * 1.001]
    assert not shapely.intersects(union, shapely.point_on_surface(wide)).any()

    # A shape keeps the ground that was its alone, is not emptied, and changes by what was reported.
    others = neighbours(before)
    for at in ids:
        alone = before[at] - shapely.union_all(before[others[at]])
        assert (alone - after[at]).area <= hairline * before[at].length
    assert (shapely.area(after) > 0).all()
    change = shapely.area(after[ids]) - shapely.area(before[ids])
    assert (abs(change - result.gained + result.lost) <= hairline * shapely.length(before[ids])).all()

    assert len(mend(after, gap_width)[1]) == 0
    return result.left


@pytest.mark.parametrize("family", tilings.SEEDED)
def test_seeded_layers(family):
    for seed in range(4):
        left = check(tilings.SEEDED[family](seed), 0.11, 1e-7, is_lattice=family == "lattice")
        assert not any("no way" in fault.reason for fault in left)
        assert family in ("lattice", "stacked") or not left


@pytest.mark.parametrize(
    ("name", "gap_width", "hairline"),
    [("oregon", 1e-4, 1e-11), ("florida", 10, 1e-6), ("colorado", 3000, 1e-6), ("prague", 1, 1e-6)],
)
def test_no_fault_is_left_on_real_tilings(name, gap_width, hairline):
    assert check(tilings.real(name), gap_width, hairline) == []


def test_england_becomes_a_coverage():
    result, ids, after = mend(tilings.real("england"), 1e-4)
    assert result.left == []
    assert len(ids) < len(after) / 10
    assert shapely.is_valid(after[ids]).all()
    assert shapely.coverage_is_valid(after)


@pytest.mark.parametrize("name", ["denver_blocks", "denver_precincts"])
def test_a_clean_layer_is_left_alone(name):
    shapes = tilings.real(name)
    assert shapely.coverage_is_valid(shapes)
    assert len(mend(shapes, 0)[1]) == 0


@pytest.mark.parametrize("seed", range(4))
def test_a_window_is_mended_and_no_fault_is_made_outside_it(seed):
    shapes = tilings.valid(tilings.rounded_cells(seed))
    window = (4, 4, 6, 6)
    result, ids, after = mend(shapes, 0.11, window=window)
    assert result.left == []
    assert 0 < len(ids) < len(shapes) * 2 / 3
    assert shapely.is_valid(after).all()
    assert set(pairs_of(after)) < set(pairs_of(shapes))
    assert ShapeIndex(after, min_area=0).count(window) == 0
    assert (shapely.union_all(shapes) - shapely.union_all(after)).area < 1e-9


def test_disputed_ground_goes_to_the_highest_priority():
    shapes = tilings.valid(tilings.rounded_cells(5))
    _, _, after = mend(shapes, 0, priority=np.arange(len(shapes)))
    for at, shape in enumerate(shapes):
        assert ((shape - shapely.union_all(shapes[at + 1 :])) ^ after[at]).area < 1e-9
