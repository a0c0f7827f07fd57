"""Nakamura's paper on design matrices: sections 4.3 to 4.5, from R to E - R⁻R."""

from collections.abc import Iterator

import sympy

from cohortnb.algebra.claims.claim import Claim, false, proved
from cohortnb.algebra.notation import derived_matrices
from cohortnb.algebra.notation.banded_matrices import E, F, N, O, e
from cohortnb.algebra.notation.block_matrices import diag, hstack, kron, sum_over
from cohortnb.algebra.notation.expression import Expression

I, J, j, l = sympy.symbols("I J j l")
R, G = derived_matrices.R(I, J), derived_matrices.G(I, J)
N_I, N_J, F_I, F_J = N(I), N(J), F(I), F(J)
FIRST, LAST = e(1, J), e(I, I)  # the first period, and the last of the reversed ages
READING = (
    "Subscripts transcribed as j or I are read as J wherever the shapes demand it, or the reverse; "
    "R⁻¹ is read as R⁻, which is G."
)


def over(first: int, last: sympy.Expr, left: Expression, right: Expression) -> Expression:
    """A sum over j of Kronecker products."""
    return sum_over(kron(left, right), (j, first, last))


def claims() -> Iterator[Claim]:
    """In the order of the paper."""
    yield from _right_inverse()
    yield from _other_order()
    yield from _projector()


def _right_inverse() -> Iterator[Claim]:
    block = kron(e(j + l, J) * e(l, J - 1).T, N_I ** (j - 1) * F_I.T)
    yield proved(
        "§4.3",
        "G, block by block and in closed form.",
        G,
        -sum_over(sum_over(block, (l, 1, J - 1)), (j, 1, J - 1)),
        -over(1, J - 1, N_J.T**j * F_J.T, N_I ** (j - 1) * F_I.T),
    )
    down, up = F_J * N_J.T**j * F_J.T, F_I * N_I**j * F_I.T
    down_less, up_less = F_J * N_J.T ** (j - 1) * F_J.T, F_I * N_I ** (j - 1) * F_I.T
    first = over(1, J - 1, down, up)
    second = over(1, J - 1, F_J * N_J * N_J.T**j * F_J.T, up_less)
    common = over(2, J - 1, down_less, up_less)
    yield proved("(4.3)", "R G, multiplied out.", R * G, -first + second)
    yield proved(
        "§4.3",
        "The last term of the first sum is zero.",
        -first,
        -over(1, J - 2, down, up),
        -common,
    )
    yield proved(
        "§4.3",
        "The first term of the second sum is the identity.",
        second,
        kron(F_J * N_J * N_J.T * F_J.T, F_I * F_I.T)
        + over(2, J - 1, F_J * N_J * N_J.T * N_J.T ** (j - 1) * F_J.T, up_less),
        kron(E(J - 1), E(I - 1)) + common,
    )
    yield proved(
        "§4.3",
        "RG = E, so G is a generalised inverse of R.",
        R * G,
        kron(E(J - 1), E(I - 1)),
        E((I - 1) * (J - 1)),
        note="The subscript (I - 1) × (J - 1) is read as the order of a square identity.",
    )


