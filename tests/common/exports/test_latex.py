"""LaTeX, compiled by pdflatex and read back from the PDF."""

import re

import numpy as np
import pandas as pd
import pytest

from cohortnb.common.exports import latex, latex_text
from cohortnb.common.report import Report, Table
from tests.common.exports.results import AWKWARD, MAKERS, made


@pytest.mark.parametrize("preamble", ["", r"\usepackage{booktabs}"])
def test_every_result_compiles_and_fits_the_page(preamble, typeset):
    results = [made(name) for name in MAKERS]
    parts = [x for r in results for x in (r.to_latex(), r.to_latex(*r.to_frames()))]
    source = "\\clearpage\n".join(parts)
    text, log = typeset(source, preamble)
    assert "ABIC 584.657" in text and "7.267 on 4 df" in text
    assert not re.search("Float too large|Missing character", log)
    too_wide = {source.split("\n")[int(n) - 1] for n in re.findall(r"Overfull.* lines (\d+)", log)}
    assert too_wide <= {r"\begin{tabular}{lr}"}  # one long label over another cannot be split


def test_labels_are_printed_as_typed(typeset):
    labels = [*AWKWARD, "*a", "a--b", "!`", "it's", "a|b", r"\end{table}", "%", "a\n\nb", "-1"]
    frame = pd.DataFrame({"x": 1.0}, labels)
    text, _ = typeset(latex.report(Report("", [Table(frame, "Labels")])))
    # In LaTeX's default fonts an underscore is a rule, and ^ and ~ are accents.
    squeezed = re.sub(r"\s", "", text).translate(str.maketrans("ˆ˜", "^~"))
    assert [x for x in labels if re.sub(r"[\s_]", "", x) + "1.000" not in squeezed] == []


def test_a_large_table_is_continued_with_every_number(typeset):
    frame = pd.DataFrame(10_000 + np.arange(300 * 20).reshape(300, 20))
    text, log = typeset(latex.report(Report("Large", [frame])))
    assert sorted(map(int, re.findall(r"\d{5}", text))) == frame.to_numpy().ravel().tolist()
    assert "Overfull" not in log and "Float too large" not in log


@pytest.mark.parametrize(
    ("value", "source"),
    [
        (-0.25, "$-0.250$"),
        (0.25, "0.250"),
        (-np.inf, r"$-\infty$"),
        (2e15, r"$2.000 \times 10^{15}$"),
    ],
)
def test_numbers_are_set_as_mathematics(value, source):
    assert f"\n{source} \\\\" in latex.report(
        Report("", [Table(pd.DataFrame([value]), index=False)])
    )


def test_symbols_become_mathematics_and_words_in_other_scripts_stay():
    assert latex_text.escape("α*1, χ²") == r"$\alpha$*1, $\chi$$^2$"
    assert latex_text.escape("Άνδρες 男性 età") == "Άνδρες 男性 età"


def test_one_table_comes_with_the_notes_as_comments():
    source = made("fit").to_latex("period")
    assert source.count(r"\begin{tabular}") == 1 and "Period effects on the log rate" in source
    assert "% Note: The split of the linear trend" in source
