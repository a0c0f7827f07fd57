"""nbval, as this project sets it up, fails on a chapter with one altered number."""

import re
import subprocess
import sys
from pathlib import Path

import nbformat

ROOT = Path(__file__).parents[2]
NUMBER = "584.657"


def test_one_altered_number_fails(tmp_path):
    notebook = nbformat.read(ROOT / "notebooks" / "00_start_here.ipynb", as_version=4)
    before, found, after = nbformat.writes(notebook).partition('"outputs": [\n')
    assert found and NUMBER in after
    copies = {"same.ipynb": NUMBER, "altered.ipynb": "584.658"}
    for name, stored in copies.items():
        (tmp_path / name).write_text(before + found + after.replace(NUMBER, stored, 1), "utf-8")
    settings = ["-c", str(ROOT / "pyproject.toml"), "--rootdir", str(tmp_path), "-rA"]
    command = [sys.executable, "-m", "pytest", *settings, *copies]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, encoding="utf-8", check=False)
    outcomes = re.findall(r"^([A-Z]+) (\w+\.ipynb)::", run.stdout, re.MULTILINE)
    assert run.returncode == 1 and ("PASSED", "same.ipynb") in outcomes, run.stdout
    assert [x for x in outcomes if x[0] != "PASSED"] == [("FAILED", "altered.ipynb")], run.stdout
