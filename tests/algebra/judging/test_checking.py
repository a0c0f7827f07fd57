"""What `check` accepts, and what its verdict says."""

import pickle

import pytest
import sympy

from cohortnb import InputError, algebra
from cohortnb.algebra import D, E, F, N, O, U, check, e, kron, n, ones

a, b, j = sympy.symbols("a b j")


def test_a_proof_states_its_range():
    verdict = check(F(a) * N(a) * F(a).T, N(a - 1))
    assert (verdict.holds, verdict.for_all_sizes, verdict.counterexample) == (True, True, None)
    assert verdict and verdict.summary == "Proved for all sizes with a ≥ 2."


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("E(a, b)*E(a, b).T == E(a)", "a ≥ 1, b ≥ a"),
        ("N(a)**(j - 2) == N(a)**(j - 2)", "a ≥ 1, j ≥ 2"),
        ("e(j, a).T*n(a) == j, 1 <= j <= a", "1 ≤ j ≤ a"),
        ("E(a)/(a - 3)*(a - 3) == E(a)", "a ≥ 1, a - 3 ≠ 0"),
        ("ones(a - 9).T*ones(a - 9) == a - 9", "a ≥ 10"),
        ("sum(N(a)**(j - k), (j, 1, a))*N(a)**a == 0", "a ≥ 1, k ≤ 1"),
        ("sum(N(a)**(k - j), (j, 1, a))*N(a)**a == 0", "a ≥ 1, k ≥ a"),
    ],
)
def test_every_restriction_is_in_the_range(text, words):
    verdict = check(text)
    assert verdict.for_all_sizes and verdict.range == words


def test_a_false_identity_marks_the_entries_that_differ():
    verdict = check(U(a), F(a).T * U(a - 1) * F(a) + e(a, a) * e(a, a).T)
    assert not verdict and verdict.counterexample == {"a": 2} and verdict.differences == ((1, 2),)
    assert [side.tolist() for side in verdict.matrices] == [[[1, 1], [0, 1]], [[1, 0], [0, 1]]]
    assert "<1>" in repr(verdict) and r"1 &amp; \boxed{0}" in verdict._repr_html_()


def test_arbitrary_entries_are_typeset_and_long_ones_give_way_to_a_difference():
    assert r"{\beta}^A_{1}" in check("vector(beta_A, a) == 0")._repr_html_()
    shown = check("(vector(x, 1) + 1)**12 == (vector(x, 1) + 1)**12 + vector(x, 1)")._repr_html_()
    assert r"\text{right})_{1,1} = - {{x}_{1}}" in shown


def test_a_chain_names_the_link_that_fails():
    verdict = check(N(a).T * N(a), E(a) - e(1, a) * e(1, a).T, N(a) * N(a).T)
    assert verdict.counterexample == {"a": 2} and "equality 2" in verdict.notes[0]


def test_what_the_prover_cannot_reach_is_labelled_with_its_grid():
    verdict = check(U(a) ** j * N(a), N(a) * U(a) ** j)
    assert verdict.holds and not verdict.for_all_sizes
    assert verdict.range == "a = 1…10, j = 0…11 (120 cases)" and "Not proved" in verdict.summary
    assert "with 1 ≤ j ≤ a" in check("U(a)**j == U(a)**j, 1 <= j <= a").range


@pytest.mark.parametrize(
    ("text", "sizes"),
    [
        ("U(a)**j == E(a) + j*N(a)", {"a": 3, "j": 1}),
        ("kron(E(a), N(b)) == kron(N(b), E(a))", {"a": 2, "b": 2}),
        ("2**a == a + 1", {"a": 2}),
        ("U(a)**j * N(a)**40 == 0", {"a": 41, "j": 0}),  # U⁰ = E, and N⁴⁰ has a 1 at (1, 41)
        ("U(a)**j * e(30, a) == 0", {"a": 30, "j": 0}),
    ],
)
def test_the_grid_finds_counterexamples_too(text, sizes):
    assert check(text).counterexample == sizes


