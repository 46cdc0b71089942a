"""Runs the Python on the docs pages. The `text` blocks of a page hold what it prints."""

import re
import shutil
import subprocess
import sys

import pytest
from support import ROOT


@pytest.mark.parametrize("page", ["python.md", "dask.md", "guides/editor.md", "guides/ranges.md"])
def test_the_page_runs_and_prints_what_it_shows(page, tmp_path):
    blocks = re.findall(r"^```(\w+)\n(.*?)^```$", (ROOT / "docs" / page).read_text(), re.MULTILINE | re.DOTALL)
    code, printed = ("".join(text for language, text in blocks if language == wanted) for wanted in ("python", "text"))
    assert printed
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    (tmp_path / "page.py").write_text(code)
    done = subprocess.run([sys.executable, "page.py"], cwd=tmp_path, capture_output=True, text=True, timeout=300)
    assert (done.returncode, done.stdout) == (0, printed), done.stderr
