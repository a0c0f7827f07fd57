"""The papers' matrices, written out and printed."""

import inspect

import pytest
import sympy

from cohortnb import InputError, algebra
from cohortnb.algebra import D, E, F, N, U, e, ones, sum_over
from tests.algebra.identities import identity
from tests.algebra.oracle import evaluate

a, j = sympy.symbols("a j")
LATEX = {
    "E(a, a + b)": r"\mathbf{E}_{a \times (a+b)}",
    "E_check(I, I + J - 1)": r"\check{\mathbf{E}}_{I \times K}",
    "N(a)**(j - 1)": r"\mathbf{N}_{a}^{j-1}",
    "(N(a)**j).T": r"\left(\mathbf{N}_{a}^{j}\right)'",
    "N(a).T**j": r"\left(\mathbf{N}_{a}'\right)^{j}",
    "U(a)*F(a).T": r"\mathbf{U}_{a} \mathbf{F}_{a}'",
    "D(a)*(E(a) - N(a))": r"\mathbf{D}_{a} \left(\mathbf{E}_{a} - \mathbf{N}_{a}\right)",
    "D_minus(a)": r"\mathbf{D}^{-}_{a}",
    "D_plus(a).T": r"\left(\mathbf{D}^{+}_{a}\right)'",
    "e(j, a)": r"\mathbf{e}_{j,a}",
    "n(a) - 2*n_star(a)": r"\mathbf{n}_{a} - 2\,\mathbf{n}^{*}_{a}",
    "n(a + b, -1, b)": r"\mathbf{n}_{a+b:-1:b}",
    "n(j, a + j)": r"\mathbf{n}_{j:a+j}",
    "O(a, 1)": r"\mathbf{0}_{a}",
    "kron(ones(J), E(I))": r"\mathbf{1}_{J} \otimes \mathbf{E}_{I}",
    "X_A.T*X_P": r"\mathbf{X}_A' \mathbf{X}_P",
    "X_C": r"\mathbf{X}_C",
    "X": r"\mathbf{X}",
    "R": r"\mathbf{R}",
    "G": r"\mathbf{G}",
    "Z": r"\mathbf{Z}",
    "vec(N(a))": r"\operatorname{vec}\left(\mathbf{N}_{a}\right)",
    "[[E(a), n(a)]]": r"\begin{bmatrix} \mathbf{E}_{a} & \mathbf{n}_{a} \end{bmatrix}",
    "sum_over(N(a)**j, (j, 0, b))": r"\sum_{j=0}^{b} \mathbf{N}_{a}^{j}",
    "direct_sum(N(a)**j, (j, 1, b))": r"\bigoplus_{j=1}^{b} \mathbf{N}_{a}^{j}",
    "stack(e(j, a), (j, 1, b))": (
        r"\begin{bmatrix} \mathbf{e}_{1,a} \\ \vdots \\ \mathbf{e}_{b,a} \end{bmatrix}"
    ),
}


def formula(text):
    return algebra.check(text, text).sides[0]


@pytest.mark.parametrize("text", LATEX)
def test_a_formula_prints_as_the_papers_write_it_and_as_it_was_typed(text):
    assert (sympy.latex(formula(text)), str(formula(text))) == (LATEX[text], text)


@pytest.mark.parametrize("text", LATEX)
def test_explicit_matrices_equal_those_built_in_sympy(text):
    made = formula(text)
    for a, b, j in [(2, 2, 1), (4, 3, 2), (3, 5, 4)]:
        values = {"a": a, "b": b, "j": j, "I": a, "J": b}
        assert made.at(**values) == evaluate(text, **values)


def test_printed_text_means_what_was_typed():
    compared = 0
    for seed in range(1000, 1080):
        typed, _ = identity(seed)
        if (expected := evaluate(typed, a=3, b=2, j=1)) is not None:
            assert evaluate(str(formula(typed)), a=3, b=2, j=1) == expected
            compared += 1
    assert compared > 60


@pytest.mark.parametrize(
    "text", ["E(a) - (N(a) - U(a))", "E(a) - 2*(-N(a))", "-(-N(a))", "N(a) - (a - 1)*(2*U(a))"]
)
def test_signs_and_brackets_survive_printing(text):
    assert evaluate(str(formula(text)), a=3) == evaluate(text, a=3)


def test_a_long_chain_is_set_a_step_to_a_line_and_loses_no_term():
    assert algebra.check(E(a), U(a), N(a)).latex.count("&") == 0
    long = sum(N(a) ** k for k in range(40))
    shown = algebra.check(U(a), long, E(a)).latex
    assert shown.count("&=") == 2 and sympy.latex(long) not in shown
    assert sympy.latex(long) in shown.replace(r" \\ &\qquad {}", "")


def test_help_names_the_arguments():
    found = [str(inspect.signature(x)) for x in (e, E, algebra.X_C, sum_over)]
    assert found == ["(j, a, /)", "(a, /, *more)", "(I, J, /)", "(A, limits, /)"]


def test_nothing_is_tidied():
    assert str(N(a) + E(a) - N(a)) == "N(a) + E(a) - N(a)"
    assert str(sympy.simplify(N(a) ** -1 * N(a))) == "N(a)**(-1)*N(a)"
    assert sympy.srepr(N(a) + E(a)) == "Add(N(Symbol('a')), E(Symbol('a')))"


def test_they_are_sympy_matrices():
    assert isinstance(D(a), sympy.MatrixExpr) and D(a).shape == (a - 1, a)
    assert sympy.Matrix(D(a).subs(a, 3)).tolist() == [[1, -1, 0], [0, 1, -1]]
    assert (U(2) * sympy.Matrix([a, j])).at().tolist() == [[a + j], [j]]


def test_substitution_leaves_the_index_of_a_sum_alone():
    total = sum_over(e(j + a, 4), (j, 1, 2))
    assert total.free_symbols == {a} and total.subs(j, 9) == total
    assert list(total.subs(a, j).at(j=1)) == [0, 1, 1, 0]


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: N(a).at(), "Give a value to a"),
        (lambda: N(a).at(a=2.5), "whole number"),
        (lambda: F(a).at(a=1), "0 × 1"),
        (lambda: E(3, a).at(a=2), "as many columns"),
        (lambda: (N(3) ** j).at(j=-1), "negative power"),
        (lambda: ones(a, a).at(a=100_000), "smaller sizes"),
        (lambda: E(sympy.I), "square root"),
        (lambda: 1 / N(a), "Cannot divide"),
    ],
)
def test_bad_sizes(make, message):
    with pytest.raises(InputError, match=message):
        make()
