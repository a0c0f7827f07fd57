"""The LaTeX that is read, besides the operators and functions. Anything else is refused by name."""

import re
from typing import Any, Literal, NamedTuple

from pylatexenc import latexwalker, macrospec

from cohortnb.algebra.language.tokens import Space
from cohortnb.algebra.notation import latex_names


class Command(NamedTuple):
    """What a command does, and its arguments: { for each that it needs, [ and * for the others."""

    role: str
    arguments: str = ""
    width: int = 0  # of a space
    label: str = ""  # the script that holds its label, if it may have one


class Environment(NamedTuple):
    """In "rows" each \\\\ ends a row, in a "line" it is a space, and a "matrix" has cells."""

    layout: Literal["rows", "line", "matrix"]
    arguments: str = ""
    bars: str = ""


def _each(names: str, record: Any) -> dict[str, Any]:
    return dict.fromkeys(names.split(), record)


ACCENTS = latex_names.ACCENTS | {"widehat": "\u0302", "widetilde": "\u0303", "overline": "\u0304"}
LETTERS = latex_names.GREEK | {
    "ell": "ℓ",
    **{f"var{x}": latex_names.GREEK[x] for x in ("epsilon", "theta", "phi", "rho", "Sigma")},
}
_SIZES = " ".join(x + side for x in ("big", "Big", "bigg", "Bigg") for side in ("", "l", "r"))
_WIDTHS = {"!": 0, ",": 3, ":": 4, ";": 5, " ": 6, "\n": 6, "enspace": 9, "quad": 18, "qquad": 36}
COMMANDS: dict[str, Command] = {
    **_each("mathbf boldsymbol bm pmb textbf symbf mathbbm mathds vec", Command("bold", "{")),
    **_each("mathrm mathsf mathit mathnormal mathop lefteqn ensuremath", Command("same", "{")),
    "smash": Command("same", "[{"),
    "textcolor": Command("same", "[{{"),
    "mathbb": Command("blackboard", "{"),
    **_each("bf boldmath", Command("bold switch")),
    **_each("rm sf it", Command("switch")),
    **_each("text textrm textit textsf textnormal mbox", Command("text", "{")),
    "operatorname": Command("text", "*{"),
    **dict.fromkeys(ACCENTS, Command("accent", "{")),
    **_each("frac dfrac tfrac", Command("fraction", "{{")),
    **_each(f"left right {_SIZES}", Command("delimiter", "{")),
    "boxed": Command("brace", "{"),
    "underbrace": Command("brace", "{", label="_"),
    "overbrace": Command("brace", "{", label="^"),
    **_each("overset underset stackrel", Command("annotated", "{{")),
    "tag": Command("remark", "*{"),
    **_each("intertext shortintertext", Command("remark", "{")),
    **{name: Command("space", width=width) for name, width in _WIDTHS.items()},
    **_each("phantom hphantom", Command("space", "{", Space.QUAD)),
    "hspace": Command("space", "*{", Space.QUAD),
    **_each("label vphantom", Command("space", "{")),
    "color": Command("space", "[{"),
    **_each("nonumber notag limits nolimits hline qed qedhere blacksquare", Command("space")),
    **_each("displaystyle textstyle scriptstyle scriptscriptstyle", Command("space")),
    **_each("tiny scriptsize footnotesize small normalsize large Large", Command("space")),
    "\\": Command("row"),
}
_DISPLAYS = "equation displaymath math align flalign gather eqnarray split subequations"
_UNSTARRED: dict[str, Environment] = {
    **_each(_DISPLAYS, Environment("rows")),
    **_each("aligned gathered", Environment("rows", "[")),
    **_each("alignat alignedat", Environment("rows", "[{")),
    "multline": Environment("line"),
    **_each("matrix bmatrix pmatrix Bmatrix smallmatrix", Environment("matrix")),
    "vmatrix": Environment("matrix", bars="|"),
    "Vmatrix": Environment("matrix", bars="‖"),
    "array": Environment("matrix", "[{"),
}
ENVIRONMENTS = _UNSTARRED | {
    f"{name}*": x._replace(arguments="[") if x.layout == "matrix" else x
    for name, x in _UNSTARRED.items()
}


class _BraceAndLabel(macrospec.MacroStandardArgsParser):
    """The argument of \\underbrace, and the label that may follow it as a script."""

    def __init__(self, script: str) -> None:
        super().__init__("{")
        self.script = re.compile(rf"\s*\{script}(?=\s*[{{\\\w])")

    def parse_args(self, w: Any, pos: int, parsing_state: Any = None) -> Any:
        found, _, length = super().parse_args(w, pos, parsing_state)
        if script := self.script.match(w.s, pos + length):
            label, start, size = w.get_latex_expression(script.end(), parsing_state=parsing_state)
            found.argnlist.append(label)
            length = start + size - pos
        return found, pos, length


class _Walker(latexwalker.LatexWalker):
    def get_latex_expression(self, pos: int, *args: Any, **options: Any) -> Any:
        """A command that is an argument keeps its own, as in \\hat\\mathbf{y}."""
        node, start, length = super().get_latex_expression(pos, *args, **options)
        if isinstance(node, latexwalker.LatexMacroNode) and node.macroname in COMMANDS:
            (node,), start, length = self.get_latex_nodes(start, read_max_nodes=1)
        return node, start, length


def _arguments(record: Command | Environment) -> Any:
    if isinstance(record, Command) and record.label:
        return _BraceAndLabel(record.label)
    at_once = isinstance(record, Environment)  # so that a first row may start with a [
    return macrospec.MacroStandardArgsParser(record.arguments, optional_arg_no_space=at_once)


_CONTEXT = macrospec.LatexContextDb()
_CONTEXT.add_context_category(
    "board",
    macros=[macrospec.MacroSpec(name, _arguments(x)) for name, x in COMMANDS.items()],
    environments=[
        macrospec.EnvironmentSpec(name, _arguments(x)) for name, x in ENVIRONMENTS.items()
    ],
    specials=[macrospec.SpecialsSpec("&"), macrospec.SpecialsSpec("~")],
)


def parsed(text: str) -> list[Any]:
    """The structure of some LaTeX, as pylatexenc's nodes. A fault in it raises their error."""
    return _Walker(text, _CONTEXT, tolerant_parsing=False).get_latex_nodes()[0]
