"""What the plugin adds to QGIS, and takes away again."""

from __future__ import annotations

import warnings
from pathlib import Path

from qgis.core import QgsApplication, QgsProcessingProvider
from qgis.gui import QgisInterface
from qgis.PyQt.QtGui import QIcon

from .boxpairs import InputWarning
from .check_layer import CheckLayer
from .compat import QAction
from .find_overlaps import FindOverlaps
from .mend_layer import MendLayer
from .review import Review

NAME = "boxpairs"
ICON = str(Path(__file__).with_name("icon.svg"))


class Provider(QgsProcessingProvider):
    def id(self) -> str:
        return NAME

    def name(self) -> str:
        return NAME

    def icon(self) -> QIcon:
        return QIcon(ICON)

    def loadAlgorithms(self) -> None:
        for algorithm in (CheckLayer(), MendLayer(), FindOverlaps()):
            self.addAlgorithm(algorithm)


class Plugin:
    def __init__(self, iface: QgisInterface) -> None:
        self.iface = iface
        self.provider: Provider | None = None
        self.action: QAction | None = None
        self.review: Review | None = None

    def initProcessing(self) -> None:
        """Called alone where there is no window, as in qgis_process."""
        if self.provider is None:
            # The log and the dock report repairs by feature. This class is that of the plugin's own copy of boxpairs.
            warnings.simplefilter("ignore", InputWarning)
            self.provider = Provider()
            QgsApplication.processingRegistry().addProvider(self.provider)

    def initGui(self) -> None:
        self.initProcessing()
        self.action = QAction(QIcon(ICON), "Overlaps and Gaps", self.iface.mainWindow())
        self.action.setToolTip("Show and mend the overlaps, gaps and invalid features of the active layer")
        self.action.setCheckable(True)
        self.action.toggled.connect(self._toggle)
        self.iface.addVectorToolBarIcon(self.action)
        self.iface.addPluginToVectorMenu(NAME, self.action)

    def unload(self) -> None:
        if self.action is not None:
            self.action.setChecked(False)
            self.iface.removeVectorToolBarIcon(self.action)
            self.iface.removePluginVectorMenu(NAME, self.action)
            self.action.deleteLater()
        if self.provider is not None:
            QgsApplication.processingRegistry().removeProvider(self.provider)
        self.action = self.provider = None

    def _toggle(self, checked: bool) -> None:
        if checked:
            self.review = Review(self.iface)
        elif self.review is not None:
            self.review.close()
            self.review = None
