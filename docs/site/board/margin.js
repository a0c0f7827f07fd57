// The verdicts inside the editor: a sign beside each line, a wave under each fault, and the
// message of the cursor's line below that line.

import { StateEffect, StateField } from "@codemirror/state";
import { Decoration, EditorView, GutterMarker, WidgetType, gutter } from "@codemirror/view";

/** @typedef {import("./python.js").Mark} Mark */

const BEST_TO_WORST = "✓…–?!✗";

/** Its value is the list of all the marks. */
export const setMarks = StateEffect.define();

/** The worst mark of each line. A change keeps only those that are above it. */
const marks = StateField.define({
  create: () => new Map(),
  /**
   * @param {Map<number, Mark>} known
   * @param {any} transaction
   */
  update(known, { effects, docChanged, changes, startState: { doc } }) {
    const given = effects.find((/** @type {any} */ effect) => effect.is(setMarks));
    /** @param {Mark} mark */
    const rank = (mark) => BEST_TO_WORST.indexOf(mark.sign);
    if (given) {
      /** @type {Mark[]} */
      const list = given.value.filter((/** @type {Mark} */ mark) => mark.line <= doc.lines);
      return new Map(list.sort((a, b) => rank(a) - rank(b)).map((mark) => [mark.line, mark]));
    }
    if (!docChanged) return known;
    return new Map([...known].filter(([line]) => !changes.touchesRange(0, doc.line(line).to)));
  },
});

class Sign extends GutterMarker {
  /** @param {Mark} mark */
  constructor(mark) {
    super();
    this.mark = mark;
  }

  /** @param {Sign} other */
  eq({ mark }) {
    return mark.sign === this.mark.sign && mark.message === this.mark.message;
  }

  toDOM() {
    const { sign, message, colour } = this.mark;
    const element = document.createElement("span");
    element.style.color = colour;
    return Object.assign(element, { textContent: sign, title: message });
  }
}

class Message extends WidgetType {
  /** @param {Mark} mark */
  constructor(mark) {
    super();
    this.mark = mark;
  }

  /** @param {Message} other */
  eq({ mark }) {
    return mark.message === this.mark.message;
  }

  /** A screen reader would take it for typed text, and finds it among the typeset steps. */
  toDOM() {
    const element = document.createElement("div");
    element.style.borderColor = this.mark.colour;
    const textContent = this.mark.message;
    return Object.assign(element, { textContent, className: "message", ariaHidden: "true" });
  }
}

const signs = gutter({
  class: "marks",
  lineMarker(/** @type {any} */ { state }, /** @type {any} */ { from }) {
    const mark = state.field(marks).get(state.doc.lineAt(from).number);
    return mark ? new Sign(mark) : null;
  },
  lineMarkerChange: (/** @type {any} */ { startState, state }) =>
    startState.field(marks) !== state.field(marks),
  domEventHandlers: {
    click(/** @type {any} */ view, /** @type {any} */ { from }) {
      view.dispatch({ selection: { anchor: view.state.doc.lineAt(from).to } });
      return true;
    },
  },
});

const faults = EditorView.decorations.compute([marks], (/** @type {any} */ state) => {
  const ranges = [...state.field(marks).values()].flatMap(({ line, columns }) => {
    if (!columns) return [];
    const { from, text } = state.doc.line(line);
    // Python counts a character such as 𝐗 once, and JavaScript twice.
    const [start, end] = [columns[0] - 1, columns[1]].map(
      (count) => from + [...text].slice(0, count).join("").length,
    );
    return start < end ? Decoration.mark({ class: "fault" }).range(start, end) : [];
  });
  return Decoration.set(ranges, true);
});

const message = EditorView.decorations.compute([marks, "selection"], (/** @type {any} */ state) => {
  const { number, to } = state.doc.lineAt(state.selection.main.head);
  const mark = state.field(marks).get(number);
  if (!mark?.message || !state.selection.main.empty) return Decoration.none;
  return Decoration.set(
    Decoration.widget({ widget: new Message(mark), block: true, side: 1 }).range(to),
  );
});

export const margin = [marks, signs, faults, message];
