"""What the names of a derivation mean, and what has been assumed so far."""

import re
import unicodedata
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from cohortnb.algebra.notation import banded_matrices, block_matrices, derived_matrices, functions
from cohortnb.algebra.notation.assumptions import Assumption
from cohortnb.algebra.notation.expression import Expression
from cohortnb.algebra.notation.latex_names import ACCENTS, greek

OF_TABLE = {
    name: getattr(derived_matrices, name) for name in ("X", "X_A", "X_P", "X_C", "R", "G", "Z")
}
SIZED: dict[str, Callable[..., Expression]] = {  # their arguments are sizes and indices
    **{
        x: getattr(banded_matrices, x)
        for x in ("E", "E_check", "N", "F", "U", "D", "O", "ones", "e", "n")
    },
    **{x: getattr(derived_matrices, x) for x in ("D_minus", "D_plus", "n_star")},
    **OF_TABLE,
}
INDEXED = ("sum_over", "stack", "direct_sum")
_STRUCTURES = ("kron", "hstack", "vstack", "diag", "vec", *INDEXED)
MEASURES = {x.name: x for x in (functions.Trace, functions.Rank, functions.Determinant)}
FUNCTIONS = (*SIZED, "matrix", "vector", *_STRUCTURES, *MEASURES, "inv")
STRUCTURES = {name: getattr(block_matrices, name) for name in _STRUCTURES}
SPELLINGS = {
    **dict.fromkeys(("sum", "Sum"), "sum_over"),
    **dict.fromkeys(("Echeck", "Erev"), "E_check"),
    **dict.fromkeys(("Dminus", "Dinv"), "D_minus"),
    **dict.fromkeys(("trace", "Tr", "Trace"), "tr"),
    **dict.fromkeys(("rk", "Rank"), "rank"),
    "Dplus": "D_plus",
    "nstar": "n_star",
    "eye": "E",
    "zeros": "O",
    "dsum": "direct_sum",
    "inverse": "inv",
}
NOT_ALGEBRA = {
    **dict.fromkeys(
        ("𝔼", "Var", "var", "Cov", "cov"),
        "Expectations and variances cannot be checked. Write the formula that one is equal to.",
    ),
    **dict.fromkeys(
        ("log", "ln", "exp", "sqrt", "abs", "min", "max", "sin", "cos"),
        "Only sums, products, inverses, traces, ranks and determinants can be checked.",
    ),
}
STEMS = {  # what may carry its sizes as a subscript
    **{name: name for name in SIZED if name not in OF_TABLE},
    "I": "E",
    "1": "ones",
    "0": "O",
}


def key(name: str) -> str:
    """One form for the spellings of a name: beta_hat_1, \\hat{\\beta}_{1} and β̂1."""
    accented = re.sub(r"(?<=\w)_?(hat|bar|tilde)(?![A-Za-z])", lambda x: ACCENTS[x[1]], name)
    return re.sub(r"_(?=\d+$)", "", unicodedata.normalize("NFC", greek(accented)))


class Meaning(NamedTuple):
    """A declared matrix or a defined formula. ``value`` is None if its line could not be read."""

    name: str
    value: Any
    line: int
    source: str
    weight: int = 1  # the length of the formula when its names are written out
    uses: frozenset[str] = frozenset()  # the keys of all the names that it rests on


class Given(NamedTuple):
    """An assumption, the statement that made it, and the keys of the names in it."""

    assumption: Assumption
    source: str
    uses: frozenset[str]


@dataclass
class Scope:
    """Everything that the lines above have settled."""

    names: dict[str, Meaning] = field(default_factory=dict)
    sizes: set[str] = field(default_factory=set)  # those in declarations
    counted: set[str] = field(default_factory=set)  # all that have stood as a size or an index
    spellings: dict[str, str] = field(default_factory=dict)  # the first of each name
    numbers: set[str] = field(default_factory=set)  # in definitions and assumptions
    former: dict[str, int] = field(default_factory=dict)  # the lines of names that have lapsed
    givens: list[Given] = field(default_factory=list)
    lost: list[int] = field(default_factory=list)  # the lines of assumptions that were not read
    turns: bool = False  # whether ^t has been seen to be a transpose
    earlier_I: bool = False  # whether I was a size in an earlier paragraph
    table: bool = False  # whether the papers' design matrices are in use

    def copy(self) -> "Scope":
        """A scope that can change without changing this one."""
        held = {name: x.copy() for name, x in vars(self).items() if hasattr(x, "copy")}
        return replace(self, **held)

    def meaning(self, word: str) -> Meaning | None:
        """What a word was declared or defined to be."""
        return self.names.get(key(word))

    def spelt(self, word: str) -> str:
        """A word as it was first spelt, so that σ and sigma are one number."""
        return self.spellings.setdefault(key(word), word)

    def function(self, word: str) -> str:
        """The built-in function that a word names, unless a declaration hides it."""
        name = SPELLINGS.get(word, word)
        hidden = key(word) in self.names or word in self.sizes
        return name if name in FUNCTIONS and not hidden else ""

    def sources(self, keys: Iterable[str]) -> list[str]:
        """The lines that introduced some names, in their order."""
        order = {name: k for k, name in enumerate(self.names)}
        return list(
            dict.fromkeys(self.names[x].source for x in sorted(keys, key=order.__getitem__))
        )
