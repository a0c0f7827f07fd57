import io
import re

import pandas as pd
import pytest

from cohortnb import InputError, algebra
from cohortnb.widgets import LedgerExplorer
from tests.widgets.uploading import control, downloads, run_code


def test_the_filter_gives_what_the_function_gives():
    explorer = LedgerExplorer()
    assert repr(explorer) == "LedgerExplorer: All four papers: 16 false as transcribed."
    control(explorer, "Paper").value = "key-stage"
    control(explorer, "Verdict").value = "all"
    assert "16 proved for all sizes, 1 false as transcribed, 6 definitions." in repr(explorer)
    expected = algebra.equations(paper="key-stage")
    assert repr(explorer.result) == repr(run_code(explorer)) == repr(expected)
    saved = pd.read_csv(io.BytesIO(downloads(explorer)["ledger.csv"]))
    assert list(saved.equation) == [entry.equation for entry in expected]


def test_the_entry_in_view_follows_the_list_and_the_filter():
    explorer = LedgerExplorer("cohort models")
    control(explorer, "Entry").value = 3
    assert "App. C" in explorer._entry.value and "Corrected" in explorer._entry.value
    control(explorer, "Verdict").value = "grid"
    assert "82.5, 182 and 885.5" in explorer._entry.value


def test_an_empty_choice_says_so_and_leaves_no_old_entry():
    explorer = LedgerExplorer("key-stage")
    control(explorer, "Paper").value = "asymmetry models"
    assert repr(explorer).endswith("Asymmetry models: no entry is false as transcribed.")
    assert "no entry" in explorer._repr_mimebundle_()["text/html"]
    assert "ledger.csv" in downloads(explorer) and explorer.error == explorer._entry.value == ""
    control(explorer, "Verdict").value = "grid"
    assert "The two forms of the model agree" in explorer._entry.value


def test_the_still_copy_has_every_formula_in_closed_folds():
    explorer = LedgerExplorer("key-stage", None)
    page = explorer._repr_mimebundle_()["text/html"]
    formulas = re.findall(r"\\\[.*?\\\]", explorer.result._repr_html_())
    assert len(formulas) > 10 and all(formula in page for formula in formulas)
    assert all(f"<strong>{entry.equation}</strong>" in page for entry in explorer.result)
    assert "Run its cell" in page and not re.search("<details[^>]* open", page)
    assert "Key-stage: false as transcribed (1)" in page


def test_an_unknown_paper_is_refused():
    with pytest.raises(InputError, match="paper must be 'design matrices'"):
        LedgerExplorer("Nakamura")
