"""Writes the files of this folder with GDAL and Arrow, so that the readers are tested on what other programs write.

It needs geopandas and pyarrow. The tests do not run it.
"""

import datetime
import decimal
import gzip
import json
import tempfile
import uuid
import zipfile
from pathlib import Path

import geopandas
import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import shapely

HERE = Path(__file__).parent
# A ring, a court inside its hole, nothing, two squares, a neighbour of the ring, and a triangle on that neighbour.
SHAPES = {
    "Zürich": "POLYGON ((0 0, 10 0, 10 10, 0 10, 0 0), (3 3, 3 7, 7 7, 7 3, 3 3))",
    "court": "POLYGON ((4 4, 6 4, 6 6, 4 6, 4 4))",
    "void": None,
    "two": "MULTIPOLYGON (((20 20, 22 20, 22 22, 20 22, 20 20)), ((8 8, 12 8, 12 12, 8 12, 8 8)))",
    "next": "POLYGON ((10 0, 14 0, 14 4, 10 4, 10 0))",
    "wedge": "POLYGON ((12 2, 16 2, 12 6, 12 2))",
}
shapes = geopandas.GeoSeries.from_wkt(list(SHAPES.values()), crs=32632).translate(500_000, 5_000_000)
lots = geopandas.GeoDataFrame({"name": list(SHAPES), "zone": [1, 1, 1, 2, 2, 2]}, geometry=shapes)
roads = geopandas.GeoDataFrame(
    {"name": ["lane"]}, geometry=[shapely.LineString([(500_005, 5_000_005), (500_005, 5_000_009)])], crs=32632
)

with tempfile.TemporaryDirectory() as name:
    folder = Path(name)
    lots.to_file(folder / "town.gpkg", layer="lots", SPATIAL_INDEX="NO")
    roads.to_file(folder / "town.gpkg", layer="roads", SPATIAL_INDEX="NO")
    (HERE / "town.gpkg.gz").write_bytes(gzip.compress((folder / "town.gpkg").read_bytes(), mtime=0))
    lots.set_geometry(shapes.force_3d(7)).to_file(folder / "lots.shp", encoding="cp1252")
    roads.to_file(folder / "roads.shp")
    with zipfile.ZipFile(HERE / "town.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        for part in sorted([*folder.glob("lots.*"), *folder.glob("roads.*")]):
            archive.write(part, f"town/{part.name}")

lots.to_parquet(HERE / "lots.parquet", write_covering_bbox=True, row_group_size=4, write_page_checksum=True)
lots.to_parquet(HERE / "lots-geoarrow.parquet", geometry_encoding="geoarrow", compression="zstd")

# No GeoParquet: the same boxes in every type of number, each column compressed in its own way.
left, bottom, right, top = ([None if v != v else int(v) for v in column] for column in lots.bounds.values.T)
plain = {
    "name": pa.array(list(SHAPES)),
    "xmin": pa.array(left, pa.uint32()),
    "ymin": pa.array(bottom, pa.float32()),
    "xmax": pa.array([v and decimal.Decimal(v) for v in right], pa.decimal128(20, 2)),
    "ymax": pa.array([v and str(v) for v in top]),
    "stamp": pa.array([1_700_000_000_000_000_001] * 6),
    "day": pa.array([datetime.date(1970, 1, 3)] * 6),
    "tags": pa.array([["a"]] * 6),
    "packed": pa.array([0] * 6),
    "wkb": pa.array(shapes.to_wkb()),
}
codecs = dict.fromkeys(plain, "none") | {"xmin": "gzip", "ymin": "lz4", "xmax": "zstd", "packed": "brotli"}
pq.write_table(pa.table(plain), HERE / "plain.parquet", compression=codecs, store_schema=False, data_page_version="2.0")

# GeoArrow's other nestings, with empty and null rows among them.
xy = pa.struct([("x", pa.float64()), ("y", pa.float64())])
a, b, c, nan = ({"x": x, "y": y} for x, y in [(0, 0), (4, 0), (4, 4), (float("nan"), float("nan"))])
nestings = {
    "point": pa.array([a, nan, None, c], xy),
    "multipoint": pa.array([[a, c], [], None, [b]], pa.list_(xy)),
    "linestring": pa.array([[a, b, c], [], None, [a, c]], pa.list_(xy)),
    "multilinestring": pa.array([[[a, b], [], [c, b]], [[]], None, [[a, c]]], pa.list_(pa.list_(xy))),
    "polygon": pa.array([[[a, b, c, a]], [], None, [[a, b, c, a]]], pa.list_(pa.list_(xy))),
}
geo = {"version": "1.1.0", "primary_column": "point", "columns": {name: {"encoding": name} for name in nestings}}
pq.write_table(pa.table(nestings, metadata={"geo": json.dumps(geo)}), HERE / "nestings.parquet")

lots.to_file(HERE / "lots.fgb", SPATIAL_INDEX="NO", promote_to_multi=False)

# Half floats, UUIDs, an index of pandas that is a range, NaN in the metadata, and metres without a reference system.
squares = [shapely.box(500_000 + at, 5_200_000 + at, 500_002 + at, 5_200_002 + at).wkb for at in (0, 1, 7)]
odd = {
    "geom": pa.array(squares),
    "half": pa.array(np.array([-0.25, 1.5, 1024], np.float16)),
    "key": pa.array([uuid.UUID(int=number).bytes for number in (1, 0xFFFFFFFF << 96 | 0xAB, 2)], pa.uuid()),
}
geo = {"version": "1.0.0", "primary_column": "geom", "columns": {"geom": {"encoding": "WKB", "bbox": [np.nan] * 4}}}
index = {"index_columns": [{"kind": "range", "name": "lot", "start": 101, "stop": 107, "step": 2}]}
pq.write_table(pa.table(odd, metadata={"geo": json.dumps(geo), "pandas": json.dumps(index)}), HERE / "odd.parquet")
