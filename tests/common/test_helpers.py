import ast
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from threading import Event

import pytest
from threadpoolctl import threadpool_info, threadpool_limits

from cohortnb import InputError, apc, datasets
from cohortnb.common import progress, syntax_trees
from cohortnb.common.threads import one_thread


def blas_threads():
    return {pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"}


@contextmanager
def users_setting():
    """Two threads, set as the environment would set them: by a thread that is gone."""
    with one_thread():
        pass  # loads SciPy's BLAS
    with ThreadPoolExecutor(1) as pool:
        limits = pool.submit(threadpool_limits, 2, "blas").result()
    assert blas_threads() <= {2}
    yield blas_threads()
    limits.restore_original_limits()


def test_one_thread_restores_the_users_setting():
    with users_setting() as before:
        with one_thread():
            assert blas_threads() <= {1}
        assert blas_threads() == before


def test_threads_that_overlap_restore_it_too():
    entered, may_leave = [Event(), Event()], [Event(), Event()]

    def work(k):
        with one_thread():
            entered[k].set()
            assert may_leave[k].wait(60)

    with users_setting() as before, ThreadPoolExecutor(2) as pool:
        running = []
        for k in (0, 1):
            running.append(pool.submit(work, k))
            assert entered[k].wait(60)
        for k in (0, 1):  # the first to enter is the first to leave
            may_leave[k].set()
            running[k].result()
        assert blas_threads() == before


def test_comparisons_in_a_pool_of_threads_restore_it():
    frame = datasets.load("bladder_cancer")
    table = apc.CohortTable.from_frame(frame, events="deaths", exposure="person_years")
    with users_setting() as before, ThreadPoolExecutor(3) as pool:
        rankings = list(pool.map(apc.compare, [table] * 6))
        assert blas_threads() == before
    assert len({ranking.best.model for ranking in rankings}) == 1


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
    assert ast.unparse(syntax_trees.parse("（１ − t)² + t^3", "f")) == "(1 - t) ** 2 + t ** 3"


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
        syntax_trees.parse(text, "f")
