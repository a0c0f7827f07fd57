"""Letters that are not declared, and may be no numbers: a function, an entry, a d or an E.

The writer is asked. Each check raises an error that points at the place.
"""

import re
import unicodedata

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
_USUAL_SIZE = re.compile(r"[a-df-tI-N](_?\d+)?|[A-Za-z]{3,}")  # and not a random variable


class AmbiguousLetters:
    """The checks for one line."""

    def __init__(self, inference: SizeInference) -> None:
        self.inference, self.scope = inference, inference.scope

    def check(self, node: Node) -> None:
        """Refuse a node in which a letter is ambiguous."""
        if node.kind == "product":
            for left, sign, right in zip(node.parts, node.signs, node.parts[1:], strict=False):
                if sign == BESIDE:
                    self._beside(left, right)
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

    def _beside(self, left: Node, right: Node) -> None:
        """Two factors with no sign between them."""
        first, head = left.first, left.head
        if self._is_free(first) and first.text not in self.inference.counted:
            applied = right.first.text == "[" or (right.is_bracketed and not right.space)
            if first.text == "E" or (first.text[:2] == "E_" and applied and not first.bold):
                raise fault(_EXPECTATION, first)
            touching = right.space <= Space.UNSEEN and right.first.kind == "name"
            if left.text == "d" and touching and "d" not in self.inference.shown:
                self.scope.asked.add("d")
                raise fault(_DERIVATIVE, left)
        if not head or not self._is_free(head) or head.text in self.inference.shown:
            return
        if head.text != "d" or right.is_bracketed:
            self._applied(head, right)

    def _applied(self, head: Node, right: Node) -> None:
        word = head.text
        if word[0].islower() and head not in self.inference.subscripts and not head.bold:
            self.scope.asked.add(word)
            if not right.is_bracketed:
                raise fault("This x could be a number or a sign. For a product, write *.", head)
            if word == "t":
                raise fault("t(A) could be a transpose or a product. Write A' or t*(A).", head)
            raise fault(
                f"{word} stands before a bracket, so it could be a function or a number. "
                f"Functions of your own cannot be checked. For a number, write {word}*(...).",
                head,
            )

    def _derivative(self, top: tuple[Node, ...], bottom: tuple[Node, ...], whole: Node) -> None:
        """As in d/dx, dy/dx and d²y/dx²."""
        above = any(x.first.text == "d" for x in top[-2:]) or top[0].first.text == "d"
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
            if (meaning := self.scope.meaning(stem)) and getattr(
                meaning.value, "shape", (1, 1)
            ) != (1, 1):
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
