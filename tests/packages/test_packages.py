"""Reads every file that `make packages` leaves, and runs those for Linux. Nothing for macOS can be run here."""

import hashlib
import os
import re
import shutil
import struct
import subprocess
import sys
from pathlib import Path

import lief
import pytest

ROOT = Path(__file__).resolve().parents[2]
DIST = ROOT / "target/dist"
VERSION = re.search(r'^version = "(.*)"', (ROOT / "Cargo.toml").read_text(), re.MULTILINE)[1]
PLATFORMS = os.environ["PLATFORMS"].split()
WHEEL_TAGS = {
    "linux-x86_64": "manylinux2014_x86_64",
    "windows-x86_64": "win_amd64",
    "macos-arm64": "macosx_11_0_arm64",
    "macos-x86_64": "macosx_11_0_x86_64",
}
# The command, the library and the extension.
BINARIES = {
    "linux": ("bin/boxpairs", "lib/libboxpairs.so", "lib/libboxpairs_sqlite.so"),
    "windows": ("bin/boxpairs.exe", "bin/boxpairs.dll", "lib/boxpairs_sqlite.dll"),
    "macos": ("bin/boxpairs", "lib/libboxpairs.dylib", "lib/libboxpairs_sqlite.dylib"),
}
SYSTEM_LIBRARIES = {
    "linux": r"(lib(c|m|dl|pthread|rt|util)|ld-linux-x86-64)\.so\.\d",
    "windows": r"(kernel32|ntdll|msvcrt|advapi32|bcryptprimitives|userenv|ws2_32|api-ms-win-core-.*)\.dll",
    "macos": r"/usr/lib/libSystem\.B\.dylib",
}


