"""The folder that a path names."""

from __future__ import annotations

import os
import re
from pathlib import Path

from .._system import PathLike

# `pathlib` turns "s3://b" into "s3:/b", and fsspec chains file systems with "::". One letter would be a drive.
_PROTOCOL = re.compile(r"[A-Za-z][\w+.-]+:(?=[:/\\]|$)")
_LOCAL = re.compile(r"(?:file|local):(?://|(?=[/\\]))")


def to_folder(path: PathLike) -> Path:
    """The local folder that `to_parquet` would take, as an absolute path, since the workers may run in another."""
    given = name = os.fsdecode(path)
    local = _LOCAL.match(name)
    if local:
        name = name[local.end() :]
        if os.name == "nt":
            name = re.sub(r"^[/\\](?=[A-Za-z]:)", "", name)
    if _PROTOCOL.match(name):
        raise ValueError(
            f"{given} is a URL, but tiles are mapped from files; use a folder that all workers have mounted, "
            "or start the path with ./ if it does name a folder"
        )
    return Path(os.path.expanduser(name)).absolute()
