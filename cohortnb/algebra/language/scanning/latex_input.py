"""The structure of LaTeX as the tokens that would have been typed for what it prints."""

import re
import unicodedata
from collections.abc import Sequence
from typing import Any

from pylatexenc import latexwalker as nodes

from cohortnb.algebra.language.functions import FUNCTIONS, INDEXED
from cohortnb.algebra.language.operators import RELATIONS, SIGNS
from cohortnb.algebra.language.scanning.braces import ARGUMENT, DOUBTFUL, unbraced
from cohortnb.algebra.language.scanning.characters import room, scan
from cohortnb.algebra.language.scanning.latex_commands import (
    ACCENTS,
    COMMANDS,
    ENVIRONMENTS,
    LETTERS,
    parsed,
)
from cohortnb.algebra.language.scanning.subscripts import joined
from cohortnb.algebra.language.tokens import (
    CLOSE,
    DISPLAY,
    END,
    MARKS,
    OPEN,
    ROW,
    Space,
    Token,
    spelt_out,
)
from cohortnb.algebra.language.unsupported import refusal
from cohortnb.algebra.notation.latex_names import greek

_BLACKBOARD = dict(zip("EVPRCN", "𝔼𝕍ℙℝℂℕ", strict=True))  # which are no matrices
_DEFINING = re.compile(r"def(n|\.)?|Δ|\\triangle")
_REASON = re.compile(r"(?!.*(dist|asym|approx))(\?|\(.*\)|[\d.]+|.*[A-Za-z]{4}.*)")  # over a sign
_ONE_LETTER = re.compile(rf"([^\W\d_][{MARKS}]*)(_.*)?")


def translated(source: str, offset: int) -> tuple[list[Token], list[Token]]:
    """The tokens of one line or one display, and the remarks that stand in it.

    If its structure is broken, it is one token with a problem.
    """
    try:
        listed = parsed(source)
    except nodes.LatexWalkerError as error:
        said = " ".join(getattr(error, "msg", "It ends too soon").split())
        start = min(getattr(error, "pos", 0), len(source.rstrip()) - 1) + offset
        problem = f"The braces or delimiters of this LaTeX do not match. {said}."
        return [Token("sign", "", start, start + 1, problem=problem)], []
    translator = _Translator(source, offset)
    translator.walk(listed)
    return translator.tokens, translator.remarks


