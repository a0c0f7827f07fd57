"""A derivation while it is being checked, so that each row can be shown as soon as it is known."""

from collections.abc import Iterator, Mapping

from cohortnb.algebra.board.steps import Shown, Step
from cohortnb.algebra.judging.judge import judge, require_instance
from cohortnb.algebra.judging.verdict import Verdict
from cohortnb.algebra.language.derivations import rows_of, tidied
from cohortnb.algebra.language.rows import Row
from cohortnb.algebra.language.tokens import UnreadError
from cohortnb.algebra.notation.assumptions import Equality
from cohortnb.errors import InputError

Outcome = Verdict | str  # or why there is no verdict; an assumption that can be met has ""
_MAX_QUOTED = 300  # characters of a line


class Worksheet:
    """The rows of a text. Claims that are ``known`` from before are not judged again."""

    def __init__(self, text: str, known: Mapping[Equality, Outcome]) -> None:
        self.text = tidied(text)
        self._lines = self.text.split("\n")
        rows = rows_of(self.text)
        claims = (row.equality for row in rows if row.equality)
        self.outcomes = {claim: known[claim] for claim in claims if claim in known}
        self.checked: list[int] = []
        self.shown = [self._shown(row) for row in rows]

    def work(self) -> Iterator[int]:
        """Judge what is still open, and yield the place of each row as it is settled."""
        for place, (row, step, _) in enumerate(self.shown):
            if row.equality and step is None:
                if row.equality not in self.outcomes:
                    self.outcomes[row.equality] = _outcome(row.equality)
                    self.checked.append(row.line)
                self.shown[place] = self._shown(row)
                yield place

    def _shown(self, row: Row) -> Shown:
        if row.error:
            return Shown(row, self._unread(row.error))
        outcome = self.outcomes.get(row.equality) if row.equality else None
        if outcome is None or row.kind != "step":
            return Shown(row, warning=str(outcome or ""))
        typed = self._lines[row.line - 1][:_MAX_QUOTED]
        if isinstance(outcome, str):
            return Shown(row, Step(row.line, "unread", outcome, text=typed))
        if row.excuse and not outcome:
            return Shown(row, Step(row.line, "unread", row.excuse, text=typed))
        message = " ".join([outcome.summary, *row.readings])
        return Shown(row, Step(row.line, outcome.status, message, outcome, typed))

    def _unread(self, error: UnreadError) -> Step:
        """The fault may be on a later line of a statement that has several."""
        line = self.text.count("\n", 0, error.start) + 1
        first = error.start - self.text.rfind("\n", 0, error.start)
        typed = self._lines[line - 1][: max(first, _MAX_QUOTED) + 20]
        last = min(first + max(error.end - error.start, 1) - 1, max(len(typed.rstrip()), first))
        return Step(line, "unread", str(error), text=typed, columns=(first, last))


def _outcome(claim: Equality) -> Outcome:
    try:
        if claim.sides:
            return judge(claim)
        require_instance(claim)
    except InputError as error:
        return str(error)
    except RecursionError:
        return "This is nested too deeply to check. Split it up."
    return ""
