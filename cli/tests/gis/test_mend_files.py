"""What `check` and `mend` write, judged by GDAL, Arrow and GEOS. BOXPAIRS_COMMAND names the command."""

import datetime
import decimal
import json
import os
import sqlite3
import subprocess
import zipfile
from contextlib import closing
from pathlib import Path

import geopandas
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pyogrio
import pytest
import shapely
from shapely import box

COMMAND = Path(os.environ["BOXPAIRS_COMMAND"]).resolve()
CANTONS = Path(__file__).parents[3] / "examples/data/cantons.gpkg"
# The first two overlap, and the first is repaired to a smaller box. The third is far from any fault.
SPIKED = shapely.from_wkt("POLYGON ((0 0, 11 0, 11 10, 0 10, 0 5, -5 5, 0 5, 0 0))")
SHAPES = [SPIKED, box(10, 0, 20, 10), box(30, 0, 40, 10, ccw=False), None]
MENDED = [box(0, 0, 10, 10), box(10, 0, 20, 10), SHAPES[2], None]
# A bar that cuts a square in two, if the bar outranks it.
CROSS = [box(0, 0, 10, 10), box(4, -1, 6, 11)]


@pytest.fixture(autouse=True)
def _in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run(line, status=0):
    done = subprocess.run([COMMAND, *line.split()], capture_output=True, text=True, check=False)
    assert done.returncode == status, done.stderr
    return done


def mend(source, target, options="", status=0):
    return run(f"mend {source} -o {target} --gap-width 1 --priority rank {options}", status)


def lots(shapes=SHAPES):
    columns = {
        "name": ["Zürich", "=b", None, "void"],
        "rank": np.array([1, 2, 3, 4], np.int32),
        "code": ["007", "1", "2", "3"],
        "big": [2**60 + 1, 2, 3, 4],
        "share": [0.25, np.nan, 1.0, 2.0],
        "sold": [True, False, True, False],
    }
    return geopandas.GeoDataFrame(pd.DataFrame(columns)[: len(shapes)], geometry=list(shapes), crs=32632)


def read(name, **options):
    return geopandas.read_parquet(name) if name.endswith("parquet") else geopandas.read_file(name, **options)


def write(frame, name, **options):
    if name.endswith("parquet"):
        frame.to_parquet(name, **options)
    elif name.endswith("csv"):
        frame.to_csv(name, index=False)
    elif name.endswith("fgb"):
        frame.to_file(name, SPATIAL_INDEX="NO", **options)
    else:
        frame.to_file(name, **options)


def select(name, sql):
    with closing(sqlite3.connect(name)) as database, database:
        return database.execute(sql).fetchall()


def assert_mended(frame):
    assert shapely.equals(np.asarray(frame.geometry[:3]), MENDED[:3]).all()
    assert frame.geometry.iloc[3] is None


@pytest.mark.parametrize("ending", ["gpkg", "shp", "parquet", "geojson"])
def test_a_file_keeps_all_but_the_changed_geometries(ending):
    source, target = f"in.{ending}", f"out.{ending}"
    write(lots(), source)
    given = Path(source).read_bytes()
    mend(source, target)
    before, after = read(source), read(target)
    assert Path(source).read_bytes() == given
    assert_mended(after)
    pd.testing.assert_frame_equal(after.drop(columns="geometry"), before.drop(columns="geometry"))
    assert after.crs == before.crs
    assert after.geometry[2].wkb == before.geometry[2].wkb
    if ending != "parquet":
        assert pyogrio.read_info(target, force_total_bounds=True)["total_bounds"] == (0, 0, 40, 10)
        assert len(read(target, bbox=(10.2, 4, 10.8, 6))) == 1
    run(f"check {target}")
    assert not [name for name in os.listdir() if name.startswith(".")]


