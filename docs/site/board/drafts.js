// What the reader has typed, in the browser's storage.
//
// A text is never written over. Each change goes under a new key, and then the key that it came
// from is removed. So a tab can remove only a text that it has shown, and no lock is needed.
// Format 1 has no dates, and its pages change and remove its keys at will, so it is never written.

const KEY = /^cohortnb-board:(?:1:draft:(\d+)|2:draft:(\d+):(\d+))$/;
const LATEST_UNDATED = "cohortnb-board:1:latest";

/**
 * One state of a draft. `changed` is in ms since 1970, or 0 if it is not known.
 * @typedef {{key: string, number: number, changed: number, text: string}} Draft
 * @typedef {{draft: Draft, replaces?: Draft}} Unsaved
 */

/** @type {Map<string, Unsaved>} by key, those that the browser has refused to store */
export const unsaved = new Map();

/** @returns {Draft[]} newest first */
export function all() {
  const waiting = [...unsaved.values()];
  const drafts = waiting.map(({ draft }) => draft);
  for (const [key, text] of withStorage(Object.entries) ?? []) {
    const [found, undated, number = undated, changed = 0] = KEY.exec(key) ?? [];
    const draft = { key, number: Number(number), changed: Number(changed), text };
    if (found && !waiting.some(({ replaces }) => same(draft, replaces))) drafts.push(draft);
  }
  return drafts.sort((a, b) => b.changed - a.changed || b.number - a.number);
}

/** @returns {Draft | undefined} the one that was typed in last */
export function latest() {
  const number = Number(withStorage((storage) => storage.getItem(LATEST_UNDATED)));
  const drafts = all();
  return drafts.find((draft) => !draft.changed && draft.number === number) ?? drafts[0];
}

/**
 * @param {Draft} draft
 * @param {Draft} [other]
 */
export function same(draft, other) {
  return draft.key === other?.key && draft.text === other.text;
}

/**
 * Go on from `previous`, and keep its number unless another tab's text has that now.
 * @param {string} text
 * @param {Draft} [previous]
 * @returns {Draft}
 */
export function save(text, previous) {
  const taken = all().flatMap((draft) => (same(draft, previous) ? [] : draft.number));
  const number =
    previous && !taken.includes(previous.number) ? previous.number : Math.max(0, ...taken) + 1;
  const changed = Math.max(Date.now(), (previous?.changed ?? 0) + 1);
  const draft = { key: `cohortnb-board:2:draft:${number}:${changed}`, number, changed, text };
  unsaved.set(draft.key, { draft, replaces: previous && release(previous) });
  store();
  return draft;
}

/** @param {Draft} draft */
export function remove(draft) {
  discard(release(draft));
  store(); // there may be room now
}

/** Store whatever is unsaved, if the browser now allows it. */
export function store() {
  for (const [key, { draft, replaces }] of unsaved) {
    withStorage((storage) => {
      storage.setItem(key, draft.text);
      unsaved.delete(key);
      discard(replaces);
      storage.removeItem(LATEST_UNDATED);
    });
  }
}

/**
 * Stop waiting to store a draft, and give the state of it that was stored last.
 * @param {Draft} draft
 */
function release(draft) {
  const waiting = unsaved.get(draft.key);
  unsaved.delete(draft.key);
  return waiting ? waiting.replaces : draft;
}

/** @param {Draft} [draft] */
function discard(draft) {
  withStorage((storage) => {
    if (draft && storage.getItem(draft.key) === draft.text) storage.removeItem(draft.key);
  });
}

/**
 * @template T
 * @param {(storage: Storage) => T} work
 */
function withStorage(work) {
  try {
    return work(localStorage);
  } catch {
    return undefined; // It is full or denied. A text that this leaves out is in `unsaved`.
  }
}
