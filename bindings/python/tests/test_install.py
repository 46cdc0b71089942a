"""Each way to install, and the package's agreement with the header."""

import os
import re
import shutil
import subprocess
import sys
import zipfile
from importlib import metadata
from pathlib import Path

import pytest
from support import ROOT

import boxpairs
from boxpairs._library import SIGNATURES

FOLDER = ROOT / "bindings" / "python"
# These builds test the packaging, so they skip the optimiser and share their compiled dependencies.
QUICK = {"CARGO_TARGET_DIR": str(ROOT / "target" / "packaging" / "library"), "CARGO_PROFILE_RELEASE_OPT_LEVEL": "0"}
USE = """
import boxpairs, sys
assert boxpairs.__file__.startswith(sys.argv[1]), boxpairs.__file__
assert "dask" not in sys.modules
print(boxpairs.Index([[0, 0, 1, 1], [5, 5, 6, 6], [1, 1, 2, 2]]).query().tolist())
"""


def run(*command, cwd=None, **environment):
    done = subprocess.run(command, cwd=cwd, env={**os.environ, **QUICK, **environment}, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def answer_after_installing(requirement, folder, *options):
    site = folder / "site"
    run(sys.executable, "-m", "pip", "install", "--no-deps", "--no-cache-dir", "--target", site, *options, requirement)
    return run(sys.executable, "-c", USE, site, cwd=folder, PYTHONPATH=str(site))


def test_install_from_the_folder(tmp_path):
    assert answer_after_installing(FOLDER, tmp_path) == "[[0, 2]]\n"


def test_install_from_a_git_url(tmp_path):
    # A repository of the files as they are now, so that changes not yet committed are tested.
    repository = tmp_path / "repository"
    shutil.copytree(ROOT, repository, symlinks=True, ignore=shutil.ignore_patterns(".git", "target"))
    identity = ("-c", "user.name=test", "-c", "user.email=test@example.invalid", "-c", "commit.gpgsign=false")
    for arguments in (("init",), ("add", "."), (*identity, "commit", "--no-verify", "-m", "test")):
        run("git", *arguments, cwd=repository)
    url = f"git+{repository.as_uri()}#subdirectory=bindings/python"
    assert answer_after_installing(url, tmp_path, "--no-build-isolation") == "[[0, 2]]\n"


def test_install_from_a_wheel_built_from_the_sdist(tmp_path):
    run(sys.executable, "-m", "build", "--no-isolation", "--outdir", tmp_path, FOLDER)
    (wheel,) = tmp_path.glob("*.whl")
    assert re.fullmatch(r"boxpairs-[\d.]+-py3-none-(?!any)\w+\.whl", wheel.name)
    with zipfile.ZipFile(wheel) as archive:
        assert {"py.typed", "LICENSE"} <= {Path(name).name for name in archive.namelist()}
    assert answer_after_installing(wheel, tmp_path) == "[[0, 2]]\n"


def test_the_package_works_inside_another(tmp_path):
    shutil.copytree(Path(boxpairs.__file__).parent, tmp_path / "plugin" / "boxpairs")
    use = USE.replace("import boxpairs, sys", "import sys; from plugin import boxpairs")
    assert run(sys.executable, "-c", use, tmp_path, cwd=tmp_path, PYTHONPATH=str(tmp_path)) == "[[0, 2]]\n"


def test_the_version_is_the_librarys():
    assert metadata.version("boxpairs") == boxpairs.__version__


@pytest.mark.parametrize("name", SIGNATURES)
def test_each_signature_is_the_headers(name):
    header = (ROOT / "include" / "boxpairs.h").read_text()
    result, arguments = re.search(rf"^(\w[\w ]*[ *])boxpairs_{name}\(([^)]*)\);", header, re.MULTILINE).groups()
    declared = [result, *([] if arguments == "void" else arguments.split(","))]
    codes = {"boxpairs_status": "i", "uint32_t": "I", "uint64_t": "L", "size_t": "L", "double": "d", "bool": "?"}
    codes.update(void=None, boxpairs_progress="P", boxpairs_visitor="P", boxpairs_filter="P")
    expected = ["P" if "*" in text else codes[text.split()[0]] for text in declared]
    assert [kind and kind._type_.replace("z", "P") for kind in SIGNATURES[name]] == expected