@pytest.mark.parametrize("ending", ["shp", "parquet", "geojson", "csv", "fgb"])
def test_any_file_becomes_a_geopackage_with_its_types(ending):
    write(lots(), f"in.{ending}")
    mend(f"in.{ending}", "out.gpkg")
    after = read("out.gpkg", layer="in")
    assert_mended(after)
    expected = lots().drop(columns="geometry")
    if ending == "csv":
        expected["sold"] = expected["sold"].astype(str)
    else:
        assert after.crs == lots().crs
    if ending in ("csv", "geojson"):
        expected["rank"] = expected["rank"].astype(np.int64)
    pd.testing.assert_frame_equal(after.drop(columns="geometry"), expected)
    assert len(read("out.gpkg", bbox=(10.2, 4, 10.8, 6))) == 1


def test_a_geopackage_keeps_its_ids_layers_and_triggers():
    lots().assign(fid=[5, 7, 20, 21]).to_file("in.gpkg", layer="lots")
    lots().to_file("in.gpkg", layer="other")
    select("in.gpkg", "CREATE TRIGGER stamp AFTER UPDATE ON lots BEGIN UPDATE lots SET code = 'x'; END")
    select("in.gpkg", "PRAGMA journal_mode = WAL")
    mend("in.gpkg", "out.gpkg", "--layer lots")
    for sql in [
        "SELECT * FROM other",
        "SELECT fid, code FROM lots",
        "SELECT geom FROM lots WHERE fid > 7",
        "SELECT * FROM sqlite_master",
        "PRAGMA application_id",
    ]:
        assert select("out.gpkg", sql) == select("in.gpkg", sql)
    assert select("out.gpkg", "SELECT minx, maxx FROM rtree_lots_geom WHERE id = 5") == [(0, 10)]


def test_a_view_becomes_a_table():
    lots().to_file("in.gpkg", layer="lots")
    select("in.gpkg", "CREATE VIEW two AS SELECT fid, geom, rank FROM lots WHERE rank < 3")
    select("in.gpkg", "INSERT INTO gpkg_contents (table_name, data_type, srs_id) VALUES ('two', 'features', 32632)")
    select("in.gpkg", "INSERT INTO gpkg_geometry_columns VALUES ('two', 'geom', 'POLYGON', 32632, 0, 0)")
    assert "is a view" in mend("in.gpkg", "out.gpkg", "--layer two").stderr
    assert read("out.gpkg", layer="two").area.tolist() == [100, 100]


@pytest.mark.parametrize("ending", ["gpkg", "shp", "parquet", "geojson"])
def test_a_polygon_can_become_a_multipolygon(ending):
    write(lots(CROSS), f"in.{ending}")
    done = mend(f"in.{ending}", f"out.{ending}")
    assert read(f"out.{ending}").geom_type.tolist() == ["MultiPolygon", "Polygon"]
    if ending == "gpkg":
        assert "GEOMETRY in place of POLYGON" in done.stderr
        assert select("out.gpkg", "SELECT type FROM pragma_table_info('in') WHERE name = 'geom'") == [("GEOMETRY",)]
        assert select("out.gpkg", "PRAGMA integrity_check") == [("ok",)]
    if ending == "parquet":
        geo = json.loads(pq.read_metadata("out.parquet").metadata[b"geo"])
        assert geo["columns"]["geometry"]["geometry_types"] == ["Polygon", "MultiPolygon"]


def test_a_shapefile_leaves_no_stale_index_and_keeps_deleted_records():
    lots().to_file("in.shp", SPATIAL_INDEX="YES", encoding="cp1252")
    table = bytearray(Path("in.dbf").read_bytes())
    header, record = (int.from_bytes(table[at : at + 2], "little") for at in (8, 10))
    table[header + 2 * record] = ord("*")
    Path("in.dbf").write_bytes(table)
    Path("out.qix").write_text("of an earlier layer")
    assert ".qix" in mend("in.shp", "out.shp").stderr
    assert sorted(path.suffix for path in Path().glob("out.*")) == [".cpg", ".dbf", ".prj", ".shp", ".shx"]
    assert Path("out.dbf").read_bytes() == table
    mend("in.shp", "out.gpkg")
    assert select("out.gpkg", "SELECT fid, name FROM 'in'") == [(1, "Zürich"), (2, "=b"), (4, "void")]
    assert "overwritten" in mend("in.shp", "in.Shp", status=2).stderr


