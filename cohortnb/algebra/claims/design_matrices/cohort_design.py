"""Nakamura's paper on design matrices: sections 4.6 to 5, from E - R⁻R to X_C."""

from collections.abc import Iterator

import sympy

from cohortnb.algebra.claims.claim import Claim, false, proved
from cohortnb.algebra.claims.design_matrices import rank
from cohortnb.algebra.claims.design_matrices.generalised_inverse import FIRST, LAST, G, R, over
from cohortnb.algebra.notation import derived_matrices
from cohortnb.algebra.notation.banded_matrices import (
    E,
    E_check,
    F,
    N,
    O,
    e,
    matrix,
    n,
    ones,
    vector,
)
from cohortnb.algebra.notation.block_matrices import (
    Alias,
    blocks,
    direct_sum,
    hstack,
    kron,
    stack,
    sum_over,
    vec,
    vstack,
)

I, J, j, k, l, m = sympy.symbols("I J j k l m")
K = I + J - 1
Z, X_A, X_P, X_C = (
    make(I, J)
    for make in (
        derived_matrices.Z,
        derived_matrices.X_A,
        derived_matrices.X_P,
        derived_matrices.X_C,
    )
)
CHECK = "The extended identity E belongs here, not the reversal Ě: the ages are still reversed."
SMALLER = "Subscripts transcribed as j are read as J, and the shift between F' and F as N_(J-1)."
STAR = "The paper's j* is written k."


def claims() -> Iterator[Claim]:
    """In the order of the paper, and then the rank, which the paper leaves open."""
    yield from _powers()
    yield from _general_solution()
    yield from _row_blocks()
    yield from _conclusion()
    yield from rank.steps()


def _spill(j: sympy.Symbol) -> Alias:
    """A_j: what j - 1 shifts carry from the first I columns into the others."""
    terms = sum_over(e(I - (j - 1) + l, I) * e(l, J - 1).T, (l, 1, j - 1))
    return Alias(rf"\mathbf{{A}}_{j}", terms)


def _powers() -> Iterator[Claim]:
    yield proved(
        "§4.6",
        "N_K in blocks.",
        N(K),
        blocks([[N(I), hstack(LAST, O(I, J - 2))], [0, N(J - 1)]]),
        blocks([[N(I), LAST * e(1, J - 1).T], [0, N(J - 1)]]),
    )
    A, up = _spill(j), N(I) ** (j - 1)
    power = blocks([[up, A], [0, N(J - 1) ** (j - 1)]])
    yield proved(
        "(4.7)",
        "Its powers in blocks.",
        N(K) ** (j - 1),
        blocks([[up, A.definition], [0, N(J - 1) ** (j - 1)]]),
        power,
    )
    rest = hstack(E(I), O(I, J - 1)) * power, hstack(up, A)
    yield false(
        "(4.8)",
        "The first I rows of those powers.",
        E_check(I, K) * N(K) ** (j - 1),
        *rest,
        correction=(E(I, K) * N(K) ** (j - 1), *rest),
        note=CHECK,
    )


def _general_solution() -> Iterator[Claim]:
    B = matrix("B", I, J)
    turned = Alias(r"\check{\mathbf{B}}", E_check(I) * B)
    beta = Alias(r"\check{\boldsymbol{\beta}}", vec(turned))
    start = Alias(r"\check{\boldsymbol{\beta}}_1", turned * FIRST)
    youngest = Alias(r"\boldsymbol{\gamma}_1", B.T * e(1, I))
    later = Alias(r"\check{\boldsymbol{\beta}}_*", F(J) * N(J) * youngest)
    up, place, drop = N(I) ** (j - 1), e(I - j + 2, I), F(J) * N(J)
    yield proved(
        "§4.7",
        "The first sum reads the first period of B.",
        kron(e(j, J) * FIRST.T, up) * beta,
        vec(up * turned * FIRST * e(j, J).T),
        vec(up * start * e(j, J).T),
        kron(e(j, J), up) * start,
    )
    move, down = drop.T * N(J - 1) ** (j - 2) * drop, N(J).T * F(J).T * (N(J - 1) ** (j - 2)).T

    def chain(row: sympy.Expr) -> tuple[object, ...]:
        pick = place * e(row, I).T
        ends = vec(place * youngest.T * move), kron(down, place) * later
        return kron((N(J) ** (j - 1)).T * N(J), pick) * beta, vec(pick * turned * move), *ends

    yield false(
        "§4.7",
        "The second sum reads the youngest age of B.",
        *chain(1),
        correction=chain(I),
        note=f"After reversal the youngest age is the last row, not the first. {SMALLER}",
    )
    yield proved(
        "§4.7",
        "The general solution has K free parameters.",
        (E(I * J) - G * R) * beta,
        over(1, J, e(j, J), up) * start + over(2, J, down, place) * later,
        Z * vstack(start, later),
    )


