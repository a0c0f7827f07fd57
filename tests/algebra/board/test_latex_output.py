"""A derivation's LaTeX, compiled by pdflatex and read back from the PDF."""

import random
import re
import sys
import unicodedata

import pytest
from pylatexenc.latexencode import get_builtin_uni2latex_dict

from cohortnb import algebra

SQUARES = "let A, B: n x n\n"


@pytest.fixture(params=["document", "body"])
def printed(request, typeset):
    """A function that gives what is printed, and sees that nothing is dropped or off the page."""

    def run(text):
        result = algebra.derive(text)
        if request.param == "body":
            preamble, body = r"\usepackage{amsmath}", result.to_latex()
        else:
            parts = r"\\documentclass{article}(.*)\\begin{document}(.*)\\end{document}\n"
            preamble, body = re.fullmatch(parts, result.to_latex(document=True), re.DOTALL).groups()
        words, log = typeset(body, preamble)
        assert "Missing character" not in log
        assert all(float(x) < 70 for x in re.findall(r"Overfull \\hbox \(([\d.]+)pt", log))
        return unicodedata.normalize("NFC", "".join(words.split()))

    return run


@pytest.mark.parametrize("place", ["# {}", "A = A  # {}", "A = ) {}"])
def test_signs_print_as_themselves_and_other_scripts_as_code_points(printed, place):
    words = printed(SQUARES + place.format("r ⊥ X ⇒ é ß 回 я 😀 \x07 \u0489"))
    assert "r⊥X⇒éß[U+56DE][U+044F][U+1F600][U+0007][U+0489]" in words


def test_a_sign_of_amssymb_needs_the_whole_document(printed, request):
    assert ("[U+2713]" in printed("# done ✓")) == (request.node.callspec.id == "body")


def test_names_may_be_in_any_script(printed):
    words = printed("let 行, Ж_я, ñ, Xfrak, Xscr, beth, mho, ϰ: 数 x 数\n行 Ж_я = Ж_я 行\n列 = ñ")
    assert "false(2)" in words and "notread(3)" in words
    assert all(f"[U+{ord(sign):04X}]" in words for sign in "行Жя数列")


def test_a_matrix_may_have_more_than_ten_columns(printed):
    assert "false(2)" in printed("let x: 1 x 12\nx = 2 x")


@pytest.mark.parametrize("place", ["# {}", "A = A  # {}"])
def test_a_long_comment_is_printed_whole(printed, place):
    words = printed(SQUARES + place.format("z" * 300 + "回" * 40_000))
    assert words.count("z") >= 300 and words.count("[U+56DE]") == 40_000


def test_every_character_that_has_a_command_compiles(printed):
    signs = (chr(code) for code in get_builtin_uni2latex_dict() if code > 127)
    assert printed(f"# {' '.join(signs)} end").count("end") == 1


@pytest.mark.parametrize("seed", range(3))
def test_random_text_compiles(printed, seed):
    rng = random.Random(seed)

    def some(keep=lambda sign: sign not in "\r\n"):
        ends = rng.choices([0x80, 0x250, 0x530, 0x3100, 0x10000, sys.maxunicode], k=400)
        return "".join(filter(keep, (chr(rng.randrange(end)) for end in ends)))[: rng.randint(1, 9)]

    parts = []
    for _ in range(40):
        name = some(str.isalpha)[:3]
        parts.append(f"# {some()}\nlet {name}: n\n{name} = {name}  # {some()}\n{some()}\n---\n")
    assert printed("".join(parts) + "# the end").count("theend") == 1
