"""The values of a formula's columns and function calls, found by walking a syntax tree."""

import ast
import operator
from collections.abc import Callable, Hashable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from cohortnb.common.formulas.terms import AS_CATEGORY, Operand, ParsedFormula
from cohortnb.common.frames.class_labels import fold, natural_key
from cohortnb.common.frames.columns import factorise, numeric_column
from cohortnb.common.syntax_trees import parse
from cohortnb.common.wording import listing
from cohortnb.errors import InputError

MAX_LEVELS = 1_000

_FUNCTIONS: dict[str, Callable[[Any], Any]] = {
    "I": np.asarray,
    "log": np.log,
    "log2": np.log2,
    "log10": np.log10,
    "log1p": np.log1p,
    "exp": np.exp,
    "sqrt": np.sqrt,
    "abs": np.abs,
    "center": lambda x: x - np.mean(x),
    "scale": lambda x: (x - np.mean(x)) / np.std(x, ddof=1),
}
_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: operator.pow,
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
    ast.Lt: operator.lt,
    ast.LtE: operator.le,
    ast.Gt: operator.gt,
    ast.GtE: operator.ge,
    ast.Eq: operator.eq,
    ast.NotEq: operator.ne,
}


@dataclass(frozen=True, eq=False)
class Variable:
    """A number for each row or, if it has ``levels``, the position of each row's level."""

    label: str
    values: np.ndarray
    levels: tuple[Any, ...] | None = None


class Evaluator:
    """Evaluates operands on a frame. ``x`` and ``C(x)`` of a text column are one variable."""

    def __init__(self, frame: pd.DataFrame, formula: ParsedFormula) -> None:
        self._frame = frame
        self._columns = {f"v{i}": column for i, column in enumerate(formula.columns)}
        self._known: dict[tuple[str, bool], Variable] = {}
        self._references: dict[str, list[str]] = {}  # one holds wherever its category appears
        for operand in (operand for term in formula.terms for operand in term):
            if operand.reference is not None:
                self._references.setdefault(_unwrapped(operand), []).append(operand.reference)

    def __call__(self, operand: Operand) -> Variable:
        """The variable that a column or function call stands for."""
        code = _unwrapped(operand)
        wrapped = code != operand.code
        is_text = code in self._columns and not _is_numeric(self._frame[self._columns[code]])
        key = (code, wrapped or is_text)
        if key not in self._known:
            variable = self._evaluate(operand.label, *key, declared=wrapped)
            if variable.levels is not None and code in self._references:
                variable = _relevelled(variable, self._references[code])
            self._known[key] = variable
        return self._known[key]

    def _evaluate(self, label: str, code: str, categorical: bool, declared: bool) -> Variable:
        if code in self._columns and categorical:
            variable = self._categories(label, self._frame[self._columns[code]])
            return variable if declared else self._unless_numbers(variable, self._columns[code])
        try:
            tree = parse(code, "formula")
        except InputError as error:
            raise _unreadable(label) from error
        with np.errstate(all="ignore"):
            values = np.broadcast_to(self._walk(tree, label), len(self._frame))
        self._require(np.isfinite(values), label, "is missing or not a finite number")
        if categorical or values.dtype == bool:
            return self._categories(label, pd.Series(values))
        return Variable(label, values)

    def _walk(self, node: ast.expr, label: str) -> Any:
        match node:
            case ast.Name(name) if name in self._columns:
                values = numeric_column(self._frame, self._columns[name])
                self._require(~np.isnan(values), str(self._columns[name]), "is missing")
                return values
            case ast.Constant(int() | float() as number) if abs(number) < 1e300:
                return np.float64(number)
            case ast.UnaryOp(op, operand) if type(op) in _OPERATORS:
                return _OPERATORS[type(op)](self._number(operand, label))
            case ast.BinOp(a, op, b) | ast.Compare(a, [op], [b]) if type(op) in _OPERATORS:
                return _OPERATORS[type(op)](self._number(a, label), self._number(b, label))
            case ast.Call(ast.Name("I"), [argument], []):
                return self._walk(argument, label)
            case ast.Call(ast.Name(name) | ast.Attribute(ast.Name("np"), name), [argument], []) if (
                name in _FUNCTIONS
            ):
                return _FUNCTIONS[name](self._number(argument, label))
        raise _unreadable(label)

    def _number(self, node: ast.expr, label: str) -> np.ndarray:
        return np.asarray(self._walk(node, label), dtype=float)

    def _categories(self, label: str, column: pd.Series) -> Variable:
        """Levels in a categorical column's own order, or else in natural order."""
        codes, found = factorise(column)
        self._require(codes >= 0, label, "is missing")
        if len(found) > MAX_LEVELS:
            raise InputError(
                f"{label!r} has {len(found):,} different values, and a category may have at most "
                f"{MAX_LEVELS:,}. If it names individuals, leave it out of the formula; if it "
                "holds numbers, mend any text in it and use it without C(...)."
            )
        levels = found.tolist()
        if isinstance(column.dtype, pd.CategoricalDtype) or _is_numeric(column):
            order = found.argsort()
        else:
            order = sorted(range(len(levels)), key=lambda i: natural_key(str(levels[i])))
        position = np.argsort(order).astype(np.int16)
        return Variable(label, position[codes], tuple(levels[i] for i in order))

    def _unless_numbers(self, variable: Variable, column: Hashable) -> Variable:
        """Refuse a column of numbers with a stray word in it: it would pass for categories."""
        assert variable.levels is not None
        if isinstance(self._frame[column].dtype, pd.CategoricalDtype):
            return variable
        labels = pd.Series([str(level) for level in variable.levels], dtype=object)
        words = labels[pd.to_numeric(labels, errors="coerce").isna()]
        if len(labels) >= 10 and len(words) <= len(labels) / 5:
            example = f", but also {words.iloc[0]!r}" if len(words) else " as text"
            raise InputError(
                f"Column {column!r} holds numbers{example}. Make it numeric, or write "
                f"C({column}) to treat its {len(labels)} values as categories."
            )
        return variable

    def _require(self, good: np.ndarray, label: str, fault: str) -> None:
        if not good.all():
            rows = self._frame.index[~good]
            others = f" and {len(rows) - 1:,} more" if len(rows) > 1 else ""
            raise InputError(
                f"{label!r} {fault} in row {rows[0]}{others}. Mend or leave out those rows."
            )


