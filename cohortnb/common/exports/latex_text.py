"""Any text as LaTeX that prints it as it stands, with no package."""

import re
import unicodedata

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
