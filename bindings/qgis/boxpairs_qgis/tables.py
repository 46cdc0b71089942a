"""What is known of the table behind a layer."""

from __future__ import annotations

import os
from typing import Any

import numpy as np
from numpy.typing import NDArray
from qgis.core import QgsProviderRegistry, QgsVectorLayer

# These keep a feature's id for life. A shapefile, for one, numbers its features anew when it is saved.
PROVIDERS_WITH_KEYS = ("memory", "postgres", "spatialite", "mssql", "oracle", "hana")
FORMATS_WITH_KEYS = ("GPKG", "SQLite")


def keeps_ids(layer: QgsVectorLayer) -> bool:
    return layer.providerType() in PROVIDERS_WITH_KEYS or layer.storageType() in FORMATS_WITH_KEYS


def same_table(first: QgsVectorLayer, second: QgsVectorLayer) -> bool:
    """Whether an id means one feature in both, whatever their names and filters."""
    if first is second:
        return True
    return bool(first.providerType() == second.providerType() != "memory" and _table(first) == _table(second))


def _table(layer: QgsVectorLayer) -> Any:
    registry = QgsProviderRegistry.instance()
    parts = registry.decodeUri(layer.providerType(), layer.source())
    if layer.providerType() != "ogr":
        return {name: value for name, value in parts.items() if name not in ("sql", "subset")} or layer.source()
    subset = parts.get("subset") or ""
    if subset.lstrip().lower().startswith("select"):
        return layer.source()
    path = parts["path"]
    name = parts.get("layerName")
    if not name and os.path.isfile(path):
        names = {one.layerNumber(): one.name() for one in registry.providerMetadata("ogr").querySublayers(path)}
        name = names.get(parts.get("layerId") or 0)
    # Options can choose another column for the geometry, or other rows.
    options = sorted(parts.get("openOptions") or [])
    return os.path.realpath(path), parts.get("vsiSuffix"), name or parts.get("layerId") or 0, options


def once(pairs: NDArray[np.int64]) -> NDArray[np.bool_]:
    """Which pairs of ids to keep, between two sets from one table: not a feature with itself, nor a mirror image.

    A pair need not have a mirror image, since one of the two layers may be filtered or have unsaved edits.
    """
    listed = set(map(tuple, pairs.tolist()))
    return np.array([a < b or (b, a) not in listed for a, b in pairs.tolist()], bool)