def run(*command, cwd=ROOT, **environment):
    done = subprocess.run(command, cwd=cwd, env={**os.environ, **environment}, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def wheel(platform):
    return DIST / f"boxpairs-{VERSION}-py3-none-{WHEEL_TAGS[platform]}.whl"


@pytest.fixture(scope="module")
def unpacked(tmp_path_factory):
    """The plugin, and each platform's archive and wheel."""
    folder = tmp_path_factory.mktemp("unpacked")
    shutil.unpack_archive(DIST / f"boxpairs_qgis-{VERSION}.zip", folder)
    for platform in PLATFORMS:
        (archive,) = DIST.glob(f"boxpairs-{VERSION}-{platform}.*")
        shutil.unpack_archive(archive, folder)
        (folder / f"boxpairs-{VERSION}-{platform}").rename(folder / platform)
        shutil.unpack_archive(wheel(platform), folder / f"wheel-{platform}", "zip")
    return folder


def binaries(unpacked, platform):
    return [unpacked / platform / name for name in BINARIES[platform.partition("-")[0]]]


def exports(path):
    binary = lief.parse(path)
    if isinstance(binary, lief.PE.Binary):
        return sorted(entry.name for entry in binary.get_export().entries) if binary.has_exports else []
    if isinstance(binary, lief.ELF.Binary):
        return sorted(symbol.name for symbol in binary.dynamic_symbols if symbol.shndx and symbol.name)
    return sorted(symbol.name.removeprefix("_") for symbol in binary.exported_symbols)


@pytest.mark.parametrize("platform", PLATFORMS)
def test_only_our_symbols_are_exported(unpacked, platform):
    command, library, extension = binaries(unpacked, platform)
    assert exports(library) == run("bindings/c/functions.sh").split()
    assert exports(extension) == ["sqlite3_extension_init"]
    assert exports(command) in ([], ["_mh_execute_header"])


@pytest.mark.parametrize("platform", PLATFORMS)
def test_only_the_systems_own_libraries_are_needed(unpacked, platform):
    for path in binaries(unpacked, platform):
        binary = lief.parse(path)
        needed = {getattr(library, "name", library) for library in binary.libraries} - {f"@rpath/{path.name}"}
        assert needed
        assert not [
            name for name in needed if not re.fullmatch(SYSTEM_LIBRARIES[platform.partition("-")[0]], name, re.I)
        ]


@pytest.mark.parametrize("platform", PLATFORMS)
def test_the_wheel_and_the_plugin_hold_the_archives_library(unpacked, platform):
    library = binaries(unpacked, platform)[1]
    for folder in (f"wheel-{platform}/boxpairs", f"boxpairs_qgis/boxpairs/{platform}"):
        assert (unpacked / folder / library.name).read_bytes() == library.read_bytes()
    for folder in (platform, f"wheel-{platform}", f"boxpairs_qgis/boxpairs/{platform}"):
        (notices,) = (unpacked / folder).rglob("NOTICES")
        assert "==== memmap2" in notices.read_text()


@pytest.mark.parametrize("platform", [platform for platform in PLATFORMS if platform.startswith("macos")])
def test_the_files_for_macos_ask_for_version_11_and_are_signed(unpacked, platform):
    for path in binaries(unpacked, platform):
        binary = lief.parse(path)
        assert binary.header.cpu_type.name.lower() == platform.partition("-")[2]
        assert list(binary.build_version.minos) == [11, 0, 0]
        if path.suffix == ".dylib":
            assert binary.get(lief.MachO.LoadCommand.TYPE.ID_DYLIB).name == f"@rpath/{path.name}"
        if platform == "macos-arm64":
            assert_signed(path.read_bytes(), binary.code_signature.data_offset)


def assert_signed(data, signature):
    """On arm64, macOS kills a process that maps a page whose hash is not in the signature."""
    directory = signature + struct.unpack_from(">I", data, signature + 16)[0]
    magic, hashes, limit, page_bits = struct.unpack_from(">I12xI12xI3xB", data, directory)
    assert (magic, limit) == (0xFADE0C02, signature)
    pages = (data[at : min(at + (1 << page_bits), limit)] for at in range(0, limit, 1 << page_bits))
    assert data.startswith(b"".join(hashlib.sha256(page).digest() for page in pages), directory + hashes)


def test_the_files_for_linux_need_only_glibc_2_17(unpacked):
    for path in binaries(unpacked, "linux-x86_64"):
        needed = re.findall(r"GLIBC_2\.(\d+)", run("readelf", "--version-info", path))
        assert max(map(int, needed)) <= 17
    report = " ".join(run(sys.executable, "-m", "auditwheel", "show", wheel("linux-x86_64")).split())
    assert 'consistent with the following platform tag: "manylinux_2_17_x86_64"' in report


def test_the_examples_build_against_the_linux_archive(unpacked):
    run("tests/install/examples.sh", ROOT, unpacked / "linux-x86_64")
    archive = unpacked / "linux-x86_64/lib/libboxpairs.a"
    symbols = run("nm", "--extern-only", "--defined-only", "--format=just-symbols", archive)
    assert sorted(symbols.split()) == run("bindings/c/functions.sh").split()


def test_the_linux_extension_loads(unpacked):
    extension = binaries(unpacked, "linux-x86_64")[2]
    table = "CREATE TABLE t(xmin, ymin, xmax, ymax); INSERT INTO t VALUES (0, 0, 1, 1), (5, 5, 6, 6), (1, 1, 2, 2)"
    assert run("sqlite3", ":memory:", f".load '{extension}'", table, "SELECT id_a, id_b FROM boxpairs('t')") == "1|3\n"


def test_pip_picks_the_linux_wheel_and_the_plugin_its_library(unpacked, tmp_path):
    install = ("install", "--no-deps", "--no-index", "--find-links", DIST, "--only-binary=:all:", "--target", tmp_path)
    run(sys.executable, "-m", "pip", *install, "boxpairs")
    use = "import boxpairs; print(boxpairs.Index([[0, 0, 1, 1], [5, 5, 6, 6], [1, 1, 2, 2]]).query().tolist())"
    for folder in (tmp_path, unpacked / "boxpairs_qgis"):
        assert run(sys.executable, "-c", use, cwd=folder) == "[[0, 2]]\n"
