"""From the text of a formula to its terms, in the order typed.

Column names and function calls are replaced by plain placeholders before formulaic parses the
operators, so any name can be used and nothing that the user typed is evaluated.
"""

import re
import unicodedata
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from functools import reduce
from typing import Any

import pandas as pd

from cohortnb.common.frames.columns import find_column
from cohortnb.errors import InputError

MAX_LENGTH = 5_000
MAX_TERMS = 256
MAX_OPERATORS = 300

_QUOTED = r"""`(?P<ticks>[^`]+)`|\bQ\((?P<quote>["'])(?P<quoted>.+?)(?P=quote)\)"""
_WORDS = r"(?<![\w.])[^\W\d][\w.]*(?:[ \u3000]+[\w.]+)*"
_ENDS_A_NAME = r"(?=\s*(?:$|[-+*/:^,)<>=!~＋－＊／：＾，、）]))"
_LEVEL = r"""\"[^"]*"|'[^']*'|`[^`]*`|“[^”]*”|‘[^’]*’|「[^」]*」"""
_BARE_LEVEL = r"""[^\s"'`(),（）][^"'`(),（）]*"""
_KEYWORD = r"(?:ref|reference|base)\s*[=＝]\s*"
# The last argument of C(x, ref="a"), of R's relevel(x, "a"), or of patsy's C(x, Treatment("a")).
_REFERENCE = (
    rf"[,，、]\s*(?:(?P<coding>(?:Treatment|contr\.treatment)\(\s*(?:{_KEYWORD})?)|{_KEYWORD}"
    rf"|(?=[^`])(?={_LEVEL}))(?P<level>{_LEVEL}|{_BARE_LEVEL})(?(coding)\s*\))(?=\s*[)）])"
)
_RELEVELLED = re.compile(r"(?:C|factor|as\.factor|relevel)\((?P<inner>.*),r(?P<level>\d+) ?\)")
AS_CATEGORY = re.compile(r"(?:C|factor|as\.factor)\((.*)\)")
_PLACEHOLDER = re.compile(r"\bv(\d+)\b")
_GRAMMAR = "Join columns with +, : or *, as in 'C(clinic) + treatment * sex + I(age^2)'."


@dataclass(frozen=True)
class Operand:
    """A column or a function call: ``code`` spells the formula's i-th column ``vi``."""

    label: str
    code: str
    typed_reference: str | None = None  # a category's reference level, with any quotation marks

    @property
    def reference(self) -> str | None:
        """The level that the category's others are measured from, if one was chosen."""
        typed = self.typed_reference
        return typed[1:-1] if typed and re.fullmatch(_LEVEL, typed) else typed

    def spelled(self, columns: Sequence[Hashable]) -> str:
        """Text that parses back to this operand."""
        text = _PLACEHOLDER.sub(lambda v: quote(columns[int(v[1])]), self.code)
        return f"{text[:-1]}, ref={self.typed_reference})" if self.typed_reference else text


@dataclass(frozen=True)
class ParsedFormula:
    """The terms of a formula, each a product of operands, and the columns that it names."""

    terms: tuple[tuple[Operand, ...], ...]
    intercept: bool
    columns: tuple[Hashable, ...]

    def spelled(self) -> list[str]:
        """Each term as text that parses back to it, whatever its columns are called."""
        return [":".join(operand.spelled(self.columns) for operand in term) for term in self.terms]


def quote(column: Hashable) -> str:
    """Spell a column's name so that a formula reads it as that column and nothing else."""
    name = str(column)
    if re.fullmatch(r"[^\W\d]\w*", name):
        return name
    return f'Q("{name}")' if "`" in name else f"`{name}`"


def parse_formula(frame: pd.DataFrame, formula: str | Sequence[str] | None) -> ParsedFormula:
    """Parse the right-hand side of a formula, or a list of terms, against a frame's columns."""
    text = _as_text(frame, formula)
    shielded, columns, levels = _shield_names(frame, text)
    operators, codes = _shield_calls(shielded, text)
    operands = [_operand(code, columns, levels, text) for code in codes]
    if "~" in operators:
        raise InputError(f"The formula {text!r} has a left-hand side: give only what follows ~.")
    if not re.fullmatch(r"[-+*/:^()\s\df]*", operators):
        raise InputError(f"Cannot read the formula {text!r}. {_GRAMMAR}")
    if len(re.findall(r"[-+*/:^(]", operators)) > MAX_OPERATORS:
        raise InputError(f"A formula may have at most {MAX_OPERATORS} operators.")
    products = _products(operators, text)
    return ParsedFormula(
        terms=tuple(tuple(operands[i] for i in product) for product in products if product),
        intercept=() in products,
        columns=columns,
    )


def _as_text(frame: pd.DataFrame, formula: str | Sequence[str] | None) -> str:
    if formula is None:
        return "1"
    if not isinstance(formula, Iterable):
        raise InputError(f"A formula is text or a list of terms, not {formula!r}. {_GRAMMAR}")
    if not isinstance(formula, str):
        names = list(frame.columns)
        formula = " + ".join(quote(term) if term in names else str(term) for term in formula)
    if len(formula) > MAX_LENGTH:
        raise InputError(f"A formula may have at most {MAX_LENGTH:,} characters.")
    return formula.strip().removeprefix("~") or "1"


