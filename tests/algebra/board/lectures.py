"""Files of derivations in which a comment gives each step's status."""

import re
from pathlib import Path

ALLOWED = {"holds": {"proved", "grid"}, "not proved": {"unread"}}
_STATUS = re.compile(r"\S.*# (proved|false|unread|holds|not proved)\s*$")


def whole(name):
    return Path(__file__).with_name(name).read_text("utf-8")


def derivations(name):
    return [text for text in whole(name).split("\n\n") if expected(text)]


def expected(text):
    """For each line with a status, the statuses that it allows."""
    found = {k: _STATUS.search(line) for k, line in enumerate(text.split("\n"), 1)}
    return {k: ALLOWED.get(x[1], {x[1]}) for k, x in found.items() if x}


def mismatches(text, board):
    wanted = expected(text)
    assert [step.line for step in board.steps] == list(wanted)
    return [step for step in board.steps if step.status not in wanted[step.line]]
