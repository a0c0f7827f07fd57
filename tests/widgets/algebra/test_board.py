import pytest

from cohortnb import InputError, algebra
from cohortnb.algebra.board import worksheet
from cohortnb.algebra.board.gallery import GALLERY
from cohortnb.widgets import DerivationBoard
from tests.widgets.uploading import control, downloads, run_code, shown

TEXT = "let A, B: n x n\n(A B)' = B'A'\nA + B = B + A\n"


def rows(board):
    return [panel.value for panel in board._typeset.children if panel.value]


def test_it_opens_with_a_result_that_its_code_and_its_downloads_give_again():
    board = DerivationBoard(TEXT + '# """ \\ 年\n')
    assert repr(board) == "DerivationBoard: 2 steps: 2 proved."
    assert run_code(board).text == board.result.text
    files = downloads(board)
    assert files["derivation.txt"].decode() == control(board, "Derivation").value
    assert files["derivation.tex"].decode() == board.result.to_latex(document=True)
    assert "✓ proved" in board._repr_mimebundle_()["text/html"]


def test_a_false_step_is_marked_in_words_and_by_its_sign():
    board = DerivationBoard(TEXT)
    control(board, "Derivation").value = TEXT.replace("B'A'", "A'B'")
    _, false, proved = rows(board)
    assert "✗ false" in false and r"\neq" in false and r"\boxed" in false
    assert "✓ proved" in proved and r"\neq" not in proved and board.result.checked == (2,)


def test_no_old_verdict_is_in_view_while_a_changed_line_is_checked(monkeypatch):
    board, seen, judge = DerivationBoard(TEXT), [], worksheet.judge
    control(board, "Details").value = True

    def spy(claim):
        seen.append((rows(board), shown(board)))
        return judge(claim)

    monkeypatch.setattr(worksheet, "judge", spy)
    control(board, "Derivation").value = TEXT.replace("(A B)' = B'A'", "A B = B A")
    (((_, changed, unchanged), around),) = seen
    assert "checking" in changed and "proved" not in changed and "✓ proved" in unchanged
    assert "proved" not in around.lower()


def test_a_text_past_the_limit_clears_the_board_and_is_kept():
    board = DerivationBoard(TEXT)
    control(board, "Derivation").value = long = TEXT * 1_000
    assert "limit is 2,000" in board.error and rows(board) == [] and "proved" not in shown(board)
    assert control(board, "Derivation").value == long
    control(board, "Derivation").value = TEXT
    assert not board.error and len(rows(board)) == 3


def test_a_long_text_is_shown_whole():
    board = DerivationBoard("# A line\n" * 450 + TEXT)
    assert "".join(rows(board)).count("cohortnb-step") == 453


def test_browsing_the_gallery_loses_no_draft():
    board = DerivationBoard(TEXT)
    gallery, editor = control(board, "Gallery"), control(board, "Derivation")
    gallery.value = "Woodbury"
    assert editor.value == GALLERY["Woodbury"] == board.result.text
    gallery.value = "Your own"
    assert editor.value == TEXT
    gallery.value = "Woodbury"
    editor.value += "A = A"
    editor.value += "\n"
    assert gallery.value == "Your own" and len(gallery.options) == len(GALLERY) + 2
    gallery.value = "Your draft 1"
    assert editor.value == TEXT and repr(board.result) == repr(algebra.derive(TEXT))


def test_details_says_which_assumptions_a_proof_used():
    board = DerivationBoard("let P: n x n symmetric idempotent\nP P P = P")
    control(board, "Details").value = True
    assert "if P is idempotent" in shown(board) and "not used: P is symmetric" in shown(board)


def test_only_text_is_taken():
    with pytest.raises(InputError, match="must be text"):
        DerivationBoard(algebra.E(3))


def test_only_the_still_copy_says_to_run_its_cell():
    board = DerivationBoard(TEXT)
    assert "Run its cell" in board._repr_mimebundle_()["text/html"]
    live = [shown(board), *rows(board), *(file.decode() for file in downloads(board).values())]
    assert "Run its cell" not in "".join(live)
