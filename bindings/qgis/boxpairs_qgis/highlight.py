"""What the plugin draws on the map: faults, markers, the current row and a caption."""

from __future__ import annotations

from qgis.core import QgsGeometry, QgsPointXY, QgsVectorLayer
from qgis.gui import QgsMapCanvas, QgsMapCanvasItem, QgsRubberBand
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QPointF, QRectF, Qt
from qgis.PyQt.QtGui import QColor, QPainter, QPen, QPixmap
from qgis.PyQt.QtWidgets import QLabel, QWidget

from .compat import GEOMETRY_TYPES
from .drawing import Drawing
from .faults import COLOURS, Kind, Placed
from .shapes import AREA, LINE, POINT

WHITE = QColor(255, 255, 255)
CLEAR = QColor(0, 0, 0, 0)
# The outlines of the current row: its fault, and its first two features.
CURRENT_COLOUR = QColor(0, 0, 0)
FEATURE_COLOURS = (QColor(0, 150, 80), QColor(0, 175, 200))
FILL_OPACITY = 150
STROKE_WIDTHS = {AREA: 1, LINE: 3, POINT: 1}
# In pixels: a marker's ring, and the picture that holds it with its halo.
RING_RADIUS = 6
RING_SIZE = 18


class Markers(QgsMapCanvasItem):
    """Rings, stamped from one picture since stroking thousands is slow."""

    def __init__(self, canvas: QgsMapCanvas, kind: Kind) -> None:
        super().__init__(canvas)
        self.kind = kind
        self.spots: list[QgsPointXY] = []
        self._canvas = canvas
        self._bounds = QRectF()
        self._ring = _ring(COLOURS[kind], canvas.devicePixelRatioF())
        self.updatePosition()

    def place(self, spots: list[QgsPointXY]) -> None:
        self.spots = spots
        self.updatePosition()

    def updatePosition(self) -> None:
        """The item covers the canvas, and each paint finds the rings' pixels."""
        self.prepareGeometryChange()
        self._bounds = QRectF(self._canvas.rect())
        self.setPos(0, 0)
        self.update()

    def boundingRect(self) -> QRectF:
        return self._bounds

    def paint(self, painter: QPainter, *unused: object) -> None:
        corner = QPointF(RING_SIZE / 2, RING_SIZE / 2)
        for spot in self.spots:
            painter.drawPixmap(self.toCanvasCoordinates(spot) - corner, self._ring)


def _ring(colour: QColor, ratio: float) -> QPixmap:
    picture = QPixmap(round(RING_SIZE * ratio), round(RING_SIZE * ratio))
    picture.setDevicePixelRatio(ratio)
    picture.fill(Qt.GlobalColor.transparent)
    painter = QPainter(picture)
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    for pen in (QPen(WHITE, 4), QPen(colour, 2)):
        painter.setPen(pen)
        painter.drawEllipse(QPointF(RING_SIZE / 2, RING_SIZE / 2), RING_RADIUS, RING_RADIUS)
    painter.end()
    return picture


class Highlight:
    def __init__(self, canvas: QgsMapCanvas) -> None:
        # Later items are drawn over earlier ones.
        self._features = [_outline(canvas, colour, 3) for colour in FEATURE_COLOURS]
        self._bands = {
            (kind, dimension): _band(canvas, kind, dimension) for kind in Kind for dimension in STROKE_WIDTHS
        }
        self._markers = [Markers(canvas, kind) for kind in Kind]
        self._current = _outline(canvas, CURRENT_COLOUR, 2)
        # On the map itself, since the dock may be closed and the status bar has no room for a sentence.
        # A label right on the canvas would have it laid out anew for each text, which in QGIS 3.40 can resize it.
        self._holder = QWidget(canvas)
        self._caption = QLabel(self._holder)
        self._caption.setObjectName("boxpairs_caption")
        self._caption.setTextFormat(Qt.TextFormat.PlainText)
        self._caption.setStyleSheet("background: white; color: black; border: 1px solid gray; padding: 3px")
        self._holder.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self._holder.move(8, 8)
        self._holder.show()

    def say(self, text: str) -> None:
        self._caption.setText(text)
        self._caption.adjustSize()
        self._holder.resize(self._caption.size())

    def paint(self, drawings: dict[Kind, Drawing]) -> None:
        for (kind, dimension), band in self._bands.items():
            band.reset(GEOMETRY_TYPES[dimension])
            shape = drawings.get(kind, Drawing()).shapes.get(dimension)
            if shape is not None:
                band.setToGeometry(shape, None)
        for markers in self._markers:
            markers.place(drawings.get(markers.kind, Drawing()).markers)

    def point_at(self, fault: Placed | None, features: list[tuple[QgsVectorLayer, QgsGeometry]]) -> None:
        """Outlines the current row's fault and features."""
        for band in (self._current, *self._features):
            band.reset(GEOMETRY_TYPES[AREA])
        if fault is not None:
            self._current.setToGeometry(QgsGeometry.collectGeometry(fault.parts), None)
        for band, (layer, geometry) in zip(self._features, features):
            band.setToGeometry(geometry, layer)

    def close(self) -> None:
        for item in (*self._features, *self._bands.values(), *self._markers, self._current):
            item.scene().removeItem(item)
            sip.delete(item)
        sip.delete(self._holder)


def _band(canvas: QgsMapCanvas, kind: Kind, dimension: int) -> QgsRubberBand:
    fill = QColor(COLOURS[kind])
    fill.setAlpha(FILL_OPACITY)
    band = QgsRubberBand(canvas, GEOMETRY_TYPES[dimension])
    band.setData(0, kind.name)
    band.setStrokeColor(COLOURS[kind])
    band.setFillColor(fill)
    band.setWidth(STROKE_WIDTHS[dimension])
    band.setIconSize(8)
    return band


def _outline(canvas: QgsMapCanvas, colour: QColor, width: int) -> QgsRubberBand:
    band = QgsRubberBand(canvas, GEOMETRY_TYPES[AREA])
    band.setStrokeColor(colour)
    band.setFillColor(CLEAR)
    band.setWidth(width)
    band.setIconSize(16)
    return band
