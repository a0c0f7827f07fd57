"""A derivation as LaTeX. What was typed as a comment, or could not be read, stays text."""

import re
import textwrap
from collections.abc import Iterator, Sequence
from itertools import groupby

from cohortnb.algebra.board.steps import MARKS, Shown
from cohortnb.algebra.judging import counterexample_output
from cohortnb.algebra.notation.printing import LINE, width
from cohortnb.common.exports.latex_text import TYPED_CHAR, portable

_ROOM = LINE - 12  # symbols beside a mark
_PARAGRAPH = 1000  # characters: TeX holds a whole paragraph, and a whole line of source, in memory
_PREAMBLE = r"""\documentclass{article}
\usepackage{amsmath,amssymb}
\allowdisplaybreaks
"""
# Under XeLaTeX and LuaLaTeX, those of these fonts that are installed print other scripts.
_FONTS = r"""\newcommand{\typedfonts}{}
\newcommand{\offerfont}[2]{\IfFontExistsTF{#2}{\newfontface#1{#2}\appto\typedfonts{#1\try}}{}}
\ifdefined\Umathcode\IfFileExists{\ifdefined\directlua luaotfload\else fontspec\fi.sty}{
  \usepackage{fontspec,etoolbox}
  \offerfont\fontA{Yu Gothic}
  \offerfont\fontB{Hiragino Sans}
  \offerfont\fontC{Noto Serif CJK JP}
  \offerfont\fontD{IPAexGothic}
  \offerfont\fontE{HaranoAjiMincho-Regular.otf}
  \offerfont\fontF{DejaVu Sans}
}{}\fi
"""
# SymPy writes some names, such as Xfrak and beth, with commands that amsmath lacks.
_STYLES = re.compile(r"\\(mathbb|mathfrak|mathscr)(?![A-Za-z])")
_LETTERS = re.compile(r"\\(beth|daleth|gimel|digamma|eth|hslash|mho|varkappa)(?![A-Za-z])")


def whole(body: str) -> str:
    """A document round a body."""
    fonts = _FONTS * (TYPED_CHAR in body)
    return f"{_PREAMBLE}{fonts}\\begin{{document}}\n{body}\n\\end{{document}}\n"


def body(rows: Sequence[Shown], summary: str) -> str:
    """The formulas, with the comments between them, and then each verdict in words."""
    parts = []
    for is_formula, run in groupby(_blocks(rows), lambda block: block.startswith("&")):
        if is_formula:
            parts.append("\\begin{align*}\n" + " \\\\\n".join(run) + "\n\\end{align*}")
        else:
            parts += (f"\n\\noindent {words}" for words in run)
    verdicts = [item for shown in rows for item in _verdict(shown)]
    listed = ["\n".join([r"\begin{description}", *verdicts, r"\end{description}"])] * bool(verdicts)
    latex = "\n".join([*parts, "", rf"\noindent\textbf{{{portable(summary)}}}", *listed])
    return "\n".join([r"\begingroup\raggedright", *_needs(latex), latex, r"\par\endgroup"])


def _needs(latex: str) -> Iterator[str]:
    """What some LaTeX needs beyond amsmath."""
    if r"\typedchar" in latex:
        yield TYPED_CHAR
    for name in sorted(set(_STYLES.findall(latex))):
        yield rf"\providecommand{{\{name}}}{{\mathbf}}"
    if (columns := max(line.count("&") for line in latex.split(r"\\")) + 1) > 10:
        yield rf"\csname c@MaxMatrixCols\endcsname={columns}\relax"


def _blocks(rows: Sequence[Shown]) -> Iterator[str]:
    """Rows of formulas, which start with "&", and paragraphs."""
    for shown in rows:
        row, step = shown.row, shown.step
        if row.left or row.right:
            comment = row.comment and f"# {row.comment}"
            # A formula cannot break its text, and a stand-in is as wide as eight letters.
            fits = sum(1 if sign.isascii() else 8 for sign in comment) <= _ROOM
            yield _formula(shown, comment * fits)
            yield from _paragraphs(comment * (not fits))
        elif step:
            yield rf"\textsf{{{portable(step.text)}}}\hfill not read ({step.line})"
        else:
            yield from [r"\hrulefill"] if row.kind == "rule" else _paragraphs(row.comment)


def _paragraphs(text: str) -> Iterator[str]:
    return map(portable, textwrap.wrap(text, _PARAGRAPH))


def _formula(shown: Shown, comment: str) -> str:
    row = shown.row
    pieces = [rf"\text{{{row.kind} }}"] * (row.kind in ("let", "assume")) + list(row.left)
    if row.right:
        pieces += [r"\qquad" * (not row.left) + f"{{}} {shown.sign} {row.right[0]}", *row.right[1:]]
    pieces = list(map(_maths, pieces))
    pieces += [rf"\quad\text{{{portable(text)}}}" for text in (row.words, comment) if text]
    lines = [""]
    for piece in pieces:
        if lines[-1] and width(lines[-1] + piece) > _ROOM:
            lines.append(r"\qquad")
        lines[-1] += f" {piece}"
    mark = f"{MARKS[shown.step._mark].word} " if shown.step else ""
    return " \\\\\n".join(f"&{line}" for line in lines) + rf" \tag*{{{mark}({row.line})}}"


def _maths(latex: str) -> str:
    """A formula whose names may be in any script."""
    latex = _LETTERS.sub(r"\\mathrm{\1}", latex)
    return re.sub(r"[^ -~]+", lambda found: rf"{{\text{{{portable(found[0])}}}}}", latex)


def _verdict(shown: Shown) -> Iterator[str]:
    step = shown.step
    if shown.warning:
        yield rf"\item[({shown.row.line})] {portable(shown.warning)}"
    if step:
        yield rf"\item[({step.line})] {portable(step.message)}"
        if step.verdict is not None:
            for line in counterexample_output.as_latex(step.verdict):
                wide = width(line) + line.count("&") > LINE  # a column takes room of its own
                pieces = re.split(r"(?<=,)\\quad | (?=\\neq )", line) if wide else [line]
                yield from (rf"\[{_maths(piece)}\]" for piece in pieces)
