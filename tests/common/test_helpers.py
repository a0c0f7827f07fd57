import ast

import pytest
from threadpoolctl import threadpool_info, threadpool_limits

from cohortnb import InputError
from cohortnb.common import progress, syntax
from cohortnb.common.threads import one_thread


def blas_threads():
    return {pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"}


def test_one_thread_restores_the_users_setting():
    with one_thread():
        pass  # loads SciPy's BLAS
    with threadpool_limits(2, "blas"):
        before = blas_threads()
        with one_thread():
            assert blas_threads() <= {1}
        assert blas_threads() == before


def test_long_work_gets_a_bar_and_loses_no_item(monkeypatch, capsys):
    monkeypatch.delenv(progress.QUIET)
    assert list(progress.progress(range(3), "Quick")) == [0, 1, 2]
    monkeypatch.setattr(progress, "PATIENCE", -1)
    assert list(progress.progress(range(3), "Slow")) == [0, 1, 2]
    shown = capsys.readouterr().err
    assert "Slow" in shown and "Quick" not in shown


def test_a_listener_hears_of_progress(monkeypatch):
    monkeypatch.setattr(progress, "LISTENER_INTERVAL", -1)
    heard = []
    with progress.reporting_to(heard.append):
        list(progress.progress("ab", "Fitting"))
    assert heard == ["Fitting: 0 of 2", "Fitting: 1 of 2"]


def test_typed_mathematics():
    assert ast.unparse(syntax.parse("（１ − t)² + t^3", "f")) == "(1 - t) ** 2 + t ** 3"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "empty"),
        ("2t", "product"),
        ("t # x", "#"),
        ("-" * 99 + "t", "nested"),
        ("t" * 2001, "limit"),
    ],
)
def test_text_that_cannot_be_parsed(text, cause):
    with pytest.raises(InputError, match=cause):
        syntax.parse(text, "f")
