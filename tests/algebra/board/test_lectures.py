"""What lecturers type gets the status that it should."""

import pytest

from cohortnb import algebra
from cohortnb.algebra.board.gallery import GALLERY
from tests.algebra.board.lectures import derivations, mismatches, whole


@pytest.mark.parametrize(
    "text",
    derivations("lectures.txt") + derivations("standard_results.txt"),
    ids=lambda text: text[:40],
)
def test_each_line_gets_its_status(text):
    assert mismatches(text, algebra.derive(text)) == []


def test_a_file_of_many_derivations_can_be_read_whole():
    text = whole("lectures.txt")
    assert mismatches(text, algebra.derive(text)) == []


@pytest.mark.parametrize("name", GALLERY)
def test_the_gallery_has_a_slip_just_where_it_says_so(name):
    others = [
        step.status for step in algebra.derive(GALLERY[name]).steps if step.status != "proved"
    ]
    assert others == ["false"] * name.startswith("Find the slip")
