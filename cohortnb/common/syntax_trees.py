"""Turn typed mathematics into a syntax tree. Callers walk the tree; nothing is evaluated."""

import ast
import re
import unicodedata
import warnings
from threading import Lock

from cohortnb.errors import InputError

MAX_CHARACTERS = 2000
MAX_DEPTH = 60
SUPERSCRIPTS = re.compile("[⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+")
SIGNS = str.maketrans({"−": "-", "–": "-", "×": "*", "·": "*", "^": "**"})
_filters = Lock()  # two threads in `catch_warnings` at once would silence warnings for good


def parse(text: str, what: str) -> ast.expr:
    """Parse one expression, in which ``^`` is a power. ``what`` names it in messages."""
    if len(text) > MAX_CHARACTERS:
        raise InputError(
            f"{what} is {len(text):,} characters long; the limit is {MAX_CHARACTERS:,}."
        )
    source = SUPERSCRIPTS.sub(r"^(\g<0>)", text)  # before folding, which makes t² into t2
    source = " ".join(unicodedata.normalize("NFKC", source).translate(SIGNS).split())
    if not source:
        raise InputError(f"{what} is empty.")
    if "#" in source:
        raise InputError(f"{what} holds a '#', which is not part of any expression.")
    try:
        with _filters, warnings.catch_warnings(action="ignore"):
            tree = ast.parse(source, mode="eval").body
    except (SyntaxError, ValueError, RecursionError, MemoryError) as error:
        raise InputError(
            f"{what} cannot be read: {source[:80]!r} ({getattr(error, 'msg', 'too intricate')}). "
            "Check the brackets, and write every product with *."
        ) from None
    level: list[ast.AST] = [tree]
    for _ in range(MAX_DEPTH):
        level = [child for node in level for child in ast.iter_child_nodes(node)]
    if level:
        raise InputError(f"{what} is nested too deeply; the limit is {MAX_DEPTH} levels.")
    return tree
