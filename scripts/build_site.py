"""Build the book and the manual as a static site: ``python scripts/build_site.py [FOLDER]``.

The chapters appear with their stored outputs; nothing is run. Any warning fails the build, and so
does a public name that the reference lacks. ``--board`` adds the derivation board for browsers.
"""

import argparse
import posixpath
import re
import shutil
import sys
import tempfile
from pathlib import Path

import build_board
import reference
from sphinx.cmd.build import build_main
from sphinx.util.inventory import InventoryFile

ROOT = Path(__file__).resolve().parents[1]


def missing_from(site: Path) -> list[str]:
    """The public names that the built site does not describe."""
    with (site / "objects.inv").open("rb") as file:
        inventory = InventoryFile.load(file, "", posixpath.join)
    described = {name for names in inventory.values() for name in names}
    return [name for name in reference.expected() if name not in described]


def cut_short_in(site: Path) -> list[str]:
    """The properties whose description was taken apart, to be shown as a type."""
    pages = "".join(page.read_text("utf-8") for page in (site / "api").glob("*.html"))
    entries = re.findall(r'<dl class="py property">.*?id="([^"]+)"(.*?)</dl>', pages, re.DOTALL)
    return [name for name, entry in entries if "field-list" in entry]


def main() -> int:
    parser = argparse.ArgumentParser(description="Build the static site.")
    parser.add_argument("folder", nargs="?", type=Path, default=ROOT / "build" / "site")
    parser.add_argument(
        "--board",
        action="store_true",
        help="add the derivation board, which runs in the reader's browser; needs Node.js and npm",
    )
    arguments = parser.parse_args()
    folder = arguments.folder
    if arguments.board:  # first, so that whatever it lacks is said at once
        build_board.build(folder / "board", in_site=True)
    with tempfile.TemporaryDirectory() as scratch:
        # The pages keep their places, so a link that works in the repository works on the site.
        source = Path(scratch, "source")
        shutil.copytree(ROOT / "docs" / "site", source, ignore=shutil.ignore_patterns("board"))
        shutil.copytree(ROOT / "docs", source / "docs", ignore=shutil.ignore_patterns("site"))
        shutil.copytree(
            ROOT / "notebooks", source / "notebooks", ignore=shutil.ignore_patterns(".*")
        )
        shutil.copy(ROOT / "CHANGELOG.md", source)
        reference.write_pages(source / "api")
        options = ["--fail-on-warning", "--keep-going", "--quiet", "-d", f"{scratch}/doctrees"]
        options += ["--tag", "board"] * arguments.board
        built = Path(scratch, "html")
        status = build_main([*options, str(source), str(built)])
        if missing := missing_from(built):
            print("The reference lacks", *missing, file=sys.stderr)
            status = 1
        if cut := cut_short_in(built):
            print("The reference cuts short the description of", *cut, file=sys.stderr)
            status = 1
        (built / ".nojekyll").touch()  # or GitHub Pages would leave out _static
        shutil.copytree(built, folder, dirs_exist_ok=True)
    print(
        "The site has faults: see above." if status else f"The site is in {folder}", file=sys.stderr
    )
    return status


if __name__ == "__main__":
    raise SystemExit(main())
