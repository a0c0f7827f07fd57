"""Names in LaTeX: Greek letters, accents and subscripts. A name never becomes a command."""

import re
import unicodedata
from functools import lru_cache

import sympy

_SMALL = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau "
    "upsilon phi chi psi omega"
)
_CAPITAL = "Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega"
GREEK = dict(zip(f"{_SMALL} {_CAPITAL}".split(), "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΥΦΨΩ", strict=True))
ACCENTS = {"hat": "\u0302", "tilde": "\u0303", "bar": "\u0304", "dot": "\u0307", "check": "\u030c"}
ACCENTS |= {"grave": "\u0300", "acute": "\u0301", "breve": "\u0306", "ddot": "\u0308"}
_SPELT = {letter: name for name, letter in GREEK.items()}
_ACCENT_NAMES = {mark: name for name, mark in ACCENTS.items()}


def greek(text: str) -> str:
    """Text with a Greek letter for each name of one."""
    return re.sub("[A-Za-z]+", lambda found: GREEK.get(found[0], found[0]), text)


def commands(latex: str) -> str:
    """LaTeX with a command for each Greek letter."""
    return re.sub("[Α-ω]", lambda x: rf"\{_SPELT[x[0]]} " if x[0] in _SPELT else x[0], latex)


def _small(text: str) -> str:
    """A subscript or a label, with only what is harmless in LaTeX."""
    pieces = re.split(r"_\{?(\d+|\w)\}?", text) if text.startswith("{") else [text]
    kept = (re.sub(r"[^\w+\-*,():\[\]|/=<>.×]", "", piece).replace("_", ",") for piece in pieces)
    shown = "".join(f"{{}}_{{{piece}}}" if k % 2 else piece for k, piece in enumerate(kept))
    return commands(shown.replace("×", r"\times "))


@lru_cache(maxsize=1024)
def _letter(stem: str) -> str:
    return sympy.latex(sympy.Symbol(_SPELT.get(stem, stem)))


def lettered(name: str, below: list[str], bold: bool) -> str:
    """A name such as β̂_1, with any further subscripts."""
    if "^" in name:
        name, _, label = name.partition("^")
        return f"{{{lettered(name, below, bold)}}}^{{{_small(label)}}}"
    stem, _, mark = name.partition("_")
    spread = unicodedata.normalize("NFD", stem) if len(stem) <= 2 else stem
    accents = [_ACCENT_NAMES[x] for x in spread if x in _ACCENT_NAMES]
    stem = unicodedata.normalize("NFC", "".join(x for x in spread if x not in _ACCENT_NAMES))
    if mark in ("hat", "tilde", "bar"):
        accents, mark = [*accents, mark], ""
    if not mark and (numbered := re.fullmatch(r"(\D+)(\d+)", stem)):
        stem, mark = numbered.groups()
    letter = _letter(stem)
    style = (r"\boldsymbol" if letter.startswith("\\") else r"\mathbf") if bold else ""
    letter = f"{style}{{{letter}}}"
    for accent in accents:
        letter = rf"\{accent}{{{letter}}}"
    if mark in ("A", "P", "C"):
        letter += f"^{mark}"
    elif mark:
        below = [_small(mark), *below]
    return letter + (f"_{{{','.join(below)}}}" if below else "")
