"""A saved shape index does all that it did before."""

import pickle

import boxpairs
import geopandas
import lattice
import numpy as np
import pytest
import shapely
from boxpairs import Index, ShapeIndex
from oracle import listed

pytestmark = pytest.mark.filterwarnings("ignore:shape .* is invalid")


@pytest.fixture(scope="module")
def shapes():
    kinds = [lattice.polygons(41, 150), lattice.lines_and_points(41, 50), lattice.scribbles(41, 50)]
    return np.append(lattice.scattered(np.concatenate(kinds), 41, 12), [None, shapely.Polygon()])


def answers(index):
    pairs = listed(index.query())
    sets = "ab"[: index.set_count]
    facts = [(index.invalid(set), index.flaw_places(set), index.empty_count(set)) for set in sets]
    return pairs, index.overlaps_wkb(pairs)[0], np.array(index.measures(pairs)).tolist(), facts, index.geographic


@pytest.mark.parametrize("rule", [{}, {"touching": True}, {"min_width": 2e4, "min_overlap": 0.05, "geographic": True}])
@pytest.mark.parametrize("set_count", [1, 2])
def test_opened_shapes_measure_draw_and_update_as_before(shapes, tmp_path, rule, set_count):
    index = ShapeIndex(*[shapes, shapes[::3]][:set_count], **rule)
    for step, load in enumerate([ShapeIndex.open, ShapeIndex.open_trusted, ShapeIndex.open]):
        path = tmp_path / f"{step}.bpx"
        index.save(path)
        opened = load(path)
        assert answers(opened) == answers(index)
        assert opened.to_bytes() == path.read_bytes()
        assert opened.saved_bytes == path.stat().st_size
        assert listed(Index.open(path).query()) == listed(index.query())
        edit = ([step, 220 + step, index.box_count()], shapes[[-5 - step, -1, 7]], [100 + step, 210 + step])
        index = index.update(*edit)
        assert answers(opened.update(*edit)) == answers(index)
    assert index.count() > 10


def test_a_pickle_keeps_the_reference_system_and_the_groups(shapes):
    index = ShapeIndex(geopandas.GeoSeries(shapes[:2], crs=3857), groups=["north", "south"])
    copy = pickle.loads(pickle.dumps(index))
    assert copy.crs == index.crs
    assert copy.update(shapes=shapes[:1], groups=["north"]).partners(2).tolist() == index.partners(0).tolist()
    assert copy.update(shapes=shapes[:1], groups=["east"]).partners(2).tolist()[0] == 0


def test_damage_and_a_file_without_shapes_are_refused(shapes):
    index = ShapeIndex(shapes)
    damaged = bytearray(index.to_bytes())
    damaged[-2000] ^= 1
    with pytest.raises(boxpairs.BadFileError, match="damaged"):
        ShapeIndex.from_bytes(damaged)
    with pytest.raises(boxpairs.BadFileError, match="without shapes"):
        ShapeIndex.from_bytes(index.index.to_bytes())


def test_memory_counts_the_shapes_and_versions_share_them():
    discs = shapely.buffer(shapely.points(range(0, 300, 3), 0), 1, quad_segs=250)
    index = ShapeIndex(discs)
    assert 16 < index.memory_bytes / shapely.count_coordinates(discs) < 22
    assert 16_000 < index.update([5], discs[6:7]).memory_beyond(index) < 30_000