def _unwrapped(operand: Operand) -> str:
    """The code of x, for both x and C(x)."""
    wrapped = AS_CATEGORY.fullmatch(operand.code)
    return wrapped[1].strip() if wrapped else operand.code


def _relevelled(variable: Variable, references: list[str]) -> Variable:
    """The category with its reference level first, and the others in their order."""
    assert variable.levels is not None
    first, *others = {_position(variable.levels, text, variable.label) for text in references}
    if others:
        raise InputError(
            f"{variable.label!r} is given the reference levels {listing(map(repr, references))}. "
            "Choose one."
        )
    order = [first, *(i for i in range(len(variable.levels)) if i != first)]
    position = np.argsort(order).astype(np.int16)
    return Variable(
        variable.label, position[variable.values], tuple(variable.levels[i] for i in order)
    )


def _position(levels: tuple[Any, ...], text: str, label: str) -> int:
    """The level that is typed exactly; or else the only one with that value, in any case."""
    for reduced in (str, _loosely):
        found = [i for i, level in enumerate(levels) if reduced(level) == reduced(text)]
        if len(found) == 1:
            return found[0]
    raise InputError(
        f"The reference {text!r} is not a level of {label!r} in the rows that are analysed. The "
        f"levels are {listing(map(repr, levels), 12)}."
    )


def _loosely(level: Any) -> str | float:
    with suppress(ValueError):
        return float(fold(level))
    return fold(level)


def _is_numeric(column: pd.Series) -> bool:
    if column.dtype == object and len(column) and not isinstance(column.iloc[0], str):
        return pd.api.types.infer_dtype(column) in ("integer", "floating", "mixed-integer-float")
    return column.dtype.kind in "iuf"


def _unreadable(label: str) -> InputError:
    return InputError(
        f"Cannot read {label!r} in the formula. It may use arithmetic, comparisons, and these "
        f"functions of one argument: C, factor, {', '.join(_FUNCTIONS)}. Put a column's name "
        "in `backticks` if it has brackets."
    )
