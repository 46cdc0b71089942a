"""The real QGIS application, from installing the zip to the pixels on its map."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from qgis.core import QgsNewsFeedParser
from qgis.PyQt.QtCore import QSettings
from support import ROOT, ZIP

HERE = Path(__file__).parent
COMMAND = ROOT / "target/release/boxpairs"
XVFB = ["xvfb-run", "--auto-servernum", "--server-args=-screen 0 1400x900x24"]
# While a layer is edited, QGIS puts small red crosses on the corners of selected features.
VERTEX_MARKS = 50


def run_in_qgis(script, tmp_path, **variables):
    """Returns what the script saw."""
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
    environment.update(variables)
    del environment["QGIS_CUSTOM_CONFIG_PATH"], environment["QT_QPA_PLATFORM"]
    options = ["--nologo", "--noversioncheck", "--noplugins", "--profiles-path", tmp_path]
    command = [*XVFB, "qgis", *options, "--code", HERE / script]
    result = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True, timeout=300)
    assert result.returncode == 0, result.stderr
    return json.loads((tmp_path / "seen.json").read_text())


def test_install_mend_an_overlap_undo_and_unload(tmp_path):
    seen = run_in_qgis("desktop_script.py", tmp_path)
    assert seen["algorithm"] == "Find overlaps"
    assert seen["red before"] == seen["red after"] == 0 and seen["overview"]["red"] > 300
    assert seen["overview"]["status"] == f"Overlaps in view: {seen['true']}" and seen["true"] > 20
    assert seen["selected"] == seen["first row"][:1]
    assert seen["visited"]["red"] > 300 and seen["visited"]["status"] != "Overlaps in view: 0"
    for step in ("mended", "saved"):
        assert seen[step]["red"] < VERTEX_MARKS and seen[step]["status"] == "Overlaps in view: 0"
    assert abs(seen["undone"]["red"] - seen["visited"]["red"]) < VERTEX_MARKS
    assert seen["undone"]["status"] == seen["visited"]["status"]
    assert seen["next"]["red"] > 300
    assert len(set(seen["widths"])) == 1
    assert seen["left behind"] == []


def copy_of_oregon(path):
    if "BOXPAIRS_DATA" not in os.environ:
        (pytest.fail if "CI" in os.environ else pytest.skip)("BOXPAIRS_DATA is not set")
    source = Path(os.environ["BOXPAIRS_DATA"], "layers/oregon_precincts_2016.parquet")
    # A mend of a window far from the layer only converts it, which Debian's GDAL cannot do.
    subprocess.run([COMMAND, "mend", source, "--gap-width", "0", "--window", "0,0,1,1", "-o", path], check=True)


@pytest.mark.parametrize(("name", "gap_width"), [("cantons", "1000"), ("oregon", "10")])
def test_mend_one_fault_undo_mend_the_layer_and_save(tmp_path, name, gap_width):
    path = tmp_path / "layer.gpkg"
    if name == "oregon":
        copy_of_oregon(path)
    else:
        shutil.copyfile(ROOT / "examples/data/cantons.gpkg", path)
    check = [COMMAND, "check", path, "--max-gap-width", gap_width]
    assert subprocess.run(check, capture_output=True).returncode == 3

    seen = run_in_qgis("desktop_mend_script.py", tmp_path, LAYER_NAME=name, GAP_WIDTH=gap_width)
    for picture in tmp_path.glob("*.png"):
        shutil.copy(picture, ZIP.parent / f"{name}-{picture.name}")  # cantons-faults.png is the picture in the docs
    assert seen["faults"]["rows"] == {"cantons": 38 + 30 + 1, "oregon": 658 + 6047 + 64}[name]
    assert "changed, as one edit" in seen["given"]["message"] and seen["given"]["rows"] < seen["row"]["rows"]
    assert seen["undone"]["rows"] == seen["faults"]["rows"]
    assert seen["proposed"]["message"].splitlines()[0].endswith("features will change.")
    assert seen["saved"]["rows"] == seen["mended"]["rows"] < seen["faults"]["rows"] / 10
    assert seen["steps to undo"] == 1
    assert subprocess.run(check, capture_output=True).returncode == 0