class _Translator:
    def __init__(self, source: str, offset: int) -> None:
        self.source, self.offset = source, offset
        self.tokens: list[Token] = []
        self.remarks: list[Token] = []
        self._space, self._bold, self._layout = 0, False, ""

    def _put(self, token: Token) -> None:
        space = self._space if self._space > Space.TYPED else max(self._space, token.space)
        self.tokens.append(token._replace(space=space, bold=token.bold or self._bold))
        self._space = 0

    def _token(self, kind: Any, text: str, node: Any, problem: str = "") -> Token:
        start = self.offset + node.pos
        length = len(self.source[node.pos : node.pos + node.len].rstrip())
        return Token(kind, text, start, start + length, problem=problem)

    def _add(self, kind: Any, text: str, node: Any, problem: str = "") -> None:
        self._put(self._token(kind, text, node, problem))

    def _widen(self, width: int) -> None:
        self._space = (self._space if self._space > Space.TYPED else 0) + width or self._space

    def walk(self, listed: Sequence[Any], bold: bool = False, layout: str = "") -> None:
        outer = self._bold, self._layout
        self._bold, self._layout = bold or self._bold, layout or self._layout
        for node in listed:
            match node:
                case nodes.LatexCharsNode():
                    self._characters(node.chars, node.pos)
                case nodes.LatexGroupNode():
                    switched = any(_role(x).endswith("switch") for x in node.nodelist[:2])
                    self._inside(node, node.nodelist, "" if switched else "{")
                case nodes.LatexMacroNode():
                    self._command(node)
                    self._space = self._space or room(node.macro_post_space, latex=True)
                case nodes.LatexEnvironmentNode():
                    self._environment(node)
                case nodes.LatexMathNode():
                    self._display(node, "rows", node.displaytype == "display")
                case _ if node.specials_chars == "~":
                    self._widen(6) if self._layout else self._add("sign", "~", node, refusal("~"))
                case _:  # a &, which ends the reach of a \bf
                    self._bold = bold or outer[0]
                    in_matrix = self._layout == "matrix"
                    self._add("sign", ",", node) if in_matrix else self._widen(Space.QUAD)
        self._bold, self._layout = outer

    def _characters(self, text: str, place: int) -> None:
        for token in scan(text, self.offset + place, latex=True):
            self._put(token)
        self._space = self._space or room(text[len(text.rstrip()) :], latex=True)

    def _inside(self, node: Any, listed: Sequence[Any], brace: str, bold: bool = False) -> None:
        """Some nodes that belong together. After a ^ or a _ they are its argument in any case."""
        if self.tokens and self.tokens[-1].text.endswith(("^", "_")):
            brace = "{"
        whole = self._token("sign", brace, node)
        if brace:
            self._put(whole._replace(end=whole.start + 1))
        self.walk(listed, bold)
        if brace:
            self._put(whole._replace(text="}", start=whole.end - 1))

    def _apart(self, argument: Any) -> list[Token]:
        """The tokens of an argument, which the caller then puts in their place."""
        outer, self.tokens, space, self._space = self.tokens, [], self._space, 0
        self.walk(_content(argument))
        found, self.tokens, self._space = self.tokens, outer, space
        return found

    def _remark(self, argument: Any) -> str:
        words = spelt_out([x for x in joined(self._apart(argument)) if x.kind != "break"])
        self.remarks.append(self._token("text", words, argument))
        return words

    def _display(self, node: Any, layout: str, displayed: bool) -> None:
        outermost = displayed and not self._layout
        if outermost:
            self._add("break", DISPLAY, node)
        elif self.tokens and self.tokens[-1].kind != "break":
            self._widen(Space.WIDE * (not self._layout or displayed))
        self.walk(node.nodelist, layout=layout if displayed else self._layout or layout)
        if outermost:
            self._add("break", END, node)
        self._widen(Space.WIDE * (not outermost and (not self._layout or displayed)))

    def _environment(self, node: Any) -> None:
        name, whole = node.environmentname, self._token("sign", "", node)
        if (record := ENVIRONMENTS.get(name)) is None:
            problem = f"The environment {name} is not part of the notation."
            self._put(whole._replace(text=name, problem=problem))
            return
        option = node.nodeargd.argnlist[0] if record.arguments else None
        if option and not re.fullmatch(r"\[\s*[tbclr]\s*\]", option.latex_verbatim()):
            problem = f"LaTeX takes this for an option of {name}. Put {{}} first."
            self._add("sign", "[", option, problem)
        aligns = name == "array" and any("=" in getattr(x, "chars", "") for x in node.nodelist)
        if record.layout != "matrix" or aligns:
            self._display(node, "rows" if aligns else record.layout, displayed=True)
            return
        for sign in record.bars + OPEN:
            self._put(whole._replace(text=sign, end=whole.start + len(name) + 8))
        self.walk(node.nodelist, layout="matrix")
        for sign in CLOSE + record.bars:
            self._put(whole._replace(text=sign, start=whole.end - len(name) - 6))

    def _command(self, node: Any) -> None:
        name, spelt = node.macroname, "\\" + node.macroname
        given = getattr(node.nodeargd, "argnlist", [])
        match _role(node):
            case "space":
                self._widen(COMMANDS[name].width)
            case "bold" | "same" as role:
                self._font(node, given[-1], bold=role == "bold")
            case "blackboard" if (letter := given[0].latex_verbatim().strip("{ }")) in _BLACKBOARD:
                self._add("word", _BLACKBOARD[letter], node, refusal(_BLACKBOARD[letter]))
            case "blackboard":
                self._font(node, given[0], bold=True)
            case "bold switch" | "switch" as role:
                self._bold = role != "switch"
            case "text":
                self._text(node, given[-1])
            case "accent":
                self._accented(node, given[0])
            case "fraction":
                self._add("sign", r"\frac", node)
                for argument in given:
                    self._inside(argument, _content(argument), ARGUMENT)
            case "delimiter":
                self.walk([] if given[0].latex_verbatim() == "." else given)
            case "brace":
                self._inside(node, _content(given[0]), DOUBTFUL)
                for label in given[1:]:
                    self._remark(label)
            case "annotated":
                self._annotated(node, *given)
            case "remark":
                self._remark(given[-1])
            case "row" if self._layout == "line":
                self._widen(Space.LOOSE)
            case "row":
                self._add(*(("sign", ";") if self._layout == "matrix" else ("break", ROW)), node)
            case _ if name in LETTERS:
                self._add("word", LETTERS[name], node)
            case _ if spelt in FUNCTIONS:
                self._add("text", FUNCTIONS[spelt].name, node)
            case _ if spelt in SIGNS or spelt in INDEXED:
                self._add("sign", SIGNS.get(spelt) or INDEXED[spelt].sign, node)
            case _:
                self._add("sign", spelt, node, refusal(spelt))

    def _font(self, node: Any, argument: Any, bold: bool) -> None:
        """An upright E is an expectation, and an upright word is one name."""
        inner = argument.latex_verbatim().strip("{ }")
        if node.macroname in ("mathrm", "mathsf") and re.fullmatch(r"E|[A-Za-z][a-z]+", inner):
            self._text(node, argument)
        else:
            self._inside(node, _content(argument), "", bold)

    def _text(self, node: Any, argument: Any) -> None:
        inner = _content(argument)
        raw = "".join(x.latex_verbatim() for x in inner)
        letters = "".join(x.chars for x in inner if isinstance(x, nodes.LatexCharsNode))
        if raw.strip() == "E":
            self._add("word", "𝔼", node, refusal("𝔼"))
        elif node.macroname == "operatorname" or re.search(r"[^\W\d_]{2}|^\s*\(.*\)\s*$", letters):
            words = " ".join(re.sub(r"\\[,;:! ]|\\(?=[^A-Za-z])|[${}~]", " ", raw).split())
            self._widen(6 * raw[:1].isspace())
            self._add("text", re.sub(r"^\\(rm|it|tiny|small|\w+size) ?", "", words), node)
        else:
            self._widen(6 * raw.isspace())
            self._inside(node, inner, "")

    def _accented(self, node: Any, argument: Any) -> None:
        inner = joined(unbraced(self._apart(argument), latex=True))
        one = len(inner) == 1 and not inner[0].problem and inner[0].kind != "sign"
        if found := one and _ONE_LETTER.fullmatch(greek(inner[0].text)):
            name = found[1] + ACCENTS[node.macroname] + (found[2] or "")
            word = self._token("word", unicodedata.normalize("NFC", name), node)
            self._put(word._replace(bold=inner[0].bold))
        else:
            problem = f"\\{node.macroname} is read only on one letter, where it makes a name."
            self._add("sign", "\\" + node.macroname, node, problem)

    def _annotated(self, node: Any, remark: Any, base: Any) -> None:
        """A reason over a sign, or a shape under a matrix. But a d over = changes the claim."""
        words, sign = self._remark(remark), SIGNS.get(base.latex_verbatim().strip("{ }"))
        if sign == "=" and _DEFINING.fullmatch(words):
            self._add("sign", ":=", node)
        elif "×" in words or (sign in RELATIONS and _REASON.fullmatch(words)):
            self._inside(node, _content(base), DOUBTFUL)
        else:
            problem = f"What \\{node.macroname} adds may change the meaning. Make it a comment."
            self._add("sign", "\\" + node.macroname, node, problem)


def _role(node: Any) -> str:
    record = COMMANDS.get(getattr(node, "macroname", ""))
    return record.role if record else ""


def _content(argument: Any) -> list[Any]:
    return argument.nodelist if isinstance(argument, nodes.LatexGroupNode) else [argument]
