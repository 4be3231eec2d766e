"""Runs the manual's Python. Run this file in docs/img to draw its pictures again."""

import os
import re
import tempfile
from pathlib import Path

from support import Case, need

CHECKOUT = Path(__file__).resolve().parents[2]


def run(page):
    """Runs a page's blocks in order, and returns how many there are."""
    blocks = re.findall(r"(?ms)^```python\n(.*?)^```", (CHECKOUT / page).read_text(encoding="utf-8"))
    names = {}
    for k, block in enumerate(blocks):
        exec(compile(block, f"{page}, block {k + 1}", "exec"), names)
    return len(blocks)


class Manual(Case):
    def test_the_examples_run(self):
        need("matplotlib").use("Agg")
        need("pandas")
        need("sklearn")
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.addCleanup(os.chdir, os.getcwd())
        os.chdir(folder.name)
        self.assertGreater(run("docs/python.md"), 4)
        run("README.md")


if __name__ == "__main__":
    run("docs/python.md")