def test_a_zipped_shapefile_becomes_a_shapefile():
    lots().to_file("in.shp")
    with zipfile.ZipFile("all.zip", "w") as archive:
        for part in Path().glob("in.*"):
            archive.write(part)
    mend("all.zip", "out.shp")
    assert_mended(read("out.shp"))
    assert read("out.shp").crs == lots().crs


@pytest.mark.parametrize("encoding", ["WKB", "geoarrow"])
def test_parquet_keeps_its_schema_and_gets_new_boxes(encoding):
    frame = lots([shapely.MultiPolygon([shape]) if shape else None for shape in SHAPES]).set_index("code")
    frame["tags"] = [["a", "b"], [], None, ["c"]]
    frame["when"] = pd.date_range("2024-01-31", periods=4, tz="Europe/Zurich")
    options = {"compression": {"name": "brotli", "geometry": "zstd"}, "write_page_index": True}
    write(frame, "in.parquet", geometry_encoding=encoding, write_covering_bbox=True, row_group_size=2, **options)
    mend("in.parquet", "out.parquet")
    before, after = pq.read_table("in.parquet"), pq.read_table("out.parquet")
    assert after.schema.equals(before.schema)
    assert after.drop(["geometry", "bbox"]).equals(before.drop(["geometry", "bbox"]))
    assert after["bbox"][0].as_py() == {"xmin": 0, "ymin": 0, "xmax": 10, "ymax": 10}
    metadata = pq.read_metadata("out.parquet")
    assert metadata.num_row_groups == 2
    assert json.loads(metadata.metadata[b"geo"])["columns"]["geometry"]["bbox"] == [0, 0, 40, 10]
    assert_mended(read("out.parquet"))


def test_parquet_types_reach_a_geopackage():
    columns = {
        "geometry": shapely.to_wkb(CROSS),
        "rank": [decimal.Decimal("1.50"), decimal.Decimal("2.25")],
        "day": [datetime.date(2024, 1, 31), None],
        "when": pa.array([1_700_000_000_123_456_789, 0], pa.timestamp("ns", "UTC")),
        "local": pa.array([0, None], pa.timestamp("us")),
        "nested": [{"tags": ["a"], "size": 1.5}, None],
        "raw": [b"\0\1", None],
        "FID": ["x", "y"],
    }
    pq.write_table(pa.table(columns), "in.parquet")
    mend("in.parquet", "out.gpkg")
    first = select("out.gpkg", "SELECT rank, day, `when`, local, nested, raw, FID FROM 'in'")[0]
    moments = ("2024-01-31", "2023-11-14T22:13:20.123456789Z", "1970-01-01T00:00:00")
    assert first == (1.5, *moments, '{"size":1.5,"tags":["a"]}', b"\0\1", "x")


def test_columns_that_parquet_does_not_store_reach_a_geopackage():
    for year, shape in zip((2023, 2024), CROSS):
        Path(f"parts/rank={year}").mkdir(parents=True)
        frame = geopandas.GeoDataFrame(geometry=[shape], index=pd.RangeIndex(year, year + 1, name="lot"), crs=32632)
        frame.to_parquet(f"parts/rank={year}/part.parquet")
    mend("parts", "out.gpkg")
    assert select("out.gpkg", "SELECT rank, lot FROM parts") == [("2023", 2023), ("2024", 2024)]
    assert read("out.gpkg").area.tolist() == [80, 24]


def convert(text, *arguments):
    """Lets GDAL write geometries that GEOS has no type for."""
    Path("given.csv").write_text(f'rank,WKT\n1,"{text}"\n2,"{box(1, -5, 9, 5)}"\n')
    subprocess.run(["ogr2ogr", "-oo", "AUTODETECT_TYPE=YES", *arguments, "given.csv"], check=True)


@pytest.mark.parametrize("ending", ["gpkg", "shp"])
def test_measures_need_consent(ending):
    convert("POLYGON ZM ((-2 0 7 1, 2 0 7 2, 2 2 7 3, -2 0 7 1))", "-dim", "XYZM", f"in.{ending}")
    assert "has measures" in mend(f"in.{ending}", f"out.{ending}", status=1).stderr
    mend(f"in.{ending}", f"out.{ending}", "--accept-loss")
    listing = subprocess.run(["ogrinfo", "-al", f"out.{ending}"], capture_output=True, text=True, check=True)
    assert "POLYGON ZM" in listing.stdout and "-2 0 7 1" in listing.stdout and "1 0 7 2" in listing.stdout


