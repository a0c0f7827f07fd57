"""Scripts: a subscript joins its name, and an exponent ends where LaTeX ends it."""

import re

from cohortnb.algebra.language.scanning.characters import LEFT_SCRIPT, scan
from cohortnb.algebra.language.tokens import MARKS, Space, Token, closing, text_at
from cohortnb.algebra.notation.latex_names import GREEK

_GREEK_NAME = re.compile("|".join(GREEK))
_SUBSCRIPT = re.compile(rf"_(\d+|{_GREEK_NAME.pattern}|[^\W_])")
_LETTERS = "This subscript could have one letter or several. Put braces round it."
_DIGITS = "LaTeX takes only the first digit here. Put braces round all that belongs to the script."


def bounded(tokens: list[Token], latex: bool) -> list[Token]:
    """With the T of X^TX apart. In LaTeX, so is any other first letter of an exponent."""
    done: list[Token] = []
    for k, token in enumerate(tokens):
        before = text_at(tokens, k - 1)
        raised = before == "^" or (before == "-" and text_at(tokens, k - 2) == "^")
        scripted = re.match(r"\d[\d.]", token.text) and (raised or before.endswith("_"))
        if latex and token.kind != "text" and (scripted or re.search(r"_\d\d", token.text)):
            token = token if "{" in token.text else token._replace(problem=_DIGITS)
        elif token.text == "^" and token.space > Space.TYPED and latex:
            token = token._replace(problem=LEFT_SCRIPT)
        first = re.match(rf"{'.' if latex else '[Tt1]'}(?=[^{MARKS}])", token.text)
        cut = raised and first and token.kind == "word" and not _GREEK_NAME.match(token.text)
        if cut and token.end - token.start == len(token.text) and not token.problem:
            pieces = scan(token.text[0], token.start) + scan(token.text[1:], token.start + 1)
            done += [piece._replace(bold=token.bold) for piece in pieces]
        else:
            done.append(token)
    return done


def joined(tokens: list[Token]) -> list[Token]:
    """Each subscript joined to its name, also where a prime or a power stands between them."""
    done: list[Token] = []
    k = 0
    while k < len(tokens):
        token, k = tokens[k], k + 1
        if token.text[:1] == "_" and re.search(
            r"(‖|\|\|)(\^[{(]?2[})]?)?$", "".join(x.text for x in done[-6:])
        ):
            short, braced = token.text == "_2", [x.text for x in tokens[k - 1 : k + 3]] == [*"_{2}"]
            if short or braced:  # the Euclidean length is the only one
                k += 3 * braced
                continue
        owner = _owner(done) if token.text.startswith("_") and not token.problem else None
        first = _SUBSCRIPT.match(token.text)
        rest = token.text[first.end() :] if first else ""
        if owner is not None and first and rest and (done[owner + 1 :] or rest[-1] == "_"):
            # In X'_1X and in \beta_1x_{i}, another name follows the subscript at once.
            cut = token.start + first.end()
            problem = _LETTERS * (first[0][-1].isalpha() and rest.isalpha() and rest.islower())
            tokens = [*tokens[:k], *scan(rest, cut), *tokens[k:]]
            token = token._replace(text=first[0], end=cut)
            done[owner] = done[owner]._replace(problem=done[owner].problem or problem)
        below, end = token.text[1:], token.end
        if owner is None:
            done.append(token)
            if token.kind != "word" or token.text == "_" or not token.text.endswith("_"):
                continue
            owner, below = len(done) - 1, ""
        if not below:
            last = closing(tokens, k) if text_at(tokens, k) in ("{", "(") else None
            inner = joined(tokens[k : k + 1] if last is None else tokens[k + 1 : last])
            if not inner or (last is None and inner[0].kind in ("sign", "break")):
                problem = "This subscript is not complete."
                done[owner] = done[owner]._replace(problem=done[owner].problem or problem)
                continue
            if any(x.problem for x in inner):
                continue
            k = (k if last is None else last) + 1
            below, end = "".join(x.text for x in inner), tokens[k - 1].end
            loose = last is None and inner[0].kind == "word"  # as in \beta_ 1x
            below = below if loose or re.fullmatch(r"\d+|\w", below) else "{" + below + "}"
        name = done[owner].text.removesuffix("_") + "_" + below
        done[owner] = done[owner]._replace(kind="word", text=name, end=max(end, done[owner].end))
    return done


def _owner(done: list[Token]) -> int | None:
    """The name that a subscript after these tokens belongs to, as in X_1, X'_1 and X^{T}_1."""
    texts = [token.text for token in done[-6:]]
    back = 1
    if texts[-1:] == ["'"]:
        back = 2
    elif texts[-2:-1] == ["^"]:
        back = 3
    elif texts[-1:] in (["}"], [")"]):
        sizes = (k + 1 for k in (4, 5) if texts[-k : 2 - k] in (["^", "{"], ["^", "("]))
        back = next(sizes, 0)
    token = done[-back] if 0 < back <= len(done) else None
    named = token and (token.kind in ("word", "text") or token.text in ("0", "1"))
    return len(done) - back if named else None
