// Decides what the worker does: the newest text is checked, and older ones are broken off.

import { download } from "./download.js";
import { Python } from "./python.js";

// Ending the worker costs its verdicts and a new start, so a step first gets time to finish.
const GRACE = 1000; // ms

/**
 * @typedef {object} Listener
 * @property {(bytes: number, total: number) => void} downloading
 * @property {() => void} starting
 * @property {() => void} ready
 * @property {(news: import("./python.js").News) => Promise<void>} news
 * @property {(message: string, started: boolean) => void} failed
 */

export class Checker {
  #sizes;
  #listener;
  /** @type {Record<string, Blob> | undefined} */
  #parts;
  /** @type {Python | undefined} */
  #python;
  /** @type {{text: string} | undefined} the check that the reader waits for */
  #wanted;
  #working = false;
  /** The line that the worker is judging, as it was typed. */
  #line = "";
  /** @type {number | undefined} */
  #deadline;

  /**
   * @param {Record<string, number>} sizes of the parts to download
   * @param {Listener} listener
   */
  constructor(sizes, listener) {
    this.#sizes = sizes;
    this.#listener = listener;
  }

  /**
   * A slow step is left to finish if its line is still there, since its verdict may still serve.
   * @param {string} text
   */
  check(text) {
    this.#wanted = { text };
    if (this.#line && !text.split("\n").includes(this.#line)) this.#interrupt();
    if (!this.#working) this.#work();
  }

  /** Report nothing more about the present text. */
  withdraw() {
    this.#wanted = undefined;
  }

  /** The same, and do not let its present step run on. */
  stop() {
    this.withdraw();
    this.#interrupt();
  }

  /** Nothing happens unless the worker is in a check. */
  #interrupt = () => {};

  async #work() {
    this.#working = true;
    let started = false;
    try {
      do {
        started = false;
        const python = await this.#started();
        started = true;
        if (this.#wanted) await this.#follow(python, this.#wanted);
      } while (this.#wanted || this.#python?.ended);
    } catch (error) {
      this.#wanted = undefined;
      this.#listener.failed(/** @type {Error} */ (error).message, started);
    }
    this.#working = false;
  }

  async #started() {
    if (!this.#python || this.#python.ended) {
      this.#parts ??= await download(this.#sizes, this.#listener.downloading);
      if (this.#wanted) this.#listener.starting();
      this.#python = new Python(this.#parts);
      await this.#python.ready;
      this.#listener.ready();
    }
    return this.#python;
  }

  /**
   * Pass on the news of one check, for as long as it is wanted.
   * @param {Python} python
   * @param {{text: string}} job
   */
  async #follow(python, job) {
    const lines = job.text.split("\n");
    /** @type {import("./python.js").Row[]} */
    let rows = [];
    this.#interrupt = () => (this.#deadline ??= setTimeout(() => python.end("Stopped."), GRACE));
    try {
      for (let order = /** @type {{}} */ (job); this.#wanted === job; order = {}) {
        const news = await python.ask(order);
        if (this.#wanted !== job) break;
        if (news.kind === "rows") rows = news.rows;
        else if (news.kind === "row") rows[news.place] = news.row;
        else this.#wanted = undefined;
        this.#line = lines[(rows.find((row) => row.open)?.line ?? 0) - 1] ?? "";
        await this.#listener.news(news);
      }
    } catch (error) {
      if (this.#wanted === job) throw error;
    } finally {
      clearTimeout(this.#deadline);
      this.#deadline = undefined;
      this.#interrupt = () => {};
      this.#line = "";
    }
  }
}
