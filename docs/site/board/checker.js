// Decides what the worker does: the newest text is checked, and older ones are broken off.

import { download } from "./download.js";
import { Python } from "./python.js";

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
  /** @type {string | undefined} the text whose steps the worker is judging */
  #judging;
  /** How many ms a new worker takes on this device. */
  #startTime = 0;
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

  /** @param {string} text */
  check(text) {
    this.#wanted = { text };
    if (text === this.#judging) this.#spare();
    else this.#interrupt();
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

  /** Only ending the worker cuts a step off. So the step gets as long as a new worker would take. */
  #interrupt() {
    if (this.#judging === undefined) return;
    this.#deadline ??= setTimeout(() => this.#python?.end("Stopped."), this.#startTime);
  }

  #spare() {
    clearTimeout(this.#deadline);
    this.#deadline = undefined;
  }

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
      const since = performance.now();
      this.#python = new Python(this.#parts);
      await this.#python.ready;
      this.#startTime = performance.now() - since;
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
    try {
      for (let order = /** @type {{}} */ (job); this.#wanted === job; order = {}) {
        const news = await python.ask(order);
        if (this.#wanted !== job) break;
        if (news.kind === "done" || news.kind === "refused") this.#wanted = undefined;
        this.#judging = job.text;
        await this.#listener.news(news);
      }
    } catch (error) {
      if (this.#wanted === job) throw error;
    } finally {
      this.#spare();
      this.#judging = undefined;
    }
  }
}
