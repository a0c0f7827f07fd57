"""The board's build says what it lacks. What it builds is tested in ``browser``."""

import os
import re
import sys
from pathlib import Path

import pytest

from tests.browser.static import SCRIPTS, build_board


def test_without_node_nothing_is_written(tmp_path):
    done = build_board(tmp_path / "board", os.environ | {"PATH": str(tmp_path)})
    assert done.returncode == 1 and "needs node and npm. Install Node.js" in done.stderr
    assert "Traceback" not in done.stderr and not (tmp_path / "board").exists()


@pytest.mark.skipif(sys.platform == "win32", reason="the stand-ins are shell scripts")
def test_a_package_that_cannot_be_fetched_is_named_and_an_earlier_board_stays(tmp_path):
    for name in ("node", "npm"):
        (tmp_path / name).write_text("#!/bin/sh\necho No network. >&2; exit 1", "utf-8")
        (tmp_path / name).chmod(0o755)
    (earlier := tmp_path / "board" / "assets-0123456789ab").mkdir(parents=True)
    done = build_board(earlier.parent, os.environ | {"PATH": str(tmp_path)})
    assert re.search(r"needs pyodide@.+, which npm could not fetch:\s+No network", done.stderr)
    assert done.returncode == 1 and earlier.exists()


def test_the_board_has_binders_sympy():
    pinned = Path(SCRIPTS.parent, "binder", "requirements.txt").read_text("utf-8")
    sympy = re.search(r"sympy==\S+", pinned)[0]
    assert f'"{sympy}"' in (SCRIPTS / "board" / "fetching.py").read_text("utf-8")
