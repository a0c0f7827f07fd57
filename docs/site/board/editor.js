// The text and where it comes from: the gallery, a draft, or the link in the address.
// The tab's history entry remembers which, so that a reload or Back shows the same text.

import * as drafts from "./drafts.js";
import { textOf } from "./link.js";

const BLANK = "A blank board";
const FROM_LINK = "From the link";

/**
 * @typedef {string | number} Choice a name in the menu, or the number of a draft
 * @typedef {object} Listener
 * @property {(before: string) => void} typed
 * @property {(fault: string) => void} opened with why a link could not be read, if so
 * @property {(isDraft: boolean, allSaved: boolean) => void} listed
 */

export class Editor {
  #area;
  #menu;
  #maxText;
  #listener;
  #first;
  /** @type {Map<Choice, string>} the texts that are not drafts */
  #fixed;
  /** @type {Choice} */
  #choice = BLANK;
  /** Only a draft that was started or chosen here is changed in place. Any other is copied. */
  #own = false;
  #text = "";

  /**
   * @param {HTMLTextAreaElement} area
   * @param {HTMLSelectElement} menu
   * @param {{gallery: Record<string, string>, maxText: number}} settings
   * @param {Listener} listener
   */
  constructor(area, menu, { gallery, maxText }, listener) {
    this.#area = area;
    this.#menu = menu;
    this.#maxText = maxText;
    this.#listener = listener;
    this.#first = Object.keys(gallery)[0];
    this.#fixed = new Map([[BLANK, ""], ...Object.entries(gallery)]);
    area.addEventListener("input", () => this.#typed());
    menu.addEventListener("change", () => this.#choose(Number(menu.value) || menu.value, true));
    addEventListener("popstate", () => this.open());
    addEventListener("storage", () => this.#list());
  }

  get text() {
    return this.#text;
  }

  /** Show what the address holds; or else this tab's text, the latest draft, or the gallery's. */
  async open() {
    const { choice, own, text } = history.state ?? {};
    const texts = this.#texts();
    if (location.hash) await this.#openLink(location.hash);
    else if (text && text !== texts.get(choice)) this.#choose(drafts.save(text), true);
    else if (texts.has(choice)) this.#choose(choice, own);
    else this.#choose(texts.has(drafts.latest()) ? drafts.latest() : this.#first, false);
  }

  deleteDraft() {
    drafts.remove(Number(this.#choice));
    this.#choose(BLANK, false);
  }

  /** @param {string} fragment */
  async #openLink(fragment) {
    let [text, fault] = ["", ""];
    try {
      text = (await textOf(fragment, this.#maxText)).replace(/\r\n?/g, "\n");
    } catch (error) {
      fault = /** @type {Error} */ (error).message;
    }
    if (fragment !== location.hash) return;
    if (!fault) this.#fixed.set(FROM_LINK, text);
    this.#show(fault ? BLANK : FROM_LINK, false, fault);
  }

  /**
   * @param {Choice} choice
   * @param {boolean} own
   */
  #choose(choice, own) {
    this.#show(choice, own, "");
    this.#remember();
  }

  /**
   * @param {Choice} choice
   * @param {boolean} own
   * @param {string} fault
   */
  #show(choice, own, fault) {
    [this.#choice, this.#own] = [choice, own];
    this.#text = this.#area.value = this.#texts().get(choice) ?? "";
    this.#area.readOnly = false; // what was typed before now would have been lost
    this.#area.setSelectionRange(0, 0);
    this.#list();
    this.#listener.opened(fault);
  }

  #typed() {
    const [before, number] = [this.#text, Number(this.#choice)];
    const inPlace = this.#own && drafts.all().get(number) === before; // or another tab has it now
    this.#text = this.#area.value;
    if (this.#text) {
      this.#choice = drafts.save(this.#text, inPlace ? number : undefined);
    } else {
      if (inPlace) drafts.remove(number);
      this.#choice = BLANK;
    }
    this.#own = true;
    this.#list();
    this.#listener.typed(before);
    this.#remember();
  }

  /** A link keeps its history entry, so Back returns to it. */
  #remember() {
    const fleeting = this.#choice === FROM_LINK || drafts.unsaved.has(Number(this.#choice));
    const state = { choice: this.#choice, own: this.#own, text: fleeting ? this.#text : "" };
    if (location.hash) history.pushState(state, "", location.pathname + location.search);
    else if (JSON.stringify(state) !== JSON.stringify(history.state)) {
      history.replaceState(state, "");
    }
  }

  #texts() {
    return new Map([...this.#fixed, ...drafts.all()]);
  }

  #list() {
    const options = [...this.#texts()].map(([choice, text]) => {
      const ending = text.trim().split("\n").pop()?.trim().slice(0, 40);
      const name = typeof choice === "number" ? `Your draft ${choice}: ${ending}` : choice;
      return new Option(name, String(choice));
    });
    this.#menu.replaceChildren(...options);
    this.#menu.value = String(this.#choice);
    this.#listener.listed(typeof this.#choice === "number", !drafts.unsaved.size);
  }
}
