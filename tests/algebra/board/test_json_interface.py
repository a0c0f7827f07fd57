"""The news that the static site's board gets from Python."""

import json

from cohortnb.algebra.board.json_interface import JsonBoard

TEXT = "let A, B: n x n\n(A B)' = B'A'\nA B = B A\n"


def news(board, text):
    return [json.loads(piece) for piece in board.check(text)]


def waiting(rows):
    return [row["line"] for row in rows["rows"] if row["open"]]


def test_the_rows_come_first_and_then_each_verdict():
    rows, proved, false, done = news(JsonBoard(), TEXT)
    assert waiting(rows) == [2, 3]
    assert proved["place"] == 1 and "✓ proved" in proved["row"]["html"]
    assert false["place"] == 2 and "✗ false" in false["row"]["html"]
    assert done["summary"] == "2 steps: 1 proved, 1 false (line 3)."


def test_a_mark_is_on_the_line_of_the_fault():
    declared, unread = news(JsonBoard(), "let A: n x n\nA = (A\n  + Q)")[0]["rows"]
    mark = unread["mark"]
    assert declared["mark"] is None and "Q is not declared" in mark["message"]
    assert (mark["sign"], mark["line"], mark["columns"]) == ("!", 3, [5, 5])


def test_a_check_that_is_broken_off_keeps_its_verdicts():
    board = JsonBoard()
    check = board.check(TEXT)
    next(check), next(check)
    assert waiting(news(board, TEXT)[0]) == [3]


def test_a_verdict_does_not_outlive_its_assumption():
    board = JsonBoard()
    assumed = TEXT.replace("\n", "\nassume A = B\n", 1)
    assert news(board, assumed)[-1]["summary"] == "2 steps: 2 proved."
    assert "1 false" in news(board, TEXT)[-1]["summary"]


def test_a_text_past_the_limits_is_refused():
    message = "The text has 2,001 lines; the limit is 2,000."
    assert news(JsonBoard(), "a\n" * 2001) == [{"kind": "refused", "message": message}]
