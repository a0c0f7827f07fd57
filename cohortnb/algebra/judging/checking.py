"""`check`: the verdict on an identity."""

from collections.abc import Sequence
from typing import Any, TypeAlias

import sympy

from cohortnb.algebra.judging.judge import judge
from cohortnb.algebra.judging.verdict import Verdict
from cohortnb.algebra.language.identities import identity
from cohortnb.algebra.notation.scalars import Operand
from cohortnb.errors import InputError

Side: TypeAlias = str | Operand | sympy.Equality
Condition: TypeAlias = str | sympy.logic.boolalg.Boolean


def check(
    lhs: Side, rhs: Side | None = None, *more: Side, assuming: Condition | Sequence[Condition] = ()
) -> Verdict:
    """Prove a matrix identity for all sizes, or find its smallest counterexample.

    What the provers cannot reach is checked exactly at small sizes. Text is in the language of
    `derive`, with a ``;`` after each declaration, definition or assumption.

    Parameters
    ----------
    lhs
        The whole identity as text, which may carry assumptions after a comma; or its left side, as
        a SymPy object or text.
    rhs
        The right side.
    *more
        Further sides. A chain A = B = C is checked link by link.
    assuming
        Inequalities to assume: ``"1 <= j <= a"``, or a list such as ``[j >= 1]``.

    Returns
    -------
    Verdict
        Proved, false with a counterexample, or exact on a grid.

    Examples
    --------
    >>> check("F(a) * N(a) * F(a).T == N(a - 1)").summary
    'Proved for all sizes with a ≥ 2.'
    >>> check("N(a)**40 == O(a)").counterexample
    {'a': 41}
    >>> check("let A, B: n x n; (A B)^-1 = B^-1 A^-1").summary
    'Proved for all sizes with n ≥ 1, if B and A are invertible.'
    """
    given: list[Any] = [lhs] if rhs is None else [lhs, rhs, *more]
    if len(given) == 1 and isinstance(lhs, sympy.Equality):
        given = list(lhs.args)
    if any(isinstance(side, bool | sympy.logic.boolalg.BooleanAtom) for side in given):
        raise InputError("Python's == has compared the sides already. Write check(lhs, rhs).")
    try:
        return judge(
            identity(given, assuming if isinstance(assuming, list | tuple) else [assuming])
        )
    except RecursionError:
        raise InputError("The identity is nested too deeply to check. Split it up.") from None