def _row_blocks() -> Iterator[Claim]:
    row, place, down = kron(e(k, J).T, E(I)) * Z, e(I - j + 2, I), (N(J - 1) ** (j - 2)).T
    inside, up = [k >= 1, k <= J], N(I) ** (k - 1)
    spill = over(2, J, e(k - 1, J - 1).T * down, place)
    yield proved(
        "§4.7",
        "Row block k of Z.",
        row,
        hstack(
            over(1, J, e(k, J).T * e(j, J), N(I) ** (j - 1)),
            over(2, J, e(k, J).T * N(J).T * F(J).T * down, place),
        ),
        hstack(up, spill),
        assuming=inside,
        note=f"{STAR} The shift transcribed with the size j - 1 is read with J - 1.",
    )
    yield proved("§4.7", "The first row block.", kron(FIRST.T, E(I)) * Z, hstack(E(I), O(I, J - 1)))

    def moved(last: sympy.Expr) -> tuple[object, ...]:
        shift = sum_over(e(l + j - 2, J - 1) * e(l, J - 1).T, (l, 1, last))
        return e(k - 1, J - 1).T * down, e(k - 1, J - 1).T * shift, e(k - j + 1, J - 1).T

    yield false(
        "§4.7",
        "A unit vector, shifted.",
        *moved(j - 1),
        correction=moved(J - 1),
        assuming=[k >= 2, k <= J, j <= J],
        note=f"The sum must run to J - 1, not j - 1. {STAR}",
    )
    yield proved(
        "§4.7",
        "The sum in a row block is A_k.",
        spill,
        over(2, k, e(k - j + 1, J - 1).T, place),
        sum_over(e(I - j + 1, I) * e(k - j, J - 1).T, (j, 1, k - 1)),
        sum_over(e(I - k + m + 1, I) * e(m, J - 1).T, (m, 1, k - 1)),
        _spill(k),
        assuming=inside,
        note=f"{STAR} The index of the last sum, transcribed as j, is read as m.",
    )
    shown = row, hstack(up, _spill(k))
    yield false(
        "§4.7",
        "Each row block of Z is a shifted identity.",
        *shown,
        E_check(I, K) * N(K) ** (k - 1),
        correction=(*shown, E(I, K) * N(K) ** (k - 1)),
        assuming=inside,
        note=f"{CHECK} {STAR}",
    )


def _conclusion() -> Iterator[Claim]:
    block, copies = E(I, K) * N(K) ** (j - 1), kron(ones(J), E(K))
    yield proved(
        "§4.7",
        "Z in closed form.",
        Z,
        stack(block, (j, 1, J)),
        direct_sum(block, (j, 1, J)) * copies,
    )
    effect = vector("beta_C", K)
    table = sum_over(E_check(I, K) * N(K) ** (j - 1) * effect * e(j, J).T, (j, 1, J))
    B = Alias(r"\mathbf{B}", table)
    free = vstack(E_check(I) * B * FIRST, F(J) * N(J) * B.T * e(1, I))
    yield proved(
        "§4.7",
        "The free parameters are the cohort effects, when B holds each cell's.",
        free,
        effect,
        note="The elements transcribed with a second subscript i are read with 1.",
    )
    after = e(1, I).T * B * e(2, J)
    yield false(
        "§4.7",
        "The cohort of cell (1, 2).",
        after,
        e(I - 1, K).T * effect,
        correction=(after, e(I + 1, K).T * effect),
        assuming=[I >= 2, J >= 2],
        note="The effect that follows cohort I is that of cohort I + 1.",
    )
    flip = direct_sum(E_check(I), (j, 1, J))
    yield proved(
        "§4.7",
        "X_C, derived: Z with the ages put back in order.",
        flip * Z,
        flip * direct_sum(block, (j, 1, J)) * copies,
        X_C,
        note="A tilde in the transcription is read as the check of Ě.",
    )
    yield proved(
        "§5",
        "The index identity: i - j + k = I in every cell.",
        X_A * n(I) - X_P * n(J) + X_C * n(K),
        I * ones(I * J),
    )
    yield row_sums("§5")


def row_sums(label: str) -> Claim:
    """Every cell has one age, one period and one cohort."""
    return proved(
        label,
        "The three row-sum relations.",
        X_A * ones(I),
        X_P * ones(J),
        X_C * ones(K),
        ones(I * J),
    )
