"""Runs the programs in examples/python."""

import subprocess
import sys

from support import ROOT


def duplicates(*arguments):
    command = [sys.executable, ROOT / "examples" / "python" / "duplicates.py", *arguments]
    done = subprocess.run(command, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout.splitlines()


def test_one_detection_is_kept_for_each_made_up_object():
    assert duplicates()[-1] == f"{2000 * 48} detections kept"


def test_duplicates_share_their_picture_and_label(tmp_path):
    rows = [
        "picture,label,score,x,y,w,h",
        "a.jpg,dog,0.5,0,0,10,10",
        "a.jpg,dog,0.9,0,0,10,5",
        "a.jpg,dog,0.4,6,0,10,10",
        "a.jpg,cat,0.3,0,0,10,10",
        "b.jpg,dog,0.2,0,0,10,10",
    ]
    (tmp_path / "seen.csv").write_text("\n".join(rows))
    printed = duplicates(tmp_path / "seen.csv", "--anchor", "corner", "--output", tmp_path / "kept.csv")
    assert printed == ["5 detections in 2 pictures", "1 pairs of duplicates", "4 detections kept"]
    assert (tmp_path / "kept.csv").read_text().splitlines() == [rows[0], *rows[2:]]
