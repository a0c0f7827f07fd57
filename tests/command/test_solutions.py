"""Handing out the chapters without their solutions."""

import ast
import json
import shutil
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output

from cohortnb.command import chapters, cli
from cohortnb.command.solutions import without_solutions

SECRET = "forty-two"
WITHOUT = "This folder gets its chapters without solutions, until you pass --solutions."


def ran(source, count, shown):
    result = new_output("execute_result", {"text/plain": shown}, execution_count=count)
    return new_code_cell(source, execution_count=count, outputs=[result])


def lesson(title):
    cells = [
        new_markdown_cell(f"# Solution spaces of {title}: 年"),
        ran("answer = None\n# Solution below", 1, "Not attempted"),
        ran(f"# Solution 1.1\n{SECRET!r}", 2, SECRET),
        new_markdown_cell(f"<details><summary>Model answer</summary>\n\n{SECRET}\n</details>"),
        new_markdown_cell("<details><summary>Hint</summary>Count.</details>"),
        ran("1 + 1", 3, "2"),
    ]
    return new_notebook(cells=cells)


@pytest.fixture
def sources(tmp_path, monkeypatch):
    paths = [tmp_path / "a.ipynb", tmp_path / "b.ipynb"]
    for path in paths:
        nbformat.write(lesson("first"), path)
    monkeypatch.setattr(chapters, "chapters", lambda: paths)
    return paths


@pytest.fixture
def book(tmp_path):
    return tmp_path / "book"


@pytest.fixture
def command(sources, book, capsys):
    """Run the command on the folder, and return the lines after its first."""

    def run(*options):
        assert cli.main([*options, str(book), "--copy-only"]) == 0
        return capsys.readouterr().out.splitlines()[1:]

    return run


def telling(book):
    return sorted(
        path.name for path in book.glob("*.ipynb") if SECRET.encode() in path.read_bytes()
    )


def edit(path):
    notebook = nbformat.read(path, as_version=4)
    notebook.cells[1].source = "answer = 7"
    nbformat.write(notebook, path)
    return path.read_bytes()


def test_only_the_solutions_go_and_the_counts_close_up(command, book):
    assert command("--no-solutions") == [WITHOUT]
    notebook, whole = nbformat.read(book / "a.ipynb", as_version=4), lesson("first").cells
    assert [cell.source for cell in notebook.cells] == [whole[k].source for k in (0, 1, 4, 5)]
    assert notebook.cells[-1].execution_count == notebook.cells[-1].outputs[0].execution_count == 2
    record = json.loads((book / chapters.RECORD).read_text("utf-8"))
    assert (record["format"], record["solutions"]) == (1, False)


def test_a_switch_replaces_untouched_chapters_and_warns_of_edited_ones(command, book):
    assert command() == []
    assert "solutions" not in (book / chapters.RECORD).read_text("utf-8")
    mine = edit(book / "a.ipynb")
    _, kept = command("--no-solutions")
    assert kept.startswith("Kept your version of a.ipynb, which may still hold solutions.")
    assert telling(book) == ["a.ipynb"] and (book / "a.ipynb").read_bytes() == mine


@pytest.mark.parametrize("record", ["kept", "lost", "damaged"])
def test_a_student_does_not_get_the_solutions_back(record, command, book, sources):
    command("--no-solutions")
    mine = edit(book / "a.ipynb")
    (book / "b.ipynb").unlink()
    if record == "lost":
        (book / chapters.RECORD).unlink()
    elif record == "damaged":
        (book / chapters.RECORD).write_text("{", "utf-8")
    for title in ("second", "third"):
        nbformat.write(lesson(title), sources[1])
        said = command()
        assert said == [WITHOUT, "Kept your version of a.ipynb. For a fresh copy, rename yours."]
        assert telling(book) == [] and title in (book / "b.ipynb").read_text("utf-8")
    assert (book / "a.ipynb").read_bytes() == mine


def test_solutions_undoes_it_for_good_and_keeps_the_students_work(command, book, sources):
    command("--no-solutions")
    mine = edit(book / "a.ipynb")
    assert command("--solutions")[0] == "This folder gets its chapters with solutions."
    assert WITHOUT not in command()
    assert (book / "a.ipynb").read_bytes() == mine
    assert (book / "b.ipynb").read_bytes() == sources[1].read_bytes()


def test_the_choice_is_remembered_when_every_chapter_is_kept(command, book):
    command()
    for name in ("a.ipynb", "b.ipynb"):
        edit(book / name)
    command("--no-solutions")
    (book / "a.ipynb").unlink()
    command()
    assert telling(book) == ["b.ipynb"]


def test_exact_copies_are_switched_without_a_record(command, book):
    command()
    for option, expected in (("--no-solutions", []), ("--solutions", ["a.ipynb", "b.ipynb"])):
        (book / chapters.RECORD).unlink()
        command(option)
        assert telling(book) == expected


def test_checkpoints_and_renamed_chapters_are_named_and_left(command, book):
    command()
    (book / ".ipynb_checkpoints").mkdir()
    checkpoint = shutil.copy(book / "a.ipynb", book / ".ipynb_checkpoints/a-checkpoint.ipynb")
    (book / "b.ipynb").rename(book / "old.ipynb")
    (book / "notes.ipynb").write_bytes(b"\xff not a notebook")
    _, first, second = command("--no-solutions")
    assert "a-checkpoint.ipynb holds solutions" in first and second.startswith("old.ipynb holds")
    assert checkpoint.exists() and telling(book) == ["old.ipynb"]


def test_the_packages_own_chapters_are_never_stripped(sources, tmp_path):
    assert chapters.copy_chapters(tmp_path, solutions=False).kept == ["a.ipynb", "b.ipynb"]
    assert telling(tmp_path) == ["a.ipynb", "b.ipynb"]


def test_handing_out_needs_only_the_standard_library(book):
    root = Path(chapters.__file__).parents[2]
    options = ["--no-solutions", str(book), "--copy-only"]
    done = subprocess.run([sys.executable, "-S", "-m", "cohortnb", *options], cwd=root)
    assert done.returncode == 0 and len(list(book.glob("*.ipynb"))) == len(chapters.chapters())


def names(cells):
    """The names that some cells bind, and those that they read."""
    code = "\n".join(cell.source for cell in cells if cell.cell_type == "code")
    bound, read = set(), set()
    for node in ast.walk(ast.parse(code)):
        if isinstance(node, ast.Name):
            (read if isinstance(node.ctx, ast.Load) else bound).add(node.id)
        elif isinstance(node, ast.FunctionDef | ast.ClassDef | ast.alias):
            bound.add(getattr(node, "asname", None) or node.name)
        elif isinstance(node, ast.arg):
            bound.add(node.arg)
    return bound, read


@pytest.mark.parametrize("path", chapters.chapters(), ids=lambda path: path.name)
def test_a_chapter_stands_without_its_solutions(path):
    text = without_solutions(path.read_bytes()).decode()
    handout, whole = nbformat.reads(text, as_version=4), nbformat.read(path, as_version=4)
    nbformat.validate(handout)
    assert '"# Solution' not in text and "<summary>Model answer" not in text
    counts = [cell.execution_count for cell in handout.cells if cell.cell_type == "code"]
    assert counts == list(range(1, len(counts) + 1))
    bound, read = names(handout.cells)
    assert not read & (names(whole.cells)[0] - bound)
