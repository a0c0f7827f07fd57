"""The tree of a formula."""

from collections.abc import Iterator
from dataclasses import dataclass


@dataclass(frozen=True, eq=False)
class Node:
    """A piece of a formula.

    In a sum, a product and their like, ``signs`` has a sign before each of the ``parts`` but the
    first. ``spelt`` is how a function, a power or a transpose was written. ``space`` is the room
    before the piece, and an ``upright`` name came from LaTeX's text.
    """

    kind: str
    start: int
    end: int
    parts: tuple["Node", ...] = ()
    signs: tuple[str, ...] = ()
    text: str = ""
    spelt: str = ""
    space: int = 0
    bold: bool = False
    upright: bool = False

    @property
    def nodes(self) -> Iterator["Node"]:
        """This, and every node inside it."""
        yield self
        for part in self.parts:
            yield from part.nodes

    @property
    def bare(self) -> "Node":
        """This, without the brackets round it."""
        return self.parts[0].bare if self.kind == "group" else self

    @property
    def first(self) -> "Node":
        """What a piece with primes and powers starts with."""
        raised = self.kind in ("transposed", "t", "inverse", "power")
        return self.parts[0].first if raised else self

    @property
    def is_bracketed(self) -> bool:
        """Whether it starts with a bracket that could hold the argument of a function."""
        first = self.first
        return first.kind == "group" and (first.text != "{" or first.parts[0].is_bracketed)

    @property
    def is_inverse(self) -> bool:
        """Whether it is something to the power -1."""
        if self.kind != "power":
            return self.kind == "inverse"
        exponent = self.parts[1].bare
        return exponent.kind == "minus" and exponent.parts[0].text == "1"

    @property
    def unsigned(self) -> "Node":
        """This, without a minus before it."""
        return self.parts[0].unsigned if self.kind == "minus" else self


def limits(call: Node) -> tuple[Node, ...]:
    """The index of a sum and its two ends, if they were given in brackets or not."""
    return last.parts if (last := call.parts[-1].bare).kind == "list" else call.parts[1:]
