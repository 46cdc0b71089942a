"""The real QGIS application, from installing the zip to the pixels on its map."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

from qgis.core import QgsNewsFeedParser
from qgis.PyQt.QtCore import QSettings
from support import ZIP

HERE = Path(__file__).parent
XVFB = ["xvfb-run", "--auto-servernum", "--server-args=-screen 0 1400x900x24"]
# While a layer is edited, QGIS puts small red crosses on the corners of selected features.
VERTEX_MARKS = 50


def test_install_mend_an_overlap_undo_and_unload(tmp_path):
    # Left on, QGIS would fetch news, fonts and the list of plugins from the network.
    settings = QSettings(str(tmp_path / "profiles/default/QGIS/QGIS3.ini"), QSettings.IniFormat)
    feed = QgsNewsFeedParser.keyForFeed("https://feed.qgis.org/")
    settings.setValue(f"core/{feed}/disabled", True)
    settings.setValue("fonts/downloadMissingFonts", False)
    settings.setValue("plugin-manager/automatically-check-for-updates", False)
    settings.sync()
    # QGIS takes the first Python on the path for its own.
    paths = {"PATH": [f"{sys.prefix}/bin", os.defpath], "PYTHONPATH": [str(HERE), os.environ.get("PYTHONPATH", "")]}
    environment = {**os.environ, "PYTHONDONTWRITEBYTECODE": "1", **{k: os.pathsep.join(v) for k, v in paths.items()}}
    del environment["QGIS_CUSTOM_CONFIG_PATH"], environment["QT_QPA_PLATFORM"]
    options = ["--nologo", "--noversioncheck", "--noplugins", "--profiles-path", tmp_path]
    command = [*XVFB, "qgis", *options, "--code", HERE / "desktop_script.py"]
    result = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True, timeout=300)
    assert result.returncode == 0, result.stderr

    seen = json.loads((tmp_path / "seen.json").read_text())
    assert seen["algorithm"] == "Find overlaps"
    for picture in tmp_path.glob("*.png"):
        shutil.copy(picture, ZIP.parent)  # overview.png is the picture in the docs
    assert seen["red before"] == seen["red after"] == 0 and seen["overview"]["red"] > 300
    assert seen["overview"]["status"] == f"Overlaps in view: {seen['true']}" and seen["true"] > 20
    assert seen["selected"] == seen["first row"]
    assert seen["visited"]["red"] > 300 and seen["visited"]["status"] != "Overlaps in view: 0"
    for step in ("mended", "saved"):
        assert seen[step]["red"] < VERTEX_MARKS and seen[step]["status"] == "Overlaps in view: 0"
    assert abs(seen["undone"]["red"] - seen["visited"]["red"]) < VERTEX_MARKS
    assert seen["undone"]["status"] == seen["visited"]["status"]
    assert seen["next"]["red"] > 300
    assert len(set(seen["widths"])) == 1
    assert seen["left behind"] == []
