"""ogrinfo and ogr2ogr as hosts, checked against GDAL's own geometry."""

import itertools
import math
import os
import re
import shutil
import subprocess

import pytest
from osgeo import ogr
from support import EXTENSION, brute_force, connect, envelopes, from_environment, shell, snippets

ogr.UseExceptions()
WORLD = "/usr/share/qgis/resources/data/world_map.gpkg"
WINDOW = (9.4, 47.0, 9.7, 47.3)
SQUARE = "POLYGON((0 0,2 0,2 2,0 2,0 0))"


def run(*command, cwd=None):
    environment = {**os.environ, "OGR_SQLITE_LOAD_EXTENSIONS": str(EXTENSION)}
    return subprocess.run(command, capture_output=True, text=True, env=environment, cwd=cwd)


def succeed(*command, cwd=None):
    result = run(*command, cwd=cwd)
    # ogrinfo exits with 0 after an SQL error.
    assert result.returncode == 0 and "ERROR" not in result.stderr + result.stdout, result.stderr
    return result.stdout


def printed_pairs(output):
    ids = list(map(int, re.findall(r"id_[ab] \(\w+\) = (\d+)", output)))
    return sorted(zip(ids[::2], ids[1::2]))


def shapes(path, layer):
    source = ogr.Open(str(path))
    features = [feature for feature in source.GetLayerByName(layer) if feature.geometry()]
    return {feature.GetFID(): feature.geometry().Clone() for feature in features if not feature.geometry().IsEmpty()}


def boxes(path, layer):
    corners = {id: shape.GetEnvelope() for id, shape in shapes(path, layer).items()}
    return {id: (west, south, east, north) for id, (west, east, south, north) in corners.items()}


@pytest.fixture(scope="module")
def town(tmp_path_factory):
    """The file that the docs speak of. Alpine provinces stand in; simplifying each alone makes them overlap."""
    path = tmp_path_factory.mktemp("town") / "town.gpkg"
    alps = ["-spat", "6", "45", "14", "49", WORLD, "states_provinces"]
    succeed("ogr2ogr", path, *alps, "-nln", "parcels", "-simplify", "0.03", "-nlt", "MULTIPOLYGON", "-makevalid")
    succeed("ogr2ogr", "-update", path, *alps, "-nln", "buildings")
    return path


def test_the_ogrinfo_example(town):
    (command,) = (snippet for snippet in snippets("sh") if "ogrinfo" in snippet)
    # The example sets the variable itself, from the root of the source tree.
    command = command.replace("town.gpkg", str(town))
    output = succeed("env", "-u", "OGR_SQLITE_LOAD_EXTENSIONS", "sh", "-ec", command, cwd=EXTENSION.parents[2])
    expected = [row[:2] for row in brute_force(boxes(town, "parcels"), None, WINDOW)]
    assert printed_pairs(output) == expected != []


def test_the_recipe_writes_the_true_overlaps(town, tmp_path):
    (command,) = (snippet for snippet in snippets("sh") if "ogr2ogr" in snippet)
    shutil.copy(town, tmp_path)
    succeed("sh", "-ec", command, cwd=tmp_path)

    parcels = sorted(shapes(town, "parcels").items())
    expected = {
        (i, j): a.Intersection(b).Area()
        for (i, a), (j, b) in itertools.combinations(parcels, 2)
        if a.Intersects(b) and not a.Touches(b)
    }
    written = ogr.Open(str(tmp_path / "overlaps.gpkg"))
    layer = written.GetLayerByName("overlaps")
    assert layer.GetFeatureCount() == len(expected) > 50
    assert {(row["id_a"], row["id_b"]): row.geometry().Area() for row in layer} == pytest.approx(expected)
    assert (layer.GetGeomType(), layer.GetSpatialRef().GetAuthorityCode(None)) == (ogr.wkbMultiPolygon, "4326")


def convert(shapes, path, *options):
    rows = "".join(f'{number},"{text}"\n' for number, text in enumerate(shapes))
    path.with_suffix(".csv").write_text("n,WKT\n" + rows)
    succeed("ogr2ogr", path, path.with_suffix(".csv"), "-nln", "parcels", "-a_srs", "EPSG:32632", *options)


@pytest.mark.parametrize(
    ("other", "areas"),
    [
        ("CURVEPOLYGON(CIRCULARSTRING(-1 0,1 0,-1 0))", [math.pi / 4]),
        ("MULTISURFACE(CURVEPOLYGON(CIRCULARSTRING(-1 0,1 0,-1 0)),((1 1,3 1,3 3,1 3,1 1)))", [math.pi / 4 + 1]),
        ("POLYGON((0 0,2 2,2 0,0 2,0 0))", [2]),
        ("POLYGON((2 0,3 0,3 2,2 2,2 0))", []),
    ],
    ids=["curve", "surfaces", "invalid", "no overlap"],
)
def test_the_recipe_on_awkward_layers(tmp_path, other, areas):
    convert([SQUARE, other], tmp_path / "town.gpkg")
    (command,) = (snippet for snippet in snippets("sh") if "ogr2ogr" in snippet)
    succeed("sh", "-ec", command, cwd=tmp_path)
    written = ogr.Open(str(tmp_path / "overlaps.gpkg"))
    layer = written.GetLayerByName("overlaps")
    assert layer.GetGeomType() == ogr.wkbMultiPolygon
    assert [row.geometry().Area() for row in layer] == pytest.approx(areas, rel=1e-3)


