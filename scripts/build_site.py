"""Build the book and the manual as a static site: ``python scripts/build_site.py [FOLDER]``.

The chapters appear with their stored outputs; nothing is run. Any warning fails the build.
"""

import argparse
import shutil
import sys
import tempfile
from pathlib import Path

from sphinx.cmd.build import build_main

ROOT = Path(__file__).resolve().parents[1]


def main() -> int:
    parser = argparse.ArgumentParser(description="Build the static site.")
    parser.add_argument("folder", nargs="?", type=Path, default=ROOT / "build" / "site")
    folder = parser.parse_args().folder
    with tempfile.TemporaryDirectory() as scratch:
        # The pages keep their places, so a link that works in the repository works on the site.
        source = Path(scratch, "source")
        shutil.copytree(ROOT / "docs" / "site", source)
        shutil.copytree(ROOT / "docs", source / "docs", ignore=shutil.ignore_patterns("site"))
        shutil.copytree(
            ROOT / "notebooks", source / "notebooks", ignore=shutil.ignore_patterns(".*")
        )
        options = ["--fail-on-warning", "--keep-going", "--quiet", "-d", f"{scratch}/doctrees"]
        built = Path(scratch, "html")
        status = build_main([*options, str(source), str(built)])
        shutil.copytree(built, folder, dirs_exist_ok=True)
    print(
        "The site has faults: see above." if status else f"The site is in {folder}", file=sys.stderr
    )
    return status


if __name__ == "__main__":
    raise SystemExit(main())
