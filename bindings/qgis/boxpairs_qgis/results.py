"""The layers that the plugin's Processing tools add to a project."""

from __future__ import annotations

from qgis.core import (
    QgsMapLayer,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingLayerPostProcessorInterface,
    QgsSingleSymbolRenderer,
    QgsSymbol,
    QgsVectorLayer,
)
from qgis.PyQt.QtGui import QColor

# The results that are about to be loaded, by their layer ids or sources. Processing does not keep these objects alive.
_waiting: dict[str, Style] = {}


class Style(QgsProcessingLayerPostProcessorInterface):
    def __init__(self, colour: QColor) -> None:
        super().__init__()
        self.is_loaded = False
        self._colour = colour

    def postProcessLayer(self, layer: QgsMapLayer, context: QgsProcessingContext, _: QgsProcessingFeedback) -> None:
        self.is_loaded = True
        symbol = QgsSymbol.defaultSymbol(layer.geometryType()) if isinstance(layer, QgsVectorLayer) else None
        if symbol is None:
            return
        symbol.setColor(self._colour)
        # An outline in the same colour keeps a sliver visible at any scale.
        symbol.symbolLayer(0).setStrokeColor(self._colour)
        symbol.setOpacity(0.7)
        layer.setRenderer(QgsSingleSymbolRenderer(symbol))
        layer.triggerRepaint()


def style(context: QgsProcessingContext, destination: str, colour: QColor) -> None:
    """Gives a result a colour, if it is to be loaded into the project."""
    if context.willLoadLayerOnCompletion(destination):
        _waiting[destination] = Style(colour)
        context.layerToLoadOnCompletionDetails(destination).setPostProcessor(_waiting[destination])


def is_new_result(layer: QgsMapLayer) -> bool:
    """Whether a layer is a result that Processing is loading now."""
    names = layer.id(), layer.source(), layer.source().partition("|")[0]
    return any(name in _waiting and not _waiting[name].is_loaded for name in names)
