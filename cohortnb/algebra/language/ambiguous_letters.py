"""Letters that are not declared, and may be no numbers: a function, an entry, a d or an E.

The writer is asked. Each check raises an error that points at the place.
"""

import re
import unicodedata
from string import digits

from cohortnb.algebra.language.names import is_letter
from cohortnb.algebra.language.operators import BESIDE
from cohortnb.algebra.language.scope import key
from cohortnb.algebra.language.size_inference import SizeInference
from cohortnb.algebra.language.tokens import Space, fault
from cohortnb.algebra.language.trees import Node
from cohortnb.algebra.language.unsupported import REASONS
from cohortnb.algebra.notation.latex_names import ACCENTS

_EXPECTATION = f"E could be an expectation. {REASONS['𝔼']} For the identity, write I or I_n."
_DERIVATIVE = (
    f"This looks like a derivative or a differential. {REASONS['∂']} For a number d, write d*x."
)
_TRANSPOSE = "This t could be a transpose or a product. Write A' or t*A."
_USUAL_SIZE = re.compile(r"[a-df-tI-N](_?\d+)?|[A-Za-z]{3,}")  # and not a random variable


class AmbiguousLetters:
    """The checks for one line."""

    def __init__(self, inference: SizeInference) -> None:
        self.inference, self.scope = inference, inference.scope

    def check(self, node: Node) -> None:
        """Refuse a node in which a letter is ambiguous."""
        if node.kind in ("sum", "product") and self.inference.bold:
            self._faces([x for x in node.nodes if x.kind == "name"])
        turned = node.text == "t" and node in self.inference.doubtful and self._is_free(node)
        if turned and "t" not in self.inference.shown:
            self.scope.asked.add("t")
            raise fault(_TRANSPOSE, node)
        if node.kind == "product":
            for k, sign in enumerate(node.signs, 1):
                if sign == BESIDE:
                    self._expectation(node.parts[k - 1].unsigned.first, node.parts[k:])
                    self._beside(node.parts[k - 1].unsigned.first, node.parts[k])
            if "/" in node.signs:
                cut = node.signs.index("/") + 1
                self._derivative(node.parts[:cut], node.parts[cut:], node)
        elif node.kind == "fraction":
            self._derivative(_factors(node.parts[0].bare), _factors(node.parts[1].bare), node)
        elif node.kind == "call" and node.spelt == "E" and not node.parts[1:]:
            letters = {x.text for x in node.nodes if x.kind == "name"} - self.inference.sizes
            if any(self.scope.meaning(x) or not _USUAL_SIZE.fullmatch(key(x)) for x in letters):
                raise fault(_EXPECTATION, node)

    def _is_free(self, node: Node) -> bool:
        return node.kind == "name" and not self.scope.meaning(node.text)

    def _faces(self, names: list[Node]) -> None:
        """In one formula, a bold μ and a light μ are usually a vector and a number."""
        bold = {x.text for x in names if x.bold and x.text in self.inference.bold}
        if light := next((x for x in names if x.text in bold and not x.bold), None):
            raise fault(
                f"{light.text} stands here both in bold and in light type, which would be one "
                "name. Use one type, or two names.",
                light,
            )

    def _expectation(self, first: Node, after: tuple[Node, ...]) -> None:
        """Before built-in matrices alone, as in E N_a, an E is the identity."""
        if not self._is_free(first) or first.text in self.inference.counted:
            return
        applied = after[0].first.text == "[" or (after[0].is_bracketed and not after[0].space)
        if first.text == "E" or (first.text[:2] == "E_" and applied and not first.bold):
            names = (x for part in after for x in part.nodes if x.kind == "name")
            fixed = {"E", "I", "O", *self.inference.of_table, *self.inference.counted}
            if any(x not in self.inference.subscripts and x.text not in fixed for x in names):
                raise fault(_EXPECTATION, first)

    def _beside(self, head: Node, right: Node) -> None:
        """Two factors with no sign between them, of which the first may be none."""
        if (
            head not in self.inference.doubtful
            or head in self.inference.subscripts
            or not self._is_free(head)
            or head.bold
        ):
            return
        word = head.text
        if word in self.inference.shown or not word[0].islower():  # a capital is refused later
            return
        stem = key(word).rstrip(digits)
        if stem != key(word) and any(
            re.fullmatch(rf"{re.escape(stem)}\d+", key(x)) for x in self.inference.shown
        ):
            return  # in b_0 + b_1 (x - m), b_0 shows what b_1 is
        self.scope.asked.add(word)
        if not right.is_bracketed:
            sign = "This x could be a number or a sign. For a product, write *."
            raise fault(_DERIVATIVE if word == "d" else sign, head)
        if word == "t":
            raise fault(_TRANSPOSE, head)
        raise fault(
            f"{word} stands before a bracket, so it could be a function or a number. Functions of "
            f"your own cannot be checked. For a number, write {word}*(...).",
            head,
        )

    def _derivative(self, top: tuple[Node, ...], bottom: tuple[Node, ...], whole: Node) -> None:
        """As in d/dx, dy/dx and d²y/dx²."""
        above = any(x.unsigned.first.text == "d" for x in (top[0], *top[-2:]))
        below = _factors(bottom[0].bare) if bottom[0].kind == "group" else bottom
        marked = above and below[1:] and below[0].text == "d" and self._is_free(below[0])
        if marked and (
            below[1].space <= Space.UNSEEN or "d" not in self.scope.shown | self.scope.counted
        ):
            raise fault(_DERIVATIVE, whole)

    def number(self, node: Node) -> None:
        """Refuse an undeclared name that would be read as a number, but may be something else."""
        word = node.text
        spread = unicodedata.normalize("NFD", key(word))
        letter = spread[0]
        if word.startswith("_"):
            raise fault("This subscript has no name to belong to.", node)
        foreign = not re.match("LATIN|GREEK|SCRIPT|MICRO", unicodedata.name(letter, ""))
        named = word in self.inference.starred | self.scope.shown and not node.upright
        if foreign or (not named and (node.upright or not is_letter(word))):
            raise fault(
                f"{word!r} is not declared. Put a # before words, and spaces between letters that "
                "are multiplied. For a number with this name, write a * beside it.",
                node,
            )
        if not is_letter(word):
            return
        entry = re.search(r"_\{?([i-lrs\d]),?[i-lrs\d]\}?$", word) or ACCENTS["bar"] in spread
        for stem in (letter, letter.upper()) if entry else (letter,):
            meaning = self.scope.meaning(stem)
            if meaning and getattr(meaning.value, "shape", (1, 1)) != (1, 1):
                raise fault(
                    f"{word} is not declared, and would be a number that has nothing to do with "
                    f"{meaning.name}. Define it, as in {word} := ..., or declare it.",
                    node,
                )
        whole = self.inference.counted - self.scope.sizes
        if index := next((x for x in marks_of(word) if x in whole and x in "ijkl"), ""):
            raise fault(
                f"{word} would be one number, whatever {index} is. For an entry of a matrix, write "
                "e_i'A e_j.",
                node,
            )


def marks_of(word: str) -> str:
    """The letters of a name's subscript and label, unless they spell a word."""
    marks = re.split(r"[_^]", word)[1:]
    return "".join(x for x in marks if len(re.findall("[a-z]", x)) <= 4 and x not in ACCENTS)


def _factors(node: Node) -> tuple[Node, ...]:
    return node.parts if node.kind == "product" else (node,)
