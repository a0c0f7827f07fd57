"""A line in LaTeX: in the order in which it was typed, with each name as it was read."""

import sympy

from cohortnb.algebra.language.functions import FUNCTIONS
from cohortnb.algebra.language.operators import BESIDE, OPERATORS
from cohortnb.algebra.language.reader import Reader
from cohortnb.algebra.language.trees import Node, limits
from cohortnb.algebra.notation.banded_matrices import Generic
from cohortnb.algebra.notation.expression import Expression
from cohortnb.algebra.notation.functions import is_number
from cohortnb.algebra.notation.latex_names import commands, lettered
from cohortnb.algebra.notation.printing import latex


def terms(node: Node, reader: Reader) -> tuple[str, ...]:
    """A side in pieces, between which a line may break."""
    if node.kind != "sum":
        return (typeset(node, reader),)
    first, *others = (typeset(part, reader) for part in node.parts)
    return first, *(f"{{}} {sign} {term}" for sign, term in zip(node.signs, others, strict=True))


def typeset(node: Node, reader: Reader) -> str:
    """The LaTeX of a tree that has been read."""
    if node in reader.shown:
        return _leaf(node, reader)
    if node.kind == "call":
        return _call(node, reader)
    parts = [typeset(part, reader) for part in node.parts]
    match node.kind:
        case "group":
            return (
                _bracketed(parts[0])
                if node.parts[0].bare.kind != "blocks" and node.text != "{"
                else _grouped(node, parts[0])
            )
        case "minus":
            return f"-{parts[0]}"
        case "transposed":
            return _raised(node.parts[0], parts[0], "'")
        case "t":
            return _raised(node.parts[0], parts[0], "'" if reader.turned.get(node) else "^{t}")
        case "inverse":
            return _raised(node.parts[0], parts[0], "^{-1}")
        case "power":
            return _raised(node.parts[0], parts[0], f"^{{{typeset(node.parts[1].bare, reader)}}}")
        case "fraction":
            return _fraction(*(typeset(part.bare, reader) for part in node.parts))
        case "product":
            return _product(node, parts, reader)
        case "bars":
            return rf"\left|{parts[0]}\right|"
        case "norm":
            return rf"\left\|{parts[0]}\right\|"
        case "blocks":
            return _matrix([[typeset(cell, reader) for cell in row.parts] for row in node.parts])
    pairs = zip(node.signs, parts[1:], strict=False)
    return "".join(
        [parts[0], *(f" {OPERATORS[sign].latex or sign} {part}" for sign, part in pairs)]
    )


def _leaf(node: Node, reader: Reader) -> str:
    value = reader.shapes.settled(reader.shown[node])
    if node.kind == "number" and not isinstance(value, Expression):
        return node.text if node.text.replace(".", "").isdigit() else sympy.latex(value)
    if not isinstance(value, Expression):
        return lettered(node.text, [], bold=False) if node.text[0] not in "01" else str(value)
    if isinstance(value, Generic) and is_number(value) and not value.args[3:]:
        return lettered(str(value.args[0]), [], bold=False)
    shown = commands(latex(value))
    return shown.replace("{E}", "{I}", 1) if node.text.partition("_")[0] == "I" else shown


def _call(node: Node, reader: Reader) -> str:
    function, first = FUNCTIONS[node.text], node.parts[0]
    match function.layout:
        case "indexed":
            index, low, high = (typeset(x.bare, reader) for x in limits(node))
            return f"{function.latex}_{{{index}={low}}}^{{{high}}} {_factor(first, reader)}"
        case "inverse":
            inner = typeset(first, reader)
            return _raised(
                first, inner if first.kind in ("name", "group") else _bracketed(inner), "^{-1}"
            )
        case "tensor":
            return _bracketed(r" \otimes ".join(_factor(part, reader) for part in node.parts))
    parts = [typeset(part.bare, reader) for part in node.parts]
    if function.layout in ("row", "column"):
        return _matrix([parts] if function.layout == "row" else [[part] for part in parts])
    return rf"\operatorname{{{function.name}}}{_bracketed(', '.join(parts))}"


def _product(node: Node, parts: list[str], reader: Reader) -> str:
    """What a / divides by stands under the bar, and all that comes before it stands above."""
    shown, below = parts[0], 0
    for k, (sign, part) in enumerate(zip(node.signs, parts[1:], strict=True), 1):
        if sign == "/":
            below = k + reader.divisors.get(node.parts[k], 1)
            top = typeset(node.parts[0].bare, reader) if k == 1 else shown
            bottom = (
                typeset(node.parts[k].bare, reader) if below == k + 1 else " ".join(parts[k:below])
            )
            shown = _fraction(top, bottom)
        if k < below:
            continue
        part = _bracketed(part) if part[0] == "-" else part
        numeral = part[0].isdigit() or (part.startswith(r"\frac") and sign != BESIDE)
        shown = _bracketed(shown) if _layout(node.parts[k - 1]) == "indexed" else shown
        shown += (r" \cdot " if numeral else " ") + part
    return shown


def _factor(node: Node, reader: Reader) -> str:
    shown = typeset(node, reader)
    return _bracketed(shown) if node.kind in ("sum", "tensor") else shown


def _raised(base: Node, shown: str, mark: str) -> str:
    if base.kind in ("fraction", "power", "inverse") or _layout(base) in ("indexed", "inverse"):
        return _bracketed(shown) + mark
    crowded = "^" in shown.rpartition(")")[2] or (shown[-1] == "'" and mark != "'")
    return (f"{{{shown}}}" if crowded else shown) + mark


def _layout(node: Node) -> str:
    return FUNCTIONS[node.text].layout if node.kind == "call" else ""


def _grouped(node: Node, shown: str) -> str:
    """Braces, or brackets round a matrix that has its own. They show only where they matter."""
    return (
        _bracketed(shown)
        if node.parts[0].kind in ("sum", "tensor", "product", "minus")
        else f"{{{shown}}}"
    )


def _bracketed(shown: str) -> str:
    tall = any(sign in shown for sign in (r"\frac", r"\begin", r"\sum", r"\big", r"\left"))
    return rf"\left({shown}\right)" if tall else f"({shown})"


def _fraction(top: str, bottom: str) -> str:
    return rf"\frac{{{top}}}{{{bottom}}}"


def _matrix(rows: list[list[str]]) -> str:
    body = r" \\ ".join(" & ".join(row) for row in rows)
    return rf"\begin{{bmatrix}} {body} \end{{bmatrix}}"
