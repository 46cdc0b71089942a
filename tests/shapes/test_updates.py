"""An updated index, against one built from the same shapes."""

import lattice
import numpy as np
import pytest
import shapely
from boxpairs import ShapeIndex
from oracle import listed

pytestmark = pytest.mark.filterwarnings("ignore:shape .* is invalid")

REMOVED = object()
SIDE = 30


@pytest.fixture(scope="module")
def pool():
    shapes = [*lattice.polygons(31, 400), *lattice.scribbles(31, 60), *lattice.lines_and_points(31, 60)]
    return [*shapely.to_wkb(lattice.scattered(shapes, 31, SIDE)), *[None, shapely.Polygon().wkb, b"\x01"] * 15]


def facts(index, windows):
    pairs = listed(index.query())
    invalid = [index.invalid(name) for name in "ab"[: index.set_count]]
    return pairs, index.areas(pairs).tolist(), invalid, [listed(index.query(window)) for window in windows]


@pytest.mark.parametrize("set_count", [1, 2])
@pytest.mark.parametrize("rule", [{}, {"touching": True}, {"min_area": 1.01}])
def test_updates_give_what_a_rebuild_gives(pool, set_count, rule):
    random = np.random.default_rng(32)

    def drawn(count):
        return [pool[at] for at in random.integers(0, len(pool), count)]

    def built():
        return ShapeIndex(
            *([None if one is REMOVED else one for one in some] for some in sets), skip_invalid=True, **rule
        )

    sets = [drawn(60) for _ in range(set_count)]
    windows = [[x, y, x + 4, y + 4] for x, y in random.integers(0, SIDE, (8, 2))]
    first = index = built()
    before = facts(first, windows)
    for _ in range(60):
        number = random.integers(set_count)
        shapes, name, most = sets[number], "ab"[number], random.choice([2, 2, 2, 20])
        present = [id for id, shape in enumerate(shapes) if shape is not REMOVED]
        removed, moved = (random.permutation(ids)[: random.integers(most)] for ids in (present, len(shapes)))
        ids = [*moved, *range(len(shapes), len(shapes) + random.integers(most))]
        new = drawn(len(ids))
        index = index.update(ids, new, removed, set=name, skip_invalid=True)

        shapes += [None] * (len(ids) - len(moved))
        for id, shape in [*((id, REMOVED) for id in removed), *zip(ids, new)]:
            shapes[id] = shape
        rebuilt = built()
        assert facts(index, windows) == facts(rebuilt, windows)
        assert index.empty_count(name) == rebuilt.empty_count(name) - shapes.count(REMOVED)
    assert index.count() > 50
    assert facts(first, windows) == before


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        ({"ids": [5], "shapes": [None]}, "id 5 would leave a gap"),
        ({"ids": [4_000_000_000], "shapes": [shapely.Point(0, 0)]}, "id 4000000000 would leave a gap"),
        ({"ids": [0, 0], "shapes": [None, None]}, "id 0 is twice"),
        ({"removed": [2, 2]}, "id 2 "),
        ({"removed": [3]}, "id 3 cannot be removed"),
        ({"ids": [1], "shapes": [b"\x01"]}, "shape 1 cannot be read"),
    ],
)
def test_a_refused_update_loses_nothing(edit, message):
    index = ShapeIndex([shapely.box(0, 0, 2, 2), shapely.box(1, 1, 3, 3), None])
    with pytest.raises(ValueError, match=message):
        index.update(**edit)
    assert (index.areas(index.query()).tolist(), index.empty_count()) == ([1], 1)
