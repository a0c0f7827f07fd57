"""The prover against matrices that SymPy writes out, and against counting point by point."""

import random
from collections import Counter
from itertools import product

import pytest

from cohortnb import InputError, algebra
from cohortnb.algebra.notation import work_limits
from cohortnb.algebra.notation.functions import Multiple
from cohortnb.algebra.notation.polynomial import Poly
from cohortnb.algebra.provers.entrywise import piecewise_polynomials
from cohortnb.algebra.provers.entrywise.z3_solver import Equation, Solver
from tests.algebra.identities import audit, identity
from tests.algebra.oracle import evaluate


@pytest.mark.parametrize("first", range(0, 600, 100))
def test_random_identities(first):
    tally = Counter()
    for seed in range(first, first + 100):
        left, right = identity(seed)
        try:
            verdict = algebra.check(left, right)
        except InputError:  # a slip has spoilt the shapes
            continue
        if any(side.has(Multiple) for side in verdict.sides):  # or made a 1 × 1 factor a number
            continue
        audit(left, right, verdict)
        tally[verdict.status] += 1
    assert tally["proved"] >= 35 and tally["false"] >= 12 and tally["grid"] <= 6


@pytest.mark.parametrize(
    ("left", "right", "sizes"),
    [
        ("N(a)**40", "O(a)", {"a": 41}),
        ("(N(a)*N(a).T**2)**15", "O(a)", {"a": 17}),
        ("U(a)", "sum_over(N(a)**j, (j, 0, 24))", {"a": 26}),
        ("e(30, a)", "O(a, 1)", {"a": 30}),
        ("e(23, a).T*e(a, a)", "0", {"a": 23}),  # and at no other size
        ("e(17, a).T*E_check(a)*e(12, a)", "0", {"a": 28}),
        ("kron(N(a)**12, N(b)**2)", "O(a*b)", {"a": 13, "b": 3}),
        ("e(20, I + J - 1).T*X_C.T*kron(e(2, J), ones(I))", "0", {"I": 19, "J": 2}),
        ("ones(a).T*N(a)**20*U(a)*n(a)", "0", {"a": 21}),
        ("matrix(A, a, a)*N(a)**14", "N(a)**14*matrix(A, a, a)", {"a": 15}),
        ("ones(a).T*ones(a)", "a + " + "*".join(f"(a - {k})" for k in range(1, 15)), {"a": 15}),
    ],
)
def test_identities_that_first_fail_at_a_large_size(left, right, sizes):
    verdict = algebra.check(left, right)
    assert (verdict.holds, verdict.for_all_sizes, verdict.counterexample) == (False, False, sizes)
    assert evaluate(left, **sizes) != evaluate(right, **sizes)
    for name in sizes:
        before = sizes | {name: sizes[name] - 1}
        assert evaluate(left, **before) == evaluate(right, **before)


def test_a_counterexample_too_large_to_write_out_is_still_found():
    verdict = algebra.check("N(a)**1000000 == O(a)")
    assert verdict.counterexample == {"a": 1_000_001} and verdict.matrices is None
    assert verdict.differences == ((1, 1_000_001),)


@pytest.mark.parametrize(
    "text",
    [
        "N(a)**j * N(a)**k == N(a)**(j + k)",
        "n(a).T*n(a) == a*(a + 1)*(2*a + 1)/6",
        "ones(a).T*U(a)*U(a)*ones(a) == a*(a + 1)*(a + 2)/6",
        "e(i, a).T*U(a)*U(a)*e(j, a) == j - i + 1, 1 <= i <= j <= a",
        "D_plus(a)*D(a)*D_plus(a) == D_plus(a)",
        "X_A.T*X_A == J*E(I)",
        "R*Z == 0",
        "(matrix(A, a, b)*matrix(B, b, c)).T == matrix(B, b, c).T*matrix(A, a, b).T",
        "vector(x, a).T*vector(y, a) == vector(y, a).T*vector(x, a)",
        "vector(x, a).T*(N(a) - N(a).T)*vector(x, a) == 0",
    ],
)
def test_textbook_identities_are_proved(text):
    assert algebra.check(text).for_all_sizes


