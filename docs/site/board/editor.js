// The field that the reader types in, which is CodeMirror's.

import {
  history,
  historyKeymap,
  insertNewline,
  isolateHistory,
  standardKeymap,
} from "@codemirror/commands";
import { EditorState } from "@codemirror/state";
import { EditorView, keymap, lineNumbers, placeholder } from "@codemirror/view";
import { margin, setMarks } from "./margin.js";

/**
 * "replace" is typing over the whole text, and "undo" includes redoing.
 * @typedef {"type" | "delete" | "replace" | "undo"} Change
 * @typedef {object} Listener
 * @property {(text: string, change: Change, line: number) => void} typed with the first line changed
 * @property {() => void} check
 */

export class Editor {
  #view;
  #extensions;

  /**
   * @param {HTMLElement} parent
   * @param {Listener} listener
   */
  constructor(parent, listener) {
    // Whatever was typed before a text is opened would be lost.
    this.#view = new EditorView({ parent, extensions: EditorView.editable.of(false) });
    this.#extensions = [
      lineNumbers(),
      margin,
      history(),
      // What is typed in an emptied editor is another draft, so it is undone apart.
      EditorState.transactionExtender.of((/** @type {any} */ { docChanged, newDoc }) =>
        docChanged && !newDoc.toString().trim()
          ? { annotations: isolateHistory.of("after") }
          : null,
      ),
      keymap.of([
        { key: "Shift-Enter", run: () => (listener.check(), true) },
        { key: "Enter", run: insertNewline },
        ...standardKeymap,
        ...historyKeymap,
      ]),
      placeholder("let A, B: n x n\n(A B)' = B'A'"),
      EditorView.lineWrapping,
      EditorView.contentAttributes.of({ "aria-labelledby": "label", "aria-describedby": "keys" }),
      EditorView.updateListener.of((/** @type {any} */ update) => {
        if (!update.docChanged) return;
        const { doc } = update.state;
        let first = doc.length;
        update.changes.iterChangedRanges((/** @type {number} */ from) => {
          first = Math.min(first, from);
        });
        listener.typed(doc.toString(), changeIn(update), doc.lineAt(first).number);
      }),
    ];
  }

  /** The line of the cursor, if the reader is in the editor. */
  get line() {
    const { hasFocus, state } = this.#view;
    return hasFocus ? Number(state.doc.lineAt(state.selection.main.head).number) : undefined;
  }

  /**
   * Show another text, with nothing to undo.
   * @param {string} text
   */
  open(text) {
    this.#view.setState(EditorState.create({ doc: text, extensions: this.#extensions }));
    this.#view.scrollDOM.scrollTop = 0;
  }

  /** @param {import("./python.js").Mark[]} marks */
  mark(marks) {
    this.#view.dispatch({ effects: setMarks.of(marks) });
  }

  focus() {
    this.#view.focus();
  }
}

/**
 * @param {any} update
 * @returns {Change}
 */
function changeIn({ startState: before, state, transactions }) {
  /** @param {string} event */
  const by = (event) => transactions.some((/** @type {any} */ step) => step.isUserEvent(event));
  if (by("undo") || by("redo")) return "undo";
  // An input method selects and rewrites the word that it is composing, which may be all there is.
  const composing = by("input.type.compose") && !by("input.type.compose.start");
  const { from, to } = before.selection.main;
  const spared = before.sliceDoc(0, from) + before.sliceDoc(to);
  if (from < to && !spared.trim() && !composing) return "replace";
  return state.doc.length < before.doc.length && !composing ? "delete" : "type";
}
