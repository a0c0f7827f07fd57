import json
import os
import signal
import subprocess
import sys

import pandas as pd
import pytest

import cohortnb
from cohortnb.command import chapters, cli

COMMAND = [sys.executable, "-m", "cohortnb"]


def run(*arguments, encoding="utf-8"):
    variables = os.environ | {"PYTHONIOENCODING": encoding}
    return subprocess.run(
        [*COMMAND, *arguments], env=variables, capture_output=True, encoding=encoding, check=False
    )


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
        ("--no-solutions book --port 8899", ["--no-solutions", "book"]),
        ("--no-browser --solutions book", ["--solutions", "book"]),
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
    (tmp_path / "taken").write_text("mine", "utf-8")
    assert cli.main([str(tmp_path / "taken"), "--copy-only"]) == 1
    assert "it is a file" in capsys.readouterr().err


@pytest.fixture
def release(tmp_path, monkeypatch):
    """A function that publishes a new text of two chapters, and copies them to the reader."""
    sources = [tmp_path / "a.ipynb", tmp_path / "b.ipynb"]
    monkeypatch.setattr(chapters, "chapters", lambda: sources)

    def publish(text):
        for source in sources:
            source.write_text(text, "utf-8")
        return chapters.copy_chapters(tmp_path / "book")

    return publish


def test_an_edited_chapter_is_kept_through_every_upgrade(release, tmp_path):
    assert release("first").added == ["a.ipynb", "b.ipynb"]
    (tmp_path / "book/a.ipynb").write_text("my notes", "utf-8")
    for text in ("second", "third"):
        copied = release(text)
        assert (copied.kept, copied.updated) == (["a.ipynb"], ["b.ipynb"])
        assert (tmp_path / "book/a.ipynb").read_text("utf-8") == "my notes"
        assert (tmp_path / "book/b.ipynb").read_text("utf-8") == text


@pytest.mark.parametrize("record", ["", "[]", '{"chapters": 3}'])
def test_with_a_damaged_record_nothing_is_overwritten(record, release, tmp_path):
    release("first")
    (tmp_path / "book" / chapters.RECORD).write_text(record, "utf-8")
    assert release("second").kept == ["a.ipynb", "b.ipynb"]


def test_a_record_in_format_1_is_understood(release, tmp_path):
    first = "a7937b64b8caa58f03721bb6bacf5c78cb235febe0e70b1b84cd99541461a08e"  # sha256sum
    (tmp_path / "book").mkdir()
    (tmp_path / "book/a.ipynb").write_text("first", "utf-8")
    record = {"format": 1, "chapters": {"a.ipynb": first}}
    (tmp_path / "book/.cohortnb.json").write_text(json.dumps(record), "utf-8")
    assert release("second").updated == ["a.ipynb"]


def test_a_deleted_chapter_comes_back(release, tmp_path):
    release("first")
    (tmp_path / "book/a.ipynb").unlink()
    assert release("first").added == ["a.ipynb"]


@pytest.mark.parametrize(("surprises", "status"), [([False, False], 0), ([False, True], 1)])
def test_verify_fails_on_a_surprise(surprises, status, monkeypatch):
    monkeypatch.setattr(cohortnb.algebra, "ledger", lambda: pd.DataFrame({"surprise": surprises}))
    assert cli.main(["verify"]) == status


def test_a_failure_of_verify_is_not_taken_for_a_surprise(monkeypatch, capsys):
    monkeypatch.setattr(cohortnb.algebra, "ledger", lambda: 1 / 0)
    assert cli.main(["verify"]) == 2
    assert "ZeroDivisionError" in capsys.readouterr().err


def test_verify_writes_to_a_file_in_a_windows_encoding():
    done = run("verify", encoding="cp1252")
    assert (done.returncode, done.stderr) == (0, "")
    assert r"\u" in done.stdout and done.stdout.endswith("Surprises: 0.\n")


def test_a_folders_name_need_not_fit_the_encoding(tmp_path):
    done = run(str(tmp_path / "本"), "--copy-only", encoding="cp1252")
    assert done.returncode == 0 and r"\u672c" in done.stdout
    assert (tmp_path / "本" / chapters.RECORD).exists()


@pytest.mark.skipif(os.name != "posix", reason="Windows has no BrokenPipeError here")
def test_a_closed_pipe_is_no_error(tmp_path):
    reader, writer = os.pipe()
    os.close(reader)
    command = [*COMMAND, str(tmp_path), "--copy-only"]
    done = subprocess.run(command, stdout=writer, stderr=subprocess.PIPE, check=False)
    os.close(writer)
    assert (done.returncode, done.stderr) == (0, b"")


SLOW_TO_STOP = """
import time
try:
    print("running", flush=True)
    time.sleep(60)
except KeyboardInterrupt:
    time.sleep(1)  # subprocess.call would allow a quarter of this
    raise SystemExit(7)
"""
AS_ON_WINDOWS = """
import os, signal, sys
from cohortnb.command import cli
signal.signal(signal.SIGINT, signal.default_int_handler)
os.name = "nt"
popen = cli.subprocess.Popen.wait
cli.subprocess.Popen.wait = lambda *a, **k: print("waiting", flush=True) or popen(*a, **k)
sys.exit(cli._become([sys.executable, "-c", sys.argv[1]]))
"""


@pytest.mark.skipif(os.name != "posix", reason="a group of processes stands in for the console")
def test_on_windows_ctrl_c_leaves_jupyterlab_time_to_shut_down():
    command = [sys.executable, "-c", AS_ON_WINDOWS, SLOW_TO_STOP]
    with subprocess.Popen(command, stdout=subprocess.PIPE, start_new_session=True) as console:
        said = console.stdout.readline() + console.stdout.readline()
        assert b"running" in said and b"waiting" in said
        os.killpg(console.pid, signal.SIGINT)
        assert console.wait(60) == 7