def _shield_names(frame: pd.DataFrame, text: str) -> tuple[str, tuple[Hashable, ...], list[str]]:
    """Replace columns by v0, v1, ... (the longest exact name wins), and levels by r0, r1, ..."""
    exact = {str(column): column for column in frame.columns}
    present = [name for name in exact if name in text and re.search(r"[^\W\d]", name)]
    names = "|".join(map(re.escape, sorted(present, key=len, reverse=True))) or "(?!)"
    pattern = (
        rf"{_REFERENCE}|{_QUOTED}|(?<![\w.])(?P<exact>{names}){_ENDS_A_NAME}"
        rf"|(?P<words>{_WORDS})(?P<call>\s*[(（])?"
    )
    columns: list[Hashable] = []
    levels: list[str] = []

    def placeholder(match: re.Match[str]) -> str:
        if match["level"]:
            levels.append(match["level"].strip())
            return f",r{len(levels) - 1}"
        if match["call"]:
            return f"{match['words']}("
        name = match["ticks"] or match["quoted"] or match["exact"] or match["words"]
        if text[: match.start()].endswith(("'", '"')):
            raise InputError(
                f"The formula {text!r} has text in quotes. Write a column's name bare or in "
                '`backticks`, and a reference level as in C(sex, ref="male"). To pick out a '
                "level, make a column for it first."
            )
        column = find_column(frame, exact.get(name, name), "factors")
        if column not in columns:
            columns.append(column)
        return f"v{columns.index(column)}"

    shielded = unicodedata.normalize("NFKC", re.sub(pattern, placeholder, text))
    return shielded.replace("、", ","), tuple(columns), levels


def _shield_calls(shielded: str, text: str) -> tuple[str, list[str]]:
    """Replace each column or whole function call by f0, f1, ..., leaving only operators."""
    codes: list[str] = []
    operators, rest = "", shielded
    while match := re.search(r"[^\W\d][\w. ]*\(|\bv\d+\b", rest):
        end = _closing(rest, match.end(), text) if match[0].endswith("(") else match.end()
        code = " ".join(rest[match.start() : end].split())
        if code not in codes:
            codes.append(code)
        operators += f"{rest[: match.start()]} f{codes.index(code)} "
        rest = rest[end:]
    return (operators + rest).replace(",", "+").replace("**", "^"), codes


def _operand(code: str, columns: tuple[Hashable, ...], levels: list[str], text: str) -> Operand:
    """However a reference level was chosen, the operand is C(x), and is labelled so."""
    level = None
    if chosen := _RELEVELLED.fullmatch(code):
        inner, level = chosen["inner"].strip(), levels[int(chosen["level"])]
        code = f"C({wrapped[1] if (wrapped := AS_CATEGORY.fullmatch(inner)) else inner})"
    if re.search(r",r\d", code):
        raise InputError(f'In the formula {text!r}, choose a reference level as C(x, ref="a").')
    label = _PLACEHOLDER.sub(lambda v: _name(columns, int(v[1]), text), code)
    return Operand(label, code, level)


def _name(columns: tuple[Hashable, ...], position: int, text: str) -> str:
    if position >= len(columns):
        raise InputError(f"Cannot read the formula {text!r}. {_GRAMMAR}")
    return str(columns[position])


def _closing(shielded: str, start: int, text: str) -> int:
    depth = 1
    for position in range(start, len(shielded)):
        depth += {"(": 1, ")": -1}.get(shielded[position], 0)
        if depth == 0:
            return position + 1
    raise InputError(f"The formula {text!r} has a bracket that is never closed.")


Product = tuple[int, ...]  # positions of operands; the empty product is the intercept


def _products(operators: str, text: str) -> list[Product]:
    from formulaic.errors import FormulaicError
    from formulaic.parser import DefaultFormulaParser

    try:
        tree = DefaultFormulaParser().get_ast(operators)
    except (FormulaicError, IndexError) as error:
        raise InputError(f"Cannot read the formula {text!r}. {_GRAMMAR}") from error
    return _expand(tree, text)


def _expand(node: Any, text: str) -> list[Product]:
    """Expand formulaic's tree. Its own expansion is unbounded, and reorders ``(a + b)^2``."""
    if not hasattr(node, "operator"):
        if node.token == "1":
            return [()]
        if not re.fullmatch(r"f\d+", node.token):
            raise InputError(f"The formula {text!r} has a bare number: put arithmetic in I(...).")
        return [(int(node.token[1:]),)]
    symbol = node.operator.symbol
    if len(node.args) != 2:
        raise InputError(f"Cannot read the formula {text!r}. {_GRAMMAR}")
    left = _expand(node.args[0], text)
    if symbol == "^":
        return _power(left, str(node.args[1]), text)
    right = _expand(node.args[1], text)
    if symbol == "-":
        return [a for a in left if set(a) not in [set(b) for b in right]]
    if symbol == "+":
        return _distinct(left + right)
    if symbol == "/":
        return _distinct(left + _interact([sum(left, ())], right))
    return _distinct((left + right if symbol == "*" else []) + _interact(left, right))


def _power(terms: list[Product], exponent: str, text: str) -> list[Product]:
    if len(terms) == 1:
        raise InputError(f"In the formula {text!r}, write a power of a number as I(x^2).")
    if not exponent.isdecimal() or not 1 <= int(exponent) <= 9:
        raise InputError(f"In the formula {text!r}, the power of a sum must be from 1 to 9.")
    return reduce(lambda a, b: _distinct(a + _interact(a, b)), [terms] * int(exponent))


def _interact(left: list[Product], right: list[Product]) -> list[Product]:
    return [tuple(dict.fromkeys(a + b)) for a in left for b in right]


def _distinct(products: list[Product]) -> list[Product]:
    first: dict[frozenset[int], Product] = {}
    for product in products:
        first.setdefault(frozenset(product), product)
    if len(first) > MAX_TERMS:
        raise InputError(f"The formula has more than {MAX_TERMS} terms: use fewer interactions.")
    return list(first.values())
