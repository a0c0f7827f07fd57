"""``cohortnb verify FILE...``"""

import pytest

from cohortnb.command import cli

GOOD = "let X: n × p\n(X'X)' = X'X\n"
FILES = {
    "good.txt": GOOD,
    "undecided.txt": "let A: n x n\nassume A A = 0\ntr(A) = 0\n",
    "false.txt": GOOD + "X'X = I\n",
    "unread.txt": GOOD + "X Q = X\x1b[2J\n",
    "vacuous.txt": GOOD + "assume 0 X'X = I\n",
    "empty.txt": "# To do\n",
}


@pytest.fixture
def verify(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for name, text in FILES.items():
        (tmp_path / name).write_text(text, "utf-8")
    return lambda *names: (cli.main(["verify", *names]), capsys.readouterr().out)


@pytest.mark.parametrize(
    ("name", "status", "told"),
    [
        ("good.txt", 0, "good.txt: 1 step: 1 proved."),
        ("undecided.txt", 0, "Neither proved nor refuted"),
        ("false.txt", 1, "line 3: X'X = I"),
        ("unread.txt", 1, "1 not read (line 3)"),
        ("vacuous.txt", 1, "No matrices were found"),
        ("empty.txt", 2, "No steps."),
        ("missing.txt", 2, "No such file"),
    ],
)
def test_the_status_and_the_report(verify, name, status, told):
    found, report = verify(name)
    assert found == status and told in report and "\x1b" not in report


def test_one_bad_file_does_not_stop_the_others(verify):
    status, report = verify("missing.txt", "f*.txt", "good.txt")
    assert status == 2 and report.endswith("1 with no fault found, 1 with faults, 1 not checked.\n")


def test_a_folder_of_homework(verify, tmp_path):
    for name, text in {"a/1.txt": GOOD, "b/2.TXT": GOOD, "b/3.docx": "", ".old/4.txt": "("}.items():
        (path := tmp_path / "class" / name).parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text, "utf-8")
    status, report = verify("class")
    assert status == 0 and "3.docx" in report and "2 files: 2 with no fault" in report
    (tmp_path / "none").mkdir()
    assert verify("none")[0] == 2


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252", "cp932"])
def test_a_file_as_windows_saves_it(verify, tmp_path, encoding):
    comment = "# 最小二乗法の宿題です\n" * (encoding == "cp932")
    (tmp_path / "a.txt").write_bytes((comment + GOOD).replace("\n", "\r\n").encode(encoding))
    assert verify("a.txt") == (0, "a.txt: 1 step: 1 proved.\n")


@pytest.mark.parametrize(
    ("content", "told"),
    [(b"PK\x03\x04ab", "not plain text"), (b"%PDF-1.5", "not plain text"), (b"a" * 10**6, "limit")],
    ids=["docx", "pdf", "long"],
)
def test_what_is_no_derivation_is_named(verify, tmp_path, content, told):
    (tmp_path / "a.txt").write_bytes(content)
    status, report = verify("a.txt")
    assert status == 2 and told in report
