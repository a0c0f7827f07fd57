"""A derivation as LaTeX. What was typed as a comment, or could not be read, stays text."""

import re
from collections.abc import Iterator, Sequence
from itertools import groupby, zip_longest

from cohortnb.algebra.board.steps import MARKS, Shown
from cohortnb.algebra.judging import counterexample_output
from cohortnb.algebra.notation.latex_names import GREEK, lettered
from cohortnb.algebra.notation.printing import LINE, width
from cohortnb.common.exports import latex_text

_ROOM = LINE - 12  # symbols beside a mark
_SIGNS = {
    "⁻¹": "^{-1}",
    "⁻": "^{-}",
    "ᵀ": r"^{\top}",
    "⊤": r"\top",
    "‖": r"\|",
    "⊗": r"\otimes",
    "⊕": r"\oplus",
    "∑": r"\sum",
    "⟦": "[",
    "⟧": "]",
}
_SYMBOL = re.compile(rf"({'|'.join(_SIGNS)}|\w[\u0302-\u0304]|[ỹẼẽṼṽ{''.join(GREEK.values())}])")


def escape(text: str) -> str:
    """Text that pdfLaTeX prints as it stands, with the signs and accents of formulas in it."""
    pieces = _SYMBOL.split(text)
    words = (
        " " * x[:1].isspace() + latex_text.escape(x) + " " * x[-1:].isspace() for x in pieces[::2]
    )
    signs = (f"${_SIGNS.get(x) or lettered(x, [], bold=False)}$" for x in pieces[1::2])
    return "".join(map("".join, zip_longest(words, signs, fillvalue="")))


def whole(body: str) -> str:
    """A document round a body."""
    return "\n".join(
        [
            r"\documentclass{article}",
            r"\usepackage{amsmath}",
            r"\allowdisplaybreaks",
            r"\begin{document}",
            body,
            r"\end{document}",
            "",
        ]
    )


def body(rows: Sequence[Shown], summary: str) -> str:
    """The formulas, with the comments between them, and then each verdict in words."""
    parts = []
    for is_formula, run in groupby(rows, lambda shown: bool(shown.row.left or shown.row.right)):
        if is_formula:
            parts.append(
                "\\begin{align*}\n" + " \\\\\n".join(map(_formula, run)) + "\n\\end{align*}"
            )
        else:
            parts += map(_words, run)
    verdicts = [item for shown in rows for item in _verdict(shown)]
    listed = ["\n".join([r"\begin{description}", *verdicts, r"\end{description}"])] * bool(verdicts)
    return "\n".join([*parts, "", rf"\noindent\textbf{{{escape(summary)}}}", *listed])


def _formula(shown: Shown) -> str:
    row = shown.row
    pieces = [rf"\text{{{row.kind} }}"] * (row.kind in ("let", "assume")) + list(row.left)
    if row.right:
        pieces += [r"\qquad" * (not row.left) + f"{{}} {shown.sign} {row.right[0]}", *row.right[1:]]
    asides = filter(None, [row.words, row.comment and f"# {row.comment}"])
    pieces += [rf"\quad\text{{{escape(text)}}}" for text in asides]
    lines = [""]
    for piece in pieces:
        if lines[-1] and width(lines[-1] + piece) > _ROOM:
            lines.append(r"\qquad")
        lines[-1] += f" {piece}"
    mark = f"{MARKS[shown.step._mark].word} " if shown.step else ""
    return " \\\\\n".join(f"&{line}" for line in lines) + rf" \tag*{{{mark}({row.line})}}"


def _words(shown: Shown) -> str:
    if shown.step:
        words = rf"\texttt{{{escape(shown.step.text)}}}\hfill not read ({shown.step.line})"
    else:
        words = r"\hrulefill" if shown.row.kind == "rule" else escape(shown.row.comment)
    return f"\n\\noindent {words}"


def _verdict(shown: Shown) -> Iterator[str]:
    step = shown.step
    if shown.warning:
        yield rf"\item[({shown.row.line})] {escape(shown.warning)}"
    if step:
        yield rf"\item[({step.line})] {escape(step.message)}"
        if step.verdict is not None:
            yield from (rf"\[{shown}\]" for shown in counterexample_output.as_latex(step.verdict))
