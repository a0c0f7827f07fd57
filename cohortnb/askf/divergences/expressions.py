"""Turn a typed f, or a user's SymPy expression, into an expression in t of bounded size."""

import ast
import operator
import re
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from inspect import CO_GENERATOR
from itertools import count
from types import FrameType
from typing import Any

import sympy as sp

from cohortnb.common.syntax_trees import parse
from cohortnb.common.wording import listing
from cohortnb.errors import InputError

t = sp.Symbol("t", positive=True)

MAX_TERMS = 120  # numbers, names and operations
MAX_CALLS = 1_500_000  # by SymPy, to build f or to differentiate it; a usual f takes 50,000
MAX_DEPTH = 6  # functions and powers, one inside another
MAX_POWER = 100
MAX_NUMBER = 1e100

CONSTANTS = {"e": sp.E, "E": sp.E, "pi": sp.pi}
FUNCTIONS: dict[str, Callable[[Any], Any]] = {
    "log": sp.log,
    "ln": sp.log,
    "log2": lambda x: sp.log(x, 2),
    "log10": lambda x: sp.log(x, 10),
    "exp": sp.exp,
    "sqrt": sp.sqrt,
    "abs": sp.Abs,
    **{name: getattr(sp, name) for name in ("sin", "cos", "atan", "sinh", "cosh", "tanh", "asinh")},
}
OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: operator.pow,
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
}


class _Exhausted(BaseException):
    """Not an Exception, which SymPy would catch here and there."""


def _can_be_stopped(frame: FrameType) -> bool:
    """Python swallows what is raised in a finaliser, or in a generator that is being closed."""
    in_sympy = frame.f_globals.get("__name__", "").startswith("sympy.")
    return in_sympy and not frame.f_code.co_flags & CO_GENERATOR


@contextmanager
def bounded_work() -> Iterator[None]:
    """Stop SymPy after a fixed number of calls.

    Limits on size are not enough: to find the sign of the short (2 − t)^99 + t, SymPy isolates
    the roots of a polynomial for minutes.
    """
    calls = count()

    def watch(frame: FrameType, *_: Any) -> None:
        if next(calls) > 2 * MAX_CALLS and _can_be_stopped(frame):  # a call and its return
            raise _Exhausted

    if sys.getprofile():  # a profiler, or an outer bound, holds the hook
        yield
        return
    sys.setprofile(watch)
    try:
        yield
    except _Exhausted:
        raise InputError("f is too intricate to differentiate. Write it more simply.") from None
    finally:
        sys.setprofile(None)


@bounded_work()
def from_text(text: str) -> sp.Expr:
    """Build f from its syntax tree, node by node. The text is never evaluated.

    >>> from_text("x * ln(x) + (1 - x)^2")
    t*log(t) + (1 - t)**2
    """
    tree = parse(re.sub(r"^\s*f\s*\(\s*\w+\s*\)\s*=", "", text), "f")
    nodes = [node for node in ast.walk(tree) if isinstance(node, ast.expr)]
    _check_size(len(nodes))
    called = [node.func for node in nodes if isinstance(node, ast.Call)]
    names = {node.id for node in nodes if isinstance(node, ast.Name) and node not in called}
    variables = names - set(CONSTANTS) or names
    return _built(tree, CONSTANTS | {_only(variables): t}, MAX_DEPTH)


@bounded_work()
def from_sympy(expression: sp.Basic) -> sp.Expr:
    """Rename the one variable of a SymPy expression to t."""
    if isinstance(expression, sp.Lambda):
        expression = expression.expr
    _check_size(sum(1 for _ in sp.preorder_traversal(expression)))
    known = (sp.Add, sp.Mul, sp.Pow, sp.Symbol, sp.Number, sp.NumberSymbol)
    for part in sp.preorder_traversal(expression):
        if not isinstance(part, known) and part.func not in FUNCTIONS.values():
            raise _unknown_function(type(part).__name__)
    return expression.xreplace({_only(expression.free_symbols): t})


def _only(variables: set[Any]) -> Any:
    if len(variables) != 1:
        found = listing(sorted(map(str, variables))) or "none"
        raise InputError(
            f"f must have exactly one variable, but it has {found}. Write it like t*log(t), "
            "with a number in place of every parameter."
        )
    return next(iter(variables))


def _check_size(terms: int) -> None:
    if terms > MAX_TERMS:
        raise InputError(f"f has {terms} numbers, names and operations; the limit is {MAX_TERMS}.")


def _unknown_function(name: str) -> InputError:
    known = listing(FUNCTIONS, len(FUNCTIONS))
    return InputError(
        f"f uses {name[:40]!r} as a function, but the functions are {known}. "
        "Write a product with *."
    )


def _built(node: ast.expr, names: dict[str, Any], depth: int) -> sp.Expr:
    match node:
        case ast.Name(id=name):
            return names[name]
        case ast.Constant(value=int() | float() as value) if not isinstance(value, bool):
            _check_number(value)
            return _tidied(sp.Rational(repr(value)))
        case ast.UnaryOp(op=op, operand=operand) if type(op) in OPERATORS:
            apply, operands = OPERATORS[type(op)], [operand]
        case ast.BinOp(left=left, op=op, right=right) if type(op) in OPERATORS:
            apply, operands = OPERATORS[type(op)], [left, right]
        case ast.Call(func=ast.Name(id=name), args=[operand], keywords=[]):
            if name.lower() not in FUNCTIONS:
                raise _unknown_function(name)
            apply, operands = FUNCTIONS[name.lower()], [operand]
        case _:
            raise InputError(
                f"f cannot hold {ast.unparse(node)[:60]!r}. Use one variable, numbers, "
                "+ - * / ^, and functions of one argument such as log(t)."
            )
    depth -= isinstance(node, ast.Call) or apply is operator.pow
    if depth < 0:
        raise InputError(f"f nests its functions and powers too deeply; the limit is {MAX_DEPTH}.")
    values = [_built(operand, names, depth) for operand in operands]
    if apply in (operator.pow, sp.exp):
        _check_power(values[-1])
    return _tidied(apply(*values))


def _check_number(value: Any) -> None:
    if value and not 1 / MAX_NUMBER <= abs(value) <= MAX_NUMBER:
        raise InputError("f holds a number outside the limits of 1e-100 and 1e100. Rescale it.")


def _check_power(exponent: sp.Expr) -> None:
    if any(abs(number) > MAX_POWER for number in exponent.atoms(sp.Number)):
        raise InputError(f"f holds a power above the limit of {MAX_POWER}. Use a smaller one.")


def _tidied(expression: sp.Expr) -> sp.Expr:
    """Keep small fractions exact and make other constants floats, whose arithmetic is quick."""
    if expression.has(sp.zoo, sp.nan, sp.oo, -sp.oo, sp.I):
        raise InputError("f divides by zero, or takes a root or logarithm that is not real.")
    floats = {}
    for part in sp.preorder_traversal(expression):
        if part.is_Pow:
            _check_power(part.exp)
        small = part.is_Rational and abs(part.p) <= 10_000 and part.q <= 100
        if part.is_number and not small and part is not sp.E:
            floats[part] = value = part.evalf(17)
            if not value.is_real:
                raise InputError("f takes a root or logarithm that is not real.")
            _check_number(value)
    return expression.xreplace(floats)
