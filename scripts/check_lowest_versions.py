"""Run the unit tests in a fresh environment, with each library at the lowest version we allow.

Any arguments go to pytest. The chapters are left out, since their stored outputs belong to the
versions in binder/requirements.txt, and so are the tests in a browser.
"""

import os
import subprocess
import sys
import tempfile
import tomllib
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
# Old libraries use what their own dependencies have since deprecated.
UNIT_TESTS = ["cohortnb", "tests", "--ignore=tests/browser", "-Wignore::DeprecationWarning"]


def lowest_versions() -> list[str]:
    """Each library that users install, pinned to its lower bound."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    needed = [*project["dependencies"], *project["optional-dependencies"]["stats"]]
    return [requirement.replace(">=", "==") for requirement in needed]


def main(options: list[str]) -> int:
    with tempfile.TemporaryDirectory() as folder:
        venv.create(folder, with_pip=True)
        python = Path(folder, "Scripts" if os.name == "nt" else "bin", "python")
        install = [python, "-m", "pip", "install", "-q", *lowest_versions(), "-e", ".[test]"]
        subprocess.run(install, cwd=ROOT, check=True)
        return subprocess.call(
            [python, "-m", "pytest", "-n", "auto", *UNIT_TESTS, *options], cwd=ROOT
        )


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