def test_a_layer_of_surfaces_without_arcs_stays_one():
    convert("POLYGON ((-2 0, 2 0, 2 2, -2 0))", "-nlt", "MULTISURFACE", "in.gpkg")
    mend("in.gpkg", "out.gpkg")
    assert {blob[41] for (blob,) in select("out.gpkg", "SELECT geom FROM given")} == {12}
    run("check out.gpkg")


FORMS = [
    ("in.gpkg", "out.gpkg", {}),
    ("in.shp", "out.shp", {}),
    ("in.shp", "out.gpkg", {}),
    ("in.geojson", "out.geojson", {}),
    ("in.geojson", "out.gpkg", {}),
    ("in.csv", "out.gpkg", {}),
    ("in.fgb", "out.gpkg", {}),
    ("in.parquet", "out.parquet", {}),
    ("in.parquet", "out.parquet", {"geometry_encoding": "geoarrow"}),
    ("in.parquet", "out.gpkg", {"geometry_encoding": "geoarrow"}),
]


def sloping(shape):
    return shapely.Polygon([(x, y, 100 + y) for x, y in shape.exterior.coords])


@pytest.mark.parametrize(("source", "target", "options"), FORMS)
def test_level_heights_are_kept_and_so_are_those_of_untouched_shapes(source, target, options):
    write(lots([*shapely.force_3d(SHAPES[:2], 7), sloping(SHAPES[2])]), source, **options)
    mend(source, target)
    first, _, far = (shapely.get_coordinates(shape, include_z=True) for shape in read(target).geometry)
    assert set(first[:, 2]) == {7}
    assert (far[:, 2] == 100 + far[:, 1]).all()


@pytest.mark.parametrize(("source", "target", "options"), FORMS)
def test_differing_heights_need_consent(source, target, options):
    write(lots([sloping(shape) for shape in SHAPES[:3]]), source, **options)
    refusal = mend(source, target, status=1).stderr
    assert "Zürich" in refusal and "differing heights" in refusal and "--accept-loss" in refusal
    assert not list(Path().glob("out.*"))
    mend(source, target, "--accept-loss")
    first = shapely.get_coordinates(read(target).geometry[0], include_z=True)
    assert (first[:, 2] == 100 + first[:, 1]).all()


def test_the_faults_open_as_three_layers():
    run(f"check {CANTONS} -o faults.gpkg", 3)
    layers = [["overlaps", "MultiPolygon"], ["gaps", "Polygon"], ["invalid", "Point"]]
    assert pyogrio.list_layers("faults.gpkg").tolist() == layers
    for name in ("overlaps", "gaps"):
        faults = read("faults.gpkg", layer=name)
        assert faults.crs == "EPSG:4326" and faults.is_valid.all()
        assert faults["area"].is_monotonic_decreasing
        equal_area = faults.segmentize(0.001).to_crs(3035)
        np.testing.assert_allclose(faults["area"], equal_area.area, rtol=0.002, atol=1)


def test_geos_accepts_the_mended_cantons():
    run(f"mend {CANTONS} --gap-width 1000 -o out.gpkg")
    shapes = np.asarray(read("out.gpkg").geometry)
    assert shapely.is_valid(shapes).all() and shapely.coverage_is_valid(shapes)
    assert shapely.get_num_interior_rings(shapely.get_parts(shapely.union_all(shapes))).sum() == 0


def test_a_system_without_a_code_is_passed_on():
    crs = "+proj=tmerc +lon_0=9.5 +x_0=1234 +ellps=GRS80 +units=us-ft"
    for source in ("in.shp", "in.parquet", "in.gpkg"):
        write(lots().set_crs(crs, allow_override=True), source)
        assert "US survey feet" in run(f"check {source} -o faults.gpkg", 3).stdout
        overlaps = read("faults.gpkg", layer="overlaps")
        np.testing.assert_allclose(overlaps.to_crs(crs).total_bounds, [10, 0, 11, 10], atol=1e-6)
