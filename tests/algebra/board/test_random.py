"""Seeded random derivations, true or with one slip, against matrices that the tests write out.

``python -m tests.algebra.board.test_random 0 5000`` runs any range of seeds, and prints the tally.
"""

import random
import sys
from collections import Counter
from fractions import Fraction

import pytest

from cohortnb import algebra
from tests.algebra.board.random_derivations import derivation


def audit(seed):
    """The truth and the status of each step. A wrong verdict fails."""
    case = derivation(seed)
    steps = algebra.derive(case.text).steps
    assert {step.line for step in steps} >= set(case.truth), case.text
    for step in steps:
        if step.line not in case.truth:  # the start of the chain was refused
            assert step.status == "unread"
            continue
        told = f"seed {seed}\n{case.text}{step}"
        if step.status == "proved":
            assert case.truth[step.line] and not case.refutes(step.line, random.Random(seed)), told
        if step.status == "false":
            assert confirms(case, step), told
        yield case.truth[step.line], step.status


def confirms(case, step):
    verdict = step.verdict
    matrices = {
        name: [[Fraction(x.p, x.q) for x in row] for row in matrix.tolist()]
        for name, matrix in verdict.instance.items()
    }
    sizes = {"r": 7, **verdict.counterexample}  # a counterexample may leave r as a symbol
    return case.confirms(step.line, sizes, matrices)


@pytest.mark.parametrize("first", [0, 30])
def test_random_derivations(first):
    tally = Counter(found for seed in range(first, first + 30) for found in audit(seed))
    assert tally[True, "proved"] >= 0.95 * sum(n for (true, _), n in tally.items() if true)
    assert {status for true, status in tally if not true} == {"false"}


if __name__ == "__main__":
    seeds = range(*map(int, sys.argv[1:]))
    print(Counter(found for seed in seeds for found in audit(seed)))
