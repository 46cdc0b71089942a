"""The plugin's page of the manual, which the zip carries."""

from __future__ import annotations

from pathlib import Path

from qgis.PyQt.QtCore import Qt, QUrl
from qgis.PyQt.QtWidgets import QTextBrowser, QWidget

PAGE = Path(__file__).with_name("qgis.md")
URL = QUrl.fromLocalFile(str(PAGE)).toString()


def show_help(parent: QWidget) -> None:
    browser = QTextBrowser(parent)
    browser.setObjectName("boxpairs_help")
    browser.setWindowFlag(Qt.WindowType.Window)
    browser.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    browser.setWindowTitle("boxpairs Help")
    # The other pages that it links to are not in the zip.
    browser.setOpenLinks(False)
    browser.setSearchPaths([str(PAGE.parent)])
    browser.setMarkdown(PAGE.read_text(encoding="utf-8"))
    browser.resize(900, 700)
    browser.show()
