"""nbval, as this project sets it up, fails on a chapter with one altered number."""

import subprocess
import sys
from pathlib import Path

import nbformat
import pytest

ROOT = Path(__file__).parents[2]
NUMBER = "584.657"


@pytest.mark.parametrize(("stored", "status"), [(NUMBER, 0), ("584.658", 1)])
def test_one_altered_number_fails(stored, status, tmp_path):
    notebook = nbformat.read(ROOT / "notebooks" / "00_start_here.ipynb", as_version=4)
    text = nbformat.writes(notebook)
    before, found, after = text.partition('"outputs": [\n')
    assert found and NUMBER in after
    (tmp_path / "chapter.ipynb").write_text(
        before + found + after.replace(NUMBER, stored, 1), "utf-8"
    )
    settings = ["-c", str(ROOT / "pyproject.toml"), "--rootdir", str(tmp_path)]
    command = [sys.executable, "-m", "pytest", *settings, "chapter.ipynb"]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, encoding="utf-8", check=False)
    assert run.returncode == status, run.stdout
    assert ("1 failed" in run.stdout) == bool(status)
