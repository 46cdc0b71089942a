"""Gaps and mending, as Python offers them. tests/shapes judges their geometry."""

import pickle
import subprocess
import sys

import geopandas
import numpy as np
import pytest
import shapely
from support import ROOT

import boxpairs

# They enclose a gap from (1, 1) to (3, 2), and the last two overlap the first.
FRAME = list(shapely.box(*np.array([(0, 0, 4, 1), (0, 2, 4, 3), (0, 0.5, 1, 2), (3, 0.5, 4, 2)]).T))
GAP = shapely.box(1, 1, 3, 2)
BOW_TIE = shapely.Polygon([(10, 0), (12, 2), (12, 0), (10, 2)])


def layer(shapes=FRAME, crs=32632):
    return geopandas.GeoDataFrame({"rank": range(len(shapes))}, geometry=list(shapes), crs=crs).rename(
        lambda at: at * 10
    )


def holes(frame):
    return shapely.get_num_interior_rings(shapely.get_parts(frame.union_all())).sum()


def test_the_gaps_of_a_window():
    index = boxpairs.ShapeIndex(layer(), gaps=True)
    (gap,) = pickle.loads(pickle.dumps(index)).gaps_wkb()
    assert gap[2:] == (2, pytest.approx(2 / 3), (1, 1, 3, 2), [0, 1, 2, 3])
    frame, nothing = index.gaps(), index.gaps((3.5, 0, 9, 9))
    assert list(frame.columns) == ["area", "width", "shapes", "geometry"]
    assert (frame.index.tolist(), frame["shapes"].tolist(), frame.crs) == ([gap.id], [gap.shapes], 32632)
    assert frame.geometry[gap.id].equals(GAP)
    assert nothing.empty and nothing.dtypes.equals(frame.dtypes)
    assert (index.gap_count(), index.gap_count((3.5, 0, 9, 9))) == (1, 0)
    assert index.gaps(labels=True)["labels"].tolist() == [[0, 10, 20, 30]]
    assert boxpairs.ShapeIndex(FRAME, gaps=True, min_width=0.7).gap_count() == 0


def test_the_measures_of_gaps_are_those_of_their_shapes():
    cuts = [shapely.box(1, 1, 2, 2), shapely.box(3, 1, 7, 5)]
    plate = shapely.box(0, 0, 9, 9).difference(shapely.union_all(cuts))
    index = boxpairs.ShapeIndex([plate], gaps=True)
    ids, area, width = index.gap_measures()
    assert ids.tolist() == [gap.id for gap in index.gaps_wkb()] == [0, 1]
    assert sorted(zip(area, width)) == [(1, 0.5), (16, 2)]
    assert [column.size for column in index.gap_measures((8, 8, 9, 9))] == [0, 0, 0]


def test_changes_of_gaps():
    before = boxpairs.ShapeIndex(FRAME, gaps=True)
    after = before.update(shapes=[shapely.box(1, 1, 1.5, 2)])
    assert [[gap.area for gap in gaps] for gaps in before.gap_changes(after)] == [[1.5], [2]]
    assert before.gap_changes(after, (8, 8, 9, 9)) == before.gap_changes(before) == ([], [])


def test_a_mend_is_an_update():
    index = boxpairs.ShapeIndex(FRAME, gaps=True)
    ids, wkb = mended = index.mend(1, priority=[9, 0, 0, 0])
    after = index.update(ids, wkb)
    assert (after.count(), after.gap_count(), len(after.mend(1).ids), mended.left) == (0, 0, 0, [])
    assert (ids[0], mended.gained[0], mended.lost[0], mended.lost.sum()) == (0, 2, 0, 1)
    assert index.mend(1, priority=[True, False, False, False]).wkb == wkb
    assert pickle.loads(pickle.dumps(mended)).lost.sum() == 1
    assert index.update(*index.mend(0.5)).gap_count() == 1
    assert len(index.mend(1, (8, 8, 9, 9)).ids) == 0


def test_chosen_faults_go_to_the_chosen_shape():
    with pytest.warns(boxpairs.InputWarning, match="shape 4 is invalid"):
        index = boxpairs.ShapeIndex([*FRAME, BOW_TIE], gaps=True)
    for winner in (0, 2):
        mended = index.mend(0, overlaps=[(0, 2)], give_to=winner)
        assert mended.ids[mended.lost > 0].tolist() == [2 - winner]
        assert index.update(*mended).query().tolist() == [[0, 3]]
    mended = index.mend(1, gaps=index.gaps().index, give_to=1)
    assert mended.ids[mended.gained > 0].tolist() == [1]
    assert index.update(*index.mend(0, invalid=[4])).invalid() == {}
    assert len(index.mend(1, overlaps=[]).ids) == 0


