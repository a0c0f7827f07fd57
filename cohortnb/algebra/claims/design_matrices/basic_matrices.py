"""Nakamura's paper on design matrices: Appendix A, the basic matrices."""

from collections.abc import Iterator

import sympy

from cohortnb.algebra.claims.claim import Claim, false, proved
from cohortnb.algebra.notation.banded_matrices import D, E, E_check, F, N, O, U, e, ones, vector
from cohortnb.algebra.notation.block_matrices import blocks, diag, hstack, sum_over, vstack
from cohortnb.algebra.notation.derived_matrices import D_minus

a, b, i, j, l, m = sympy.symbols("a b i j l m")
BLANKS = "The transcription has lost blank blocks; they are restored here so that the shapes fit."


def claims() -> Iterator[Claim]:
    """In the order of the paper."""
    yield from _identities()
    yield from _shifts()
    yield from _deletions()
    yield from _differences()


def _identities() -> Iterator[Claim]:
    yield proved(
        "App. A", "A unit vector is the first one, shifted.", e(j, a), (N(a) ** (j - 1)).T * e(1, a)
    )
    yield proved("App. A", "The identity as a sum.", E(a), sum_over(e(j, a) * e(j, a).T, (j, 1, a)))
    yield proved(
        "App. A",
        "The extended identity.",
        E(a, b),
        hstack(E(a), O(a, b - a)),
        sum_over(e(j, a) * e(j, b).T, (j, 1, a)),
    )
    yield proved(
        "(A.1)",
        "The reversal, defined as a sum.",
        E_check(a),
        sum_over(e(j, a) * e(a - j + 1, a).T, (j, 1, a)),
    )
    yield proved("App. A", "Reversing twice changes nothing.", E_check(a) * E_check(a), E(a))
    yield proved(
        "(A.2)",
        "The extended reversal, in both its definitions.",
        E_check(a, b),
        hstack(E_check(a), O(a, b - a)),
        sum_over(e(j, a) * e(a - j + 1, b).T, (j, 1, a)),
    )


def _shifts() -> Iterator[Claim]:
    S, first, last = N(a), e(1, a), e(a, a)
    yield proved("(A.3)", "The shift, defined in blocks.", S, blocks([[0, E(a - 1)], [0, 0]]))
    yield proved(
        "App. A",
        "Powers of the shift.",
        S**j,
        blocks([[0, E(a - j)], [O(j), 0]]),
        blocks([[0, N(a - 1) ** (j - 1)], [0, 0]]),
        note=BLANKS,
    )
    yield proved("App. A", "The shift is nilpotent.", S**j, O(a), assuming=[j >= a])
    yield proved(
        "(A.4)",
        "Up, then down, loses the first element.",
        S.T * S,
        blocks([[0, 0], [E(a - 1), 0]]) * S,
        diag(0, E(a - 1)),
        E(a) - first * first.T,
        note=BLANKS,
    )
    yield proved(
        "(A.5)",
        "Down, then up, loses the last element.",
        S * S.T,
        S * blocks([[0, 0], [E(a - 1), 0]]),
        diag(E(a - 1), 0),
        E(a) - last * last.T,
        note=BLANKS,
    )
    yield proved(
        "(A.6)",
        "N' is the Moore-Penrose inverse of N: the four conditions, side by side.",
        hstack(S * S.T * S, S.T * S * S.T, (S * S.T).T, (S.T * S).T),
        hstack(S, S.T, S * S.T, S.T * S),
    )
    lower = (N(a - 1) ** (j - 1)).T
    yield proved(
        "(A.7)",
        "One shift up and j shifts down.",
        (S**j).T * S,
        blocks([[0, 0], [lower, 0]]) * S,
        diag(0, lower),
        note=BLANKS,
    )
    step = e(l, a) * e(l + 1, a).T
    yield proved(
        "App. A", "The shift as a sum.", S, sum_over(step, (l, 1, a - 1)), sum_over(step, (l, 1, a))
    )
    yield proved(
        "App. A",
        "Unit vectors are orthonormal.",
        e(l, a).T * hstack(e(l, a), e(m, a)),
        hstack(1, 0),
        assuming=[l >= 1, l < m, m <= a],
    )
    yield proved(
        "(A.8)",
        "The square of the shift.",
        S**2,
        sum_over(step, (l, 1, a)) * sum_over(e(m, a) * e(m + 1, a).T, (m, 1, a)),
        sum_over(step * e(l + 1, a) * e(l + 2, a).T, (l, 1, a)),
        sum_over(e(l, a) * e(l + 2, a).T, (l, 1, a)),
    )
    leap = e(l, a) * e(l + j, a).T
    yield proved(
        "App. A",
        "Any power of the shift as a sum.",
        S**j,
        sum_over(leap, (l, 1, a)),
        sum_over(leap, (l, 1, a - j)),
    )
    yield proved(
        "App. A",
        "j shifts up and i shifts down.",
        (S**i).T * S**j,
        sum_over(e(l + i, a) * e(l + j, a).T, (l, 1, a)),
    )
    yield proved(
        "App. A",
        "The triangle of ones is the sum of the powers of N.",
        U(a),
        sum_over(S ** (j - 1), (j, 1, a)),
    )
    yield proved("(A.9)", "U is the inverse of E - N.", U(a) * (E(a) - S), (E(a) - S) * U(a), E(a))


