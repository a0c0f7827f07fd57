"""Identities typed as text. The syntax tree is walked; nothing in it is ever run as Python."""

import ast
import difflib
import operator
import re
from collections.abc import Callable
from fractions import Fraction
from math import isfinite
from typing import Any, NamedTuple

import sympy

from cohortnb.algebra.notation import bands, derived, structures
from cohortnb.algebra.notation.expression import Expression, matrix_of
from cohortnb.algebra.notation.limits import MAX_BITS, MAX_DEGREE
from cohortnb.algebra.notation.scalars import is_matrix, scalar
from cohortnb.common.syntax import parse
from cohortnb.errors import InputError

_OF_TABLE = {name: getattr(derived, name) for name in ("X", "X_A", "X_P", "X_C", "R", "G", "Z")}
_BANDS = ("E", "E_check", "N", "F", "U", "D", "O", "ones", "e", "n", "matrix", "vector")
_STRUCTURES = ("kron", "hstack", "vstack", "diag", "vec", "sum_over", "stack", "direct_sum")
FUNCTIONS: dict[str, Callable[..., Expression]] = {
    **{name: getattr(bands, name) for name in _BANDS},
    **{name: getattr(derived, name) for name in ("D_minus", "D_plus", "n_star")},
    **{name: getattr(structures, name) for name in _STRUCTURES},
    **_OF_TABLE,
}
_SPELLINGS = {
    **dict.fromkeys(("sum", "Sum"), "sum_over"),
    **dict.fromkeys(("Ě", "Echeck", "Erev"), "E_check"),
    **dict.fromkeys(("Dminus", "Dinv"), "D_minus"),
    "Dplus": "D_plus",
    "nstar": "n_star",
    "eye": "E",
    "zeros": "O",
    "dsum": "direct_sum",
}
_ORDERS = {ast.GtE: sympy.Ge, ast.Gt: sympy.Gt, ast.LtE: sympy.Le, ast.Lt: sympy.Lt}
_ARITHMETIC: dict[type, Callable[[Any, Any], Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.MatMult: operator.mul,
    ast.Div: operator.truediv,
}
_SIGNS = str.maketrans({"'": ".T", "′": ".T", "’": ".T", "≥": ">=", "≤": "<="})
_LONE_EQUALS = re.compile(r"(?<![<>=!])=(?!=)")
_PRIME_PRODUCT = re.compile(r"(?<=['′’])(?=[^\W\d]|\()")  # A'B is a product
_NOT_A_MATRIX = (
    "{0} would be read as a number. For a matrix with arbitrary entries, write matrix({0}, a, b) "
    "or vector({0}, a) each time. For a number, use a small letter of its own, without .T."
)
_MAX_TYPED_BITS = 64  # of a number as typed
I, J = sympy.symbols("I J")


class Reading(NamedTuple):
    """An identity as it was read. ``doubtful`` are the typed symbols that look like matrices."""

    sides: list[Any]
    conditions: list[Any]
    notes: list[str]
    doubtful: set[str]

    def require_numbers(self, coefficients: set[str]) -> None:
        """Refuse A*B == B*A, which is true of numbers but was surely asked of matrices."""
        if misread := self.doubtful & coefficients:
            raise InputError(_NOT_A_MATRIX.format(min(misread)))


def read(given: list[Any], assumed: list[Any]) -> Reading:
    """Read the sides and assumptions of an identity, any of which may be text."""
    given = [_tree(side, "The identity") for side in given]
    assumed = [x for item in assumed if item != "" for x in _parts(_tree(item, "The assumption"))]
    if len(given) == 1:
        claim, *extra = _parts(given[0])
        if not isinstance(claim, ast.Compare) or any(type(op) is not ast.Eq for op in claim.ops):
            raise InputError("An identity needs two sides, as in N(a)**a == O(a).")
        given, assumed = [claim.left, *claim.comparators], extra + assumed
    trees = [tree for tree in given + assumed if isinstance(tree, ast.AST)]
    reader = _Reader(trees)
    sides = [reader.value(side) if isinstance(side, ast.expr) else side for side in given]
    conditions = [c for x in assumed for c in (reader.order(x) if isinstance(x, ast.expr) else [x])]
    notes = ["K stands for I + J - 1."] if reader.tied else []
    return Reading(sides, conditions, notes, reader.doubtful)


def _tree(item: Any, what: str) -> Any:
    if not isinstance(item, str):
        return item
    source = _PRIME_PRODUCT.sub("*", item).replace("＝", "=").translate(_SIGNS)
    return parse(_LONE_EQUALS.sub("==", source), what)


def _parts(tree: Any) -> list[Any]:
    if isinstance(tree, ast.BoolOp) and isinstance(tree.op, ast.And):
        return list(tree.values)
    if isinstance(tree, ast.Tuple) and tree.elts:
        return [part for item in tree.elts for part in _parts(item)]
    return [tree]


class _Reader:
    def __init__(self, trees: list[Any]) -> None:
        nodes = [node for tree in trees for node in ast.walk(tree)]
        calls = [node for node in nodes if isinstance(node, ast.Call)]
        declared = [call.args[0] for call in calls if _is_declaration(call)]
        labels = declared + [call.func for call in calls]
        names = {x.id for x in nodes if isinstance(x, ast.Name) and x not in labels}
        table = {"I", "J"} <= names or bool(names & _OF_TABLE.keys())
        self.tied = table and "K" in names
        self.doubtful = {name for name in names - {"I", "J", "K"} if name[0].isupper()}
        self.doubtful |= set(map(ast.unparse, declared))

    def order(self, node: ast.expr) -> list[Any]:
        """The inequalities in ``1 <= j <= a``."""
        if not isinstance(node, ast.Compare) or any(type(op) not in _ORDERS for op in node.ops):
            raise InputError(f"An assumption is an inequality such as j >= 1, not {_shown(node)}.")
        values = [scalar(self.value(part)) for part in [node.left, *node.comparators]]
        pairs = zip(node.ops, values, values[1:], strict=False)
        return [_ORDERS[type(op)](x, y, evaluate=False) for op, x, y in pairs]

    def value(self, node: ast.expr) -> Any:
        """The matrix or scalar that a piece of text stands for."""
        match node:
            case ast.Constant(value=int() | float() as number) if not isinstance(number, bool):
                return _number(number)
            case ast.Name():
                return self._name(node.id)
            case ast.Attribute(attr="T"):
                return matrix_of(self._operand(node.value)).T
            case ast.UnaryOp(op=ast.USub()):
                return -self.value(node.operand)
            case ast.UnaryOp(op=ast.UAdd()):
                return self.value(node.operand)
            case ast.BinOp(op=ast.Pow()):
                return _power(self.value(node.left), self.value(node.right))
            case ast.BinOp() if type(node.op) in _ARITHMETIC:
                found = _ARITHMETIC[type(node.op)](self.value(node.left), self.value(node.right))
                return found if is_matrix(found) else _bounded(found)
            case ast.Call(func=ast.Name(id=name), keywords=[]):
                return self._call(_SPELLINGS.get(name, name), node)
            case ast.List(elts=rows) if all(isinstance(row, ast.List) for row in rows):
                lines = [row.elts for row in rows if isinstance(row, ast.List)]
                return structures.blocks([[self.value(x) for x in line] for line in lines])
        raise InputError(
            f"{_shown(node)} is not part of the notation. Use +, -, *, **, .T, blocks such as "
            "[[A, 0], [0, B]], and matrices such as E(a), N(a) and kron(A, B)."
        )

    def _operand(self, node: ast.expr) -> Any:
        """The value of something that is being treated as a matrix."""
        value = self.value(node)
        if not is_matrix(value):
            self.doubtful |= {symbol.name for symbol in value.free_symbols}
        return value

    def _name(self, name: str) -> Any:
        if name in _OF_TABLE:
            return _OF_TABLE[name](I, J)
        if name != "n" and _SPELLINGS.get(name, name) in FUNCTIONS:  # n may be a size as well
            raise InputError(f"{name} needs its arguments, as in E(a), e(j, a) or kron(A, B).")
        return I + J - 1 if name == "K" and self.tied else sympy.Symbol(name)

    def _call(self, name: str, call: ast.Call) -> Expression:
        if name not in FUNCTIONS:
            near = difflib.get_close_matches(name, FUNCTIONS, n=1)
            hint = f"Did you mean {near[0]}?" if near else "Write a product with *."
            raise InputError(f"There is no {name}(...). {hint} Known: {', '.join(FUNCTIONS)}.")
        if name in ("matrix", "vector"):
            if not _is_declaration(call) or len(call.args) < (3 if name == "matrix" else 2):
                raise InputError("Write matrix(A, rows, columns) or vector(b, length).")
            return FUNCTIONS[name](ast.unparse(call.args[0]), *map(self.value, call.args[1:]))
        value = self._operand if name in ("kron", "vec") else self.value
        args = [
            tuple(map(self.value, arg.elts)) if isinstance(arg, ast.Tuple) else value(arg)
            for arg in call.args
        ]
        return FUNCTIONS[name](*args)


def _is_declaration(call: ast.Call) -> bool:
    named = bool(call.args) and isinstance(call.args[0], ast.Name)
    return named and getattr(call.func, "id", "") in ("matrix", "vector")


def _shown(node: ast.expr) -> str:
    return repr(ast.unparse(node)[:60])


def _number(number: float) -> sympy.Expr:
    if isinstance(number, int) or isfinite(number):
        exact = Fraction(number if isinstance(number, int) else repr(number))
        if max(exact.numerator, exact.denominator).bit_length() <= _MAX_TYPED_BITS:
            return sympy.Rational(exact)
    raise InputError("A number in the identity is too long; the limit is 19 digits.")


def _length(value: sympy.Expr) -> int:
    return max((max(abs(x.p), x.q).bit_length() for x in value.atoms(sympy.Rational)), default=1)


def _bounded(value: sympy.Expr) -> sympy.Expr:
    exponents = [power.exp for power in value.atoms(sympy.Pow)]
    steep = any(
        abs(x) > MAX_DEGREE for exponent in exponents for x in exponent.atoms(sympy.Rational)
    )
    if steep or _length(value) > MAX_BITS:
        raise InputError(f"A scalar is too large; exponents of scalars stop at {MAX_DEGREE}.")
    return scalar(value)


def _power(base: Any, exponent: Any) -> Any:
    """SymPy works out a power of numbers at once, so its size is checked first."""
    if is_matrix(base):
        return base**exponent
    _bounded(sympy.Pow(sympy.Dummy(), scalar(exponent)))
    if exponent.is_Integer and abs(exponent) * _length(base) > MAX_BITS:
        raise InputError("A power of a number is too large.")
    return _bounded(base**exponent)
