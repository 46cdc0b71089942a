"""A QGIS plugin that finds and mends overlaps and gaps. The zip adds the `boxpairs` package inside this one."""

from qgis.gui import QgisInterface

from .plugin import Plugin


def classFactory(iface: QgisInterface) -> Plugin:
    return Plugin(iface)
