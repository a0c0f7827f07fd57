// The typeset steps. Python writes each row's HTML, and KaTeX sets the formulas in it.

const SLICE = 12; // ms of typesetting, before the page gets a turn
const OPTIONS = { throwOnError: false, strict: "ignore", trust: false, maxExpand: 10_000 };

/** @typedef {import("./python.js").Row} Row */

export class Steps {
  #panel;
  /** @type {Row[]} what each child of the panel shows */
  #rows = [];
  /** Counts the changes of text, so that a slow drawing of an old one can give up. */
  #turn = 0;

  /** @param {HTMLElement} panel */
  constructor(panel) {
    this.#panel = panel;
  }

  /** The line of the first step that still waits for a verdict. */
  get waiting() {
    return this.#rows.find((row) => row.open)?.line;
  }

  /** The marks that still stand. */
  get marks() {
    const elements = [...this.#panel.children];
    return this.#rows.flatMap((row, place) => (!elements[place].className && row.mark) || []);
  }

  /** @param {Row[]} rows */
  async show(rows) {
    const turn = ++this.#turn;
    this.#shorten(rows.length);
    let since = performance.now();
    for (const [place, row] of rows.entries()) {
      this.set(place, row);
      if (performance.now() - since > SLICE) {
        await nextTask();
        if (turn !== this.#turn) return;
        since = performance.now();
      }
    }
  }

  /**
   * A row that has not changed is not typeset again.
   * @param {number} place
   * @param {Row} row
   */
  set(place, row) {
    if (typeof katex === "undefined") throw new Error("KaTeX did not load. Reload the page.");
    const element =
      this.#panel.children[place] ?? this.#panel.appendChild(document.createElement("div"));
    if (this.#rows[place]?.html !== row.html) {
      element.innerHTML = row.html;
      for (const formula of element.querySelectorAll(".math")) {
        katex.render((formula.textContent ?? "").slice(2, -2), formula, OPTIONS);
      }
    }
    element.className = "";
    this.#rows[place] = row;
  }

  /**
   * Take the marks from the rows that a change in a line may bear on. The line may go on from the
   * last step above it, so that is one of them.
   * @param {number} line
   */
  doubt(line) {
    this.#turn++;
    const step = this.#rows.findLast((row) => row.line <= line && row.mark);
    for (const element of [...this.#panel.children].slice(this.#place(step?.line ?? line))) {
      element.className = "stale";
    }
  }

  /** Remove the rows of an earlier text, and say of the steps that wait that none is checked. */
  abandon() {
    this.#turn++;
    const stale = [...this.#panel.children].findIndex((element) => element.className);
    if (stale >= 0) this.#shorten(stale);
    this.#rows.forEach((row, place) => {
      const mark = this.#panel.children[place].querySelector(".cohortnb-mark");
      if (row.open && row.mark && mark) {
        mark.textContent = "– not checked";
        this.#rows[place] = { ...row, html: "", mark: { ...row.mark, sign: "–" } };
      }
    });
  }

  /**
   * Scroll the panel, and never the page, to the row that holds a line.
   * @param {number} line
   */
  reveal(line) {
    const panel = this.#panel;
    const row = /** @type {HTMLElement | undefined} */ (panel.children[this.#place(line)]);
    if (!row) return;
    const least = row.offsetTop + row.offsetHeight - panel.clientHeight;
    panel.scrollTop = Math.min(Math.max(panel.scrollTop, least), row.offsetTop);
  }

  /** @param {number} length */
  #shorten(length) {
    while (this.#rows.length > length) {
      this.#rows.pop();
      this.#panel.lastChild?.remove();
    }
  }

  /** @param {number} line */
  #place(line) {
    const start = this.#rows.findLast((row) => row.line <= line)?.line;
    return Math.max(
      this.#rows.findIndex((row) => row.line === start),
      0,
    );
  }
}

/** Unlike a timer, this is not slowed down in a tab that is out of sight. */
function nextTask() {
  const { port1, port2 } = new MessageChannel();
  port2.postMessage(null);
  return new Promise((resolve) => (port1.onmessage = resolve));
}
