"""Puts the compiled library in a wheel, and its Rust source in an sdist."""

from __future__ import annotations

import ctypes
import json
import os
import shutil
import subprocess
import sysconfig
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

CRATE_IN_SDIST = "rust"
LIBRARY_NAMES = ("libboxpairs.so", "libboxpairs.dylib", "boxpairs.dll")


def cargo(crate: Path, *arguments: str) -> list[Any]:
    """Runs cargo and parses its lines of JSON."""
    program = shutil.which("cargo")
    if program is None:
        raise RuntimeError("building boxpairs needs Rust, but cargo is not on the PATH; install Rust, or use a wheel")
    output = subprocess.run([program, *arguments], cwd=crate, check=True, stdout=subprocess.PIPE).stdout
    return [json.loads(line) for line in output.splitlines()]


def build_library(crate: Path) -> Path:
    """Has cargo build the library, unless the environment names one that is built already."""
    if built := os.environ.get("BOXPAIRS_BUILT_LIBRARY"):
        return Path(built).resolve(strict=True)
    options = ("--release", "--lib", "--locked", "--features=shapes", "--message-format=json-render-diagnostics")
    messages = cargo(crate, "build", *options)
    products = (Path(name) for message in messages for name in message.get("filenames", []))
    library = next((path for path in products if path.name in LIBRARY_NAMES), None)
    if library is None:
        raise RuntimeError("cargo made no shared library; with musl, set RUSTFLAGS=-Ctarget-feature=-crt-static")
    if not os.environ.get("BOXPAIRS_WHEEL_PLATFORM"):
        check_that_it_loads(library)
    return library


def check_that_it_loads(library: Path) -> None:
    """Python and Rust may be for different processors, as with an Intel Python on an arm64 Mac."""
    try:
        ctypes.CDLL(str(library))
    except OSError as error:
        advice = f"set CARGO_BUILD_TARGET to Rust's target for {sysconfig.get_platform()}"
        raise RuntimeError(f"this Python cannot load the library that cargo built ({error}); {advice}") from error


def crate_files(crate: Path) -> set[Path]:
    """What cargo needs to build the library.

    It reads the whole workspace, so every member's manifest and root files must be there, though it compiles only the
    library and the members that it depends on.
    """
    members = cargo(crate, "metadata", "--no-deps", "--format-version=1")[0]["packages"]
    by_folder = {Path(member["manifest_path"]).resolve().parent: member for member in members}
    files = {crate / name for name in ("Cargo.lock", "LICENSE", "README.md")}
    for folder, member in by_folder.items():
        files |= {folder / "Cargo.toml", *(Path(target["src_path"]).resolve() for target in member["targets"])}
    compiled = [crate]
    for folder in compiled:
        files.update(folder.glob("src/**/*.*"))
        needed = (each for each in by_folder[folder]["dependencies"] if "path" in each and each["kind"] != "dev")
        compiled.extend(Path(each["path"]).resolve() for each in needed)
    return files


def platform_tag() -> str:
    """The environment gives the tag of a library that was built for another machine."""
    platform = os.environ.get("BOXPAIRS_WHEEL_PLATFORM") or sysconfig.get_platform()
    if platform.startswith("macosx-"):
        # Python may be built for two machines, but cargo builds for one. These versions are Rust's defaults.
        platform = "macosx-11.0-arm64" if os.uname().machine == "arm64" else "macosx-10.12-x86_64"
    return platform.replace("-", "_").replace(".", "_")


class LibraryHook(BuildHookInterface):  # type: ignore[type-arg]
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        root = Path(self.root).resolve()
        crate = root / CRATE_IN_SDIST if (root / CRATE_IN_SDIST).is_dir() else root.parent.parent
        if not (crate / "Cargo.toml").is_file():
            raise RuntimeError(f"there is no Cargo.toml in {crate}; build from a whole checkout of boxpairs")
        if self.target_name == "sdist":
            for path in crate_files(crate):
                build_data["force_include"][str(path)] = f"{CRATE_IN_SDIST}/{path.relative_to(crate).as_posix()}"
            return
        library = build_library(crate)
        if version == "editable":
            # A new file, since a running process may have the old one mapped.
            copy = root / "src" / "boxpairs" / library.name
            copy.unlink(missing_ok=True)
            shutil.copy(library, copy)
        else:
            build_data["force_include"][str(library)] = f"boxpairs/{library.name}"
        build_data["extra_metadata"][str(crate / "LICENSE")] = "LICENSE"
        if notices := os.environ.get("BOXPAIRS_NOTICES"):
            build_data["extra_metadata"][notices] = Path(notices).name
        build_data["pure_python"] = False
        # The library does not link to Python, so the wheel depends on the platform alone.
        build_data["tag"] = "py3-none-" + platform_tag()
