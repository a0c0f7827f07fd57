"""How the rows and columns of a formula divide into the digits of Kronecker products.

Any division whose sizes multiply to the length of the axis is correct. A good one keeps the
proof linear; a bad one only sends the identity to the grid.
"""

from collections.abc import Mapping
from functools import lru_cache

import sympy

from cohortnb.algebra.notation.banded_matrices import E
from cohortnb.algebra.notation.block_matrices import Blocks, Defined, kron, sum_over
from cohortnb.algebra.notation.expression import (
    Add,
    Expression,
    Inverse,
    Power,
    Product,
    Scaled,
    Transposed,
)
from cohortnb.algebra.notation.polynomial import Poly, polynomial
from cohortnb.algebra.notation.scalars import expand

Axis = tuple[Poly, ...]  # empty when the formula has no division of its own


def is_identity(node: Expression) -> bool:
    """Whether this is a square E."""
    return isinstance(node, E) and expand(node.rows) == expand(node.cols)


def finest(*choices: Axis) -> Axis:
    """The first division with the most digits."""
    return max(choices, key=len)


@lru_cache(maxsize=1024)
def factors(size: sympy.Expr) -> tuple[sympy.Expr, ...]:
    """A size as a product: I*J gives I and J. A linear size stays whole."""
    if expand(size).degree <= 1:
        return (size,)
    if size.is_Pow:
        return factors(size.base) * int(size.exp)
    if size.is_Mul and not size.could_extract_minus_sign():
        return tuple(factor for part in size.args for factor in factors(part))
    if len(expand(size).terms) <= 16 and size.is_Add:
        factored = sympy.factor(size)
        if not factored.is_Add and not factored.could_extract_minus_sign():
            return factors(factored)
    return (size,)


def plain_axis(size: sympy.Expr, scope: Mapping[str, Poly]) -> Axis:
    """The division to use when no Kronecker product suggests one."""
    return tuple(polynomial(factor, scope) for factor in factors(size) if factor != 1)


def axes(node: Expression, scope: Mapping[str, Poly]) -> tuple[Axis, Axis]:
    """The divisions of the rows and of the columns."""
    rows, columns = (tuple(polynomial(x, scope) for x in side) for side in digits(node))
    return rows, columns


@lru_cache(maxsize=4096)
def digits(node: Expression) -> tuple[tuple[sympy.Expr, ...], tuple[sympy.Expr, ...]]:
    """The sizes of the digits of a row and of a column."""
    match node:
        case Defined():
            return digits(node.definition)
        case (
            Scaled(args=(_, body))
            | sum_over(args=(body, *_))
            | Power(args=(body, _))
            | Inverse(args=(body,))
        ):
            return digits(body)
        case Transposed():
            return digits(node.args[0])[::-1]
        case Add():
            rows, columns = zip(*map(digits, node.args), strict=True)
            return max(rows, key=len), max(columns, key=len)
        case Product():
            kept = [factor for factor in node.args if not is_identity(factor)] or node.args
            return digits(kept[0])[0], digits(kept[-1])[1]
        case kron():
            return _joined(node, 0), _joined(node, 1)
        case Blocks(args=(line,)):
            return max((digits(part)[0] for part in line), key=len), ()
        case Blocks() if len(node.args[0]) == 1:
            return (), max((digits(line[0])[1] for line in node.args), key=len)
    return (), ()


def _joined(node: kron, side: int) -> tuple[sympy.Expr, ...]:
    parts = [digits(part)[side] or factors(part.shape[side]) for part in node.args]
    return tuple(size for part in parts for size in part if size != 1)
