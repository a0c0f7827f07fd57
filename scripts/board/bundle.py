"""The board's folder: ``index.html``, and beside it everything that the page loads."""

import hashlib
import json
import re
import shutil
import tempfile
import textwrap
import zipfile
import zlib
from pathlib import Path
from string import Template

from board import fetching
from cohortnb.algebra.board.gallery import GALLERY, LANGUAGE
from cohortnb.algebra.language.derivations import MAX_TEXT

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
PAGE = ROOT / "docs" / "site" / "board"

_RUNTIME = ("pyodide.mjs", "pyodide.asm.mjs", "pyodide.asm.wasm", "pyodide-lock.json")
_ARCHIVES = ("python_stdlib.zip", "packages.zip")
_NEEDED = re.compile(r"(?!.*/(tests|benchmarks)/).*(\.py|/libz3\.so)")
_OWN = ("*.py", "algebra/**/*.py", "common/**/*.py")  # the rest needs NumPy, which is not there
_ASSETS = re.compile(r"assets-[0-9a-f]{12}")
_IN_SITE = '<a href="../index.html">The book</a> <a href="../docs/derivations.html">The manual</a>'


def build(folder: Path, *, in_site: bool) -> int:
    """Write the board into ``folder``, and return the bytes that it takes."""
    fetching.require_tools()
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        pins = [fetching.PYODIDE, fetching.KATEX, *fetching.CODEMIRROR, fetching.ESBUILD]
        packages = fetching.from_npm(pins, scratch)
        pyodide = packages[fetching.PYODIDE]
        wheels = [fetching.from_pip(pin, scratch) for pin in fetching.WHEELS]
        _pack(wheels, pyodide / "packages.zip")
        fetching.run(
            ["node", str(HERE / "precompile.mjs"), str(HERE / "precompile.py")],
            pyodide,
            "The board's Python did not run under Node.js, of which it needs 18 or later:",
        )
        parts = {name: (pyodide / name).read_bytes() for name in (*_RUNTIME, *_ARCHIVES)}
        parts["worker.js"] = (PAGE / "worker.js").read_bytes()
        # Compressed here, and under a neutral name, so that nothing depends on the host's settings.
        assets = {f"{name}.bin": zlib.compress(content) for name, content in parts.items()}
        sizes = {name: len(assets[f"{name}.bin"]) for name in parts}
        assets |= _page_files(packages[fetching.KATEX], scratch)
        licences = _licences(packages, wheels)
    # A browser that kept files from an earlier build must not mix them with these.
    place = f"assets-{hashlib.sha256(b''.join(assets.values())).hexdigest()[:12]}"
    files = {f"{place}/{name}": content for name, content in assets.items()}
    files["licences.txt"] = licences.encode("utf-8-sig")  # hosts seldom name a text's encoding
    files["index.html"] = _index(place, sizes, in_site).encode("utf-8")
    _write(files, folder)
    return sum(map(len, files.values()))


def _pack(wheels: list[Path], target: Path) -> None:
    """The libraries and the algebra as one archive, from which Python imports."""
    with zipfile.ZipFile(target, "w") as archive:
        for path in wheels:
            with zipfile.ZipFile(path) as wheel:
                for name in filter(_NEEDED.fullmatch, wheel.namelist()):
                    archive.writestr(name, wheel.read(name))
        for pattern in _OWN:
            for path in sorted((ROOT / "cohortnb").glob(pattern)):
                archive.writestr(path.relative_to(ROOT).as_posix(), path.read_bytes())


def _page_files(katex: Path, scratch: Path) -> dict[str, bytes]:
    """The page's scripts as one, with CodeMirror in it; its style; and KaTeX with its fonts."""
    shutil.copytree(PAGE, scratch / "page")
    options = ["--bundle", "--minify", "--format=esm", "--target=es2022", "--outfile=main.js"]
    command = ["npm", "exec", "--prefix=.", "--no", "--", "esbuild", "page/main.js", *options]
    fetching.run(command, scratch, "The page's scripts could not be bundled:")
    files = {path.name: path.read_bytes() for path in (scratch / "main.js", PAGE / "board.css")}
    for pattern in ("katex.min.js", "katex.min.css", "fonts/*.woff2"):
        for path in sorted((katex / "dist").glob(pattern)):
            files[path.relative_to(katex / "dist").as_posix()] = path.read_bytes()
    return files


def _licences(packages: dict[str, Path], wheels: list[Path]) -> str:
    """What is passed on, and the terms of those that bring theirs."""
    scripts = [fetching.KATEX, *fetching.CODEMIRROR]
    pins = textwrap.fill(
        ", ".join([fetching.PYODIDE, *scripts, *fetching.WHEELS]), 100, break_on_hyphens=False
    )
    opening = Template((PAGE / "licences.txt").read_text("utf-8")).substitute(pins=pins)
    texts = [opening]
    texts += [f"{pin}\n\n{(packages[pin] / 'LICENSE').read_text('utf-8')}" for pin in scripts]
    for pin, path in zip(fetching.WHEELS, wheels, strict=True):
        with zipfile.ZipFile(path) as wheel:
            names = (x for x in wheel.namelist() if re.search(r"\.dist-info/.*LICENSE", x))
            texts += [f"{pin}\n\n{wheel.read(name).decode('utf-8')}" for name in names]
    return f"\n{'=' * 80}\n".join(texts)


def _index(assets: str, parts: dict[str, int], in_site: bool) -> str:
    settings = {"gallery": GALLERY, "language": LANGUAGE, "maxText": MAX_TEXT, "parts": parts}
    return Template((PAGE / "index.html").read_text("utf-8")).substitute(
        assets=assets,
        links=_IN_SITE if in_site else "",
        settings=json.dumps(settings).replace("<", r"\u003c"),
    )


def _write(files: dict[str, bytes], folder: Path) -> None:
    """Of what was there, only the assets of an earlier build are removed."""
    for old in folder.glob("assets-*"):
        if _ASSETS.fullmatch(old.name):
            shutil.rmtree(old)
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)
