"""What the names of a derivation mean, and what has been assumed so far."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Any, NamedTuple

from cohortnb.algebra.language.functions import FUNCTIONS, Function
from cohortnb.algebra.notation.assumptions import Assumption
from cohortnb.algebra.notation.latex_names import ACCENTS, greek


@lru_cache(maxsize=4096)
def key(name: str) -> str:
    """One form for the spellings of a name: beta_hat_1, \\hat{\\beta}_{1} and β̂1."""
    accented = re.sub(r"(?<=\w)_?(hat|bar|tilde)(?![A-Za-z])", lambda x: ACCENTS[x[1]], name)
    accented = re.sub(r"_\{(\w+)\}", r"_\1", accented)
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
    shown: set[str] = field(default_factory=set)  # the letters that have stood as numbers
    asked: set[str] = field(default_factory=set)  # those that might have been functions
    forms: set[str] = field(default_factory=set)  # of the Greek letters that have two
    undefined: dict[str, int] = field(default_factory=dict)  # by lines that had = for :=
    former: dict[str, int] = field(default_factory=dict)  # the lines of names that have lapsed
    givens: list[Given] = field(default_factory=list)
    lost: list[int] = field(default_factory=list)  # the lines of assumptions that were not read
    remarks: str = ""  # the rows of LaTeX's text above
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

    def function(self, word: str) -> Function | None:
        """The built-in function that a word names, unless a declaration hides it."""
        function = FUNCTIONS.get(word)
        return None if not function or key(word) in self.names or word in self.sizes else function

    def sources(self, keys: Iterable[str]) -> list[str]:
        """The lines that introduced some names, in their order."""
        order = {name: k for k, name in enumerate(self.names)}
        return list(
            dict.fromkeys(self.names[x].source for x in sorted(keys, key=order.__getitem__))
        )
