"""Fixtures that several parts of the tests share."""

import os
import shutil
import subprocess

import pytest


@pytest.fixture
def typeset(tmp_path):
    """A function that compiles the body of a document, and returns its text and its log."""
    if not (shutil.which("pdflatex") and shutil.which("pdftotext")):
        stop = pytest.fail if os.environ.get("COHORTNB_REQUIRE_LATEX") else pytest.skip
        stop("pdflatex or pdftotext is not on PATH")

    def run(body, preamble=""):
        source = rf"\documentclass{{article}}{preamble}\begin{{document}}{body}\end{{document}}"
        (tmp_path / "a.tex").write_text(source, "utf-8")
        command = ["pdflatex", "-halt-on-error", "-interaction=batchmode", "-no-shell-escape", "a"]
        status = subprocess.run(command, cwd=tmp_path, capture_output=True).returncode
        log = (tmp_path / "a.log").read_text("latin-1")
        assert status == 0, log[-1500:]
        reading = ["pdftotext", "-layout", "a.pdf", "-"]
        return subprocess.check_output(reading, cwd=tmp_path, encoding="utf-8"), log

    return run
