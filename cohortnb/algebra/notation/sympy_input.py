"""SymPy's own matrix objects, restated in the notation of this package."""

from typing import Any

import sympy
from sympy.matrices.expressions import BlockDiagMatrix, BlockMatrix, KroneckerProduct, OneMatrix

from cohortnb.algebra.notation.banded_matrices import E, Generic, O, ones
from cohortnb.algebra.notation.block_matrices import blocks, diag, kron, sum_over
from cohortnb.algebra.notation.expression import (
    Add,
    Expression,
    Literal,
    Product,
    Scalar,
    matrix_of,
)
from cohortnb.algebra.notation.scalars import is_matrix
from cohortnb.errors import InputError


def adopt(value: Any) -> Expression:
    """The `Expression` with the same meaning as a SymPy matrix, sum or scalar."""
    match value:
        case sympy.MatrixBase():
            return Literal(value)
        case sympy.MatrixSymbol():
            return Generic(value.name, *value.shape)
        case sympy.Identity():
            return E(value.rows)
        case sympy.ZeroMatrix():
            return O(*value.shape)
        case OneMatrix():
            return ones(*value.shape)
        case sympy.MatAdd():
            return Add(*value.args)
        case sympy.MatMul():
            product = Product(*filter(is_matrix, value.args))
            factor = sympy.Mul(*(arg for arg in value.args if not is_matrix(arg)))
            return product if factor == 1 else factor * product
        case sympy.MatPow():
            return matrix_of(value.base) ** value.exp
        case sympy.Transpose():
            return matrix_of(value.arg).T
        case KroneckerProduct():
            return kron(*value.args)
        case BlockDiagMatrix():
            return diag(*value.args)
        case BlockMatrix():
            return blocks(value.blocks.tolist())
        case sympy.Sum():
            total = matrix_of(value.function)
            for limits in value.limits:
                total = sum_over(total, limits)
            return total
        case sympy.MatrixExpr():
            raise InputError(f"SymPy's {type(value).__name__} cannot be checked. Write it out.")
    return Scalar(value)
