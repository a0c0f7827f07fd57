// The text and where it comes from: the gallery, a draft, or the link in the address.
// The tab's history entry remembers which, so that a reload or Back shows the same text.

import * as drafts from "./drafts.js";
import { textOf } from "./link.js";

const BLANK = "A blank board";
const FROM_LINK = "From the link";
const UNSAVED = "Your text, not saved";

/**
 * @typedef {object} Listener
 * @property {(before: string) => void} typed
 * @property {(fault: string) => void} opened with why a link could not be read, if so
 * @property {(saved: boolean) => void} stored
 */

export class Editor {
  #area;
  #menu;
  #settings;
  #listener;
  /** @type {Map<string, string>} texts that are neither in the gallery nor stored */
  #loose = new Map([[BLANK, ""]]);
  /** @type {number | undefined} */
  #draft;
  #text = "";

  /**
   * @param {HTMLTextAreaElement} area
   * @param {HTMLSelectElement} menu
   * @param {{gallery: Record<string, string>, maxText: number}} settings
   * @param {Listener} listener
   */
  constructor(area, menu, settings, listener) {
    this.#area = area;
    this.#menu = menu;
    this.#settings = settings;
    this.#listener = listener;
    area.addEventListener("input", () => this.#typed());
    menu.addEventListener("change", () => this.#chosen());
    addEventListener("popstate", () => this.open());
    addEventListener("storage", () => this.#changedElsewhere());
  }

  get text() {
    return this.#text;
  }

  /** Show what the address holds; or else this tab's text, the latest draft, or the gallery's. */
  async open() {
    const fragment = location.hash;
    let [text, fault] = [history.state?.text, ""];
    if (fragment) {
      try {
        text = (await textOf(fragment, this.#settings.maxText)).replace(/\r\n?/g, "\n");
        this.#loose.set(FROM_LINK, text);
      } catch (error) {
        [text, fault] = ["", /** @type {Error} */ (error).message];
      }
      if (fragment !== location.hash) return;
    }
    text ??= drafts.all().get(history.state?.draft) ?? drafts.latest();
    this.#show(text ?? Object.values(this.#settings.gallery)[0], fault);
    if (!fragment) this.#remember();
  }

  /**
   * @param {string} text
   * @param {string} fault
   */
  #show(text, fault = "") {
    this.#text = this.#area.value = text;
    this.#area.readOnly = false; // what was typed before now would have been lost
    this.#area.setSelectionRange(0, 0);
    const stored = [...drafts.all()].filter(([, draft]) => draft === text).map(([n]) => n);
    this.#draft = stored.includes(history.state?.draft) ? history.state.draft : stored[0];
    const known = [...this.#loose.values(), ...Object.values(this.#settings.gallery)];
    if (!this.#draft && !known.includes(text)) this.#store(text);
    this.#list();
    this.#listener.opened(fault);
  }

  #chosen() {
    const name = this.#menu.value;
    this.#show(
      this.#settings.gallery[name] ?? this.#loose.get(name) ?? drafts.all().get(+name) ?? "",
    );
    this.#remember();
  }

  #typed() {
    const before = this.#text;
    this.#text = this.#area.value;
    this.#store(before);
    this.#remember();
    this.#list();
    this.#listener.typed(before);
  }

  /** If another tab has changed this tab's draft, the text here becomes a draft of its own. */
  #changedElsewhere() {
    if (this.#draft && drafts.all().get(this.#draft) !== this.#text) {
      this.#store(this.#text);
      this.#remember(location.href);
    }
    this.#list();
  }

  /** @param {string} before */
  #store(before) {
    try {
      this.#draft = drafts.save(this.#draft, before, this.#text);
      if (this.#loose.get(UNSAVED) === before) this.#loose.delete(UNSAVED);
    } catch {
      this.#draft = undefined;
      this.#loose.set(UNSAVED, this.#text);
    }
    this.#listener.stored(!this.#loose.has(UNSAVED));
  }

  /** @param {string} address by default without the fragment, which held some other text */
  #remember(address = location.pathname + location.search) {
    const state = this.#draft ? { draft: this.#draft } : { text: this.#text };
    const same = state.draft === history.state?.draft && state.text === history.state?.text;
    if (!same || location.hash) history.replaceState(state, "", address);
  }

  #list() {
    const fixed = [...Object.entries(this.#settings.gallery), ...this.#loose];
    const stored = [...drafts.all()].map(([number, text]) => {
      const opening = text.trim().slice(0, 40).replaceAll("\n", "; ");
      return new Option(`Your draft ${number}: ${opening}`, String(number));
    });
    this.#menu.replaceChildren(
      ...[...this.#loose.keys()].map((name) => new Option(name)),
      ...stored,
      ...Object.keys(this.#settings.gallery).map((name) => new Option(name)),
    );
    const name = fixed.find(([, text]) => text === this.#text)?.[0];
    this.#menu.value = String(this.#draft ?? name ?? BLANK);
  }
}
