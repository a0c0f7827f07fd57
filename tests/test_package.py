"""What the package loads and when, and how its code treats text.

Which module may import which is held by import-linter: see pyproject.toml.
"""

import ast
import subprocess
import sys
from pathlib import Path

import cohortnb

ROOT = Path(__file__).parents[1]


def loaded_by(statement):
    code = f"import sys; {statement}; print(*sys.modules)"
    return set(subprocess.check_output([sys.executable, "-c", code], encoding="utf-8").split())


def test_importing_the_package_loads_no_library():
    assert not loaded_by("import cohortnb") & {"numpy", "pandas", "sympy", "matplotlib"}


def test_no_subject_loads_matplotlib_or_widgets():
    loaded = loaded_by("from cohortnb import algebra, apc, askf, keystage")
    assert not loaded & {"ipywidgets", "matplotlib"}


def test_every_part_is_there_after_a_bare_import():
    parts = {path.parent.name for path in ROOT.glob("cohortnb/*/__init__.py")} - {"common"}
    assert "reading" in parts and parts <= set(cohortnb.__all__)
    assert "cohortnb.reading" in loaded_by("import cohortnb; cohortnb.reading.read_table")


def leaves_the_encoding_to_the_system(call):
    name = getattr(call.func, "attr", None) or getattr(call.func, "id", None)
    keywords = {keyword.arg for keyword in call.keywords}
    if "encoding" in keywords:
        return False
    if name == "open":  # other things than files have a method of this name, and take no mode
        modes = {x.value for x in call.args if isinstance(x, ast.Constant)}
        is_file = isinstance(call.func, ast.Name) or not call.args or modes & {"r", "w", "a", "x"}
        return bool(is_file) and not modes & {"rb", "wb"}
    if name in ("run", "Popen", "check_output"):
        return "text" in keywords
    return (name, len(call.args)) in [("read_text", 0), ("write_text", 1)]


def test_text_is_never_read_or_written_in_the_systems_encoding():
    """That is UTF-8 on Linux, but cp1252 or cp932 on Windows."""
    faults = [
        f"{path.relative_to(ROOT)}:{node.lineno}"
        for folder in ("cohortnb", "scripts", "tests")
        for path in (ROOT / folder).rglob("*.py")
        for node in ast.walk(ast.parse(path.read_bytes()))
        if isinstance(node, ast.Call) and leaves_the_encoding_to_the_system(node)
    ]
    assert faults == []
