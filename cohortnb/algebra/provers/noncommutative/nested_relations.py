"""Relations that reach inside a trace, a Kronecker product or a vec.

There are infinitely many, so only those are added that concern the letters in hand.
"""

from collections.abc import Hashable, Iterator
from itertools import pairwise

from cohortnb.algebra.provers.noncommutative.alphabet import (
    ONE,
    Factor,
    Polynomial,
    difference,
    numbers,
    total,
)
from cohortnb.algebra.provers.noncommutative.certificate import Combination, Image, Part, Premise
from cohortnb.algebra.provers.noncommutative.completion import Completion, Rule


class NestedRelations:
    """Feeds a completion. Each fact is added once."""

    def __init__(self, completion: Completion) -> None:
        self.completion, self.alphabet = completion, completion.alphabet
        self.seen: set[Hashable] = set()

    def _is_new(self, *fact: Hashable) -> bool:
        new = fact not in self.seen
        self.seen.add(fact)
        return new

    def about(self, polynomials: list[Polynomial]) -> None:
        """Add what is known about the words and letters in some polynomials, at any depth."""
        words = [part for polynomial in polynomials for monomial in polynomial for part in monomial]
        done: set[str] = set()
        while words:
            word = words.pop()
            self.completion.budget.spend(1 + len(word) // 2)
            if word and self.alphabet[word[0]].kind not in ("number", "trace"):
                words += self._word(word)
            for character in sorted(set(word) - done):
                done.add(character)
                words += self._letter(character)

    def _equate(self, word: str, value: Polynomial) -> None:
        polynomial = difference({(word, ""): 1}, value)
        self.completion.add(Premise(polynomial, "notation"), polynomial)

    def _word(self, word: str) -> Iterator[str]:
        """A stretch of a word that is 1 × 1 is a number, and Kronecker products multiply."""
        alphabet = self.alphabet
        narrow = [k for k, x in enumerate(word) if alphabet[x].rows == ONE]
        for a, b in pairwise([*narrow, *[len(word)] * (alphabet[word[-1]].columns == ONE)]):
            if self._is_new("number", word[a:b]):
                self._equate(word[a:b], number := alphabet.trace(word[a:b], ONE))
                yield from (own for _, own in number)
        for form in (word, alphabet.transposed(word)):
            for first, second in pairwise(form):
                if (
                    self._is_new("merged", first, second)
                    and (one := alphabet.merged(first, second)) is not None
                ):
                    self._equate(first + second, {(one, ""): 1})
                    yield one

    def _letter(self, character: str) -> list[str]:
        """Apply the rules inside a letter, and return the words that it holds."""
        letter = self.alphabet[character]
        if letter.kind == "trace":
            return self._trace(character, letter.factors[0])
        for k, factor in enumerate(letter.factors):
            other = letter.factors[1 - k] if letter.kind == "kron" else None
            for rule in self._rules_in(factor.word, factor.word, character, k):
                left, _, right = factor.word.partition(rule.word)
                image = "vec" if other is None else ("kron", "nork")[k]
                self._map(Part(1, "", left, rule.line, right), factor, image, other)
        return [factor.word for factor in letter.factors]

    def _rules_in(self, text: str, word: str, *place: Hashable) -> list[Rule]:
        rules = self.completion.rules
        self.completion.budget.spend(1 + len(rules) // 8)
        inside = (rule for rule in rules if 0 < len(rule.word) <= len(word) and rule.word in text)
        return [rule for rule in inside if self._is_new(rule.line, *place)]

    def _trace(self, character: str, factor: Factor) -> list[str]:
        alphabet, word = self.alphabet, factor.word
        for form in dict.fromkeys((word, alphabet.transposed(word))):
            for rule in self._rules_in(form + form, form, character, form):
                start = (form + form).index(rule.word)
                rest = (form + form)[start + len(rule.word) : start + len(form)]
                whole = Factor("", *alphabet.shape(rule.word + rest))
                self._map(Part(1, "", "", rule.line, rest), whole, "trace", None)
        inner = alphabet[word[0]].factors if alphabet[word[0]].kind == "kron" else ()
        if (
            len(word) == 1
            and inner
            and inner[0].rows == inner[0].columns
            and self._is_new(character)
        ):
            first, second = (alphabet.trace(x.word, x.rows).items() for x in inner)
            both = total(
                (("", numbers(s, t)), x * y) for (_, s), x in first for (_, t), y in second
            )
            polynomial = difference({("", character): 1}, both)
            self.completion.add(Premise(polynomial, "notation"), polynomial)
            return [word, *(own for _, own in both)]
        return [word]

    def _map(self, part: Part, shape: Factor, image: str, other: Factor | None) -> None:
        """Add the image of a rule between two words."""
        alphabet, completion = self.alphabet, self.completion
        source = total(completion.expanded(part))
        terms = []
        for (word, own), value in source.items():
            factor = shape._replace(word=word)
            if image == "trace":
                found = alphabet.trace(word, shape.rows).items()
                terms += [(("", numbers(own, more)), value * x) for (_, more), x in found]
            elif other is None:
                terms.append(((alphabet.vec(factor), own), value))
            else:
                pair = (factor, other) if image == "kron" else (other, factor)
                terms.append(((alphabet.kron(*pair), own), value))
        completion.budget.spend(10 * len(terms))
        if polynomial := total(terms):
            line = completion.record(Combination((part,)), source)
            completion.add(Image(image, line, other), polynomial)
