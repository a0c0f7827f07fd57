// The page's end of the worker.

/**
 * @typedef {{line: number, sign: string, colour: string, message: string, columns?: number[]}} Mark
 * @typedef {{html: string, line: number, open: boolean, mark: Mark | null}} Row
 * @typedef {{kind: "ready"}
 *   | {kind: "refused", message: string}
 *   | {kind: "rows", rows: Row[]}
 *   | {kind: "row", place: number, row: Row}
 *   | {kind: "done", summary: string, details: string, latex: string}} News
 */

/** One life of the worker. */
export class Python {
  #worker;
  /** @type {{resolve: (news: News) => void, reject: (error: Error) => void} | undefined} */
  #asker;

  /** @param {Record<string, Blob>} parts */
  constructor(parts) {
    // A worker that is made from a blob is bound by the page's Content-Security-Policy.
    const script = new Blob([parts["worker.js"]], { type: "text/javascript" });
    this.#worker = new Worker(URL.createObjectURL(script), { type: "module" });
    this.#worker.onmessage = ({ data }) =>
      data.kind === "failed" ? this.end(data.message) : this.#asker?.resolve(data);
    this.#worker.onerror = (event) => this.end(event.message || "The worker did not start.");
    this.ended = false;
    this.ready = this.ask({ parts });
  }

  /**
   * One order at a time: wait for its reply before giving the next.
   * @param {import("./worker.js").Order} order
   * @returns {Promise<News>}
   */
  ask(order) {
    return new Promise((resolve, reject) => {
      this.#asker = { resolve, reject };
      this.#worker.postMessage(order);
    });
  }

  /** @param {string} reason what the order that is still open fails with */
  end(reason) {
    this.ended = true;
    this.#worker.terminate();
    this.#asker?.reject(new Error(reason));
  }
}