def test_fixed_sizes_are_not_called_all_sizes():
    d = algebra.design(4, 3)
    for verdict in (check(N(3) ** 3, 0), check(d.X_A * sympy.ones(4, 1), sympy.ones(12, 1))):
        assert verdict.holds and not verdict.for_all_sizes
    assert check(sympy.eye(2), N(2)).differences == ((1, 1), (1, 2), (2, 2))


def test_sympys_own_objects():
    A = sympy.MatrixSymbol("A", a, a)
    assert check(sympy.Eq(F(a) * F(a).T, sympy.Identity(a - 1))).for_all_sizes
    assert check(sympy.KroneckerProduct(A, A).T, kron(A.T, A.T)).for_all_sizes
    assert check(sympy.BlockDiagMatrix(A, A), kron(E(2), A)).for_all_sizes
    assert check(sympy.BlockMatrix([[A, sympy.ZeroMatrix(a, b)]]), A * E(a, a + b)).for_all_sizes
    assert check(sympy.Sum(N(a) ** (j - 1), (j, 1, a)), U(a)).for_all_sizes
    assert check(2 * A**2 + A, A * (2 * E(a) * A + E(a))).for_all_sizes
    assert check(sympy.OneMatrix(a, a) * A, A * ones(a, a)).counterexample == {"a": 2}


def test_assumptions_as_objects_as_text_and_on_symbols():
    sides, k = (F(a).T * F(a) * N(a) ** j, N(a) ** j), sympy.Symbol("j", positive=True)
    assert check(*sides).counterexample == {"a": 2, "j": 0}
    for given in ("j > 0", [j >= 1], (j >= 1) & (j <= a)):
        verdict = check(*sides, assuming=given)
        assert verdict.for_all_sizes and check(verdict.statement).range == verdict.range
    assert check(*(side.subs(j, k) for side in sides)).range == "a ≥ 2, j ≥ 1"


@pytest.mark.parametrize("text", ["p*(1 - p) == 0, 0 <= p <= 1", "E(a)/p == E(a), 0 < p <= 1"])
def test_a_coefficient_is_not_taken_for_a_whole_number(text):
    with pytest.raises(InputError, match="p is only a coefficient"):
        check(text)


def test_an_inverse_must_exist():
    assert check(U(a) ** -1, E(a) - N(a)).for_all_sizes
    assert check(N(a) ** -1, N(a).T).counterexample == {"a": 1}
    with pytest.raises(InputError, match=r"No matrices were found for which N_a is invertible"):
        check(N(a) ** -1 * N(a), E(a))


@pytest.mark.parametrize(
    ("text", "first", "second"),
    [
        ("F(a) == E(a)", "F(a) is (a - 1) × a", "E(a) is a × a"),
        ("E(a)*ones(b) == ones(a)", "E(a) is a × a", "ones(b) is b × 1"),
        ("E(a) + 1 == E(a)", "E(a) is a × a", "1 is 1 × 1"),
        ("[[E(a), ones(b)]] == 0", "E(a) is a × a", "ones(b) is b × 1"),
    ],
)
def test_mismatched_shapes_are_both_given(text, first, second):
    with pytest.raises(InputError) as caught:
        check(text)
    assert first in str(caught.value) and second in str(caught.value)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ([N(a) == O(a)], "compared the sides already"),
        ([N(a)], "two sides"),
        (["N(a)**(-a) == E(a)"], "no sizes"),
        (["E(a) == N(a), a < 1"], "no sizes"),
        (["matrix(A, a, a) == matrix(A, a, b)*ones(b, a)"], "one shape"),
        ([D(a) * n(a), [[1]]], "Expected a number"),
        ([sympy.trace(N(a)), 0], "cannot be checked"),
    ],
)
def test_bad_input(given, message):
    with pytest.raises(InputError, match=message):
        check(*given)


@pytest.mark.parametrize(
    "text", ["X_C.T*X_C == E(K)", "stack(n(a), (j, 1, b)) == vec(n(a)*ones(1, b))"]
)
def test_a_verdict_pickles(text):
    verdict = check(text)
    assert repr(pickle.loads(pickle.dumps(verdict))) == repr(verdict)
