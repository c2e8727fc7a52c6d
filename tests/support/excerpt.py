"""A few bundled cases in a folder, as if they were a user's own."""

import shutil
from pathlib import Path

from support.cli import ROOT


def excerpt(*globs, tag=None, folder="excerpt"):
    """The folder, with the cases that have these ids or the tag, each under its family."""
    bundled = ROOT / "db" / "cases"
    paths = [path for glob in globs for path in bundled.glob(f"*/{glob}.toml")]
    if tag:
        paths += [
            path for path in bundled.glob("*/*.toml") if f'"{tag}"' in path.read_text("utf-8")
        ]
    assert len(paths) >= max(len(globs), 1), globs
    for path in paths:
        Path(folder, path.parent.name).mkdir(parents=True, exist_ok=True)
        shutil.copy(path, Path(folder, path.parent.name))
    return str(folder)
