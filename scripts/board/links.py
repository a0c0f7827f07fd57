"""A Sphinx extension that leads to the board from the front page, the manual and the chapters."""

import ast
import base64
import json
import re
import zlib
from typing import Any

from sphinx.application import Sphinx

_PAGES = ("index", "docs/derivations")
_ALGEBRA = re.compile(r"\balgebra\b|DerivationBoard")
_INVITATION = (
    'The <a href="{}">derivation board</a> checks your own matrix algebra in this browser, with '
    "nothing to install."
)
_BOARD = "../board/index.html"


def fragment(text: str) -> str:
    """What makes the board open with a text, as its own "Copy link" would."""
    data = base64.urlsafe_b64encode(zlib.compress(text.encode("utf-8")))
    return f"#text={data.decode('ascii').rstrip('=')}&v=1"


def _boards(code: str) -> list[str]:
    """The derivations that a cell puts on a board, where it spells them out."""
    if "DerivationBoard(" not in code or code.startswith("# Solution"):
        return []
    calls = (node for node in ast.walk(ast.parse(code)) if isinstance(node, ast.Call))
    given = (x.args[0] for x in calls if x.args and ast.unparse(x.func).endswith("DerivationBoard"))
    return [x.value for x in given if isinstance(x, ast.Constant) and "\n" in x.value]


def _under_the_title(markdown: str, board: str) -> str:
    title, _, rest = markdown.partition("\n")
    return f'{title}\n\n<p class="to-board">{_INVITATION.format(board)}</p>\n\n{rest}'


def _chapter(source: str) -> str:
    notebook = json.loads(source)
    cells: list[dict[str, Any]] = []
    algebraic = False
    for cell in notebook["cells"]:
        cells.append(cell)
        code = "".join(cell["source"]) if cell["cell_type"] == "code" else ""
        algebraic |= bool(_ALGEBRA.search(code))
        for text in _boards(code):
            address = _BOARD + fragment(text.strip("\n") + "\n").replace("&", "&amp;")
            link = f'<p class="to-board"><a href="{address}">Edit these steps on the board</a></p>'
            name = f"board-{len(cells)}"
            cells.append({"cell_type": "markdown", "id": name, "metadata": {}, "source": link})
    if algebraic:
        cells[0]["source"] = _under_the_title("".join(cells[0]["source"]), _BOARD)
    return json.dumps(notebook | {"cells": cells})


def _add_links(app: Sphinx, page: str, source: list[str]) -> None:
    if page.startswith("notebooks/"):
        source[0] = _chapter(source[0])
    elif page in _PAGES:
        source[0] = _under_the_title(source[0], _BOARD if "/" in page else "board/index.html")


def setup(app: Sphinx) -> None:
    app.connect("source-read", _add_links)
