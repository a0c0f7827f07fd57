"""Nakamura's paper on design matrices: Appendices B and C, on arbitrary matrices."""

from collections.abc import Iterator

import sympy

from cohortnb.algebra.claims.claim import Claim, proved
from cohortnb.algebra.notation.banded_matrices import E, matrix, ones, vector
from cohortnb.algebra.notation.block_matrices import direct_sum, kron, stack, vec
from cohortnb.algebra.notation.expression import Expression

a, b, c, d, f, g, j = sympy.symbols("a b c d f g j")
X_j, Y_j, Z = matrix("X", a, c, j), matrix("Y", c, f, j), matrix("Z", a, c)
LEFT, RIGHT = matrix("A", d, a), matrix("B", c, f)
ALIKE = "Checked for blocks that share one shape."


def along(block: Expression) -> Expression:
    """The direct sum of b blocks."""
    return direct_sum(block, (j, 1, b))


def down(block: Expression) -> Expression:
    """The stack of b blocks."""
    return stack(block, (j, 1, b))


def copies(size: sympy.Expr) -> Expression:
    """b identity matrices, one above another."""
    return kron(ones(b), E(size))


def common(label: str) -> Iterator[Claim]:
    """The unnumbered rules that both of Nakamura's papers state."""
    yield proved(
        label,
        "Direct sums multiply block by block.",
        along(X_j) * along(Y_j),
        along(X_j * Y_j),
        note=ALIKE,
    )
    yield proved(label, "A direct sum of equal blocks.", along(Z), kron(E(b), Z))
    A, B, C, D = matrix("A", a, b), matrix("B", c, d), matrix("C", b, f), matrix("D", d, g)
    yield proved(
        label,
        "Kronecker products multiply factor by factor.",
        kron(A, B) * kron(C, D),
        kron(A * C, B * D),
    )
    yield proved(
        label,
        "A stack of equal blocks.",
        down(Z),
        kron(ones(b), Z),
        kron(E(b), Z) * copies(c),
        along(Z) * copies(c),
    )


def stacked(label: str) -> Claim:
    """A stack, from a direct sum."""
    return proved(
        label,
        "A stack is a direct sum times a stack of identities.",
        down(X_j),
        along(X_j) * copies(c),
    )


def from_left(label: str, note: str = "") -> Claim:
    """A factor on the left of every block."""
    return proved(
        label,
        "A factor on the left of every block.",
        down(LEFT * X_j),
        kron(E(b), LEFT) * down(X_j),
        kron(E(b), LEFT) * along(X_j) * copies(c),
        along(LEFT) * along(X_j) * copies(c),
        along(LEFT * X_j) * copies(c),
        note=note,
    )


def from_right(label: str) -> Claim:
    """A factor on the right of a stack."""
    return proved(
        label,
        "A factor on the right enters every block.",
        down(X_j) * RIGHT,
        along(X_j) * copies(c) * RIGHT,
        along(X_j) * kron(ones(b), RIGHT),
        along(X_j) * kron(E(b), RIGHT) * copies(f),
        along(X_j) * along(RIGHT) * copies(f),
        along(X_j * RIGHT) * copies(f),
        down(X_j * RIGHT),
    )


def claims() -> Iterator[Claim]:
    """In the order of the paper, apart from the rules that the papers share."""
    yield from common("App. B")
    A, B, C = matrix("A", a, b), matrix("B", b, c), matrix("C", c, d)
    yield proved("(B.1)", "vec of a product of three.", vec(A * B * C), kron(C.T, A) * vec(B))
    yield proved(
        "(B.1)",
        "vec of a product of two.",
        vec(A * B),
        kron(E(c), A) * vec(B),
        kron(B.T, E(a)) * vec(A),
    )
    yield stacked("(B.2)")
    yield from_left(
        "(B.3)", "A is read as d × a. As transcribed it is d × c, and A X_j does not exist."
    )
    yield from_right("App. B")
    yield proved(
        "App. B",
        "Factors on both sides.",
        down(LEFT * X_j * RIGHT),
        along(LEFT) * along(X_j) * along(RIGHT) * copies(f),
        along(LEFT * X_j * RIGHT) * copies(f),
    )
    G, x, z = matrix("G", b, a), vector("x", b), vector("z", b)
    yield proved(
        "(C.1)",
        "Every (E - A⁻A) z solves A x = 0.",
        A * (E(b) - G * A) * z,
        (A - A * G * A) * z,
        note="The right side is zero when G is a generalised inverse, that is when A G A = A.",
    )
    yield proved(
        "(C.1)",
        "Every solution of A x = 0 has that form.",
        x,
        (E(b) - G * A) * x + G * A * x,
        note="The last term is zero when A x = 0, so z = x will do.",
    )
