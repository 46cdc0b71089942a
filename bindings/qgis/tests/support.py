import itertools
import random
import shutil
import tempfile
import time
from pathlib import Path

from qgis.core import (
    QgsApplication,
    QgsCoordinateTransformContext,
    QgsFeature,
    QgsFeatureRequest,
    QgsGeometry,
    QgsPointXY,
    QgsRectangle,
    QgsVectorFileWriter,
    QgsVectorLayer,
    QgsWkbTypes,
)

ROOT = Path(__file__).resolve().parents[3]
ZIP = ROOT / "target/qgis/boxpairs_qgis.zip"
PLUGIN = "boxpairs_qgis"
ALPS = QgsRectangle(6, 45, 14, 49)


def world(name):
    path = f"{QgsApplication.pkgDataPath()}/resources/data/world_map.gpkg"
    # QGIS may switch a GeoPackage's journal mode as it opens it, so it gets a copy.
    path = shutil.copy(path, tempfile.mkdtemp(dir=QgsApplication.qgisSettingsDirPath()))
    options = QgsVectorLayer.LayerOptions(loadDefaultStyle=False)
    return QgsVectorLayer(f"{path}|layername={name}", name, "ogr", options)


def memory_layer(kind, geometries, crs="EPSG:4326", name="shapes"):
    """The feature ids count from 1."""
    layer = QgsVectorLayer(f"{kind}?crs={crs}", name, "memory")
    features = [QgsFeature() for _ in geometries]
    for feature, geometry in zip(features, geometries):
        if geometry is not None:
            feature.setGeometry(QgsGeometry.fromWkt(geometry) if isinstance(geometry, str) else geometry)
    assert layer.dataProvider().addFeatures(features)[0]
    return layer


def rectangle(*box):
    return QgsGeometry.fromRect(QgsRectangle(*box))


def rectangles(*boxes, crs="EPSG:4326"):
    return memory_layer("Polygon", [rectangle(*box) for box in boxes], crs)


def named(shapes, crs="EPSG:32632", name="parcels", kind="Polygon"):
    """A layer of polygons from a dictionary by name, which also has the field "id", counting from 100."""
    layer = QgsVectorLayer(f"{kind}?crs={crs}&field=name:string&field=id:integer", name, "memory")
    features = [new_feature(layer, shape, name, id) for id, (name, shape) in enumerate(shapes.items(), 100)]
    assert layer.dataProvider().addFeatures(features)[0]
    layer.setDisplayExpression('"name"')
    return layer


def faulty(crs="EPSG:32632"):
    """A layer with one gap, one overlap and one invalid feature."""
    boxes = {"west": (0, 0, 10, 10), "east": (10.5, 0, 20.5, 10), "far east": (19.5, 0, 29.5, 10)}
    boxes |= {"north": (0, 10, 20.5, 11), "south": (0, -1, 20.5, 0)}
    shapes = {name: rectangle(*box) for name, box in boxes.items()}
    shapes["bow tie"] = QgsGeometry.fromWkt("POLYGON((30 30, 40 40, 40 30, 30 40, 30 30))")
    for shape in shapes.values():
        shape.convertToMultiType()
    return named(shapes, crs, kind="MultiPolygon")


def new_feature(layer, shape, name=None, id=None):
    feature = QgsFeature(layer.fields())
    feature.setGeometry(shape)
    if (name, id) != (None, None):
        feature["name"], feature["id"] = name, id
    return feature


def saved(layer, path):
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.driverName = QgsVectorFileWriter.driverForExtension(path.suffix)
    assert not QgsVectorFileWriter.writeAsVectorFormatV3(layer, str(path), QgsCoordinateTransformContext(), options)[0]
    copy = QgsVectorLayer(str(path), layer.name())
    copy.setDisplayExpression(layer.displayExpression())
    return copy


def split_parcels(count):
    """Pairs of neighbours with a slanted border, one of each split so that it alone gets a vertex on that border."""
    rng, shapes = random.Random(5), []
    for number in range(count):
        x, y = 500_000 + 100 * number + rng.random(), 5_200_000 + rng.random()
        low, high, share = QgsPointXY(x + 20, y), QgsPointXY(x + 20 + 9 * rng.random(), y + 30), rng.uniform(0.2, 0.8)
        cut = low + (high - low) * share
        west, middle, north = (QgsPointXY(x, level) for level in (y, cut.y(), y + 30))
        east = [low, QgsPointXY(x + 50, y), QgsPointXY(x + 50, y + 30), high]
        rings = [west, low, cut, middle], [middle, cut, high, north], east
        shapes += [QgsGeometry.fromPolygonXY([ring]) for ring in rings]
    return memory_layer("Polygon", shapes, "EPSG:32632")


def geometries(layer, extent=None):
    request = QgsFeatureRequest(extent) if extent else QgsFeatureRequest()
    return {feature.id(): feature.geometry() for feature in layer.getFeatures(request)}


def simplified_provinces(tolerance=0.03):
    """Real shapes with a common fault: each was simplified alone, so neighbours overlap."""
    shapes = [shape.simplify(tolerance) for shape in geometries(world("states_provinces"), ALPS).values()]
    return memory_layer("MultiPolygon", [shape for shape in shapes if shape.isGeosValid()], name="provinces")


def true_overlaps(a, b=None, touching=False, extent=None):
    """QGIS's own tests on every pair, from dictionaries of polygons by id."""
    pairs = itertools.combinations(sorted(a.items()), 2) if b is None else itertools.product(a.items(), b.items())
    found = {
        (i, j): p.intersection(q) for (i, p), (j, q) in pairs if p.intersects(q) and (touching or not p.touches(q))
    }
    if not touching:
        for shape in found.values():
            shape.convertGeometryCollectionToSubclass(QgsWkbTypes.PolygonGeometry)  # without the edges also shared
    return {ids: shape for ids, shape in found.items() if extent is None or shape.intersects(extent)}


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline, "timed out"
        QgsApplication.processEvents()
        time.sleep(0.002)
