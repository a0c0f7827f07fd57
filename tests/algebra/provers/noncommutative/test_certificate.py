"""A certificate is checked by multiplying out, and any damage to it is seen."""

from dataclasses import replace

import pytest

from cohortnb import algebra
from cohortnb.algebra.board.gallery import GALLERY
from cohortnb.algebra.provers.noncommutative import completion
from cohortnb.algebra.provers.noncommutative.certificate import Combination, Part, Premise

TEXTS = [
    GALLERY["Woodbury"],
    GALLERY["The hat matrix"],
    "let P: n x n idempotent\nlet A: m x m\n(A ⊗ P)(I_m ⊗ P) = A ⊗ P",
]


def certificate(text):
    return algebra.derive(text).steps[-1].verdict.certificates[-1]


def with_line(found, k, line):
    return replace(found, lines=(*found.lines[:k], line, *found.lines[k + 1 :]))


@pytest.mark.parametrize("text", TEXTS, ids=["words", "trace", "kron"])
def test_a_change_to_any_line_or_to_the_goal_is_seen(text):
    found = certificate(text)
    assert found.verify() and not replace(found, goal={**found.goal, ("", ""): 7}).verify()
    for k, line in enumerate(found.lines):
        if isinstance(line, Premise):
            damaged = line._replace(polynomial=dict(list(line.polynomial.items())[1:]))
        elif isinstance(line, Combination):
            damaged = Combination((line.parts[0]._replace(factor=7), *line.parts[1:]))
        else:
            damaged = line._replace(line=k)  # it may not cite itself
        assert not with_line(found, k, damaged).verify(), k


def test_a_product_whose_shapes_do_not_fit_is_refused():
    found = certificate("let X: n x p\nassume X'X = I\nX'X X' = X'")
    premise, X = found.premises[0], min(found.alphabet.letters)
    for right, fits in ((found.alphabet.transposed(X), True), (X, False)):
        goal = {(word + right, own): x for (word, own), x in premise.polynomial.items()}
        lines = premise, Combination((Part(1, "", "", 0, right),))
        assert replace(found, lines=lines, goal=goal).verify() is fits


def test_a_search_that_cheats_gives_no_proof(monkeypatch):
    monkeypatch.setattr(completion.Completion, "reduce", lambda self, polynomial: ({}, []))
    with pytest.raises(RuntimeError, match="does not check"):
        algebra.derive(GALLERY["Woodbury"])
