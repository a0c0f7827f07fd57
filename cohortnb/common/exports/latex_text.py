"""Any text as LaTeX that prints it as it stands, with no package.

`escape` leaves other scripts to an engine that knows them. What `portable` gives compiles anywhere.
"""

import re
import unicodedata
from functools import lru_cache

_TEXT = {
    **{sign: "\\" + sign for sign in "#$%&_{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "`": r"\textasciigrave{}",
    "'": r"\textquotesingle{}",
    '"': r"\texttt{\char34}",
    "–": "--{}",
    "—": "---{}",
    "…": r"\ldots{}",
}
MATHS = {
    **{sign: f"^{digit}" for digit, sign in enumerate("⁰¹²³⁴⁵⁶⁷⁸⁹")},
    **{sign: f"_{digit}" for digit, sign in enumerate("₀₁₂₃₄₅₆₇₈₉")},
    **dict.fromkeys("≤≦", r"\leq"),
    **dict.fromkeys("≥≧", r"\geq"),
    "−": "-",
    "×": r"\times",
    "±": r"\pm",
    "∞": r"\infty",
    "≠": r"\neq",
    "≈": r"\approx",
    "′": "'",
}
_GREEK = {
    letter: "\\"
    + (str.title if letter.isupper() else str.lower)(
        unicodedata.name(letter).split()[-1].replace("LAMDA", "LAMBDA")
    )
    for letter in "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ"
}
_LONE_GREEK = re.compile(f"(?<![Ͱ-Ͽ])[{''.join(_GREEK)}](?![Ͱ-Ͽ])")  # a symbol, and not a word
_ESCAPES = str.maketrans(_TEXT | {sign: f"${code}$" for sign, code in MATHS.items()})

# A character is set in the present font, or else in the last that has it of \typedfonts, where
# each is followed by \try. Failing that, and always under pdfLaTeX, its code point stands in.
TYPED_CHAR = r"""\providecommand{\typedfonts}{}
\providecommand{\typedchar}[2]{{\def\shown{\footnotesize[U+#1]}\ifdefined\Umathcode
  \def\try{\iffontchar\font"#1 \edef\shown{\the\font\unexpanded{#2}}\fi}%
  \edef\own{\the\font}\typedfonts\own\try\fi\shown}\allowbreak}"""
_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0323\u0327",
        "`'^~=u.\"rHvdc",
        strict=True,
    )
)
_MATHS_ACCENTS = dict(
    zip(
        "\u0302\u0303\u0304\u0305\u0307\u0308\u0301\u20d7",
        ("hat", "tilde", "bar", "bar", "dot", "ddot", "acute", "vec"),
        strict=True,
    )
)
_NATIVE = "ßæÆœŒøØłŁı¡¿§¶†‡•·°£¥€©®™µ¬÷¼½¾‘’“”"  # LaTeX's default fonts have these
_SIGNS = {  # those that pylatexenc lacks, or has only as text
    **dict.fromkeys("✓✔", r"\checkmark"),
    **dict.fromkeys("✗✘", r"\times"),
    **dict(zip("←→↑↓", (r"\leftarrow", r"\rightarrow", r"\uparrow", r"\downarrow"), strict=True)),
    "⟂": r"\perp",
    "⟦": r"[\![",
    "⟧": r"]\!]",
}
# LaTeX defines these without having them: they stop it, or print nothing or the wrong thing.
_FAULTY = re.compile(r"\\(sqsu[bp]set\b|leadsto|mathchar|math(bb|cal|scr){[^A-Z])")
_PIECE = re.compile(r"([!-~]{1,20})(?![\u0300-\u036f\u20d7])|.[\u0300-\u036f\u20d7]*", re.DOTALL)


def one_line(text: str) -> str:
    """A blank line would end a cell or a comment, and TeX refuses control characters."""
    shown = "".join(" " if unicodedata.category(c) == "Cc" else c for c in text)
    return " ".join(unicodedata.normalize("NFC", shown).split())


def escape(text: str) -> str:
    """Text that LaTeX prints as it stands."""
    line = re.sub("-(?=-)|,(?=,)", lambda twin: twin[0] + "\0", one_line(text))
    line = line.translate(_ESCAPES).replace("\0", "{}")  # "--" would become a dash
    line = _LONE_GREEK.sub(lambda letter: f"${_GREEK[letter[0]]}$", line)
    return "{}" * line.startswith(("[", "*")) + line  # after \\ or a rule, these start an option


def portable(text: str) -> str:
    """Text that every engine compiles after `TYPED_CHAR`, with no character left out."""
    pieces = []
    for found in _PIECE.finditer(" ".join(unicodedata.normalize("NFC", text).split())):
        if plain := found[1]:  # a word that is wider than the page would run off it
            pieces.append(escape(plain) + r"\allowbreak{}" * (len(plain) == 20))
        else:
            pieces.append(_accented(found[0]) or "".join(map(_character, found[0])))
    return "".join(pieces)


def _accented(cluster: str) -> str:
    """A Latin or Greek letter with its accents, if LaTeX has them."""
    letter, *marks = list(unicodedata.normalize("NFD", cluster))
    latin = letter.isascii() and letter.isalpha()
    if latin and len(marks) == 1 and marks[0] in _ACCENTS:
        dotless = letter in "ij" and marks[0] not in "\u0323\u0327"
        return "\\" + _ACCENTS[marks[0]] + "{" + "\\" * dotless + letter + "}"
    if (
        not (latin or letter in _GREEK)
        or not 0 < len(marks) < 4
        or set(marks) - set(_MATHS_ACCENTS)
    ):
        return ""
    code = _GREEK.get(letter, letter)
    for mark in marks:
        code = rf"\{_MATHS_ACCENTS[mark]}{{{code}}}"
    return f"${code}$"


@lru_cache(maxsize=4096)
def _character(sign: str) -> str:
    if sign == " ":
        return sign
    if sign in _NATIVE:
        return f"{{{sign}}}"  # or "!‘" would become "¡"
    if sign.isprintable() and (known := escape(sign)).isascii():
        return known
    stand_in = rf"\typedchar{{{ord(sign):04X}}}{{{sign * sign.isprintable()}}}"
    if not (code := _maths(sign)):
        return stand_in
    if commands := re.findall(r"\\[A-Za-z]+", code):  # amssymb has some, and no package has others
        return rf"\ifdefined{commands[-1]}${code}$\else{stand_in}\fi{{}}"
    return f"${code}$"


def _maths(sign: str) -> str:
    """The character as a formula, if it is one."""
    from pylatexenc.latexencode import get_builtin_uni2latex_dict  # slow in a browser

    listed = get_builtin_uni2latex_dict().get(ord(sign), "")
    if (found := re.fullmatch(r"\\ensuremath{(.*)}", listed)) and not _FAULTY.search(listed):
        return found[1]
    plain = unicodedata.normalize("NFKC", sign)
    height = {"<super>": "^", "<sub>": "_"}.get(unicodedata.decomposition(sign).partition(" ")[0])
    if height and plain.isascii() and plain.isalnum():
        return f"{height}{{{plain}}}"
    return _SIGNS.get(sign, "")
