"""Runs inside Pyodide, at build time: compile the modules that the board loads.

Compiling SymPy would otherwise be most of the wait at every visit, and only the Python that will
run the bytecode can write it. Modules that the gallery does not load stay as source.
"""

import ast
import marshal
import sys
import zipfile
from importlib import import_module
from importlib.util import MAGIC_NUMBER, source_hash
from pathlib import Path

PARTS = Path("/parts")
UNCHECKED = (1).to_bytes(4, "little")  # the flag of bytecode that needs no source beside it


def loaded_by_the_gallery() -> set[str]:
    """The modules' paths inside their archives."""
    sys.path.insert(0, str(PARTS / "packages.zip"))
    board = import_module("cohortnb.algebra.board.json_interface").JsonBoard()
    for text in import_module("cohortnb.algebra.board.gallery").GALLERY.values():
        list(board.check(text))
    files = (getattr(module, "__file__", None) or "" for module in list(sys.modules.values()))
    return {file.partition(".zip/")[2] for file in files}


def tree_of(name: str, source: bytes) -> ast.Module:
    """The libraries' docstrings are emptied: they are long, and nobody here can read them."""
    tree = ast.parse(source)
    for node in ast.walk(tree) if name.startswith(("sympy/", "mpmath/", "z3/")) else ():
        match node:
            case ast.Expr(ast.Constant(str()) as docstring):
                docstring.value = ""
    return tree


def compile_in(path: Path, loaded: set[str]) -> None:
    """Write the archive again: uncompressed, and with no dates, so that builds are alike."""
    with zipfile.ZipFile(path) as archive:
        files = {name: archive.read(name) for name in archive.namelist()}
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in files.items():
            if name in loaded and name.endswith(".py"):
                code = marshal.dumps(
                    compile(tree_of(name, content), name, "exec", dont_inherit=True)
                )
                name, content = f"{name}c", MAGIC_NUMBER + UNCHECKED + source_hash(content) + code
            archive.writestr(zipfile.ZipInfo(name), content)


if __name__ == "__main__":
    modules = loaded_by_the_gallery()
    compile_in(PARTS / "python_stdlib.zip", modules)
    compile_in(PARTS / "packages.zip", modules)
