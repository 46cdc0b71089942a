"""For the scripts that run inside the QGIS application."""

import faulthandler
import os
import sys
import traceback
from pathlib import Path

import pyplugin_installer
from qgis.core import QgsProject
from qgis.PyQt.QtCore import Qt, QTimer
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QDockWidget, QLabel
from qgis.utils import iface
from support import ZIP

LEFT = Qt.MouseButton.LeftButton


def install():
    pyplugin_installer.instance().installFromZipFile(str(ZIP))


def turn_on():
    """Chooses the plugin in the menu. Returns its caption and its dock."""
    (menu,) = (action.menu() for action in iface.vectorMenu().actions() if action.text() == "boxpairs")
    menu.actions()[0].trigger()
    iface.messageBar().clearWidgets()
    QTest.qWait(200)
    caption = iface.mapCanvas().findChild(QLabel, "boxpairs_caption")
    return caption, iface.mainWindow().findChild(QDockWidget, "boxpairs_dock")


def run(script):
    """Calls the script with the working folder once QGIS has started, and then quits."""

    def main():
        # QGIS would show an exception in a dialog and wait for ever.
        sys.excepthook = lambda *exception: (traceback.print_exception(*exception, file=sys.__stderr__), os._exit(1))
        script(Path.cwd())
        QgsProject.instance().clear()  # or QGIS asks whether to save it
        iface.actionExit().trigger()

    faulthandler.dump_traceback_later(240, exit=True, file=sys.__stderr__)
    QTimer.singleShot(0, main)
