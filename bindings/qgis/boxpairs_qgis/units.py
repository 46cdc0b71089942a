"""How a layer is measured, so that the plugin can speak of metres whatever its unit is."""

from __future__ import annotations

from typing import NamedTuple

from qgis.core import QgsCoordinateReferenceSystem, QgsRectangle, QgsUnitTypes

from .compat import METRES


class Units(NamedTuple):
    # Whether the library takes x and y for longitude and latitude, and measures on the ellipsoid.
    geographic: bool = False
    # The metres in one unit of the library's lengths.
    metres: float = 1.0
    # False if the layer's unit is unknown. Its numbers are then shown as they are.
    known: bool = False

    @staticmethod
    def of(crs: QgsCoordinateReferenceSystem, extent: QgsRectangle) -> Units:
        if not crs.isValid():
            return Units()
        if crs.isGeographic():
            fits = extent.isNull() or not (extent.yMinimum() < -90 or extent.yMaximum() > 90)
            return Units(geographic=fits, known=fits)
        return Units(metres=QgsUnitTypes.fromUnitToUnitFactor(crs.mapUnits(), METRES), known=True)

    @property
    def square_metres(self) -> float:
        return self.metres**2

    @property
    def length_name(self) -> str:
        return "m" if self.known else ""

    @property
    def area_name(self) -> str:
        return "m²" if self.known else ""


UNKNOWN_UNIT = "The layer's unit is unknown, so areas and widths are in the unit of its coordinates"