@pytest.mark.parametrize("options", ["GPKG", "SQLite", "SQLite -dsco SPATIALITE=YES"])
def test_a_plain_line_writes_overlaps_from_each_kind_of_file_and_from_a_view(tmp_path, options):
    path = tmp_path / ("town.gpkg" if options == "GPKG" else "town.sqlite")
    convert([SQUARE, "POLYGON((1 1,3 1,3 3,1 3,1 1))"], path, "-lco", "GEOMETRY_NAME=outline", "-f", *options.split())
    connect(path).execute("CREATE VIEW v AS SELECT rowid, outline FROM parcels")
    assert envelopes(connect(path), "v") == {1: (0, 0, 2, 2), 2: (1, 1, 3, 3)}
    for table in ("parcels", "v"):
        succeed("ogr2ogr", tmp_path / f"{table}.gpkg", path, "-sql", f"SELECT * FROM boxpairs_shapes('{table}')")
        written = ogr.Open(str(tmp_path / f"{table}.gpkg"))
        rows = [(row["id_a"], row["id_b"], row["area"], row.geometry().GetEnvelope()) for row in written[0]]
        assert (rows, written[0].GetSpatialRef().GetAuthorityCode(None)) == ([(1, 2, 1, (1, 2, 1, 2))], "32632")


def test_the_sql_examples(town):
    _, *scripts = snippets("sql")
    assert scripts
    for script in scripts:
        result = shell(town, script, "-readonly")
        assert result.stderr == "" and result.stdout != "", script


def test_two_layers(town):
    output = succeed("ogrinfo", "-ro", town, "-sql", "SELECT * FROM boxpairs_between('parcels', 'buildings', 'open')")
    expected = brute_force(boxes(town, "parcels"), boxes(town, "buildings"), boundary="open")
    assert printed_pairs(output) == [row[:2] for row in expected]


def test_a_whole_real_layer():
    assert envelopes(connect(f"file:{WORLD}?immutable=1", uri=True), "states_provinces") == boxes(
        WORLD, "states_provinces"
    )
    sql = "SELECT count(*) AS n FROM boxpairs('states_provinces')"
    assert "= 15186" in succeed("ogrinfo", "-ro", WORLD, "-sql", sql)


def test_every_layer_of_gdals_sample(tmp_path):
    path = shutil.copy(from_environment("BOXPAIRS_DATA") / "files/gdal_sample.gpkg", tmp_path)
    db = connect(path)
    layers = [name for (name,) in db.execute("SELECT table_name FROM gpkg_geometry_columns")]
    assert len(layers) >= 16
    for layer in layers:
        assert envelopes(db, layer) == boxes(path, layer), layer


@pytest.mark.parametrize(
    "options", ["GPKG", "GPKG -dim XYZM", "SQLite", "SQLite -dim XYZM", "SQLite -dsco SPATIALITE=YES"]
)
def test_what_gdal_writes(tmp_path, options):
    empty = [f"{kind} EMPTY" for kind in ("LINESTRING", "POLYGON", "MULTIPOLYGON", "GEOMETRYCOLLECTION")]
    if "GPKG" in options:
        empty.append("POINT EMPTY")  # the other driver writes this as POINT (0 0)
    full = ["POINT (0 0)", "LINESTRING (0 0,3 4)", "GEOMETRYCOLLECTION (POINT (9 9),LINESTRING (3 4,5 5))"]
    rows = "".join(f'{number},"{text}"\n' for number, text in enumerate([*full, "", *empty]))
    (tmp_path / "t.csv").write_text("n,WKT\n" + rows)
    path = tmp_path / ("t.gpkg" if "GPKG" in options else "t.sqlite")
    succeed("ogr2ogr", "-f", *options.split(), path, tmp_path / "t.csv")
    assert envelopes(connect(path), "t") == {1: (0, 0, 0, 0), 2: (0, 0, 3, 4), 3: (3, 4, 9, 9)}
    assert printed_pairs(succeed("ogrinfo", path, "-sql", "SELECT * FROM boxpairs('t')")) == [(1, 2), (2, 3)]


def test_errors_reach_the_user(town, tmp_path):
    path = shutil.copy(town, tmp_path)
    succeed("ogr2ogr", "-update", path, town, "parcels", "-nln", "mercator", "-t_srs", "EPSG:3857")
    for call, message in [
        ("boxpairs('roads')", "no such table: roads"),
        ("boxpairs_between('parcels', 'mercator')", "different reference systems, EPSG:4326 and EPSG:3857"),
    ]:
        assert message in run("ogrinfo", path, "-sql", f"SELECT * FROM {call}").stderr
