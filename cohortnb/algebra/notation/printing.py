"""A formula as LaTeX, in the papers' style, and as text that `check` reads back."""

import re
from collections.abc import Callable, Sequence

import sympy

from cohortnb.algebra.notation.banded_matrices import Declared, Generic, Named, O, Unit, e, n, ones
from cohortnb.algebra.notation.block_matrices import (
    Abbreviation,
    Alias,
    Blocks,
    Indexed,
    kron,
    stack,
    sum_over,
    vec,
)
from cohortnb.algebra.notation.derived_matrices import OfTable
from cohortnb.algebra.notation.expression import (
    Add,
    Expression,
    Inverse,
    Literal,
    Power,
    Product,
    Scalar,
    Scaled,
    Transposed,
)
from cohortnb.algebra.notation.functions import Diagonal, Measure, Multiple, is_number
from cohortnb.algebra.notation.latex_names import greek, lettered

I, J = sympy.symbols("I J")
_SUM, _KRON, _PRODUCT, _POWER, _ATOM = range(5)  # how tightly each kind of formula binds
LINE = 56  # symbols that fit across a page
_UNSEEN = re.compile(r"\\(begin|end){\w+}|\\[A-Za-z]+(?={)|\\left|\\right|[{}_^ ]|(?<=\\)\w+")
_SPOKEN = {"ones": "1", "E": "I"}
_LETTERS = {
    "E_check": r"\check{\mathbf{E}}",
    "D_minus": r"\mathbf{D}^{-}",
    "D_plus": r"\mathbf{D}^{+}",
    "n_star": r"\mathbf{n}^{*}",
    "ones": r"\mathbf{1}",
}


def _plain(scalar: sympy.Expr) -> sympy.Expr:
    """The same scalar without the assumptions and private marks of its symbols."""
    return scalar.xreplace({x: sympy.Symbol(x.name) for x in scalar.free_symbols})


def _size(size: sympy.Expr) -> str:
    """A size or index, with K for I + J - 1 and with positive terms first."""
    size = _plain(size)
    offset = size - (I + J - 1)
    if offset.is_Integer:
        size = sympy.Symbol("K") + offset
    if not size.is_Add:
        return sympy.latex(size)
    terms = sorted(
        size.as_ordered_terms(), key=lambda x: (x.is_number, x.could_extract_minus_sign())
    )
    return "+".join(map(sympy.latex, terms)).replace("+-", "-").replace("- ", "-")


def _by(rows: sympy.Expr, columns: sympy.Expr) -> str:
    sizes = [_size(rows), _size(columns)]
    return r" \times ".join(f"({s})" if {"+", "-"} & set(s) and "(" not in s else s for s in sizes)


def _named(node: Named) -> str:
    name, args = "e" if isinstance(node, Unit) else type(node).__name__, node.args
    if isinstance(node, OfTable):
        letter, _, factor = name.partition("_")
        sizes = "" if tuple(map(_plain, args)) == (I, J) else f"({', '.join(map(_size, args))})"
        return rf"\mathbf{{{letter}}}" + (f"_{factor}" if factor else "") + sizes
    letter = _LETTERS.get(name, rf"\mathbf{{{name}}}")
    if isinstance(node, O) and node.cols == 1:
        return "0" if node.rows == 1 else rf"\mathbf{{0}}_{{{_size(node.rows)}}}"
    if isinstance(node, n) or name == "e":
        below = (":" if isinstance(node, n) else ",").join(map(_size, args))
    elif len(args) == 2 and (args[0] != args[1] or isinstance(node, ones)):
        below = _by(*args)
    else:
        below = _size(args[0])
    return f"{letter}_{{{below}}}"


def entry_latex(value: sympy.Expr) -> str:
    """An explicit entry, in which A(j)[1,2] names an entry of the arbitrary matrix A_j."""
    names = {}
    for symbol in value.free_symbols:
        if "[" in symbol.name:
            name, *below = filter(None, re.split(r"[][()]", symbol.name))
            names[symbol] = f"{{{lettered(name, below, bold=False)}}}"
    return sympy.latex(value, symbol_names=names)


def _raised(node: Expression, mark: str) -> str:
    shown, binding = _latex(node)
    if binding < _ATOM or "^" in shown.partition("_")[0] or shown[-2:-1] == "^":
        shown = rf"\left({shown}\right)"
    return shown + mark