def test_a_fault_that_is_left_is_reported():
    (left,) = boxpairs.ShapeIndex([GAP, GAP], gaps=True).mend(0).left
    assert left[:3] == ("overlap", [0, 1], GAP.bounds) and left.reason
    with pytest.warns(boxpairs.InputWarning, match=r"could not be mended: 1.*rows \[0, 1\]"):
        boxpairs.mend(layer([GAP, GAP]), 0)


def test_a_mended_copy_keeps_all_else():
    far = shapely.Polygon([(20, 0, 1), (21, 0, 2), (21, 1, 3)])
    shapes = [shapely.MultiPolygon(FRAME[:1]), *shapely.force_3d(FRAME[1:], 7), None, far, BOW_TIE]
    frame = layer(shapes).rename_geometry("outline")
    mended = boxpairs.mend(frame, 1, priority="rank")
    assert frame.geometry.tolist() == shapes
    assert mended.drop(columns="outline").equals(frame.drop(columns="outline"))
    assert (mended.crs, mended.geometry.name, mended.geometry[40], mended.geometry[50].wkb) == (
        32632,
        "outline",
        None,
        far.wkb,
    )
    assert mended.area[:4].tolist() == [3, 4, 1.5, 3.5] and mended.geometry[60].is_valid
    assert mended.geometry[0].geom_type == "MultiPolygon"
    assert set(shapely.get_coordinates(mended.geometry[30], include_z=True)[:, 2]) == {7}
    assert boxpairs.mend(frame.geometry, 1, priority=frame["rank"]).equals(mended.geometry)


def test_the_shipped_layer_is_mended_in_metres():
    cantons = geopandas.read_file(ROOT / "examples/data/cantons.gpkg")
    fractions = []
    mended = boxpairs.mend(cantons, 1000, progress=fractions.append)
    assert shapely.coverage_is_valid(mended.geometry.array) and holes(mended) == 0
    assert fractions == sorted(fractions) != []
    assert holes(boxpairs.mend(cantons, 10)) > 0


def test_a_gap_width_in_degrees_gets_a_warning():
    with pytest.warns(boxpairs.InputWarning, match="gap_width is in degrees.*geographic=True"):
        boxpairs.ShapeIndex(layer(crs=4326), gaps=True).mend(1)


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda index: boxpairs.ShapeIndex(FRAME).gaps(), ValueError, "gaps=True"),
        (lambda index: boxpairs.ShapeIndex(FRAME).mend(1), ValueError, "gaps=True"),
        (lambda index: boxpairs.ShapeIndex(FRAME, FRAME, gaps=True), ValueError, "two sets"),
        (lambda index: index.gaps((1, 1, 0, 0)), boxpairs.InvalidWindowError, "minimum above"),
        (lambda index: index.gap_changes(index.index), TypeError, "ShapeIndex"),
        (lambda index: index.mend(-1), ValueError, "width"),
        (lambda index: index.mend(1, priority=[1]), ValueError, "each of 4 shapes"),
        (lambda index: index.mend(1, priority=[1, None, 1, 1]), ValueError, "no number for row 1"),
        (lambda index: index.mend(1, give_to=0), ValueError, "chosen faults"),
        (lambda index: index.mend(1, GAP, invalid=[0]), ValueError, "not both"),
        (lambda index: index.mend(1, overlaps=[(0, 2)], give_to=4), IndexError, "4"),
        (lambda index: index.mend(1, progress=lambda fraction: True), boxpairs.CancelledError, "cancelled"),
        (lambda index: boxpairs.mend(FRAME, 1), TypeError, "GeoDataFrame"),
        (
            lambda index: boxpairs.mend(layer([FRAME[0], shapely.Polygon([(0, 0, 1), (1, 0, 2), (1, 5, 3)])]), 1),
            ValueError,
            "row 1 .*force_2d",
        ),
    ],
)
def test_bad_input_is_named(call, error, message):
    with pytest.raises(error, match=message):
        call(boxpairs.ShapeIndex(FRAME, gaps=True))


WITH_NUMPY_ALONE = f"""
import sys
sys.modules.update(shapely=None, geopandas=None, pandas=None)
import boxpairs
index = boxpairs.ShapeIndex({[shape.wkb for shape in FRAME]}, gaps=True)
print(len(index.gaps_wkb()), index.update(*index.mend(1)).gap_count())
index.gaps()
"""


def test_wkb_needs_only_numpy():
    done = subprocess.run([sys.executable, "-c", WITH_NUMPY_ALONE], capture_output=True, text=True)
    assert done.stdout == "1 0\n", done.stderr
    assert "gaps needs GeoPandas" in done.stderr
