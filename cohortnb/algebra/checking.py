"""`check`: the verdict on an identity."""

from collections.abc import Sequence
from dataclasses import replace
from math import prod
from typing import Any, TypeAlias

import sympy

from cohortnb.algebra.notation import parsing
from cohortnb.algebra.notation.bands import E, Named, O
from cohortnb.algebra.notation.explicit import Writer
from cohortnb.algebra.notation.expression import (
    Expression,
    Power,
    Scalar,
    matrix_of,
    misfit,
    same_shape,
)
from cohortnb.algebra.notation.limits import MAX_GRID_STEPS, OutOfReachError
from cohortnb.algebra.notation.scalars import Operand
from cohortnb.algebra.prover import grid
from cohortnb.algebra.prover.interrupts import interruptible
from cohortnb.algebra.prover.proof import Witness, refute
from cohortnb.algebra.prover.ranges import Range, range_of
from cohortnb.algebra.prover.solver import Solver
from cohortnb.algebra.verdict import Verdict
from cohortnb.common.words import counted
from cohortnb.errors import InputError

Side: TypeAlias = str | Operand | sympy.Equality
Condition: TypeAlias = str | sympy.logic.boolalg.Boolean
_MAX_CELLS = 250_000  # of a counterexample that is kept as a SymPy matrix


@interruptible()
def check(
    lhs: Side, rhs: Side | None = None, *more: Side, assuming: Condition | Sequence[Condition] = ()
) -> Verdict:
    """Prove a matrix identity for all sizes, or find its smallest counterexample.

    What the prover cannot reach is checked exactly on a grid.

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
    """
    try:
        read = _gather([lhs] if rhs is None else [lhs, rhs, *more], assuming)
        sides, rewritten = _without_inverse(_fitted(read.sides))
        sizes = range_of(sides, read.conditions)
        read.require_numbers(sizes.coefficients)
        verdict = decide(sides, sizes)
    except OutOfReachError as error:
        raise InputError(f"The identity is too large to check: {error}.") from None
    except RecursionError:
        raise InputError("The identity is nested too deeply to check. Split it up.") from None
    notes = (*read.notes, *rewritten, *verdict.notes)
    return replace(verdict, notes=notes, _assumed=tuple(read.conditions))


def _gather(given: list[Any], assuming: Any) -> parsing.Reading:
    """The sides, the assumptions and any notes on how text was read."""
    if len(given) == 1 and isinstance(given[0], sympy.Equality):
        given = list(given[0].args)
    if any(isinstance(side, bool | sympy.logic.boolalg.BooleanAtom) for side in given):
        raise InputError("Python's == has compared the sides already. Write check(lhs, rhs).")
    assumed = list(assuming) if isinstance(assuming, list | tuple) else [assuming]
    return parsing.read(given, assumed)


def _fitted(given: Sequence[Any]) -> tuple[Expression, ...]:
    """The sides as matrices of one shape. A bare 0 is a zero matrix of that shape."""
    sides = [matrix_of(side) for side in given]
    zero = Scalar(0)
    model = next((side for side in sides if side != zero), zero)
    for side in sides:
        if side != zero and not same_shape(model, side):
            raise misfit("The sides cannot be equal", model, side)
    return tuple(O(*model.shape) if side == zero else side for side in sides)


def _without_inverse(sides: tuple[Expression, ...]) -> tuple[tuple[Expression, ...], list[str]]:
    """A⁻¹ = B says that A B = E, and is checked as that."""
    if len(sides) == 2:
        for side, other in (sides, sides[::-1]):
            if _is_inverse(side) and not any(map(_is_inverse, other.atoms(Power))):
                note = "An inverse is checked by multiplying out: the product must be E."
                return (side.args[0] * other, E(side.rows)), [note]
    for power in (power for side in sides for power in side.atoms(Power)):
        if power.args[1].is_Integer and power.args[1] < 0:
            raise InputError(
                f"{power} is a negative power. An inverse may stand only alone on one side; "
                "otherwise multiply through, or use a generalised inverse such as D_minus(a)."
            )
    return sides, []


def _is_inverse(side: Expression) -> bool:
    return isinstance(side, Power) and side.args[1] == -1


def decide(sides: tuple[Expression, ...], sizes: Range) -> Verdict:
    """Try the prover, and fall back on the grid."""
    solver = Solver()
    sizes.settle(solver)
    fixed = not sizes.sizes and any(map(_has_fixed_size, sides))
    if fixed and sizes.numeric and not sizes.counted:
        return _on_grid(sides, sizes, ())
    try:
        witness = refute(sides, sizes, solver)
    except OutOfReachError as error:
        return _on_grid(sides, sizes, (f"No proof: {error}.",) if sizes.counted else ())
    if witness is not None:
        return _refuted(sides, sizes, witness, ())
    if fixed:
        every = f"It holds at these sizes for all values with {sizes.words()}."
        return Verdict("grid", sides, "", notes=(every,) if sizes.words() else ())
    return Verdict("proved", sides, sizes.words())


def _has_fixed_size(node: Expression) -> bool:
    """Whether a formula without symbolic sizes holds anything but scalars."""
    inner = (x for x in sympy.preorder_traversal(node) if isinstance(x, Expression))
    return any(part.shape != (1, 1) or isinstance(part, Named) for part in inner)


def _on_grid(sides: tuple[Expression, ...], sizes: Range, notes: tuple[str, ...]) -> Verdict:
    found = grid.search(sides, sizes)
    if found.witness is not None:
        return _refuted(sides, sizes, found.witness, notes)
    spans = ", ".join(f"{name} = {low}…{high}" for name, (low, high) in found.box.items())
    if spans:
        whole_box = found.cases == prod(high - low + 1 for low, high in found.box.values())
        given = f", with {sizes.words()}" if sizes.words() and not whole_box else ""
        spans += f" ({counted(found.cases, 'case')}{given})"
    return Verdict("grid", sides, spans, notes=notes)


def _refuted(
    sides: tuple[Expression, ...], sizes: Range, witness: Witness, notes: tuple[str, ...]
) -> Verdict:
    """Write the counterexample out, which also confirms it by a second method."""
    if not witness.smallest and witness.values:
        notes += ("This is the first counterexample found; there may be a smaller one.",)
    if len(sides) > 2:
        notes += (f"It is equality {witness.link + 1} of the chain that fails.",)
    verdict = Verdict("false", sides, sizes.words(), witness.values, None, (witness.place,), notes)
    writer = Writer(MAX_GRID_STEPS)
    try:
        left, right = (writer.matrix(sides[witness.link + k], witness.values) for k in (0, 1))
    except OutOfReachError:
        return replace(verdict, notes=(*notes, "It is too large to write out; one place is given."))
    places = grid.differing(left, right)
    if witness.place not in places:
        raise RuntimeError(f"The prover and the explicit matrices disagree on {verdict.statement}")
    verdict = replace(verdict, differences=tuple(places))
    if left.rows * left.columns > _MAX_CELLS:
        return verdict
    return replace(verdict, matrices=(left.as_sympy(), right.as_sympy()))
