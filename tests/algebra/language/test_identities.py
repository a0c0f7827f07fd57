"""Identities as text: parsed, bounded, and never run."""

import pytest

from cohortnb import InputError
from cohortnb.algebra import check


@pytest.mark.parametrize(
    "text",
    [
        "N(a).T @ N(a) == E(a) - e(1, a) * e(1, a).T",
        "N(a)' * N(a) = eye(a) - e(1, a) * e(1, a)'",
        "N(a)′N(a) = E(a) − e(1, a)·e(1, a)′",
        "Ｎ（ａ）．Ｔ＊Ｎ（ａ）＝Ｅ（ａ）－ｅ（１，ａ）＊ｅ（１，ａ）．Ｔ",
        " N(a).T*N(a)\n== E(a) - e(1, a)*e(1, a).T ",
    ],
)
def test_ways_to_type_one_identity(text):
    assert check(text).statement == "N(a).T*N(a) == E(a) - e(1, a)*e(1, a).T"


@pytest.mark.parametrize(
    "text",
    [
        "N(a)^2 == N(a)² == N(a)*N(a)",
        "0.1*E(a) + 0.2*E(a) == 0.3*E(a)",
        "N(a) == [[0, E(a - 1)], [0, 0]]",
        "n(n).T*ones(n) == n*(n + 1)/2",
        "N(a)**j == 0 and j ≥ a",
        "ones(L).T*ones(L) == L",
    ],
)
def test_notation(text):
    assert check(text).for_all_sizes


@pytest.mark.parametrize(
    "text", ["1_3'1_3 = 3", "1₁₂′1₁₂ = 12", "1_{300}'1_{300} = 300", "0_3 = 0", "1_500'1_500 = 500"]
)
def test_a_column_of_a_given_length_is_not_read_as_a_number(text):
    assert check(text)


def test_k_counts_the_cohorts_only_beside_a_table():
    tied = check("X_C*ones(K) == ones(I*J)")
    assert tied.for_all_sizes and tied.notes == ("K stands for I + J - 1.",)
    assert check("N(K)**3 == 0").counterexample == {"K": 4}


@pytest.mark.parametrize(
    "text",
    [
        "A*B == B*A",
        "(x*y).T == x.T*y.T",
        "kron(p, q) == kron(q, p)",
        "B*N(a) == N(a)*B",
        "vector(x, a)*x == x*vector(x, a)",
    ],
)
def test_a_letter_meant_for_a_matrix_is_not_proved_as_a_number(text):
    with pytest.raises(InputError, match=r"read as a number.*matrix\("):
        check(text)


@pytest.mark.parametrize(
    "template",
    [
        'open("{}", "w") == 1',
        '__import__("pathlib").Path("{}").touch() == 1',
        'E(a) == E(a), open("{}", "w") > 1',
        '(lambda: open("{}", "w"))() == 1',
        'E(a, b=open("{}", "w")) == 1',
        'matrix(open("{}", "w"), a, a) == 1',
    ],
)
def test_text_is_never_run(template, tmp_path):
    with pytest.raises(InputError):
        check(template.format(tmp_path / "made"))
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        ("E(a) != N(a)", "two sides"),
        ("E(a == 1", "brackets"),
        ("kronn(E(a), E(b)) == 0", "Did you mean kron"),
        ("N == 0", "needs its arguments"),
        ("e(a) == 0", r"Write e\(j, a\)"),
        ("E(a).shape == 1", "not part of the notation"),
        ("E(a)[0] == 1", "not part of the notation"),
        ("E(a/2) == 0", "whole number"),
        ("E(0) == 0", "larger size"),
        ("E(a)/(a - a) == 0", "divides by zero"),
        ("E(a)/N(a) == 0", "Expected a number"),
        ("F(a)**2 == 0", "square"),
        ("sum(E(j), (j, 1, a)) == 0", "shape cannot change"),
        ("sum(E(a), (j, 1, j)) == 0", "own index"),
        ("E(a) == E(a), a == 3", "inequality"),
    ],
)
def test_mistakes_are_named(text, message):
    with pytest.raises(InputError, match=message):
        check(text)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("E(a) + " * 400 + "E(a) == 0", "limit is 2,000"),
        ("-" * 100 + "E(a) == 0", "nested too deeply"),
        ("9**9**9 == 1", "too large"),
        ("((9**60)**60)**60 == 1", "too large"),
        ("(a**60)**60 == 1", "too large"),
        ("1e400 == 1", "19 digits"),
        ("E(a**7) == 0", "a few products"),
        ("(a + b + c + d + f + g)**60 == 1", "too many terms"),
        ("U(a)**j == U(a)**j, a > 10**9", "too large to write out"),
        ("sum(U(a)**j, (j, 1, 10**9)) == 0", "too large to write out"),
    ],
    ids=lambda value: value[:30],
)
def test_work_is_bounded(text, message):
    with pytest.raises(InputError, match=message):
        check(text)
