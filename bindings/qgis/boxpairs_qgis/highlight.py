"""What the plugin draws on the map: overlaps, markers and a caption."""

from __future__ import annotations

from qgis.core import QgsPointXY
from qgis.gui import QgsMapCanvas, QgsMapCanvasItem, QgsRubberBand
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QPointF, QRectF, Qt
from qgis.PyQt.QtGui import QColor, QPainter, QPen, QPixmap
from qgis.PyQt.QtWidgets import QLabel, QWidget

from .compat import GEOMETRY_TYPES
from .shapes import AREA, LINE, POINT
from .views import Drawing

RED, PALE_RED, WHITE = QColor(224, 32, 60), QColor(224, 32, 60, 150), QColor(255, 255, 255)
STROKE_WIDTHS = {AREA: 1, LINE: 3, POINT: 1}
# In pixels: a marker's ring, and the picture that holds it with its halo.
RING_RADIUS, RING_SIZE = 6, 18


class Markers(QgsMapCanvasItem):
    """Rings, stamped from one picture since stroking thousands is slow."""

    def __init__(self, canvas: QgsMapCanvas) -> None:
        super().__init__(canvas)
        self.spots: list[QgsPointXY] = []
        self._canvas = canvas
        self._bounds = QRectF()
        self._ring = _ring(canvas.devicePixelRatioF())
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


def _ring(ratio: float) -> QPixmap:
    picture = QPixmap(round(RING_SIZE * ratio), round(RING_SIZE * ratio))
    picture.setDevicePixelRatio(ratio)
    picture.fill(Qt.GlobalColor.transparent)
    painter = QPainter(picture)
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    for colour, width in ((WHITE, 4), (RED, 2)):
        painter.setPen(QPen(colour, width))
        painter.drawEllipse(QPointF(RING_SIZE / 2, RING_SIZE / 2), RING_RADIUS, RING_RADIUS)
    painter.end()
    return picture


class Highlight:
    def __init__(self, canvas: QgsMapCanvas) -> None:
        self._bands = {dimension: _band(canvas, dimension) for dimension in STROKE_WIDTHS}
        self._markers = Markers(canvas)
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

    def paint(self, drawing: Drawing) -> None:
        for dimension, band in self._bands.items():
            band.reset(GEOMETRY_TYPES[dimension])
            if dimension in drawing.shapes:
                band.setToGeometry(drawing.shapes[dimension], None)
        self._markers.place(drawing.markers)

    def close(self) -> None:
        for item in (*self._bands.values(), self._markers):
            item.scene().removeItem(item)
            sip.delete(item)
        sip.delete(self._holder)


def _band(canvas: QgsMapCanvas, dimension: int) -> QgsRubberBand:
    band = QgsRubberBand(canvas, GEOMETRY_TYPES[dimension])
    band.setStrokeColor(RED)
    band.setFillColor(PALE_RED)
    band.setWidth(STROKE_WIDTHS[dimension])
    band.setIconSize(8)
    return band
