"""A control for each kind of field that the reading of a file has."""

from collections.abc import Callable
from typing import Any

import ipywidgets as w

from cohortnb.common.questions import Field
from cohortnb.widgets.base import controls

MAX_BUTTONS = 40
NO_FORMULA = str.maketrans("$\\", "＄＼")  # a control's label is typeset, and cannot be escaped


class FieldControl:
    """Shows a field in ``widget``, and calls ``on_answer`` with what the user sets."""

    control: Any
    widget: w.Widget
    _trait = "value"

    def __init__(self, field: Field, on_answer: Callable[[Field, Any], None]) -> None:
        self.field, self._showing = field, False
        self.widget = self.control = self._make()
        self._on_answer = on_answer
        self.control.observe(self._on_change, self._trait)

    def _on_change(self, _: Any) -> None:
        if not self._showing:
            self._on_answer(self.field, self._answer())

    def show(self, field: Field) -> None:
        """Take the field's choices and value. One that is open is empty, and marked."""
        self.field, self._showing = field, True
        try:
            self._fill()
        finally:
            self._showing = False
        controls.mark(self.control, field.is_open)

    def _make(self) -> Any:
        return controls.text(self.field.label, width=100 if self.field.form == "number" else 200)

    def _fill(self) -> None:
        value = self.field.value
        text = "" if value is None else str(value)
        self.control.value = f"{value:g}" if isinstance(value, float) else text

    def _answer(self) -> Any:
        text = self.control.value.strip()
        if self.field.form == "text" or not text:
            return text or None
        try:
            number = float(text.replace(",", "."))
        except ValueError:
            return text  # the reading names the fault
        return int(number) if number.is_integer() else number


class Flag(FieldControl):
    """Yes or no."""

    def _make(self) -> Any:
        return controls.checkbox(self.field.label)

    def _fill(self) -> None:
        self.control.value = bool(self.field.value)

    def _answer(self) -> Any:
        return self.control.value


class One(FieldControl):
    """One of the choices."""

    _trait = "index"

    def _make(self) -> Any:
        label = self.field.label.translate(NO_FORMULA)  # it may be a user's heading
        is_long = any(len(text) > 20 for text, _ in self.field.choices)
        return controls.dropdown(label, [], width=220 if is_long else 170)

    def _fill(self) -> None:
        field = self.field
        if self.control.options != field.choices:
            self.control.options = field.choices
        value = False if field.value is None and not field.is_open else field.value
        places = (
            n
            for n, (_, choice) in enumerate(field.choices)
            if choice == value and (choice is False) == (value is False)
        )
        self.control.index = next(places, None)

    def _answer(self) -> Any:
        index = self.control.index
        return None if index is None else self.field.choices[index][1]


class Several(FieldControl):
    """Any number of the choices."""

    def _make(self) -> Any:
        return controls.multiple(self.field.label, [], rows=5)

    def _fill(self) -> None:
        if self.control.options != self.field.choices:
            self.control.options = self.field.choices
        chosen = [""] if self.field.value == [] else self.field.value or ()  # "" is "(none)"
        self.control.value = [x for x in self.field.offered if x in chosen]

    def _answer(self) -> Any:
        chosen = self.control.value
        return [x for x in self.field.offered if x in chosen and x != ""] if chosen else None


class Order(FieldControl):
    """Choices in an order: typed a line each, or put down one by one with buttons."""

    def __init__(self, field: Field, on_answer: Callable[[Field, Any], None]) -> None:
        super().__init__(field, on_answer)
        self._buttons: list[w.Button] = []
        self._row = controls.row()
        self._row.layout.flex, self._row.layout.min_width = "1 1 0", "200px"
        self._row.layout.padding = "22px 0 0"
        self._clear = controls.button("Start again", lambda: self._write([]))
        self._suggested = controls.button("", lambda: self._write(self.field.suggestion))
        self.widget = controls.row(self.control, self._row)
        self.widget.layout.align_items, self.widget.layout.width = "flex-start", "100%"

    def _make(self) -> Any:
        box = w.Textarea(rows=4, continuous_update=False)
        return controls.labelled(box, f"{self.field.label}, one a line", 220)

    def _lines(self, values: Any) -> list[str]:
        return [" ".join(str(value).split()) for value in values or ()]

    def _write(self, values: Any) -> None:
        self.control.value = "\n".join(self._lines(values))

    def _fill(self) -> None:
        field, lines = self.field, self._lines(self.field.value)
        self._write(field.value)
        left = [text for text, _ in field.choices if text not in lines][:MAX_BUTTONS]
        while len(self._buttons) < len(left):
            self._buttons.append(w.Button(icon="plus", layout={"width": "auto"}))
            self._buttons[-1].on_click(self._add)
        for button, text in zip(self._buttons, left, strict=False):
            button.description, button.tooltip = text, f"Put {text} next"
        shown = self._buttons[: len(left)]
        if lines:
            shown.append(self._clear)
        elif len(suggested := self._lines(field.suggestion)) > 1:
            names = suggested if len(suggested) < 6 else [*suggested[:2], "…", suggested[-1]]
            self._suggested.description = f"Use {', '.join(names)}"
            shown.append(self._suggested)
        self._row.children = shown

    def _add(self, button: w.Button) -> None:
        self._write([*self._answer(), button.description])

    def _answer(self) -> Any:
        values = dict(self.field.choices)
        lines = self._lines(filter(str.strip, self.control.value.splitlines()))
        return [values.get(line, line) for line in lines]


KINDS = {"one": One, "several": Several, "order": Order, "flag": Flag}


def control_for(field: Field, on_answer: Callable[[Field, Any], None]) -> FieldControl:
    """The control that suits a field's form."""
    return KINDS.get(field.form, FieldControl)(field, on_answer)