def _deletions() -> Iterator[Claim]:
    S, C, last = N(a), F(a), e(a, a)
    yield proved(
        "(A.10)", "The deletion, in both its definitions.", C, hstack(E(a - 1), 0), E(a - 1, a)
    )
    yield proved("(A.11)", "Append a zero, then delete it.", C * C.T, E(a - 1))
    yield proved("App. A", "F' is a generalised inverse of F.", C * C.T * C, C)
    yield proved(
        "(A.12)",
        "A column of ones, in two parts.",
        ones(a),
        vstack(ones(a - 1), 1),
        C.T * ones(a - 1) + last,
    )
    yield proved("(A.13)", "F N deletes the first element.", C * S, hstack(0, E(a - 1)))
    yield proved("(A.13)", "Put a zero in front, then delete it.", C * S * S.T * C.T, E(a - 1))
    yield proved("(A.14)", "The shift, one size smaller.", C * S * C.T, N(a - 1))
    yield proved(
        "(A.15)",
        "The same product without blocks.",
        (S**j).T * S,
        S.T * C.T * (N(a - 1) ** (j - 1)).T * C * S,
    )
    yield proved(
        "(A.16)",
        "Delete, then append a zero.",
        C.T * C,
        diag(E(a - 1), 0),
        E(a) - last * last.T,
        S * S.T,
        note=BLANKS,
    )
    yield proved(
        "(A.17)", "After a shift the last element is zero already.", C.T * C * S, S * S.T * S, S
    )
    yield proved(
        "(A.17)", "The same for any positive power.", C.T * C * S**j, S**j, assuming=[j >= 1]
    )
    yield proved("(A.17)", "The same between two shifts.", S.T * C.T * C * S, S.T * S)
    yield proved("(A.18)", "F does not see the lost element.", C * S * S.T, C * C.T * C, C)
    yield proved(
        "(A.19)",
        "The downward shift, one size smaller.",
        C * S.T * C.T,
        hstack(N(a - 1).T, 0) * C.T,
        N(a - 1).T,
    )
    yield proved(
        "(A.19)",
        "The last power has only a corner, which F deletes.",
        C * (S ** (a - 1)).T * C.T,
        C * blocks([[0, O(a - 1)], [1, 0]]) * C.T,
        O(a - 1),
        note=BLANKS,
    )
    V = U(a - 1)
    yield proved(
        "App. A",
        "The identity, split off from U.",
        V * C,
        (E(a - 1) + V * N(a - 1)) * C,
        C + V * C * S * C.T * C,
    )
    yield proved(
        "(A.20)",
        "Summing the differences.",
        V * C * (E(a) - S),
        C + V * C * S * (C.T * C - E(a)),
        C - V * C * S * last * last.T,
        C - V * e(a - 1, a - 1) * last.T,
        C - ones(a - 1) * last.T,
        hstack(E(a - 1), -ones(a - 1)),
    )
    yield false(
        "(A.21)",
        "U from the U of one size smaller.",
        U(a),
        C.T * V * C + last * last.T,
        correction=(U(a), C.T * V * C + ones(a) * last.T),
        note="The last column of U is all ones, not a unit vector. What the paper draws from "
        "this equation stands, since F' removes that column.",
    )


def _differences() -> Iterator[Claim]:
    S, C, V, last = N(a), F(a), U(a - 1), e(a, a)
    yield proved(
        "(A.22)",
        "The difference matrix, defined in blocks.",
        D(a),
        hstack(E(a - 1), 0) - hstack(0, E(a - 1)),
    )
    yield false(
        "App. A",
        "A constant has no differences.",
        D(a) * ones(a),
        O(a, 1),
        correction=(D(a) * ones(a), O(a - 1, 1)),
        note="There are a - 1 differences, so the zero vector is one shorter.",
    )
    beta = vector("beta", a)
    yield proved(
        "App. A",
        "D takes each element minus the next.",
        e(i, a - 1).T * D(a) * beta,
        e(i, a).T * beta - e(i + 1, a).T * beta,
        assuming=[i >= 1, i < a],
    )
    yield proved("App. A", "D from F and N.", D(a), C - C * S, C * (E(a) - S))
    yield proved(
        "(A.23)",
        "D⁻, defined as U F', is a right inverse of D.",
        D(a) * D_minus(a),
        C * (E(a) - S) * U(a) * C.T,
        C * E(a) * C.T,
        E(a - 1),
    )
    yield proved("App. A", "So it is a generalised inverse.", D(a) * D_minus(a) * D(a), D(a))
    yield proved(
        "App. A",
        "D⁻ is a triangle of ones above a row of zeros.",
        D_minus(a),
        vstack(V, 0),
        C.T * V * C * C.T + last * last.T * C.T,
        C.T * V,
    )
    yield proved(
        "App. A",
        "The product in the other order.",
        D_minus(a) * D(a),
        C.T * V * C * (E(a) - S),
        C.T * (C - ones(a - 1) * last.T),
    )
    yield proved(
        "(A.24)",
        "What differencing loses is a constant: the last element.",
        E(a) - D_minus(a) * D(a),
        C.T * C + last * last.T - C.T * C + C.T * ones(a - 1) * last.T,
        (last + C.T * ones(a - 1)) * last.T,
        ones(a) * last.T,
    )
