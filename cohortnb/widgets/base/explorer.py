"""The habits that every explorer shares."""

import base64
import threading
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

import ipywidgets as w

from cohortnb.common.exports.result import Result
from cohortnb.common.exports.workbook import workbook
from cohortnb.common.progress import reporting_to
from cohortnb.common.report import Report, Table
from cohortnb.common.wording import escape
from cohortnb.errors import CohortnbError
from cohortnb.widgets.base import controls, downloads, static_picture
from cohortnb.widgets.base.picture import Picture

DETAILS, YOUR_DATA, DOWNLOAD, CODE = "Details", "Your data", "Download", "Show code"


class Explorer(w.VBox):
    """Controls, a line of key numbers, a picture, and a drawer for everything else.

    A subclass makes its controls, calls ``super().__init__`` with them, connects them with
    ``_watch``, and ends with ``_start()``. It supplies ``_compute``, ``_draw``, ``_headline``
    and ``_code``, and may supply ``_details``, ``_help``, ``_tables`` and ``_about``.

    Attributes
    ----------
    result
        The last result that was computed without error.
    code
        Python that computes the same ``result``.
    error
        Why the current settings gave no result; empty when they did.
    """

    result: Any = None
    code: str = ""
    error: str = ""

    def __init__(
        self,
        rows: Sequence[w.Widget],
        picture: Picture | None,
        *,
        beside: w.Widget | None = None,
        upload: w.Widget | None = None,
        body: w.Widget | None = None,
    ) -> None:
        """``beside`` goes next to the picture, ``body`` in its place, ``upload`` in the drawer."""
        self._picture, self._upload = picture, upload
        self._lock, self._working = threading.RLock(), False
        self._line, self._warnings = "", list[str]()
        self._sentence = ""
        self._doubts: Sequence[str] = ()
        self._status, self._drawer = w.HTML(), w.HTML().add_class("cohortnb-drawer")
        names = [DETAILS, *([YOUR_DATA] if upload else []), DOWNLOAD, CODE]
        self._tabs = {n: w.ToggleButton(description=n, layout={"width": "auto"}) for n in names}
        for tab in self._tabs.values():
            tab.observe(self._on_tab, "value")
        if body is None:
            body = controls.row(*filter(None, [picture and picture.widget, beside]))
            body.layout.align_items = "flex-start"
        style = w.HTML(controls.STYLE, layout={"display": "none"})
        below = [controls.row(*self._tabs.values()), self._drawer, *filter(None, [upload])]
        super().__init__([style, *rows, self._status, body, *below])
        self.add_class("cohortnb-explorer")

    # What a subclass supplies.

    def _compute(self) -> Any:
        """Call the package with the current settings. Bad ones raise ``InputError``."""
        raise NotImplementedError

    def _draw(self, result: Any) -> None:
        """Show a new result: in the picture, and in any widgets of the subclass's own."""
        raise NotImplementedError

    def _headline(self, result: Any) -> str:
        """One plain line with the key numbers, rounded. nbval compares it."""
        raise NotImplementedError

    def _code(self, result: Any) -> str:
        """Python that assigns the same result to ``result``. Quote user text with ``repr``."""
        raise NotImplementedError

    def _details(self, result: Any) -> str:
        """Safe HTML for the drawer."""
        return result._repr_html_()

    def _help(self) -> str:
        """Safe HTML that follows the details, and stays when there is no result to show."""
        return ""

    def _tables(self, result: Any) -> Mapping[str, Table]:
        """The tables to download, by the names of their files and sheets."""
        return result._tables()

    def _about(self, result: Any) -> Report:
        """The words for the workbook's sheet of notes."""
        return result._report() if isinstance(result, Result) else Report(self._line)

    def _understood(self) -> tuple[str, Sequence[str]]:
        """For the user's own file: what it was read as, in a sentence, and any doubts about it."""
        return "", ()

    # What a subclass calls.

    def _start(self) -> None:
        """Show the first result. An error in the caller's own data is raised, not shown."""
        with self._changing(catch=False):
            self._refresh()

    def _ask(self) -> None:
        """In place of ``_start``: open on the questions that the caller's own data leave."""
        self.error = "Your data leave a question open. Answer it below, then press Analyse."
        self._tabs[YOUR_DATA].value = True
        self._say()

    def _watch(self, *widgets: w.Widget, then: Callable[[], object] | None = None) -> None:
        """When a control changes, run ``then``, which by default is ``_refresh``."""
        for widget in widgets:
            widget.observe(lambda _: self._run(then or self._refresh), "value")

    def _run(self, action: Callable[[], object]) -> None:
        """Do one piece of work: show that it is busy, and put any error into words.

        The action may set controls; that starts no further work.
        """
        with self._lock:  # a kernel may deliver widget messages on a thread of their own
            if not self._working:
                with self._changing(catch=True):
                    action()

    def _refresh(self) -> None:
        """Compute and show the result. If either fails, the last good one stays."""
        result = self._compute()
        line, code = self._headline(result), self._code(result)
        self._draw(result)
        self.result, self._line, self.code = result, line, code
        self._sentence, self._doubts = self._understood()

    def _withdraw(self) -> None:
        """Take the headline and the drawer out of view: they belong to settings that are gone."""
        self._line = ""
        self._say(busy="Working")
        self._fill_drawer()

    @contextmanager
    def _changing(self, catch: bool) -> Iterator[None]:
        self._working, self.error = True, ""
        self._say(busy="Working")
        try:
            with warnings.catch_warnings(record=True) as caught, reporting_to(self._say):
                warnings.simplefilter("always", append=True)
                yield
            told = (str(x.message) for x in caught if issubclass(x.category, UserWarning))
            self._warnings = list(dict.fromkeys(told))
            self._fill_drawer()
        except Exception as error:
            if not catch:
                raise
            self.error = explain(error)
        finally:
            self._working = False
            self._say()

    def _say(self, busy: str = "") -> None:
        working = f'<span class="cohortnb-busy">{escape(busy)}…</span>' if busy else ""
        told = dict.fromkeys([*self._doubts, *self._warnings])
        lines = [f'<p class="cohortnb-warning">{escape(text)}</p>' for text in told]
        if self.error:
            stays = " <em>The last good result stays below.</em>" if self._line else ""
            message = escape(self.error) + stays
            lines.insert(0, f'<p class="cohortnb-error" role="alert">{message}</p>')
        headline = f'<strong class="cohortnb-headline">{escape(self._line)}</strong>'
        lines.append(f'<p class="cohortnb-status" role="status">{headline}{working}</p>')
        if self._sentence:
            lines.append(f'<p class="cohortnb-data">{escape(self._sentence)}.</p>')
        self._status.value = "".join(lines)

    # The drawer, which is filled only while it is open.

    def _on_tab(self, change: Any) -> None:
        with self._lock:
            if change.new:
                for tab in self._tabs.values():
                    tab.value = tab is change.owner
            self._fill_drawer()

    def _fill_drawer(self) -> None:
        opened = next((name for name, tab in self._tabs.items() if tab.value), None)
        if self._upload:
            controls.show(self._upload, opened == YOUR_DATA)
        if opened == DETAILS:
            self._drawer.value = (self._details(self.result) if self._line else "") + self._help()
        elif not self._line:
            self._drawer.value = ""
        elif opened == DOWNLOAD:
            self._drawer.value = downloads.links(self._files())
        else:
            self._drawer.value = f"<pre>{escape(self.code)}</pre>" if opened == CODE else ""

    def _files(self) -> dict[str, bytes]:
        tables = self._tables(self.result)
        files = {"results.xlsx": workbook(tables, self._about(self.result))}
        files |= {f"{name}.csv": downloads.to_csv(table.frame) for name, table in tables.items()}
        if self._picture and self._picture.is_shown:
            files |= {f"figure.{form}": self._picture.export(form) for form in ("png", "svg")}
        return files

    # Without a kernel, a reader sees the key numbers and a still picture.

    def __repr__(self) -> str:
        return f"{type(self).__name__}: {getattr(self, '_line', '') or self.error}"

    def _repr_mimebundle_(self, **options: Any) -> dict[str, Any]:
        bundle = {**super()._repr_mimebundle_(**options), "text/plain": repr(self)}
        if self._picture and self._picture.png:
            bundle["image/png"] = base64.b64encode(
                static_picture.picture(self._picture.png)
            ).decode()
        return bundle


def explain(error: Exception) -> str:
    """An error in words. Ours name their cause; any other is reported with its type."""
    if isinstance(error, CohortnbError):
        return str(error)
    return f"This could not be done ({type(error).__name__}: {error})."
