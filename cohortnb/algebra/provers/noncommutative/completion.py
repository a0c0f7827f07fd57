"""Buchberger's completion, for words. Each polynomial that it finds is a line of a certificate.

A relation is used as a rule, which rewrites its largest monomial as smaller ones. Where the left
sides of two rules overlap, the overlap can be rewritten in two ways, and the difference is a new
relation. This need not end, so the work is counted.
"""

import heapq
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from itertools import count
from typing import Any

from cohortnb.algebra.notation.work_limits import Budget
from cohortnb.algebra.provers.noncommutative.alphabet import (
    Alphabet,
    Monomial,
    Polynomial,
    numbers,
    quotient,
    total,
)
from cohortnb.algebra.provers.noncommutative.certificate import Combination, Image, Line, Part


@dataclass(eq=False)
class Rule:
    """A line whose largest monomial has the coefficient 1."""

    word: str
    numbers: str
    line: int
    retired: bool = False


def _without(whole: str, part: str) -> str | None:
    """The numbers that are left when some are divided out; None if they are not all there."""
    for character in part:
        if character not in whole:
            return None
        whole = whole.replace(character, "", 1)
    return whole


class Completion:
    """The lines found so far, the rules among them, and the overlaps that wait."""

    def __init__(self, alphabet: Alphabet, budget: Budget) -> None:
        self.alphabet, self.budget = alphabet, budget
        self.lines: list[Line] = []
        self.polynomials: list[Polynomial] = []
        self.rules: list[Rule] = []
        self.waiting: list[tuple[int, int, tuple[Part, ...], tuple[Rule, ...]]] = []
        self._order, self._weight = count(), cache(alphabet.weight)

    def rank(self, monomial: Monomial) -> Any:
        """The order of monomials: by the word and then the numbers, each by weight first."""
        word, own = monomial
        return self._weight(word), word, self._weight(own), own

    def record(self, line: Line, polynomial: Polynomial) -> int:
        """Keep a line, and return its number."""
        self.lines.append(line)
        self.polynomials.append(polynomial)
        return len(self.lines) - 1

    def add(self, line: Line, polynomial: Polynomial) -> None:
        """Take a relation, and its transpose, before anything that waits."""
        number = self.record(line, polynomial)
        self._wait(0, [Part(1, "", "", number, "")])
        turned = {(self.alphabet.transposed(word), own): x for (word, own), x in polynomial.items()}
        if turned != polynomial:
            self._wait(0, [Part(1, "", "", self.record(Image("transpose", number), turned), "")])

    def _wait(self, weight: int, parts: list[Part], *parents: Rule) -> None:
        self.budget.spend(2)
        heapq.heappush(self.waiting, (weight, next(self._order), tuple(parts), parents))

    def expanded(self, part: Part) -> Iterator[tuple[Monomial, Any]]:
        """The terms of a part."""
        factor, extra, left, line, right = part
        self.budget.spend(2 * len(self.polynomials[line]))
        for (word, own), value in self.polynomials[line].items():
            yield (left + word + right, numbers(extra, own) if extra else own), factor * value

    def reduce(self, polynomial: Polynomial) -> tuple[Polynomial, list[Part]]:
        """What no rule can rewrite, and the parts that were taken away to leave it."""
        rest, done, parts = dict(polynomial), {}, []
        while rest:
            self.budget.spend(2 + (len(self.rules) + 8 * len(rest)) // 16)
            word, own = largest = max(rest, key=self.rank)
            for rule in self.rules:
                if rule.word in word and (extra := _without(own, rule.numbers)) is not None:
                    left, _, right = word.partition(rule.word) if rule.word else ("", "", word)
                    parts.append(Part(rest[largest], extra, left, rule.line, right))
                    for monomial, value in self.expanded(parts[-1]):
                        if remainder := rest.pop(monomial, 0) - value:
                            rest[monomial] = remainder
                    break
            else:
                done[largest] = rest.pop(largest)
        return done, parts

    def advance(self) -> None:
        """Deal with the smallest overlap that waits."""
        _, _, parts, parents = heapq.heappop(self.waiting)
        if any(parent.retired for parent in parents):
            return
        rest, taken = self.reduce(total(term for part in parts for term in self.expanded(part)))
        if not rest:
            return
        largest = max(rest, key=self.rank)
        scale = rest[largest]
        signed = [*((part, scale) for part in parts), *((part, -scale) for part in taken)]
        line = Combination(tuple(x._replace(factor=quotient(x.factor, by)) for x, by in signed))
        new = Rule(*largest, self.record(line, {m: quotient(x, scale) for m, x in rest.items()}))
        for rule in self.rules:
            if new.word in rule.word and _without(rule.numbers, new.numbers) is not None:
                rule.retired = True
                self._wait(0, [Part(1, "", "", rule.line, "")])
        self.rules = [*(rule for rule in self.rules if not rule.retired), new]
        self.budget.spend(2 * len(self.rules))
        for rule in self.rules:
            self._overlap(new, rule)
            if rule is not new:
                self._overlap(rule, new)

    def _overlap(self, first: Rule, second: Rule) -> None:
        """Where the second rule's word starts inside the first's, and may reach past its end."""
        u, v = first.word, second.word
        if not v:
            shared = first is not second and set(first.numbers) & set(second.numbers)
            starts = [0] if shared else []
        else:
            starts = [
                k
                for k in range(first is second, len(u))
                if u[k] == v[0] and u.startswith(v[: len(u) - k], k)
            ]
        for k in starts:
            whole = u if k + len(v) <= len(u) else u[:k] + v
            own, other = Counter(first.numbers), Counter(second.numbers)
            more, less = (numbers(*x.elements()) for x in (other - own, own - other))
            parts = [
                Part(1, more, "", first.line, whole[len(u) :]),
                Part(-1, less, whole[:k], second.line, whole[k + len(v) :]),
            ]
            self._wait(self._weight(whole) + len(first.numbers + more), parts, first, second)

    def needed(self, last: int) -> tuple[Line, ...]:
        """The lines that one line rests on, and itself, numbered afresh."""
        wanted = {last}
        for number in range(last, -1, -1):
            if number in wanted:
                line = self.lines[number]
                sources: Any = (
                    line.parts
                    if isinstance(line, Combination)
                    else [line] * isinstance(line, Image)
                )
                wanted.update(source.line for source in sources)
        places = {old: new for new, old in enumerate(sorted(wanted))}
        return tuple(_renumbered(self.lines[number], places) for number in places)


def _renumbered(line: Line, places: dict[int, int]) -> Line:
    if isinstance(line, Combination):
        return Combination(tuple(part._replace(line=places[part.line]) for part in line.parts))
    return line._replace(line=places[line.line]) if isinstance(line, Image) else line
