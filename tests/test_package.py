"""What the package loads and when, and how its code treats text.

Which module may import which is held by import-linter: see pyproject.toml.
"""

import ast
import subprocess
import sys
from pathlib import Path

import cohortnb
from cohortnb import algebra

ROOT = Path(__file__).parents[1]


def loaded_by(statement):
    code = f"import sys; {statement}; print(*sys.modules)"
    return set(subprocess.check_output([sys.executable, "-c", code], encoding="utf-8").split())


def test_importing_the_package_loads_no_library():
    assert not loaded_by("import cohortnb") & {"numpy", "pandas", "sympy", "matplotlib"}


def test_no_subject_loads_matplotlib_or_widgets():
    loaded = loaded_by("from cohortnb import algebra, apc, askf, keystage")
    assert not loaded & {"ipywidgets", "matplotlib"}


def test_the_board_needs_no_library_but_sympy_z3_and_pylatexenc():
    """A browser has no others. This also sees what the packages' own ``__init__`` files load."""
    statements = [
        "before = set(sys.modules)",
        "from cohortnb import algebra",
        "from cohortnb.algebra.board import gallery, json_interface",
        "[list(json_interface.JsonBoard().check(text)) for text in gallery.GALLERY.values()]",
        "algebra.check('N(a)**40 == O(a)')._repr_html_()",
        "[sys.modules.pop(name) for name in before]",
    ]
    packages = {name.split(".")[0] for name in loaded_by("; ".join(statements))}
    optional = {"gmpy2", "flint"}  # SymPy takes these if they are there
    assert packages - sys.stdlib_module_names - optional == {
        "cohortnb",
        "mpmath",
        "pylatexenc",
        "sympy",
        "z3",
    }


def test_names_that_load_on_first_use_are_there_like_any_other():
    assert set(algebra.__all__) <= set(dir(algebra))
    assert all(getattr(algebra, name).__name__ == name for name in algebra.__all__)
    assert not hasattr(algebra, "nothing")


def test_every_part_is_there_after_a_bare_import():
    parts = {path.parent.name for path in ROOT.glob("cohortnb/*/__init__.py")} - {
        "command",
        "common",
    }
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