def _within(node: Expression, binding: int) -> str:
    shown, own = _latex(node)
    return shown if own >= binding else rf"\left({shown}\right)"


def _signed(parts: tuple[Expression, ...], show: Callable[[Expression], str]) -> list[str]:
    """The terms of a sum, each after the first with its sign."""
    shown = [f"({show(part)})" if isinstance(part, Add) else show(part) for part in parts]
    return [shown[0], *(f" - {x[1:]}" if x[0] == "-" else f" + {x}" for x in shown[1:])]


def _latex(node: Expression) -> tuple[str, int]:
    match node:
        case Abbreviation(args=(name, body)):
            return lettered(str(name), [], bold=not is_number(body)), _ATOM
        case Alias():
            return str(node.args[0]), _ATOM
        case Named():
            return _named(node), _ATOM
        case Generic():
            return lettered(str(node.args[0]), list(map(_size, node.args[3:])), bold=True), _ATOM
        case Literal():
            return sympy.latex(node.args[0]), _ATOM
        case Scalar(args=(value,)):
            shown = sympy.latex(_plain(value))
            if value.is_Add or shown.startswith("-"):
                return shown, _SUM
            return shown, _ATOM if value.is_Symbol else _PRODUCT
        case Add():
            return "".join(_signed(node.args, _term)), _SUM
        case Product(args=(Scaled() as first, *rest)):
            shown, binding = _latex(first)
            return " ".join([shown, *(_factor(part) for part in rest)]), binding
        case Product():
            return " ".join(map(_factor, node.args)), _PRODUCT
        case Scaled(args=(factor, body)):
            factor = sympy.factor_terms(_plain(factor)) if factor.is_Add else _plain(factor)
            shown = {1: "", -1: "-"}.get(factor) or sympy.latex(factor)
            shown = rf"\left({shown}\right)" if factor.is_Add else shown
            inner = latex(body) if isinstance(body, sum_over) else _within(body, _PRODUCT)
            loose = shown.startswith("-") or isinstance(body, sum_over)
            return rf"{shown}\,{inner}".replace(r"-\,", "-"), _SUM if loose else _PRODUCT
        case Transposed():
            return _raised(node.args[0], "'"), _POWER
        case Power():
            return _raised(node.args[0], f"^{{{_size(node.args[1])}}}"), _POWER
        case Inverse():
            return _raised(node.args[0], "^{-1}"), _POWER
        case Measure() | Diagonal():
            name = node.name if isinstance(node, Measure) else "diag"
            return rf"\operatorname{{{name}}}\left({latex(node.args[0])}\right)", _PRODUCT
        case Multiple(args=(number, body)):
            return rf"{_within(number, _POWER)}\,{_within(body, _PRODUCT)}", _PRODUCT
        case kron():
            return r" \otimes ".join(_within(part, _PRODUCT) for part in node.args), _KRON
        case vec():
            return rf"\operatorname{{vec}}\left({latex(node.args[0])}\right)", _PRODUCT
        case Blocks():
            rows = r" \\ ".join(" & ".join(map(latex, row)) for row in node.args)
            return rf"\begin{{bmatrix}} {rows} \end{{bmatrix}}", _ATOM
        case stack(args=(body, index, first, last)) if not body.has(stack):
            ends = [latex(body.subs(index, end)) for end in (first, last)]
            return rf"\begin{{bmatrix}} {ends[0]} \\ \vdots \\ {ends[1]} \end{{bmatrix}}", _ATOM
        case Indexed(args=(body, index, first, last)):
            signs = {sum_over: r"\sum", stack: r"\operatorname*{stack}"}
            sign = signs.get(type(node), r"\bigoplus")
            inner = latex(body) if isinstance(body, Indexed) else _within(body, _PRODUCT)
            return f"{sign}_{{{_size(index)}={_size(first)}}}^{{{_size(last)}}} {inner}", _KRON
    raise TypeError(type(node))


def _term(node: Expression) -> str:
    return _within(node, _PRODUCT) if isinstance(node, kron) else latex(node)


def _factor(node: Expression) -> str:
    return _within(node, _POWER if isinstance(node, Scaled | Scalar) else _PRODUCT)


def latex(node: Expression) -> str:
    """The formula as the papers write it."""
    return _latex(node)[0]


def width(shown: str) -> int:
    """Roughly how many symbols some LaTeX shows."""
    return len(_UNSEEN.sub("", shown))


