import json
import os
import subprocess
import sys

import pandas as pd
import pytest

import cohortnb
from cohortnb import chapters, cli


def run(*arguments):
    command = [sys.executable, "-m", "cohortnb", *arguments]
    return subprocess.run(command, capture_output=True, text=True, check=False)


def test_help_and_version():
    assert run("--version").stdout.strip() == f"cohortnb {cohortnb.__version__}"
    assert "cohortnb [FOLDER]" in run("--help").stdout


@pytest.mark.parametrize(
    ("arguments", "ours"),
    [
        ("book --port 8899 --no-browser", ["book"]),
        ("--port 8899 book", ["book"]),
        ("--no-browser book", ["book"]),
        ("--port=8899 book --copy-only", ["book", "--copy-only"]),
        ("--port 8899", []),
    ],
)
def test_other_options_go_to_jupyterlab_with_their_values(arguments, ours):
    words = arguments.split()
    assert cli.split_arguments(words) == (ours, [word for word in words if word not in ours])


@pytest.mark.parametrize("user", [0, 1000])
def test_the_token_and_the_address_are_left_to_jupyterlab(user, tmp_path, monkeypatch):
    monkeypatch.setattr(os, "geteuid", lambda: user, raising=False)
    options = " ".join(cli.lab_command(tmp_path, ["--no-browser"])[3:]).replace(str(tmp_path), "")
    assert ("--allow-root" in options) == (user == 0)
    assert "token" not in options and "ip=" not in options


def test_a_file_in_place_of_the_folder(tmp_path, capsys):
    (tmp_path / "taken").write_text("mine")
    assert cli.main([str(tmp_path / "taken"), "--copy-only"]) == 1
    assert "it is a file" in capsys.readouterr().err


@pytest.fixture
def release(tmp_path, monkeypatch):
    """A function that publishes a new text of two chapters, and copies them to the reader."""
    sources = [tmp_path / "a.ipynb", tmp_path / "b.ipynb"]
    monkeypatch.setattr(chapters, "chapters", lambda: sources)

    def publish(text):
        for source in sources:
            source.write_text(text)
        return chapters.copy_chapters(tmp_path / "book")

    return publish


def test_an_edited_chapter_is_kept_through_every_upgrade(release, tmp_path):
    assert release("first").added == ["a.ipynb", "b.ipynb"]
    (tmp_path / "book/a.ipynb").write_text("my notes")
    for text in ("second", "third"):
        copied = release(text)
        assert (copied.kept, copied.updated) == (["a.ipynb"], ["b.ipynb"])
        assert (tmp_path / "book/a.ipynb").read_text() == "my notes"
        assert (tmp_path / "book/b.ipynb").read_text() == text


@pytest.mark.parametrize("record", ["", "[]", '{"chapters": 3}'])
def test_with_a_damaged_record_nothing_is_overwritten(record, release, tmp_path):
    release("first")
    (tmp_path / "book" / chapters.RECORD).write_text(record)
    assert release("second").kept == ["a.ipynb", "b.ipynb"]


def test_a_record_in_format_1_is_understood(release, tmp_path):
    first = "a7937b64b8caa58f03721bb6bacf5c78cb235febe0e70b1b84cd99541461a08e"  # sha256sum
    (tmp_path / "book").mkdir()
    (tmp_path / "book/a.ipynb").write_text("first")
    record = {"format": 1, "chapters": {"a.ipynb": first}}
    (tmp_path / "book/.cohortnb.json").write_text(json.dumps(record))
    assert release("second").updated == ["a.ipynb"]


def test_a_deleted_chapter_comes_back(release, tmp_path):
    release("first")
    (tmp_path / "book/a.ipynb").unlink()
    assert release("first").added == ["a.ipynb"]


@pytest.mark.parametrize(("surprises", "status"), [([False, False], 0), ([False, True], 1)])
def test_verify_fails_on_a_surprise(surprises, status, monkeypatch):
    monkeypatch.setattr(cohortnb.algebra, "ledger", lambda: pd.DataFrame({"surprise": surprises}))
    assert cli.main(["verify"]) == status
