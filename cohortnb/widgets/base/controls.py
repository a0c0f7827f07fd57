"""Controls with one look: the label stands above, so it is never cut off."""

from collections.abc import Callable, Iterable
from typing import Any

import ipywidgets as w

STYLE = """<style>
.cohortnb-row { flex-wrap: wrap; align-items: flex-end; gap: 0 8px; overflow: visible; }
.cohortnb-control { flex-direction: column; align-items: stretch; height: auto; }
.cohortnb-control > .widget-label {
  width: auto; height: auto; margin: 0; text-align: left; line-height: 1.5;
  white-space: normal; overflow: visible; color: var(--jp-ui-font-color1);
}
.cohortnb-control > select, .cohortnb-control > input, .cohortnb-control > textarea {
  flex: none; width: 100%; box-sizing: border-box;
}
.cohortnb-control.widget-dropdown > select {
  height: var(--jp-widgets-inline-height); padding-right: 0;
  appearance: auto; background-image: none;
}
.cohortnb-control.widget-slider { flex-flow: row wrap; align-items: center; }
.cohortnb-control.widget-slider > .widget-label { flex: 0 0 100%; }
.cohortnb-control.widget-slider > .slider-container { flex: 1 1 40px; margin: 0 10px; }
.cohortnb-control.widget-slider > .widget-readout { flex: none; min-width: 2.5em; }
.cohortnb-explorer .widget-html-content, .cohortnb-explorer .widget-htmlmath-content {
  line-height: 1.4; color: var(--jp-ui-font-color1); min-width: 0;
}
.cohortnb-explorer p { margin: 0.3em 0; }
.cohortnb-explorer a { color: var(--jp-content-link-color); text-decoration: underline; }
.cohortnb-explorer table { border-collapse: collapse; font-size: var(--jp-ui-font-size1); }
.cohortnb-explorer th, .cohortnb-explorer td { padding: 1px 8px; text-align: right; }
.cohortnb-explorer thead { border-bottom: 1px solid var(--jp-border-color1); }
.cohortnb-explorer pre { padding: 8px; overflow-x: auto; background: var(--jp-layout-color2); }
.cohortnb-explorer :focus-visible { outline: 2px solid var(--jp-brand-color1); }
.cohortnb-error, .cohortnb-warning {
  padding: 2px 8px; border-left: 4px solid var(--jp-error-color1);
}
.cohortnb-question { padding: 2px 8px; border-left: 4px solid var(--jp-warn-color1); }
.cohortnb-open > :is(select, input, textarea) { box-shadow: 0 0 0 2px var(--jp-warn-color1); }
.cohortnb-open > .widget-label { font-weight: bold; }
.cohortnb-open > .widget-label::after { content: " (needed)"; }
.cohortnb-warning { border-color: var(--jp-warn-color1); }
.cohortnb-status { display: flex; gap: 1em; justify-content: space-between; }
.cohortnb-busy { white-space: nowrap; font-style: italic; animation: cohortnb-wait 0.25s step-end; }
@keyframes cohortnb-wait { from { opacity: 0; } }
</style>"""


def row(*children: w.Widget) -> w.HBox:
    """Controls side by side, wrapping when the window is narrow."""
    return w.HBox(children).add_class("cohortnb-row")


def stack(*children: w.Widget) -> w.VBox:
    """Tick boxes one above another, to take one place in a row."""
    for child in children:
        child.layout.height, child.layout.margin = "24px", "0 2px"
    return w.VBox(children, layout={"overflow": "visible"})


def show(widget: w.DOMWidget, visible: bool) -> None:
    """Show or hide a widget."""
    widget.layout.display = None if visible else "none"


def mark(control: w.DOMWidget, is_open: bool) -> None:
    """Mark a control as waiting for an answer, or take the mark off."""
    (control.add_class if is_open else control.remove_class)("cohortnb-open")


def labelled(control: Any, label: str, width: int = 150) -> Any:
    """Give any ipywidgets control the shared look. ``width`` is in pixels."""
    control.description = label
    control.layout.width = f"{width}px"
    return control.add_class("cohortnb-control")


def dropdown(label: str, options: Iterable[Any], value: Any = ..., width: int = 150) -> w.Dropdown:
    """A choice among values, or among (text, value) pairs. The default is the first."""
    chosen = {} if value is ... else {"value": value}
    return labelled(w.Dropdown(options=list(options), **chosen), label, width)


def multiple(
    label: str, options: Iterable[Any], value: Iterable[Any] = (), width: int = 170, rows: int = 4
) -> w.SelectMultiple:
    """A choice of several values."""
    control = w.SelectMultiple(options=list(options), value=tuple(value), rows=rows)
    return labelled(control, label, width)


def slider(
    label: str,
    value: float,
    low: float,
    high: float,
    step: float = 1,
    *,
    live: bool = True,
    width: int = 170,
) -> Any:
    """A slider over integers if ``step`` is one. Unless ``live``, it acts on release only."""
    kind = w.IntSlider if isinstance(step, int) else w.FloatSlider
    control = kind(value=value, min=low, max=high, step=step, continuous_update=live)
    return labelled(control, label, width)


def text(label: str, value: str = "", placeholder: str = "", width: int = 150) -> w.Text:
    """A line of text, which acts on Enter or on leaving the box."""
    return labelled(w.Text(value, placeholder=placeholder, continuous_update=False), label, width)


def checkbox(label: str, value: bool = False) -> w.Checkbox:
    """A box to tick, as wide as its label."""
    return w.Checkbox(value, description=label, indent=False, layout={"width": "auto"})


def button(label: str, action: Callable[[], object]) -> w.Button:
    """A button, as wide as its label."""
    control = w.Button(description=label, layout={"width": "auto"})
    control.on_click(lambda _: action())
    return control


def offer(control: Any, options: Iterable[Any], value: Any) -> None:
    """Replace the options of a dropdown or list, and choose ``value`` among them."""
    control.options = list(options)
    control.value = value
    if value is None and isinstance(control, w.Dropdown):  # None is also "nothing chosen"
        values = [option[1] if isinstance(option, tuple) else option for option in control.options]
        control.index = values.index(None) if None in values else None
