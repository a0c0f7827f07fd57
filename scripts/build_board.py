"""Build the browser's derivation board without the book: ``python scripts/build_board.py FOLDER``.

``build_site.py --board`` builds the same board as a part of the site.
"""

import argparse
import sys
from pathlib import Path

from board import bundle
from board.fetching import BuildError


def build(folder: Path, *, in_site: bool) -> None:
    """Build it and say where it is, or else end the program with the reason."""
    try:
        size = bundle.build(folder, in_site=in_site)
    except (BuildError, OSError) as error:
        sys.exit(f"The board was not built. {error}")
    print(f"The board is in {folder}, and takes {size / 1e6:.1f} MB", file=sys.stderr)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Build the browser's derivation board alone.")
    parser.add_argument("folder", nargs="?", type=Path, default=bundle.ROOT / "build" / "board")
    build(parser.parse_args().folder, in_site=False)
