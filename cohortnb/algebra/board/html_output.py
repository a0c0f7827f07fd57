"""A derivation as HTML, in which MathJax typesets the formulas. What was typed stays text.

The styles are inline, since a notebook that is not trusted loses its style sheets.
"""

import html
import re
from collections.abc import Iterable, Sequence

from cohortnb.algebra.board.steps import GREY, MARKS, RED, Mark, Shown, Step
from cohortnb.algebra.judging import counterexample_output
from cohortnb.algebra.judging.counterexample_output import sizes_text
from cohortnb.algebra.judging.verdict import Verdict, conditions_text
from cohortnb.common.wording import counted, escape

_WAITING, _UNMET = Mark("…", "checking", GREY), Mark("!", "not satisfied", RED)
_SMALL = "font-size:max(12px, 0.72em)"
_ROW = "display:flex;align-items:baseline;gap:0.6em;margin:2px 0;padding-right:0.3em"
_NUMBER = "flex:none;width:1.9em;text-align:right;opacity:0.6;font-size:0.8em"
_TRIVIAL = re.compile(r"\S+ ≥ 1")


def _tag(name: str, content: str, style: str = "", kind: str = "") -> str:
    attributes = f' class="{kind}"' * bool(kind) + f' style="{style}"' * bool(style)
    return f"<{name}{attributes}>{content}</{name}>" if content else ""


def _text(text: str, style: str = "") -> str:
    return _tag("span", escape(text), style)


def _maths(latex: str) -> str:
    shown = rf"\(\displaystyle {html.escape(latex, quote=False)}\)"
    return _tag("span", shown, "display:inline-block;padding:0.1em 0", "math")


def _flow(pieces: Iterable[str], style: str = "") -> str:
    return _tag("div", "".join(pieces), f"display:flex;flex-wrap:wrap;align-items:baseline;{style}")


def _aside(text: str, style: str = "") -> str:
    return _text(text, f"{_SMALL};opacity:0.75;padding-left:0.8em;{style}")


def _formulas(shown: Shown) -> list[str]:
    line, sign = shown.row, shown.sign
    pieces = [_text(line.kind, "margin-right:0.5em")] * (line.kind in ("let", "assume"))
    pieces += map(_maths, line.left)
    if line.right:
        indent = r"\qquad" * (not line.left)
        if sign == r"\neq":
            sign = rf"\mathrel{{\color{{{RED}}}{{\boldsymbol{{\neq}}}}}}"
        pieces += map(_maths, [f"{indent}{{}} {sign} {line.right[0]}", *line.right[1:]])
    comment = f"# {line.comment}" if line.comment else ""
    return [*pieces, _text(line.words, "margin-left:0.5em"), _aside(comment)]


def _typed(step: Step) -> str:
    before, fault, after = map(escape, step._parts)
    marked = _tag("mark", fault or " ", f"text-decoration:underline wavy {RED}")
    style = "white-space:pre-wrap;overflow-wrap:anywhere;font-size:0.9em"
    return _tag("code", before + marked + after, style)


def _rests_on(verdict: Verdict) -> str:
    """What a proof rests on, short of every size being at least 1."""
    sizes = [part for part in verdict.range.split(", ") if part and not _TRIVIAL.fullmatch(part)]
    return f"if {given}" if (given := conditions_text([*sizes, *verdict.conditions])) else ""


def _counterexample(verdict: Verdict) -> list[str]:
    where = f"At {sizes_text(verdict.counterexample)}" if verdict.counterexample else "Here"
    given, sides = (
        counterexample_output.instance_latex(verdict),
        counterexample_output.sides_latex(verdict),
    )
    opening = where + " with" * bool(given) if sides else verdict.summary
    both = (_tag("span", f"the sides are {_maths(latex)}") for latex in sides)
    return [_text(opening), *(_maths(f"{x},") for x in given), *both, *map(_text, verdict.notes)]


def _below(shown: Shown) -> list[str]:
    """The counterexample, or why there is no verdict."""
    step = shown.step
    if step is None or step._mark in ("proved", "exact"):
        return [_text(shown.warning), *(_text(x, "opacity:0.75") for x in shown.row.readings)]
    if step.verdict is None or step.status == "grid":
        return [_text(step.message)]
    return _counterexample(step.verdict)


def row(shown: Shown) -> str:
    """One row: its line's number, its formulas, its mark, and any evidence below them."""
    line, step = shown.row, shown.step
    if line.kind == "rule":
        style = f"{_SMALL};opacity:0.75;margin-top:0.8em;border-top:1px solid {GREY}"
        return _tag("div", "A new derivation", style)
    if line.kind == "comment":
        pieces = [_tag("em", escape(line.comment))]
    else:
        pieces = [_typed(step)] if step and step.columns else _formulas(shown)
    if step and step.verdict and step._mark in ("proved", "exact"):
        pieces.append(_aside(_rests_on(step.verdict), "margin-left:auto"))
    mark = MARKS[step._mark] if step else _WAITING if line.kind == "step" else None
    sign, word, colour = mark or (_UNMET if shown.warning else ("", "", "transparent"))
    body = _flow(pieces) + _flow(_below(shown), f"{_SMALL};gap:0 0.7em")
    cells = [
        _tag("span", str(step.line if step else line.line), _NUMBER),
        _tag("div", body, "flex:1;min-width:0;overflow:auto hidden"),
        _tag("strong", f"{sign} {word}".strip(), f"color:{colour};flex:none", "cohortnb-mark"),
    ]
    style = f"{_ROW};line-height:1.35;border-left:3px solid {colour}"
    return _tag("div", "".join(cells), style, "cohortnb-step")


def panel(rows: Iterable[Shown], ending: str = "") -> str:
    """Some rows, and any words after them."""
    last = _tag("p", _tag("strong", escape(ending)))
    return _tag("div", "".join(map(row, rows)) + last, "width:100%", "cohortnb-derivation")


def details(steps: Sequence[Step]) -> str:
    """For each step, all that its verdict rests on."""
    items = []
    for step in steps:
        told = [step.message, *([] if step.verdict is None else _grounds(step.verdict))]
        told = [words for k, words in enumerate(told) if not k or words not in step.message]
        items.append(f"<li><strong>Line {step.line}.</strong> {escape(' '.join(told))}</li>")
    return _tag("ul", "".join(items))


def _grounds(verdict: Verdict) -> list[str]:
    told = list(verdict.notes)
    if verdict.certificates:
        lines = counted(sum(len(found.lines) for found in verdict.certificates), "line")
        told.append(f"A certificate of {lines} was checked by multiplying out.")
        premises = (premise for found in verdict.certificates for premise in found.premises)
        if facts := sum(premise.kind == "pattern" for premise in premises):
            told.append(f"It uses {counted(facts, 'fact')} proved entry by entry.")
    elif verdict.for_all_sizes:
        told.append("The two sides were compared entry by entry.")
    elif verdict.conditions:
        told.insert(0, f"In the matrices used, {conditions_text(verdict.conditions)}.")
    return told
