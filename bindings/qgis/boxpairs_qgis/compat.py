"""The names that differ between QGIS 3.22 and 4."""

from __future__ import annotations

from typing import TYPE_CHECKING

from qgis.core import (
    Qgis,
    QgsCoordinateTransform,
    QgsFeatureRequest,
    QgsMapLayerProxyModel,
    QgsProcessing,
    QgsProcessingFeatureSource,
    QgsProcessingParameterField,
    QgsProcessingParameterNumber,
    QgsUnitTypes,
    QgsVectorDataProvider,
    QgsWkbTypes,
)
from qgis.PyQt import QtCore, QtGui, QtWidgets

if TYPE_CHECKING:
    QAction = QtGui.QAction
else:
    QAction = getattr(QtGui, "QAction", None) or QtWidgets.QAction

# Each of these enums moved into the class Qgis in some release, and most of them renamed their members.
if hasattr(Qgis, "GeometryType"):
    GEOMETRY_TYPES = (Qgis.GeometryType.Point, Qgis.GeometryType.Line, Qgis.GeometryType.Polygon)
else:
    GEOMETRY_TYPES = (QgsWkbTypes.PointGeometry, QgsWkbTypes.LineGeometry, QgsWkbTypes.PolygonGeometry)

_wkb = getattr(Qgis, "WkbType", QgsWkbTypes)
MULTI_TYPES = (_wkb.MultiPoint, _wkb.MultiLineString, _wkb.MultiPolygon)
POINT_TYPE = _wkb.Point

if hasattr(Qgis, "ProcessingSourceType"):
    _source = Qgis.ProcessingSourceType
    ANY_SOURCE = _source.VectorAnyGeometry
    LINE_SOURCE = _source.VectorLine
    POINT_SOURCE = _source.VectorPoint
    POLYGON_SOURCE = _source.VectorPolygon
else:
    ANY_SOURCE = QgsProcessing.TypeVectorAnyGeometry
    LINE_SOURCE = QgsProcessing.TypeVectorLine
    POINT_SOURCE = QgsProcessing.TypeVectorPoint
    POLYGON_SOURCE = QgsProcessing.TypeVectorPolygon

if hasattr(Qgis, "ProcessingFeatureSourceFlag"):
    UNCHECKED = Qgis.ProcessingFeatureSourceFlag.SkipGeometryValidityChecks
else:
    UNCHECKED = QgsProcessingFeatureSource.FlagSkipGeometryValidityChecks

REAL_NUMBER = getattr(Qgis, "ProcessingNumberParameterType", QgsProcessingParameterNumber).Double
NUMERIC_FIELD = getattr(Qgis, "ProcessingFieldParameterDataType", QgsProcessingParameterField).Numeric
CHANGE_GEOMETRIES = getattr(Qgis, "VectorProviderCapability", QgsVectorDataProvider).ChangeGeometries
METRES = Qgis.DistanceUnit.Meters if hasattr(Qgis, "DistanceUnit") else QgsUnitTypes.DistanceMeters
NO_GEOMETRY = getattr(Qgis, "FeatureRequestFlag", QgsFeatureRequest).NoGeometry
SPATIAL_LAYERS = getattr(Qgis, "LayerFilter", QgsMapLayerProxyModel).HasGeometry
BACKWARDS = (
    Qgis.TransformDirection.Reverse if hasattr(Qgis, "TransformDirection") else QgsCoordinateTransform.ReverseTransform
)

if TYPE_CHECKING or Qgis.versionInt() >= 33800:
    INTEGER = QtCore.QMetaType.Type.LongLong
    REAL = QtCore.QMetaType.Type.Double
    TEXT = QtCore.QMetaType.Type.QString
else:
    INTEGER = QtCore.QVariant.LongLong
    REAL = QtCore.QVariant.Double
    TEXT = QtCore.QVariant.String
