"""Slips that would end in a wrong verdict: = for := or :, a premise in words, twin letters."""

import difflib
import re

from cohortnb.algebra.language.declarations import PROPERTIES, looks_like_a_shape
from cohortnb.algebra.language.functions import OF_TABLE
from cohortnb.algebra.language.names import subscripted
from cohortnb.algebra.language.rows import Side
from cohortnb.algebra.language.scanning.remarks import CONDITION
from cohortnb.algebra.language.scanning.statement import Statement
from cohortnb.algebra.language.scope import Scope, key
from cohortnb.algebra.language.tokens import Space, Token, fault
from cohortnb.algebra.language.trees import Node
from cohortnb.algebra.notation.assumptions import holds_any, symbols_in
from cohortnb.algebra.notation.banded_matrices import Declared
from cohortnb.algebra.notation.block_matrices import Blocks
from cohortnb.algebra.notation.expression import matrix_of
from cohortnb.common.wording import listing, plural

_TWINS = [
    *((f"\\{x}", f"\\var{x}") for x in ("epsilon", "theta", "phi", "rho", "Sigma")),
    *zip("εθφρκπσ", "ϵϑϕϱϰϖς", strict=True),
]
_PROPERTY = re.compile(
    "|".join([*PROPERTIES, "commut(e|ing)", "definite", "diagonal", "full rank"])
)
_FORMS = re.compile("|".join(re.escape(x) for pair in _TWINS for x in pair))


def require_one_form(tokens: list[Token], text: str, scope: Scope) -> set[str]:
    """ϵ and ε are one name, so a text may use only one. Gives the forms that it has used."""
    seen = set(scope.forms)
    for token in tokens:
        seen.update(
            _FORMS.findall(text, token.start, token.end) if not token.text.isascii() else ()
        )
        for first, second in _TWINS if seen else ():
            if first in seen and second in seen:
                raise fault(f"{first} and {second} would be one name. Use only one of them.", token)
    return seen


def require_a_formula(name: Token, body: list[Token], after_let: bool, scope: Scope) -> None:
    """Refuse let A = n x n, which would define A as a product of three numbers."""
    letter = len(body) == 1 and body[0].kind == "word" and len(body[0].text) == 1
    length = after_let and letter and body[0].text.islower() and not scope.meaning(body[0].text)
    if length or ((after_let or name.text[0].isupper()) and looks_like_a_shape(body, scope)):
        shape = " ".join(token.text for token in body)
        raise fault(
            f"This looks like a shape. To declare {name.text}, write let {name.text}: {shape}. To "
            f"define it, write {name.text} := ... with a * in each product.",
            name,
        )


def require_no_bullet(statement: Statement) -> None:
    """In typed text, a dash and a space may open an item of a list."""
    dash, *rest = statement.tokens
    if dash.text == "-" and rest and rest[0].space >= Space.TYPED and not statement.latex:
        raise fault("This could be a bullet or a minus. Take it away, or close the space.", dash)


def is_new(word: str, scope: Scope) -> bool:
    """Whether a name means nothing yet, so that a line which starts with it and = may define it."""
    built_in = subscripted(word) or word in ("I", "E", "O") or (word in OF_TABLE and scope.table)
    return not (built_in or scope.meaning(word) or word in scope.counted or word[0].isdigit())


def advice(name: str, scope: Scope) -> str:
    """For a line that has = where := may be meant."""
    declared = ", and take it out of its let" if scope.meaning(name) else ""
    return (
        f"This looks like a definition, but = makes a claim. To define {name}, write := in place "
        f"of ={declared}."
    )


def lone_name(node: Node) -> str:
    """The name that a side is, or is the square of."""
    base = node.parts[0] if node.kind == "power" and node.parts[1].bare.text == "2" else node
    return base.text if base.kind == "name" else ""


def defined_by(left: Side, right: Side, scope: Scope) -> str:
    """The name that a claim seems to define: one that is free to be anything, and is set equal to
    a formula in other names."""
    word = left.name
    if not word or right.name == right.source:
        return ""
    if meaning := scope.meaning(word):
        assumed = (x for x in scope.givens if x.source.lower().startswith("assume"))
        free = isinstance(meaning.value, Declared) and not any(key(word) in x.uses for x in assumed)
        built = right.uses or holds_any([matrix_of(right.value)], Blocks)
        return word if free and built and key(word) not in right.uses else ""
    free = is_new(word, scope) and word not in scope.numbers and word in symbols_in([left.value])
    return word if free and word not in symbols_in([right.value]) else ""


def is_premise(statement: Statement, scope: Scope) -> bool:
    """Whether an unread line may state what those below rest on, as "Suppose A B = B A" does."""
    first, words = statement.tokens[0].text.lower(), " ".join(x.text for x in statement.tokens)
    if CONDITION.match(words) or difflib.get_close_matches(first, ["assume"], cutoff=0.8):
        return True
    subject = statement.tokens[first == "let" :][:2]  # as in C := A B, where C is declared
    declared = subject and isinstance(getattr(scope.meaning(subject[0].text), "value", 0), Declared)
    if declared and (subject[-1].text in (":=", "<-") or (first, subject[-1].text) == ("let", "=")):
        return True
    return bool(_PROPERTY.search(words) and "=" not in words and ":" not in words)


def excuse(defined: str, names: frozenset[str], remark: str, scope: Scope) -> str:
    """Why a claim about these names is not called false if it fails, or nothing."""
    if defined:
        return f"{advice(defined, scope)} If the equation is given, put assume before it."
    named = _PROPERTY.search(f"{remark} {scope.remarks}")
    if named and not any(named[0] in given.assumption.words for given in scope.givens):
        return "This fails without what a remark says. If that is given, assume it above."
    if scope.lost:
        lines = f"{plural(len(scope.lost), 'line')} {listing(scope.lost)}"
        return f"This fails without the unread assumption on {lines}."
    for name in sorted(names & scope.undefined.keys()):
        line = scope.undefined[name]
        return f"This fails unless line {line} defines {name}. For that, write := there and not =."
    return ""
