"""Finds the ``fenchel`` program that belongs to this package."""

from __future__ import annotations

import csv
import os
import shutil
from collections.abc import Iterator
from pathlib import Path

_NAME = "fenchel.exe" if os.name == "nt" else "fenchel"


def find_program() -> str:
    """Returns FENCHEL_PROGRAM if that is set, and otherwise the program installed with the package."""
    chosen = os.environ.get("FENCHEL_PROGRAM")
    if chosen:
        return chosen
    for path in _places():
        if path.is_file():
            return str(path)
    on_path = shutil.which(_NAME)
    if on_path is None:
        raise RuntimeError("the fenchel program is missing; reinstall the package, or set FENCHEL_PROGRAM to its path")
    return on_path


def _places() -> Iterator[Path]:
    site = Path(__file__).absolute().parent.parent
    yield site / "bin" / _NAME  # pip install --target
    for record in site.glob("fenchel-*.dist-info/RECORD"):  # the installer's list of what it put where
        for row in csv.reader(record.read_text(encoding="utf-8").splitlines()):
            if row and Path(row[0]).name == _NAME:
                yield site / row[0]
    if (site / "setup.py").is_file():
        yield site.parent / "build" / _NAME  # a checkout, after make build
