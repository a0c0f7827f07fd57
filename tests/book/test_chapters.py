"""Every chapter has the book's shape, and its stored form reads well without a kernel."""

import re
from importlib import import_module

import nbformat
import pytest

from cohortnb import exercises
from cohortnb.command.chapters import chapters
from cohortnb.exercises.algorithm_exercises import Algorithm
from cohortnb.exercises.derivation_exercises import Chain

BOOK = {path.name: nbformat.read(path, as_version=4) for path in chapters()}
FRAME = ("00_start_here.ipynb", "12_ledger.ipynb", "13_printed_figures.ipynb", "17_primer.ipynb")
LESSONS = [name for name in BOOK if name not in FRAME]
EXERCISES = [
    item
    for subject in exercises._SUBJECTS
    for item in import_module(f"cohortnb.exercises.{subject}").EXERCISES.items()
]


def cells(name, kind):
    return [cell for cell in BOOK[name].cells if cell.cell_type == kind]


def prose(name):
    return "\n".join(cell.source for cell in cells(name, "markdown"))


def checked(cell):
    return re.findall(r'exercises\.check\(\s*"([^"]+)"', cell.source)


@pytest.mark.parametrize("name", LESSONS)
def test_a_lesson_has_its_opening_and_its_ending(name):
    text = prose(name)
    assert text.startswith(f"# {int(name[:2])}. ")
    assert "?" in text.partition("**After this chapter you can**")[0]
    assert "**After this chapter you can**" in text
    ending = ["Where it breaks", "Summary", "Exercises", "References"]
    assert re.findall(r"^## (.*)", text, re.MULTILINE)[-4:] == ending


@pytest.mark.parametrize("name", LESSONS)
def test_each_exercise_waits_for_an_answer_and_has_a_folded_solution(name):
    code = cells(name, "code")
    solutions = [i for i, cell in enumerate(code) if cell.source.startswith("# Solution")]
    for i in solutions:
        assert code[i].metadata.jupyter.source_hidden and "hide-cell" in code[i].metadata.tags
        assert "exercises.keep_folded()" in code[i].source or len(code[i].outputs) == 1
        assert "exercises.keep_folded()" in code[i].source or checked(code[i])
    marked = [i for i in solutions if checked(code[i])]
    assert len(marked) >= 4
    for i in marked:
        attempt, solution = code[i - 1], code[i]
        assert checked(attempt) == checked(solution) != []
        assert attempt.outputs[-1].data["text/plain"].startswith("Not attempted")
        assert solution.outputs[-1].data["text/plain"] == "Correct."


@pytest.mark.parametrize("name", LESSONS)
def test_a_lesson_asks_for_a_derivation_or_an_algorithm(name):
    asked = [dict(EXERCISES)[check] for cell in cells(name, "code") for check in checked(cell)]
    assert any(isinstance(exercise, Chain | Algorithm) for exercise in asked)


@pytest.mark.parametrize("name", LESSONS)
def test_a_lesson_has_an_open_analysis_with_a_worked_model_answer(name):
    book = BOOK[name].cells
    (attempt,) = (i for i, cell in enumerate(book) if cell.source == "# Your analysis")
    (answer,) = (i for i, cell in enumerate(book) if "<summary>Model answer" in cell.source)
    worked = book[attempt + 1 : answer]
    assert worked and all(cell.source.startswith("# Solution") and cell.outputs for cell in worked)
    assert book[answer].source.startswith("<details>") and len(book[answer].source.split()) > 60


@pytest.mark.parametrize("name", BOOK)
def test_a_cell_that_asserts_also_shows(name):
    asserting = (cell for cell in cells(name, "code") if re.search(r"\bassert ", cell.source))
    assert [cell.source for cell in asserting if not cell.outputs] == []


@pytest.mark.parametrize("name", [name for name in LESSONS if "derivation" not in name])
def test_every_step_on_a_lessons_boards_gets_a_verdict(name):
    outputs = (output for cell in cells(name, "code") for output in cell.outputs)
    told = "\n".join(output.get("data", {}).get("text/plain", "") for output in outputs)
    assert not re.findall(r"\d steps?: .*(?:undecided|not read|not judged)", told)


def test_a_link_to_a_section_names_its_heading():
    links = {x for name in BOOK for x in re.findall(r"\]\((\S+\.ipynb)#([^)]+)\)", prose(name))}
    headings = {
        (name, heading.replace(" ", "-"))
        for name in BOOK
        for heading in re.findall(r"^#+ (.*)", prose(name), re.MULTILINE)
    }
    assert links and links <= headings


def test_every_check_belongs_to_one_exercise():
    used = {check for name in BOOK for cell in cells(name, "code") for check in checked(cell)}
    assert sorted(name for name, _ in EXERCISES) == sorted(used)


@pytest.mark.parametrize("path", chapters(), ids=lambda path: path.name)
def test_the_stored_form_is_whole_and_small(path):
    code = cells(path.name, "code")
    assert [cell.execution_count for cell in code] == list(range(1, len(code) + 1))
    assert max(len(cell.source.splitlines()) for cell in code) <= 16
    text = path.read_text(encoding="utf-8")
    assert not re.search(r'widget-view|widget-state|nbval[-_]|NBVAL_|"stderr"', text)
    assert path.stat().st_size < 1_000_000


def test_links_lead_to_chapters_and_the_map_has_them_all():
    links = {name: set(re.findall(r"\]\((?!http)([^)#]+)", prose(name))) for name in BOOK}
    assert set().union(*links.values()) <= set(BOOK)
    assert links[FRAME[0]] == set(BOOK) - {FRAME[0]}


@pytest.mark.parametrize("name", BOOK)
def test_a_chapter_is_valid_and_names_the_kernel_that_the_command_supplies(name):
    nbformat.validate(BOOK[name])
    assert BOOK[name].metadata.kernelspec.name == "python3"
