"""What a claim may rest on: equations, inequalities, and inverses that exist."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any, Literal

import sympy

from cohortnb.algebra.notation.banded_matrices import Generic
from cohortnb.algebra.notation.expression import Expression, Inverse
from cohortnb.algebra.notation.functions import is_number
from cohortnb.algebra.notation.printing import spoken

Relation = Literal["=", "!=", "<", "<=", ">", ">=", "exists"]


@dataclass(frozen=True)
class Assumption:
    """Two sides in a relation; or, for "exists", one `Inverse`. ``words`` names it to a reader."""

    words: str
    relation: Relation
    sides: tuple[Expression, ...]

    @cached_property
    def matrices(self) -> frozenset[str]:
        """The names of the arbitrary matrices in it."""
        return matrices_in(self.sides)

    @cached_property
    def symbols(self) -> frozenset[str]:
        """The names of the sizes and numbers in it."""
        return symbols_in(self.sides)


def existence(inverse: Inverse, words: str = "") -> Assumption:
    """That an inverse exists."""
    base = inverse.args[0]
    usual = f"{spoken(base)} ≠ 0" if is_number(base) else f"{spoken(base)} is invertible"
    return Assumption(words or usual, "exists", (inverse,))


@lru_cache(maxsize=4096)
def parts(node: sympy.Basic) -> tuple[Expression, ...]:
    """Each formula inside a formula, once, and inner ones first."""
    inner = (arg for arg in node.args if isinstance(arg, Expression | sympy.Tuple))
    own = [node] if isinstance(node, Expression) else []
    return tuple(dict.fromkeys([*(part for arg in inner for part in parts(arg)), *own]))


def found_in(formulas: Iterable[Expression], *kinds: type) -> Iterator[Expression]:
    """The parts of these formulas that are of the given kinds."""
    return iter(dict.fromkeys(x for side in formulas for x in parts(side) if isinstance(x, kinds)))


def holds_any(formulas: Iterable[Expression], *kinds: type) -> bool:
    """Whether these formulas have a part of one of the given kinds."""
    return any(isinstance(x, kinds) for side in formulas for x in parts(side))


def matrices_in(formulas: Iterable[Expression]) -> frozenset[str]:
    """The names of the arbitrary matrices in some formulas."""
    return frozenset(str(node.args[0]) for node in found_in(formulas, Generic))


def symbols_in(formulas: Iterable[Expression]) -> frozenset[str]:
    """The names of the sizes and numbers in some formulas."""
    return frozenset().union(*map(_symbols, formulas))


@lru_cache(maxsize=4096)
def _symbols(formula: Expression) -> frozenset[str]:
    return frozenset(symbol.name for symbol in formula.free_symbols)


def inverses_in(formulas: Iterable[Expression]) -> list[Assumption]:
    """That each inverse in some formulas exists, unless it changes with a sum's index."""
    formulas = list(formulas)
    free = set().union(*(side.free_symbols for side in formulas))
    return [existence(node) for node in found_in(formulas, Inverse) if node.free_symbols <= free]


@dataclass(frozen=True)
class Equality:
    """A claim as it was read, with all that its verdict depends on."""

    sides: tuple[Expression, ...]
    bounds: tuple[Any, ...] = ()  # inequalities that must be about sizes and indices
    assumptions: tuple[Assumption, ...] = ()  # those that bear on its matrices and numbers
    further: tuple[Assumption, ...] = ()  # those that share only sizes with it
    sizes: frozenset[str] = frozenset()  # symbols that are known to be sizes
    readings: tuple[str, ...] = ()  # how names were taken, where the writer might not expect it
    statement: str = ""  # as text and in LaTeX, if not as the formulas print
    latex: str = ""
