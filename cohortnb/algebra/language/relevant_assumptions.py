"""Which of the assumptions above a line bear on it."""

from collections.abc import Callable, Sequence

from cohortnb.algebra.language.scope import Given, Scope
from cohortnb.algebra.notation.assumptions import Assumption, matrices_in, symbols_in
from cohortnb.algebra.notation.expression import Expression


def relevant(formulas: Sequence[Expression], scope: Scope) -> tuple[list[Given], list[Given]]:
    """Those that reach its matrices and numbers, and those that reach only its sizes.

    A proof may use the first kind. A counterexample has to satisfy both.
    """
    if not scope.givens:
        return [], []

    def every(assumption: Assumption) -> frozenset[str]:
        return assumption.matrices | assumption.symbols

    def own(assumption: Assumption) -> frozenset[str]:
        return every(assumption) - scope.counted - {"I"} or assumption.symbols

    def reached(links: Callable[[Assumption], frozenset[str]]) -> set[int]:
        names, found = set(matrices_in(formulas) | symbols_in(formulas)), set[int]()
        while fresh := [
            k
            for k, given in enumerate(scope.givens)
            if k not in found and (not (x := links(given.assumption)) or x & names)
        ]:
            found.update(fresh)
            names.update(*(every(scope.givens[k].assumption) for k in fresh))
        return found

    near = reached(own)
    return [scope.givens[k] for k in sorted(near)], [
        scope.givens[k] for k in sorted(reached(every) - near)
    ]
