"""Random derivations for the board, judged by exact arithmetic that shares no code with it."""

import random
from contextlib import suppress
from fractions import Fraction

import numpy as np

from tests.algebra.board.rewrites import ASSUMPTIONS, PROPERTIES, TOPICS, write_chain
from tests.algebra.board.trees import (
    SCALAR,
    SHAPES,
    SIZES,
    Misfit,
    atom,
    draw_with,
    evaluator,
    extent,
    facts,
    labels,
    require,
)


class Printer:
    """One seeded choice among the spellings that the board reads."""

    def __init__(self, rng):
        self.times = rng.choice([" ", " ", " ", "*", " * "])
        self.kron = rng.choice([" ⊗ ", r" \otimes "])
        self.font = rng.choice(["{}"] * 4 + [r"\mathbf{{{}}}"])
        self.bare, self.tight = rng.random() < 0.6, rng.random() < 0.5
        self.forms = {
            "T": rng.choice(["{}'", "{}'", "{}^T", r"{}^\top", "{}ᵀ"]),
            "inv": rng.choice(["{}^-1", "{}⁻¹", "inv({})"]),
            "tr": rng.choice(["tr({})", "trace({})"]),
            "square": "{}^2",
            "det": "det({})",
            "rank": "rank({})",
            "blocks": "[[{}, {}], [{}, {}]]",
        }

    def side(self, node):
        return "0" if node.op == "O" else self.show(node)

    def show(self, node, least=0):
        """The text, in brackets if it binds less tightly than `least`."""
        text, strength = self.spell(node)
        return f"({text})" if strength < least else text

    def spell(self, node):
        op, args = node.op, node.args
        if op in ("+", "-"):
            terms = [self.show(args[0]), self.show(args[1], 1)]
            if self.bare and (args[0].op == "I") != (args[1].op == "I"):
                terms[args[1].op == "I"] = self.font.format("I")
            return f" {op} ".join(terms), 0
        if op in ("kron", "/"):
            return (self.kron if op == "kron" else " / ").join(self.show(a, 2) for a in args), 1
        if op == "*":  # A 1 x 1 product that scales a matrix keeps its brackets.
            left, right = (self.show(a, 2 + (a.shape == SCALAR != node.shape)) for a in args)
            if right[0].isdigit() and not right.startswith("1_"):
                return f"{left} * {right}", 2
            glued = left.endswith("'") or (len(left + right) == 2 and (left + right).isupper())
            return left + (self.times.strip() if self.tight and glued else self.times) + right, 2
        if op in self.forms:
            postfix = self.forms[op].startswith("{}")
            return self.forms[op].format(*(self.show(a, 4 * postfix) for a in args)), 4 - postfix
        if op == "O":
            return "O({}, {})".format(*map(SIZES.get, node.shape)), 4
        label = f"I_{SIZES[node.shape[0]]}".replace("n-1", "{n-1}") if op == "I" else node.label
        return (label if op == "number" else self.font.format(label[0]) + label[1:]), 4


