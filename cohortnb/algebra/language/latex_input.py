"""LaTeX as the tokens that would have been typed in its place."""

import unicodedata

from cohortnb.algebra.language.scope import NOT_ALGEBRA
from cohortnb.algebra.language.tokens import Token, closing, scan
from cohortnb.algebra.notation.latex_names import ACCENTS, GREEK

OPEN, CLOSE = "⟦", "⟧"  # of a matrix that is written out
MATRICES = ("matrix", "bmatrix", "pmatrix", "Bmatrix", "vmatrix", "smallmatrix", "array")
_BOLD = {"mathbf", "boldsymbol", "bm", "pmb", "textbf", "bf", "symbf", "mathbbm", "mathds"}
_STYLES = {"mathrm", "mathsf", "mathit", "mathbb", "text", "textrm", "operatorname", "mathop", "rm"}
_ACCENTS = {**ACCENTS, "widehat": "\u0302", "widetilde": "\u0303", "overline": "\u0304"}
_WITH_ARGUMENT = {"label", "tag", "hspace", "color", "phantom"}
_WITH_REMARK = {"overset", "underset", "stackrel", "textcolor"}  # which comes first
_BRACED = {"underbrace", "overbrace", "boxed"}  # any remark comes after
_SILENT = {
    *(big + side for big in ("big", "Big", "bigg", "Bigg") for side in ("", "l", "r")),
    *("left", "right", "quad", "qquad", "nonumber", "notag", "displaystyle", "limits", "hline"),
    *",;:! \n[]()",
}
_SIGNS = {
    **dict.fromkeys(("top", "intercal", "prime"), "⊤"),
    **dict.fromkeys(("frac", "dfrac", "tfrac"), "frac"),
    **dict.fromkeys(("vert", "lvert", "rvert"), "|"),
    **dict.fromkeys(("|", "Vert", "lVert", "rVert"), "‖"),
    "cdot": "*",
    "ast": "*",
    "times": "×",
    "otimes": "⊗",
    "oplus": "⊕",
    "coloneqq": ":=",
    "ge": ">=",
    "geq": ">=",
    "le": "<=",
    "leq": "<=",
    "ne": "!=",
    "neq": "!=",
    "sum": "∑",
    "bigoplus": "⨁",
    "{": "(",
    "}": ")",
    "\\": ";",
}
_WORDS = {
    **GREEK,
    **{f"var{name}": GREEK[name] for name in ("epsilon", "theta", "phi", "rho", "Sigma")},
    **{name: name for name in ("det", "tr", "Tr", "trace", "rank", "diag", *NOT_ALGEBRA)},
}


def tokens_of(text: str, offset: int = 0) -> list[Token]:
    """The tokens of typed or pasted text. A name holds its accent and its subscript."""
    return _subscripted(_accented(_translated(_unstyled(scan(text, offset)))))


def _command(token: Token) -> str:
    return token.text[1:] if token.kind == "command" else ""


def _argument(tokens: list[Token], k: int) -> tuple[list[Token], int]:
    """What a command takes, starting at k, and where the rest starts."""
    if k < len(tokens) and tokens[k].text == "{" and (last := closing(tokens, k)) is not None:
        return tokens[k + 1 : last], last + 1
    return tokens[k : k + 1], k + 1


def _unstyled(tokens: list[Token]) -> list[Token]:
    """Without fonts, spacing and labels. A font's braces group nothing that a reader can see."""
    kept: list[Token] = []
    unseen, bold_until, k = set(), -1, 0
    while k < len(tokens):
        name = _command(tokens[k])
        if tokens[k].text == "{" and closing(tokens[k : k + 2], 0) and k not in unseen:  # spacing
            k += 1
        elif name == "mathbb" and [x.text for x in _argument(tokens, k + 1)[0]] == ["E"]:
            kept.append(tokens[k]._replace(kind="word", text="𝔼"))
            k = _argument(tokens, k + 1)[1] - 1
        elif k in unseen:
            pass
        elif name in _WITH_ARGUMENT:
            k = _argument(tokens, k + 1)[1] - 1
        elif name in _BOLD | _STYLES | _WITH_REMARK | _BRACED:
            k = _argument(tokens, k + 1)[1] - 1 if name in _WITH_REMARK else k
            brace = k - 1 if name in ("bf", "rm") and k else k + 1
            last = closing(tokens, brace) if tokens[brace:] and tokens[brace].text == "{" else None
            if last is not None:
                unseen |= {brace, last}
                kept = kept[:-1] if brace < k else kept
                if name in _BRACED and [x.text for x in tokens[last + 1 : last + 2]] in (
                    ["_"],
                    ["^"],
                ):
                    unseen |= set(range(last, _argument(tokens, last + 2)[1]))
            if name in _BOLD:
                bold_until = max(bold_until, k + 1 if last is None else last)
        elif name not in _SILENT and tokens[k].text not in ("$", "~"):
            kept.append(tokens[k]._replace(bold=tokens[k].bold or k <= bold_until))
        k += 1
    return kept


