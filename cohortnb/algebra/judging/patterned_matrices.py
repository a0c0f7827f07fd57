"""The verdict on an identity that assumes nothing but bounds on its sizes, and holds no inverse."""

from dataclasses import replace
from math import prod

import sympy

from cohortnb.algebra.judging.verdict import Verdict
from cohortnb.algebra.notation.banded_matrices import Named
from cohortnb.algebra.notation.explicit_matrices import Writer
from cohortnb.algebra.notation.expression import Expression
from cohortnb.algebra.notation.work_limits import MAX_GRID_STEPS, OutOfReachError
from cohortnb.algebra.provers.entrywise import grid
from cohortnb.algebra.provers.entrywise.proof import Witness, refute
from cohortnb.algebra.provers.entrywise.size_ranges import Range
from cohortnb.algebra.provers.entrywise.z3_solver import Solver
from cohortnb.common.wording import counted, listing

MAX_CELLS = 250_000  # of a counterexample that is kept as a SymPy matrix


def decide(sides: tuple[Expression, ...], sizes: Range) -> Verdict:
    """Try the prover, and fall back on the grid."""
    solver = Solver()
    sizes.settle(solver)
    if is_fixed(sides, sizes) and sizes.numeric and not sizes.counted:
        return _on_grid(sides, sizes, ())
    try:
        witness = refute(sides, sizes, solver)
    except OutOfReachError as error:
        return _on_grid(sides, sizes, (f"No proof: {error}.",) if sizes.counted else ())
    if witness is not None:
        return _refuted(sides, sizes, witness, ())
    return proved(sides, sizes)


def proved(sides: tuple[Expression, ...], sizes: Range) -> Verdict:
    """The verdict once there is a proof. At fixed sizes it is not one for all sizes."""
    if is_fixed(sides, sizes):
        every = f"It holds at these sizes for all values with {sizes.words()}."
        return Verdict("grid", sides, "", notes=(every,) if sizes.words() else ())
    forced = listing(sizes.equalities())
    notes = (f"It says nothing about other sizes, since it has a meaning only where {forced}.",)
    return Verdict("proved", sides, sizes.words(), notes=notes if forced else ())


def is_fixed(sides: tuple[Expression, ...], sizes: Range) -> bool:
    """Whether there are matrices, and all their sizes are numbers."""
    return not sizes.sizes and any(map(_has_fixed_size, sides))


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
    if left.rows * left.columns > MAX_CELLS:
        return verdict
    return replace(verdict, matrices=(left.as_sympy(), right.as_sympy()))