class Case:
    """A derivation's `text`, and the `truth` of the step on each line, counted from 1.

    A step is judged alone, wherever the assumptions hold and its own inverses exist. `slip` is the
    line that was tampered with, perhaps harmlessly, or None.
    """

    def __init__(self, rng, chain, slip, properties, assumptions):
        self.assumptions = assumptions
        assumed = [facts(text)[0] for text in assumptions]
        everything = [*chain, *(side for pair in assumed for side in pair)]
        # Declaring a vector of size n keeps n from meaning the built-in 1, ..., n.
        names = sorted(labels("declared", *everything) | {"y"})
        self.properties = {name: properties.get(name, []) for name in names}
        self.conditions, lines, printer = list(assumed), [], Printer(rng)
        if "C" in labels("declared", *(left for left, _ in assumed)):
            self.conditions += facts("rank(X) = p; rank(C) = p")  # binding if only one is given
        for name, words in self.properties.items():
            self.conditions += [facts(PROPERTIES[word].format(name))[0] for word in words]
            shape = " x ".join(SIZES[size] for size in SHAPES[name] if size != 1)
            lines.append(" ".join([f"let {name}: {shape}", *words]))
        for name in sorted(labels("defined", *everything)):
            lines.append(f"{name} := {printer.show(atom(name).args[0])}")
        lines += [f"assume {printer.side(a)} = {printer.side(b)}" for a, b in assumed]
        lines.append(printer.show(chain[0]))
        self.steps = {len(lines) + i: chain[i - 1 : i + 1] for i in range(1, len(chain))}
        self.slip = None if slip is None else len(lines) + 1 + slip
        rest = [*map(printer.show, chain[1:-1]), printer.side(chain[-1])]
        self.text = "\n  = ".join(["\n".join(lines), *rest]) + "\n"
        # All the inverses can exist at once.
        require(any(self._agreements(chain, rng, draws=12)))
        self.truth = {line: self._judge(line, rng) for line in self.steps}

    def confirms(self, line, sizes, matrices):
        """Whether these sizes, numbers and matrices are a counterexample to the line's step."""
        given = {
            name: np.array([[Fraction(entry) for entry in row] for row in rows], object)
            for name, rows in matrices.items()
        }
        for name in given.keys() & self.properties.keys():
            sizes = dict(zip(map(SIZES.get, SHAPES[name]), given[name].shape, strict=False)) | sizes
        with suppress(Misfit):
            value = self._instance(sizes, given)
            return not np.array_equal(*map(value, self.steps[line]))
        return False

    def refutes(self, line, rng):
        """Whether the sides differ on some fresh instance. `rng` is a `random.Random`."""
        return any(not same for (same,) in self._agreements(self.steps[line], rng, draws=40))

    def _judge(self, line, rng):
        needed = 40 if line == self.slip else 4
        for count, (same,) in enumerate(self._agreements(self.steps[line], rng, 5 * needed), 1):
            if not same or count == needed:
                return same
        raise Misfit

    def _instance(self, sizes, matrices):
        value = evaluator(sizes, matrices)
        for left, right in self.conditions:
            if labels("declared", left, right) <= matrices.keys():
                require(np.array_equal(value(left), value(right)))
        return value

    def _agreements(self, chain, rng, draws):
        """For each random instance on which the chain exists, whether each of its steps holds."""
        for _ in range(draws):
            sizes = {name: rng.choice([1, 2, 2, 3, 3, 4]) for name in "npq"}
            sizes["r"] = Fraction(rng.randint(-6, 6), 2)
            with suppress(Misfit):
                matrices = {
                    name: draw_with(rng, [extent(size, sizes) for size in SHAPES[name]], words)
                    for name, words in self.properties.items()
                }
                for text in self.assumptions:
                    matrices |= ASSUMPTIONS[text](**matrices)
                values = list(map(self._instance(sizes, matrices), chain))
                yield list(map(np.array_equal, values, values[1:]))


def derivation(seed):
    """The random case of this seed. About half of them have a slip in one step."""
    rng = random.Random(seed)
    slips = rng.random() < 0.5
    while True:
        topics = rng.sample(TOPICS, rng.choice([0, 0, 1, 1, 1, 2]))
        premised = [topic for topic in topics if topic.properties or topic.facts in ASSUMPTIONS]
        withheld = premised[0] if slips and premised and rng.random() < 0.3 else None
        properties = {topic.name: topic.properties for topic in premised}
        if withheld and withheld.properties:
            properties[withheld.name] = rng.sample(
                withheld.properties, len(withheld.properties) - 1
            )
        assumptions = [t.facts for t in premised if not t.properties and t is not withheld]
        with suppress(Misfit):
            # Two assumptions on X could together imply more than `confirms` checks.
            require(sum("X" in text for text in assumptions) < 2)
            return Case(rng, *write_chain(rng, topics, withheld, slips), properties, assumptions)
