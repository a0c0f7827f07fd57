"""The form of a formula: what is left when it is multiplied out, with no fact about its matrices.

A step that changes the form has used a fact. Reordering a sum, multiplying by the identity,
giving something a name, or writing out what a name such as X_A stands for changes nothing.
"""

from collections.abc import Iterable

import sympy

from cohortnb.algebra.notation import banded_matrices, block_matrices, expression
from cohortnb.algebra.notation.expression import Expression

_MAX_POWER, _MAX_TERMS = 4, 500  # beyond these a part is not multiplied out


def _letter(name: object, turned: bool) -> sympy.Expr:
    return sympy.Symbol(str(name) + "'" * turned, commutative=False)


def _product(factors: Iterable[sympy.Expr]) -> sympy.Expr:
    result = sympy.S.One
    for factor in factors:
        if len(sympy.Add.make_args(result)) * len(sympy.Add.make_args(factor)) > _MAX_TERMS:
            factor = _letter(factor, False)
        result = sympy.expand(result * factor)
    return result


def form(node: Expression, turned: bool = False) -> sympy.Expr:
    """A polynomial in letters that do not commute. With ``turned``, that of the transpose."""
    match node:
        case block_matrices.Defined() if isinstance(
            node, block_matrices.Abbreviation | banded_matrices.Named
        ):
            return form(node.definition, turned)
        case expression.Transposed(args=(inner,)):
            return form(inner, not turned)
        case expression.Add():
            return sympy.Add(*(form(term, turned) for term in node.args))
        case expression.Product():
            return _product(form(x, turned) for x in node.args[:: -1 if turned else 1])
        case expression.Scaled(args=(number, inner)):
            return _product([sympy.expand(number), form(inner, turned)])
        case expression.Scalar(args=(number,)):
            return sympy.expand(number)
        case expression.Power(args=(base, power)) if power.is_Integer and power <= _MAX_POWER:
            return _product([form(base, turned)] * int(power))
        case banded_matrices.O():
            return sympy.S.Zero
        case banded_matrices.E() if expression.is_square(node):
            return sympy.S.One
        case banded_matrices.Named() | banded_matrices.Generic():
            return _letter(node, turned)
    parts = [form(x) if isinstance(x, Expression) else x for x in node.args]
    return _letter(f"{type(node).__name__}{parts}", turned)