def _wrapped(node: Expression, room: int) -> str:
    """One side of an aligned chain, broken between its terms where it is too long."""
    lines = [""]
    for term in _signed(node.args, _term) if isinstance(node, Add) else [latex(node)]:
        if lines[-1] and width(lines[-1] + term) > room:
            lines.append("")
        lines[-1] += term
    return r" \\ &\qquad {}".join(lines)


def chain_latex(sides: Sequence[Expression]) -> str:
    """A = B = C on one line if it fits, and otherwise a step to a line."""
    shown = [latex(side) for side in sides]
    first, *others = map(width, shown)
    if first + sum(others) + 2 * len(others) <= LINE:
        return " = ".join(shown)
    beside = first <= LINE // 6 or first + max(others) <= LINE
    start = f"{shown[0]} &= " if beside else rf"& {_wrapped(sides[0], LINE)} \\ &= "
    steps = r" \\ &= ".join(_wrapped(side, LINE - first * beside) for side in sides[1:])
    return rf"\begin{{aligned}} {start}{steps} \end{{aligned}}"


def _scalar_text(value: sympy.Expr) -> str:
    shown = str(_plain(value))
    return shown if value.is_Symbol or (value.is_Integer and value >= 0) else f"({shown})"


def _tight(node: Expression, *loose: type) -> str:
    while type(node) is Alias:
        node = node.definition
    if isinstance(node, Scalar):
        return _scalar_text(node.args[0])
    return f"({text(node)})" if isinstance(node, (Add, Scaled, Multiple, *loose)) else text(node)


def text(node: Expression) -> str:
    """The formula as a reader would type it."""
    match node:
        case Declared() | Abbreviation():
            return str(node.args[0])
        case Alias():
            return _tight(node.definition)
        case OfTable() if tuple(map(_plain, node.args)) == (I, J):
            return type(node).__name__
        case O() if node.rows == node.cols:
            return f"O({_plain(node.rows)})"
        case Unit():
            return text(e(*node.args))
        case Named():
            return f"{type(node).__name__}({', '.join(str(_plain(x)) for x in node.args)})"
        case Generic(args=(name, rows, columns, *subscripts)):
            kind, sizes = ("vector", [rows]) if columns == 1 else ("matrix", [rows, columns])
            return f"{kind}({name}, {', '.join(str(_plain(x)) for x in [*sizes, *subscripts])})"
        case Literal():
            return str(node.args[0].tolist())
        case Scalar():
            shown = str(_plain(node.args[0]))
            return f"({shown})" if node.args[0].is_Add else shown
        case Add():
            return "".join(_signed(node.args, text))
        case Product(args=(Scaled() as first, *rest)):
            return "*".join([text(first), *map(_tight, rest)])
        case Product():
            return "*".join(map(_tight, node.args))
        case Scaled(args=(-1, Scaled() as body)) if body.args[0] != -1:
            return f"-{text(body)}"
        case Scaled(args=(factor, body)):
            return ("-" if factor == -1 else f"{_scalar_text(factor)}*") + _tight(body)
        case Transposed():
            return _tight(node.args[0], Product, Power, Inverse) + ".T"
        case Power():
            return f"{_tight(node.args[0], Product, Power, Inverse)}**{_scalar_text(node.args[1])}"
        case Inverse():
            return f"{_tight(node.args[0], Product, Power, Inverse)}**(-1)"
        case Measure():
            return f"{node.name}({text(node.args[0])})"
        case Diagonal():
            return f"diag({text(node.args[0])})"
        case Multiple(args=(number, body)):
            return f"{_tight(number, Product)}*{_tight(body)}"
        case Blocks():
            return "[" + ", ".join(f"[{', '.join(map(text, row))}]" for row in node.args) + "]"
        case Indexed(args=(body, *limits)):
            return f"{type(node).__name__}({text(body)}, {tuple(map(_plain, limits))})"
    return f"{type(node).__name__}({', '.join(map(text, node.args))})"


def spoken(node: Expression) -> str:
    """The formula as it is written on a board, for a sentence: X'X and not X.T*X."""
    shown = greek(text(node)).replace("**(-1)", "⁻¹").replace("**", "^")
    shown = re.sub(
        r"\b(ones|[ENFUD])\((\w)\)", lambda x: f"{_SPOKEN.get(x[1], x[1])}_{x[2]}", shown
    )
    return shown.replace(".T*", "'").replace(".T", "'").replace("*", " ")
