"""Design matrices from formulas such as ``"C(clinic) * treatment + I(age^2)"``.

Terms keep the order typed, and may be joined by commas as well as by ``+``. A name may have
spaces or be in any script; `backticks` settle any doubt. Text is never evaluated as Python.
"""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations, product
from math import prod

import numpy as np
import pandas as pd

from cohortnb.common.formulas.terms import parse_formula
from cohortnb.common.formulas.values import Evaluator, Variable
from cohortnb.errors import InputError

MAX_COLUMNS = 1_000

Formula = str | Sequence[str] | None
Rows = slice | np.ndarray
Block = frozenset[Variable]  # the products of these numbers and of these categories' contrasts


@dataclass(frozen=True, eq=False)
class Term:
    """A main effect or an interaction, labelled as it was typed."""

    label: str
    variables: tuple[Variable, ...]

    @cached_property
    def blocks(self) -> tuple[Block, ...]:
        """The blocks that span the term: ``a:b`` is spanned by 1, a, b and a x b."""
        numbers = [v for v in self.variables if v.levels is None]
        categories = [v for v in self.variables if v.levels is not None]
        return tuple(
            frozenset([*numbers, *some])
            for size in range(len(categories) + 1)
            for some in combinations(categories, size)
        )

    def contains(self, other: "Term") -> bool:
        """Whether every variable of ``other`` is in this term."""
        return set(other.variables) <= set(self.variables)


@dataclass(frozen=True, eq=False)
class Design:
    """A formula's terms on a frame. Rows of the design matrix are built only when asked for."""

    terms: tuple[Term, ...]
    intercept: bool
    rows: int

    @cached_property
    def variables(self) -> tuple[Variable, ...]:
        """Each variable once, in the order typed."""
        return tuple(dict.fromkeys(v for term in self.terms for v in term.variables))

    @cached_property
    def blocks(self) -> dict[Block, range]:
        """The columns of each block in ``matrix``. The first is the intercept."""
        found: dict[Block, range] = {frozenset(): range(1)}
        width = 1
        for block in (block for term in self.terms for block in term.blocks):
            if block not in found:
                size = prod(len(v.levels) - 1 for v in block if v.levels is not None)
                found[block] = range(width, width + size)
                width += size
        return found

    @cached_property
    def width(self) -> int:
        """The number of columns of ``matrix``."""
        return sum(map(len, self.blocks.values()))

    def matrix(self, rows: Rows = slice(None), out: np.ndarray | None = None) -> np.ndarray:
        """Some rows of the design matrix, intercept first, in treatment coding."""
        if out is None:
            count = len(range(self.rows)[rows] if isinstance(rows, slice) else rows)
            out = np.empty((count, self.width), order="F")
        coded = {v: [values for _, values in _code(v, rows)] for v in self.variables}
        for block, columns in self.blocks.items():
            parts = product(*(coded[v] for v in self.variables if v in block))
            for column, factors in zip(columns, parts, strict=True):
                out[:, column] = prod(factors[1:], start=factors[0]) if factors else 1.0
        return out

    def named_columns(self) -> Iterator[tuple[str, np.ndarray]]:
        """The columns as R codes them: a category has all its levels where no margin is fitted."""
        seen: set[Block] = {frozenset()} if self.intercept else set()
        for term in self.terms:
            new = [block for block in term.blocks if block not in seen]
            seen.update(new)
            for block, full in _merge(new):
                coded = [_code(v, slice(None), v in full) for v in term.variables if v in block]
                for parts in product(*coded):
                    names, factors = zip(*parts, strict=True)
                    yield ":".join(names), prod(factors, start=np.ones(self.rows))


def design(frame: pd.DataFrame, formula: Formula) -> Design:
    """Evaluate a formula on a frame that has no missing values in the columns named."""
    parsed = parse_formula(frame, formula)
    evaluate = Evaluator(frame, parsed)
    terms: dict[Block, Term] = {}
    for operands in parsed.terms:
        if len(operands) > 8:
            raise InputError("An interaction may have at most 8 variables.")
        variables = tuple(dict.fromkeys(map(evaluate, operands)))
        label = ":".join(operand.label for operand in operands)
        terms.setdefault(frozenset(variables), Term(label, variables))
    result = Design(tuple(terms.values()), parsed.intercept, len(frame))
    if result.width - 1 > MAX_COLUMNS:
        raise InputError(
            f"The formula needs {result.width - 1:,} columns, and the limit is {MAX_COLUMNS:,}. "
            "Use fewer interactions, or categories with fewer levels."
        )
    return result


def model_matrix(frame: pd.DataFrame, formula: Formula) -> pd.DataFrame:
    """The columns of a formula in treatment coding, without the intercept.

    >>> people = pd.DataFrame({"sex": ["f", "m", "m"], "age at entry": [20, 30, 40]})
    >>> model_matrix(people, "sex + I(age at entry^2)")
       sex[m]  I(age at entry^2)
    0     0.0              400.0
    1     1.0              900.0
    2     1.0             1600.0
    """
    evaluated = design(frame, formula)
    if not evaluated.intercept:
        raise InputError(f"The model always has a mean: take the 0 or -1 out of {formula!r}.")
    for variable in evaluated.variables:
        if variable.levels is not None and len(variable.levels) == 1:
            raise InputError(
                f"{variable.label!r} is {variable.levels[0]!r} in every row, so it explains "
                "nothing. Take it out of the formula."
            )
    return pd.DataFrame(dict(evaluated.named_columns()), index=frame.index)


def columns_in(frame: pd.DataFrame, formula: Formula) -> list[Hashable]:
    """The frame's columns that a formula names, in the order typed."""
    return list(parse_formula(frame, formula).columns)


def terms_in(frame: pd.DataFrame, formula: Formula) -> list[str]:
    """A formula's terms one by one, with ``a*b`` written out, ready to be joined by ``+``."""
    return parse_formula(frame, formula).spelled()


def _code(variable: Variable, rows: Rows, full: bool = False) -> list[tuple[str, np.ndarray]]:
    """A number as it is; a category as indicators of its levels, after the first unless full."""
    values = variable.values[rows]
    if variable.levels is None:
        return [(variable.label, values)]
    levels = list(enumerate(variable.levels))[0 if full else 1 :]
    return [(f"{variable.label}[{level}]", values == i) for i, level in levels]


def _merge(blocks: list[Block]) -> list[tuple[Block, Block]]:
    """Join x and x:contrasts(a) into x:levels(a). Returns each block and its full categories."""
    merged: list[tuple[Block, Block]] = [(block, frozenset()) for block in blocks]
    while pair := next(
        (
            (small, large)
            for small, large in combinations(merged, 2)
            if small[1] == large[1] and small[0] < large[0] and len(large[0] - small[0]) == 1
        ),
        None,
    ):
        small, large = pair
        merged[merged.index(large)] = (large[0], large[1] | (large[0] - small[0]))
        merged.remove(small)
    return merged
