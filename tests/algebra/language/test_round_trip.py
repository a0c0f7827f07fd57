"""The reader alone: a random tree, written as people write it, comes back or is refused.

``python -m tests.algebra.language.test_round_trip 0 10000`` runs any range of seeds, and prints
the tally.
"""

import random
import sys
from collections import Counter
from unittest import mock

import pytest

from cohortnb.algebra.language import statements
from cohortnb.algebra.language.derivations import rows_of
from cohortnb.algebra.language.scope import key
from tests.algebra.language import written_trees as written

TYPISTS = {"plain": written.Typist, "Unicode": written.UnicodeTypist, "LaTeX": written.LatexTypist}
NAMES = {key(name): name for name in (*written.MATRICES, *written.NUMBERS)}


def tree_of(node):
    """One of the reader's trees in the tests' own form."""
    parts = [tree_of(part) for part in node.parts]
    match node.kind:
        case "name" | "number":
            return NAMES.get(key(node.text), node.text)
        case "group":
            return parts[0]
        case "sum" | "tensor" | "product":
            whole = parts[0]
            for sign, part in zip(node.signs, parts[1:], strict=True):
                whole = ("*" if sign in " ×" else sign), whole, part
            return whole
        case "power" if parts[1] == ("minus", "1"):
            return "inverse", parts[0]
        case "blocks":
            return "blocks", *(cell for row in parts for cell in row[1:])
    return {"transposed": "'", "fraction": "/", "call": node.text}.get(node.kind, node.kind), *parts


def outcome(style, seed):
    rng = random.Random(seed)
    sides = written.claim(rng)
    text = TYPISTS[style](rng).text(sides)
    with mock.patch.object(statements, "terms", wraps=statements.terms) as typeset:
        rows = rows_of(written.DECLARED + text)
    if errors := [row.error for row in rows if row.error]:
        assert not any(row.kind in ("let", "assume") and row.error for row in rows)
        found = [written.flat(tree_of(call.args[0])) for call in typeset.call_args_list]
        assert all(tree in map(written.flat, sides) for tree in found), (seed, text)
        return f"refused: {str(errors[0])[:40]}"
    found = [written.flat(tree_of(call.args[0])) for call in typeset.call_args_list]
    assert found == list(map(written.flat, sides)), (seed, text)
    assert sum(row.kind == "step" for row in rows) == len(sides) - 1, (seed, text)
    return "read"


@pytest.mark.parametrize("style", TYPISTS)
def test_a_written_tree_comes_back_or_is_refused(style):
    tally = Counter(outcome(style, seed) for seed in range(200))
    assert tally["read"] >= 160, tally


if __name__ == "__main__":
    for style in TYPISTS:
        print(style, Counter(outcome(style, seed) for seed in range(*map(int, sys.argv[1:]))))
