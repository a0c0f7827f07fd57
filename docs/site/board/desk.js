// Which text is open, and which draft a change goes to. A text comes from the gallery, from a
// draft, or from the link in the address. The tab's history entry remembers which, so that a reload
// or Back shows the same text.

import * as drafts from "./drafts.js";
import { textOf } from "./link.js";
import { labels } from "./titles.js";

const BLANK = "A blank board";
const FROM_LINK = "From the link";
const OUTDATED = "An earlier copy of a draft";

/**
 * @typedef {import("./drafts.js").Draft} Draft
 * @typedef {object} Listener
 * @property {(text: string, fault: string) => void} opened with what went wrong, if anything did
 * @property {(isDraft: boolean, note: string, allSaved: boolean) => void} listed
 */

export class Desk {
  #menu;
  #gallery;
  #maxText;
  #listener;
  /** @type {Draft | string} as this tab last saw it; or the name of a text that is no draft */
  #source = BLANK;
  /** @type {Draft[]} those whose text was replaced or cleared, to which undoing returns */
  #left = [];
  #text = "";
  /** The text before the present run of deletions, which a draft keeps if they empty the editor. */
  #fullest = "";
  #note = "";

  /**
   * @param {HTMLSelectElement} menu
   * @param {{gallery: Record<string, string>, maxText: number}} settings
   * @param {Listener} listener
   */
  constructor(menu, { gallery, maxText }, listener) {
    this.#menu = menu;
    this.#gallery = new Map(Object.entries(gallery));
    this.#maxText = maxText;
    this.#listener = listener;
    for (const [key, waiting] of history.state?.unsaved ?? []) drafts.unsaved.set(key, waiting);
    drafts.store();
    menu.addEventListener("change", () => {
      const draft = drafts.all().find(({ key }) => key === menu.value);
      if (draft || this.#gallery.has(menu.value)) this.#choose(draft ?? menu.value);
      else this.#list(); // another tab has just changed it
    });
    addEventListener("popstate", () => this.open());
    addEventListener("storage", () => this.#list());
    addEventListener("pageshow", (event) => event.persisted && this.#list());
    addEventListener("beforeunload", (event) => drafts.unsaved.size && event.preventDefault());
  }

  get text() {
    return this.#text;
  }

  get #draft() {
    return typeof this.#source === "string" ? undefined : this.#source;
  }

  /** Show what the address holds; or else this tab's text, the latest draft, or the gallery's. */
  async open() {
    const { choice, text } = history.state ?? {}; // `text` is what a page of format 1 left unsaved
    const draft = drafts.all().find(({ number }) => number === choice);
    if (location.hash) await this.#openLink(location.hash, draft);
    else if (text && text !== draft?.text) this.#choose(drafts.save(text));
    else if (choice === BLANK || this.#gallery.has(choice)) this.#choose(choice);
    else this.#choose(draft ?? drafts.latest() ?? [...this.#gallery.keys()][0]);
  }

  openBlank() {
    this.#choose(BLANK);
  }

  deleteDraft() {
    if (this.#draft) drafts.remove(this.#draft);
    this.openBlank();
  }

  /**
   * Keep a change. Clearing or replacing the whole text leaves its draft as it was.
   * @param {string} text
   * @param {import("./editor.js").Change} change
   */
  typed(text, change) {
    const cleared = !text.trim();
    const back = this.#left.findLast((draft) => draft.text === text);
    if (cleared && change === "delete" && this.#draft) this.#keep(this.#fullest);
    if (cleared || change === "replace" || (change === "undo" && back)) this.#leave();
    if (!cleared) {
      // Undoing brings back a long run of deletions in parts.
      const refilled = change === "undo" && !this.#text.trim();
      const resumed = back ?? this.#left.findLast((draft) => refilled && draft.text.includes(text));
      if (resumed && !this.#draft) {
        this.#left = this.#left.filter((draft) => draft !== resumed);
        [this.#source, this.#note] = [resumed, ""];
      }
      this.#keep(text);
    }
    this.#text = text;
    if (change !== "delete" || cleared) this.#fullest = text;
    this.#list();
    this.#remember();
  }

  #leave() {
    if (this.#draft) {
      this.#left.push(this.#draft);
      this.#note = `The text that was here is kept as draft ${this.#draft.number}.`;
    }
    this.#source = BLANK;
  }

  /** @param {string} text */
  #keep(text) {
    if (text === this.#draft?.text) return;
    const before = this.#draft?.number;
    const { number } = (this.#source = drafts.save(text, this.#draft));
    if (before && before !== number) {
      this.#note = `Another tab's text is in draft ${before}, so this one is now draft ${number}.`;
    }
  }

  /**
   * @param {string} fragment
   * @param {Draft} [draft] the one that the link was copied from, in this tab
   */
  async #openLink(fragment, draft) {
    let [text, fault] = ["", ""];
    try {
      text = (await textOf(fragment, this.#maxText)).replace(/\r\n?/g, "\n");
    } catch (error) {
      fault = /** @type {Error} */ (error).message;
    }
    if (fragment !== location.hash) return;
    this.#show(fault ? BLANK : draft?.text === text ? draft : FROM_LINK, text, fault);
  }

  /** @param {Draft | string} source */
  #choose(source) {
    this.#show(source, typeof source === "string" ? this.#gallery.get(source) : source.text);
    this.#remember();
  }

  /** @param {Draft | string} source */
  #show(source, text = "", fault = "") {
    [this.#source, this.#left, this.#note] = [source, [], ""];
    this.#text = this.#fullest = text;
    this.#list();
    this.#listener.opened(text, fault);
  }

  /** A link keeps its history entry, so Back returns to it. */
  #remember() {
    const state = { choice: this.#draft?.number ?? this.#source, unsaved: [...drafts.unsaved] };
    if (location.hash) history.pushState(state, "", location.pathname + location.search);
    else if (JSON.stringify(state) !== JSON.stringify(history.state)) {
      history.replaceState(state, "");
    }
  }

  #list() {
    const all = drafts.all();
    const listed = all.find((draft) => drafts.same(draft, this.#draft));
    const name = this.#draft ? OUTDATED : String(this.#source);
    const own = labels(all).map((label, place) => new Option(label, all[place].key));
    const examples = [...this.#gallery.keys()].map((example) => new Option(example));
    const unlisted = listed || this.#gallery.has(name) ? [] : [new Option(name)];
    this.#menu.replaceChildren(
      ...unlisted,
      ...group("Your drafts", own),
      ...group("Gallery", examples),
    );
    this.#menu.value = listed?.key ?? name;
    const outdated =
      this.#draft &&
      !listed &&
      `Another tab has changed or deleted draft ${this.#draft.number}. This is the earlier text. ` +
        "If you type here, it is kept as a draft of its own.";
    this.#listener.listed(Boolean(listed), outdated || this.#note, !drafts.unsaved.size);
  }
}

/**
 * @param {string} label
 * @param {HTMLOptionElement[]} options
 */
function group(label, options) {
  const element = Object.assign(document.createElement("optgroup"), { label });
  element.append(...options);
  return options.length ? [element] : [];
}
