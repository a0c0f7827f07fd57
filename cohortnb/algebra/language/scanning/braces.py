"""Braces, which LaTeX does not print. Those that hold no argument are taken out."""

from collections.abc import Iterator

from cohortnb.algebra.language.functions import FUNCTIONS
from cohortnb.algebra.language.operators import AT_LEVEL, RELATIONS
from cohortnb.algebra.language.scanning.characters import LEFT_SCRIPT
from cohortnb.algebra.language.tokens import BRACKETS, Token, outermost, text_at

# Opening braces: of a fraction's argument, and of a brace or a box that is drawn round some terms.
ARGUMENT, DOUBTFUL = "{ argument", "{ drawn"
_BEFORE_TERMS = {"", "+", ",", ";", *RELATIONS, *BRACKETS, ARGUMENT, DOUBTFUL}
_AFTER_TERMS = {"", "+", "-", ",", ";", ".", *RELATIONS, *BRACKETS.values()}
_QUESTION = (
    "These braces could be meant as brackets, or as a mere mark. Write round brackets, or take "
    "the braces away."
)


def unbraced(tokens: list[Token], latex: bool) -> list[Token]:
    """A - {B + C} is what LaTeX prints for it. Typed, or with a brace drawn, it is a question."""
    done: list[Token] = []
    opened: list[int] = []
    for k, token in enumerate(tokens):
        if token.text == "}" and opened:
            first = opened.pop()
            after = [x.text * (x.kind != "break") for x in tokens[k + 1 : k + 4]] or [""]
            done[first:] = _group(done[first - 1 : first], [*done[first:], token], after, latex)
        else:
            opened += [len(done)] * (token.text in ("{", ARGUMENT, DOUBTFUL))
            done.append(token)
    return list(_without_empty(done))


def _without_empty(tokens: list[Token]) -> Iterator[Token]:
    """Empty braces leave the space that was before them."""
    space = 0
    for token in tokens:
        if token.text or token.problem:
            yield token._replace(space=max(space, token.space))
        space = 0 if token.text or token.problem else max(space, token.space)


def _group(earlier: list[Token], group: list[Token], after: list[str], latex: bool) -> list[Token]:
    opening, *inner, last = group
    before = text_at([x for x in earlier if x.kind != "break"], 0)
    following = after[0]
    kept = [opening._replace(text="{"), *inner, last]
    if opening.text == ARGUMENT or before.endswith(("^", "_", "**")):
        return kept
    scripted = following in ("^", "'", "**", ".T") or following.startswith("_")
    whole = opening._replace(text="{", end=last.end)
    if not inner:
        left = following[:1] == "_" or (scripted and any(x[:1] in ("t", "T", "⊤") for x in after))
        return [whole._replace(problem=LEFT_SCRIPT) if left else opening._replace(text="")]
    several = inner[1:] or (inner[0].kind == "word" and inner[0].text[1:] and following[:1] != "_")
    if several and (scripted or (before in FUNCTIONS and FUNCTIONS[before].bare)):
        return kept  # the tree shows whether this is one factor
    terms = any(x.text in AT_LEVEL["sum"] for x in outermost(inner)[1:])
    loose = before in _BEFORE_TERMS and following in _AFTER_TERMS
    if (opening.text == DOUBTFUL or not latex) and terms and not loose:
        return [whole._replace(problem=_QUESTION)]
    return [inner[0]._replace(space=max(opening.space, inner[0].space)), *inner[1:]]
