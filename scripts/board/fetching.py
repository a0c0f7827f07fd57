"""The programs that the board runs on, fetched by name through npm and pip."""

import importlib.util
import shutil
import subprocess
import sys
from pathlib import Path

PYODIDE, KATEX = "pyodide@314.0.8", "katex@0.19.6"
# The editor, with all that it depends on, so that npm has no version left to choose.
CODEMIRROR = (
    "@codemirror/commands@6.11.2",
    "@codemirror/language@6.13.1",
    "@codemirror/state@6.7.6",
    "@codemirror/streamparser@6.0.0",
    "@codemirror/view@6.44.5",
    "@lezer/common@1.5.7",
    "@lezer/highlight@1.2.5",
    "@lezer/lr@1.4.14",
    "@marijn/find-cluster-break@1.0.4",
    "crelt@1.0.7",
    "style-mod@4.1.5",
    "w3c-keyname@2.2.8",
)
ESBUILD = "esbuild@0.28.2"
# Not every release of Z3 has a wheel for WebAssembly, so it can lag behind Binder's.
WHEELS = ("sympy==1.14.0", "mpmath==1.3.0", "z3-solver==5.3.3.0", "pylatexenc==2.11")
# Of that Pyodide. A new one may need other wheels.
PLATFORM, PYTHON = "pyemscripten_2026_0_wasm32", "3.14"


class BuildError(Exception):
    """Why the board cannot be built, in words for whoever ran the build."""


def require_tools() -> None:
    """Name every program that is missing, before anything is fetched."""
    missing = [name for name in ("node", "npm") if not shutil.which(name)]
    advice = ["Install Node.js 18 or later, which brings npm, and put it on PATH."] * bool(missing)
    if not importlib.util.find_spec("pip"):
        missing.append("pip")
        advice.append("Add pip to this Python with: python -m ensurepip")
    if missing:
        raise BuildError(f"The board needs {' and '.join(missing)}. {' '.join(advice)}")


def run(command: list[str], folder: Path, failure: str) -> None:
    """Run a program quietly. If it fails, give ``failure`` and the last that it said."""
    command = [shutil.which(command[0]) or command[0], *command[1:]]  # npm.cmd, on Windows
    done = subprocess.run(
        command, cwd=folder, capture_output=True, encoding="utf-8", errors="replace"
    )
    if done.returncode:
        said = (done.stderr.strip() or done.stdout).splitlines()[-12:]
        raise BuildError("\n".join([failure, *(f"  {line[:300]}" for line in said)]))


def from_npm(pins: list[str], scratch: Path) -> dict[str, Path]:
    """Each package's folder, under ``scratch/node_modules``. No install script is run."""
    options = ["--prefix=.", "--ignore-scripts", "--no-save", "--no-audit", "--fetch-retries=1"]
    failure = f"The board needs {', '.join(pins)}, which npm could not fetch:"
    run(["npm", "install", *options, *pins], scratch, failure)
    return {pin: scratch / "node_modules" / pin.rpartition("@")[0] for pin in pins}


def from_pip(pin: str, scratch: Path) -> Path:
    """One wheel that runs in Pyodide."""
    folder = scratch / pin
    folder.mkdir()
    options = ["--no-deps", "--only-binary=:all:", "--retries=2", "--disable-pip-version-check"]
    target = ["--platform", PLATFORM, "--python-version", PYTHON]
    failure = f"The board needs {pin} for {PLATFORM}, which pip could not fetch:"
    run([sys.executable, "-m", "pip", "download", *options, *target, pin], folder, failure)
    return next(folder.glob("*.whl"))