def _other_order() -> Iterator[Claim]:
    down, kept = (N_J**j).T, F_I.T * F_I
    first, second = over(1, J - 1, down, N_I**j), over(1, J - 1, down * N_J, N_I ** (j - 1) * kept)
    yield proved(
        "(4.4)",
        "R⁻R, multiplied out.",
        G * R,
        -over(1, J - 1, down * F_J.T * F_J, N_I ** (j - 1) * kept * N_I)
        + over(1, J - 1, down * F_J.T * F_J * N_J, N_I ** (j - 1) * kept),
        -first + second,
        note=READING,
    )
    yield proved(
        "§4.4",
        "The first sum, with E split in two.",
        -first,
        -over(1, J - 1, down * diag(1, O(J - 1)), N_I**j)
        - over(1, J - 1, down * diag(0, E(J - 1)), N_I**j),
    )
    others = over(1, J - 1, down * N_J.T * N_J, N_I**j)
    yield false(
        "§4.4",
        "The same split, with unit vectors.",
        -first,
        -over(1, J - 1, down * FIRST * e(J, J).T, N_I**j) - others,
        correction=(-first, -over(1, J - 1, down * FIRST * FIRST.T, N_I**j) - others),
        note="The corner that was split off is the top left one, so both unit vectors are the "
        "first.",
    )
    wrong, right = (over(1, J - 1, e(j + 1, J) * column.T, N_I**j) for column in (e(j, J), FIRST))
    shifted = over(2, J - 1, down * N_J, N_I ** (j - 1))
    unshifted = over(1, J - 2, (N_J ** (j + 1)).T * N_J, N_I**j)
    slip = (
        "The blocks lie in the first column of blocks, not in the j-th. Section 4.5 has it right."
    )
    yield false(
        "§4.4",
        "The first sum, simplified.",
        -first,
        -wrong - unshifted,
        -wrong - shifted,
        correction=(-first, -right - unshifted, -right - shifted),
        note=slip,
    )
    head = kron(N_J.T * N_J, kept)
    yield proved(
        "§4.4",
        "The second sum, with its first term apart.",
        second,
        head + over(2, J - 1, down * N_J, N_I ** (j - 1) * kept),
    )
    tail = over(2, J - 1, down * N_J, e(I - j + 1, I) * LAST.T)
    yield proved(
        "§4.4",
        "What is left when the two sums meet.",
        over(2, J - 1, down * N_J, N_I ** (j - 1) * (kept - E(I))),
        -over(2, J - 1, down * N_J, N_I ** (j - 1) * LAST * LAST.T),
        -tail,
    )
    yield false(
        "§4.4",
        "R⁻R, simplified.",
        G * R,
        head - wrong - tail,
        correction=(G * R, head - right - tail),
        note=slip,
    )


def _projector() -> Iterator[Claim]:
    general, down, corner = E(I * J) - G * R, (N_J**j).T * N_J, LAST * LAST.T
    top, rest = kron(FIRST * FIRST.T, E(I)), kron(N_J.T * N_J, corner)
    yield proved(
        "§4.5",
        "The leading term of R⁻R, taken from E.",
        kron(N_J.T * N_J, F_I.T * F_I),
        kron(N_J.T * N_J, E(I) - corner),
        kron(E(J) - FIRST * FIRST.T, E(I)) - rest,
        kron(E(J), E(I)) - top - rest,
    )
    column, band = (e(j + 1, J) * FIRST.T, N_I**j), (down, e(I - j + 1, I) * LAST.T)
    yield proved(
        "§4.5",
        "E - R⁻R in four terms, then in two.",
        general,
        top + rest + over(1, J - 1, *column) + over(2, J - 1, *band),
        over(0, J - 1, *column) + over(1, J - 1, *band),
        note=READING,
    )
    left = over(1, J, e(j, J) * FIRST.T, N_I ** (j - 1))
    yield proved(
        "(4.5)",
        "E - R⁻R, whose columns span the solutions.",
        general,
        left + over(2, J, (N_J ** (j - 1)).T * N_J, e(I - j + 2, I) * LAST.T),
        note=READING,
    )
    edge = hstack(O(I, I - 1), e(I - j + 2, I))
    yield proved(
        "(4.6)",
        "The same in blocks.",
        general,
        over(1, J, hstack(e(j, J), O(J, J - 1)), N_I ** (j - 1))
        + over(2, J, diag(0, (N(J - 1) ** (j - 2)).T), edge),
        note="The shift in the last sum, transcribed with the size I, is read with the size J - 1.",
    )
    yield proved(
        "§4.5",
        "Its block in row j and column l ≥ 2.",
        kron(e(j, J).T, E(I)) * general * kron(e(l, J), E(I)),
        hstack(O(I, I - 1), e(I - j + l, I)),
        assuming=[j >= 1, j <= J, l >= 2, l <= J],
        note="In the last row of the paper's display, j is read as J.",
    )
    yield proved(
        "§4.5",
        "Far below the diagonal the blocks are zero.",
        hstack(N_I ** (j - 1), e(I - j, I), (N_I**j).T * LAST),
        O(I, I + 2),
        assuming=[j > I],
    )