def _translated(tokens: list[Token]) -> list[Token]:
    """Commands as signs and words. In a matrix & parts the columns; elsewhere it only aligns."""
    done, depth, k = [], 0, 0
    while k < len(tokens):
        token, name = tokens[k], _command(tokens[k])
        k += 1
        if name in ("begin", "end"):
            argument, k = _argument(tokens, k)
            kind = argument[0].text if argument else ""
            if name == "begin" and kind in ("array", "alignat"):
                k = _argument(tokens, k)[1]
            if kind in MATRICES:
                depth += 1 if name == "begin" else -1
                bars = ["|"] if kind == "vmatrix" else []
                signs = [*bars, OPEN] if name == "begin" else [CLOSE, *bars]
                end = tokens[min(k, len(tokens)) - 1].end
                done += [Token("sign", sign, token.start, end) for sign in signs]
        elif token.text == "&":
            done += [token._replace(text=",")] if depth else []
        elif name in _SIGNS:
            done.append(token._replace(kind="sign", text=_SIGNS[name]))
        else:
            done.append(token._replace(kind="word", text=_WORDS[name]) if name in _WORDS else token)
    return done


def _accented(tokens: list[Token]) -> list[Token]:
    """From the right, so that an inner accent or brace is dealt with first."""
    tokens = list(tokens)
    for k in reversed(range(len(tokens))):
        if mark := _ACCENTS.get(_command(tokens[k])):
            argument, rest = _argument(tokens, k + 1)
            argument = _subscripted(argument)
            if len(argument) == 1 and argument[0].kind == "word":
                word = argument[0].text
                cut = len(word) if word in GREEK else 1
                marked = unicodedata.normalize("NFC", GREEK.get(word, word[0]) + mark + word[cut:])
                whole = {"start": tokens[k].start, "end": tokens[rest - 1].end}
                text = "E_check" + marked[1:] if marked[0] == "Ě" else marked
                tokens[k:rest] = [argument[0]._replace(text=text, **whole)]  # type: ignore[arg-type]
    return tokens


def _subscripted(tokens: list[Token]) -> list[Token]:
    """Each subscript joined to its name, also where a prime or a power stands between them."""
    done: list[Token] = []
    k = 0
    while k < len(tokens):
        token = tokens[k]
        k += 1
        lone = token.text == "{" and [x.text for x in tokens[k + 1 : k + 2]] == ["}"]
        if lone and tokens[k].kind == "word" and not (done and done[-1].text in ("frac", "}")):
            token, k = tokens[k]._replace(start=token.start, end=tokens[k + 1].end), k + 2
        owner = _owner(done) if token.text.startswith("_") else None
        below, end = token.text[1:], token.end
        if owner is None:
            done.append(token)
            if token.text == "_" or not token.text.endswith("_"):
                continue
            owner, below = len(done) - 1, ""
        if not below:
            last = closing(tokens, k) if tokens[k:] and tokens[k].text in ("{", "(") else None
            if last is None and not (tokens[k:] and tokens[k].kind in ("word", "number")):
                continue
            inner = tokens[k : k + 1] if last is None else tokens[k + 1 : last]
            if any(x.kind == "command" for x in inner):  # which is then reported
                continue
            k = (k if last is None else last) + 1
            below, end = "".join(x.text for x in inner), tokens[k - 1].end
            below = below if below.isalnum() else "{" + below + "}"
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
        back = next((k + 1 for k in (4, 5) if texts[-k : 2 - k] in (["^", "{"], ["^", "("])), 0)
    named = 0 < back <= len(done) and (done[-back].kind == "word" or done[-back].text in ("0", "1"))
    return len(done) - back if named else None
