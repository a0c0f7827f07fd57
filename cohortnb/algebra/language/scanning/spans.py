"""Before a text is scanned: its comments are taken out, and its displays are found."""

import re
from collections.abc import Iterator

from cohortnb.algebra.language.tokens import Token

_ASIDE = re.compile(
    r"""\\\\(?P<length>  # of the space below a row
        \*?\s*\[\s*-?\s*(?:[\d.]+\s*(?:[cm]m|e[mx]|in|mu|pt|\\\w+)|\\jot|\\\w+skip\w*)\s*\]|\*)
    |(?P<label>\(\\\#eq:[\w-]+\))  # in R Markdown
    |\\.
    |(?P<sign>%(?:[*xo/^]|in)%|(?<=\d)(?<![_^]\d)%)  # R's operators, and a percentage
    |(?P<words>[\#%].*)""",
    re.VERBOSE,
)
_DELIMITER = re.compile(r"(?P<opens>\\begin\s*{|\\[\[(])|(?P<closes>\\end\s*{|\\[])])|\$\$|\\.")
_BLANK_LINE = re.compile(r"\n[^\S\n]*\n|\Z")


def uncommented(text: str) -> tuple[str, list[Token]]:
    """The text with spaces for its comments, and the comments."""
    comments = []

    def blanked(found: re.Match[str]) -> str:
        if found["words"]:
            comments.append(Token("text", found[0].lstrip("#%").strip(), *found.span()))
        if found["words"] or found["label"]:
            return " " * len(found[0])
        if found["length"]:
            return "\\\\" + re.sub(".", " ", found["length"])
        return found[0].replace("%", "％") if found["sign"] else found[0]  # no comment to LaTeX

    return _ASIDE.sub(blanked, text), comments


def spans(code: str, text: str) -> Iterator[tuple[int, int]]:
    """Each line of the uncommented ``code``, or each run of lines that a display holds together.

    A display that is not closed reaches to the next blank line, and is then refused.
    """
    opened: list[re.Match[str]] = []
    ends: dict[int, int] = {}
    for found in _DELIMITER.finditer(code):
        dollars = found[0] == "$$"
        if opened and (opened[-1][0] == "$$") == dollars and (dollars or found["closes"]):
            ends[opened.pop().start()] = found.end()
        elif dollars or found["opens"]:
            opened.append(found)
    ends |= {x.start(): next(_BLANK_LINE.finditer(text, x.end())).start() for x in opened}
    waiting, start, ended = sorted(ends, reverse=True), 0, code + "\n"
    while start <= len(code):
        end = ended.index("\n", start)
        while waiting and waiting[-1] < end:
            end = ended.index("\n", max(ends[waiting.pop()], end))
        yield start, end
        start = end + 1
