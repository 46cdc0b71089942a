"""Usage: notices.py TARGET PACKAGE[/FEATURE]...

Prints the licences of the crates that are linked into those packages, as their terms ask of anyone who ships binaries.
"""

from __future__ import annotations

import json
import re
import subprocess
import sys
from collections import defaultdict
from pathlib import Path


def cargo(*arguments: str) -> str:
    return subprocess.run(["cargo", *arguments, "--locked"], check=True, stdout=subprocess.PIPE, text=True).stdout


def linked_crates(target: str, product: str) -> set[str]:
    package, _, feature = product.partition("/")
    options = (f"--package={package}", f"--features={feature}", f"--target={target}")
    tree = cargo("tree", *options, "--edges=normal,no-proc-macro", "--prefix=none")
    return {" ".join(line.split()[:2]) for line in tree.splitlines()}


def main(target: str, *products: str) -> None:
    linked = set().union(*(linked_crates(target, product) for product in products))
    metadata = json.loads(cargo("metadata", "--format-version=1", "--all-features", f"--filter-platform={target}"))
    print("This build of boxpairs holds Rust's standard library (MIT OR Apache-2.0) and these crates:\n")
    users: dict[str, list[str]] = defaultdict(list)
    for crate in metadata["packages"]:
        name = f"{crate['name']} v{crate['version']}"
        if name in linked and crate["source"]:
            print(f"{name}: {crate['license']}")
            for path in sorted(Path(crate["manifest_path"]).parent.iterdir()):
                if path.is_file() and re.match("licen[cs]e|copying|copyright|notice", path.name, re.IGNORECASE):
                    users[path.read_text(encoding="utf-8", errors="replace").strip()].append(name)
    for text, names in users.items():
        print(f"\n\n==== {', '.join(names)}\n\n{text}")


if __name__ == "__main__":
    main(*sys.argv[1:])
