"""Shapes that are invalid, empty or unreadable."""

import struct

import lattice
import numpy as np
import pytest
import shapely
from boxpairs import ShapeIndex
from oracle import listed

pytestmark = pytest.mark.filterwarnings("ignore:shape .* is invalid")

FRAME = "(0 0, 6 0, 6 6, 0 6, 0 0)"


def test_the_invalid_polygons_are_those_of_geos():
    shapes = np.concatenate(
        [lattice.scribbles(21, 6000), lattice.scribbles(22, 3000, side=6), lattice.mosaics(21, 200)]
    )
    invalid = ShapeIndex(shapes, []).invalid()
    assert list(invalid) == np.flatnonzero(~shapely.is_valid(shapes)).tolist()
    assert len(shapes) - len(invalid) > 1000


@pytest.mark.parametrize(
    ("text", "reason", "area"),
    [
        ("POLYGON ((0 0, 2 2, 2 0, 0 2, 0 0))", "a ring crosses itself", 2),
        ("POLYGON ((0 0, 4 0, 4 4, 2 0, 0 4, 0 0))", "a ring touches itself", 8),
        ("POLYGON ((0 0, 2 0, 5 0, 2 0, 2 2, 0 2, 0 0))", "a ring touches itself", 4),
        ("POLYGON ((0 0, 2 2, 2 2, 0 0))", "a ring has too few points", 0),
        (f"POLYGON ({FRAME}, (5 1, 7 1, 7 2, 5 2, 5 1))", "two rings cross", 35),
        (f"POLYGON ({FRAME}, (1 0, 3 0, 2 1, 1 0))", "two rings share an edge", 35),
        (f"POLYGON ({FRAME}, (7 0, 8 0, 8 1, 7 1, 7 0))", "a hole lies outside its shell", 37),
        (f"POLYGON ({FRAME}, (0 3, 3 0, 6 3, 0 3))", "holes cut the interior apart", 27),
        (
            f"POLYGON ({FRAME}, (1 1, 5 1, 5 5, 1 5, 1 1), (2 2, 3 2, 3 3, 2 2))",
            "a ring lies inside a hole of its own polygon",
            20.5,
        ),
        (f"MULTIPOLYGON (({FRAME}), ((1 1, 2 1, 2 2, 1 1)))", "one polygon lies inside another", 36),
        ("LINESTRING (1 1, 1 1)", "a line has only one distinct point", 0),
    ],
)
def test_an_invalid_shape_is_named_and_compared_after_repair(text, reason, area):
    index = ShapeIndex([shapely.box(-1, -1, 9, 9), shapely.from_wkt(text)])
    assert index.invalid() == {1: reason}
    assert listed(index.query()) == [(0, 1)]
    assert index.areas([(0, 1)])[0] == area


def test_a_ring_that_is_not_closed():
    index = ShapeIndex([shapely.box(0, 0, 9, 9), struct.pack("<BIII6d", 1, 3, 1, 3, 0, 0, 2, 0, 0, 2)])
    assert index.invalid() == {1: "a ring is not closed"}
    assert index.areas([(0, 1)])[0] == 2


def nesting_changes_a_role(polygon):
    """Whether a ring that GEOS takes for a hole lies in another hole, around the shell, or against it outside."""
    shell, *holes = shapely.make_valid(shapely.polygons(shapely.get_rings(polygon)))
    holes = [hole for hole in holes if hole.area > 0]
    lies_in = [(inner, outer) for inner in (shell, *holes) for outer in holes if inner.area < outer.area]
    return any(outer.covers(inner) for inner, outer in lies_in) or any(shell.touches(hole) for hole in holes)


@pytest.mark.parametrize("origin", [(0, 0), (500_000.1, 5_200_000.1)])
def test_repair_keeps_the_area_that_geos_keeps(origin):
    shapes = lattice.scribbles(23, 1500)
    # A hole in a shell that has collapsed, or on a spike of it, has no one right repair.
    parts, owners = shapely.get_parts(shapes, return_index=True)
    odd_shell = ~shapely.is_valid(shapely.polygons(shapely.get_exterior_ring(parts)))
    odd = odd_shell & (shapely.get_num_interior_rings(parts) > 0)
    shapes = np.delete(shapes, owners[odd | [nesting_changes_a_role(part) for part in parts]])
    expected = shapely.area(shapely.make_valid(shapes, method="structure", keep_collapsed=False))
    moved = shapely.transform(shapes, lambda points: points + origin)
    index = ShapeIndex(moved, [shapely.Point(origin).buffer(20)])
    pairs = np.array(listed(index.query()))
    assert pairs[:, 0].tolist() == list(range(len(shapes)))
    values, areas = index.overlaps_wkb(pairs)
    np.testing.assert_allclose(areas, expected, atol=1e-6)
    overlaps = shapely.from_wkb(values)[expected > 0]
    assert shapely.is_valid(overlaps).all()
    np.testing.assert_allclose(shapely.area(overlaps), expected[expected > 0], atol=1e-6)


def test_null_and_empty_shapes_are_counted_and_keep_their_ids():
    texts = ["POLYGON EMPTY", "POINT EMPTY", "GEOMETRYCOLLECTION (LINESTRING EMPTY)", "POINT (1 1)", "POINT (1 1)"]
    index = ShapeIndex([None, *shapely.from_wkt(texts)])
    assert (index.empty_count(), index.invalid(), listed(index.query())) == (4, {}, [(4, 5)])


@pytest.mark.parametrize(
    ("value", "cause"),
    [
        (shapely.box(0, 0, 1, 1).wkb[:-1], "it is cut short"),
        (struct.pack("<BI", 1, 99), "type 99 is unknown"),
        (struct.pack("<BI2d", 1, 1, 0, float("nan")), "a coordinate is NaN"),
        (struct.pack("<BI2d", 1, 1, 0, float("inf")), "a coordinate is infinite"),
    ],
)
def test_unreadable_wkb_is_an_error_or_is_skipped_and_listed(value, cause):
    point = shapely.Point(1, 1)
    with pytest.raises(ValueError, match=f"shape 1 of set b cannot be read: .*{cause}"):
        ShapeIndex([point], [point, value])
    index = ShapeIndex([point, value, point], skip_invalid=True)
    assert (index.empty_count(), index.invalid(), listed(index.query())) == (0, {1: "unreadable WKB"}, [(0, 2)])