@pytest.mark.parametrize(
    ("text", "sizes"),
    [
        ("matrix(A, a, a)*matrix(B, a, a) == matrix(B, a, a)*matrix(A, a, a)", {"a": 2}),
        ("matrix(A, a, a) == matrix(A, a, a).T", {"a": 2}),
        ("vector(x, a, j) == vector(x, a, 0)", {"a": 1, "j": 1}),
        ("e(j, a).T*e(j, a) == 1", {"a": 1, "j": 0}),
        ("sum(1, (j, 3, a)) == a - 2", {"a": 1}),  # an empty sum is zero, never negative
        ("sum(N(a)**j, (j, 1, a))*N(a)**j == sum(N(a)**(2*j), (j, 1, a))", {"a": 2, "j": 0}),
        ("s*E(a)/a == s*E(a)", {"a": 2, "s": 1}),
    ],
)
def test_near_misses_are_refuted(text, sizes):
    assert algebra.check(text).counterexample == sizes


@pytest.mark.parametrize("text", ["N(a)**40 == O(a)", "R*G == E((I - 1)*(J - 1))"])
def test_an_answer_of_unknown_from_z3_is_never_a_proof(text, monkeypatch):
    statuses = []
    for units in (1, 30, 100, 200, 300, 500, 1000, 10**6):
        monkeypatch.setattr(work_limits, "MAX_SOLVER_UNITS", units)
        try:
            statuses.append(algebra.check(text).status)
        except InputError:
            statuses.append("refused")
    final = "false" if "40" in text else "proved"
    assert statuses[0] == "refused" and statuses[-1] == final
    assert set(statuses) <= {"refused", "grid", final}


def test_a_proof_with_too_many_cases_falls_back_on_the_grid(monkeypatch):
    monkeypatch.setattr("cohortnb.algebra.provers.entrywise.entries.MAX_PROOF_STEPS", 10)
    verdict = algebra.check("N(a)**40 == N(a)**39 * N(a)")
    assert verdict.holds and not verdict.for_all_sizes
    assert "too many cases" in verdict.notes[0]
    assert algebra.check("N(a)**40 == O(a)").counterexample == {"a": 41}


def linear(rng, names):
    return sum((rng.choice([-1, 0, 1]) * Poly.of(x) for x in names), Poly.of(rng.randint(-3, 3)))


def random_terms(rng, names):
    value = linear(rng, names) * linear(rng, names) * linear(rng, names)
    zero = [linear(rng, names) for _ in range(rng.random() < 0.3)]
    return piecewise_polynomials.where(
        value, zero, [linear(rng, names) for _ in range(rng.randint(0, 4))]
    )


def total(terms, **point):
    return sum(
        term.value.at(point) for term in terms if piecewise_polynomials.contains(term.region, point)
    )


def test_sums_in_closed_form_equal_sums_term_by_term():
    rng, k, nonzero = random.Random(0), Poly.of("k"), 0
    for _ in range(150):
        terms = piecewise_polynomials.multiply(
            random_terms(rng, "kxy"), piecewise_polynomials.where(1, [], [k + 5, 5 - k])
        )
        closed = [part for term in terms for part in piecewise_polynomials.sum_out(term, "k")]
        for x, y in product(range(-3, 4), repeat=2):
            expected = sum(total(terms, k=value, x=x, y=y) for value in range(-5, 6))
            assert total(closed, x=x, y=y) == expected
            nonzero += expected != 0
    assert nonzero > 1000


def test_a_piecewise_polynomial_is_declared_zero_exactly_when_it_is():
    rng, (x, y), found = random.Random(0), map(Poly.of, "xy"), Counter()
    for _ in range(200):
        wide, tall = rng.randint(0, 3), rng.randint(0, 2)
        (box,) = piecewise_polynomials.where(1, [], [x, wide - x, y, tall - y])
        terms = random_terms(rng, "xy") + random_terms(rng, "xy")
        points = product(range(wide + 1), range(tall + 1))
        failures = [{"x": i, "y": j} for i, j in points if total(terms, x=i, y=j)]
        point = Equation(Solver(), terms, box.region, []).failure()
        assert point in failures if failures else point is None
        found[bool(failures)] += 1
    assert min(found[True], found[False]) > 30
