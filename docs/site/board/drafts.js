// What the reader has typed, in the browser's storage. Each draft has a key of its own.

const PREFIX = "cohortnb-board:1:draft:";
const LATEST = "cohortnb-board:1:latest";

/** @type {Map<number, string>} those that the browser refused to store */
export const unsaved = new Map();

/** @returns {Map<number, string>} the texts by number, oldest first */
export function all() {
  const drafts = new Map();
  withStorage((storage) => {
    for (const [key, text] of Object.entries(storage)) {
      if (key.startsWith(PREFIX)) drafts.set(Number(key.slice(PREFIX.length)), text);
    }
  });
  return new Map([...drafts, ...unsaved].sort(([a], [b]) => a - b));
}

/** The number of the draft that was typed in last. It may have been removed since. */
export function latest() {
  let number = 0;
  withStorage((storage) => (number = Number(storage.getItem(LATEST))));
  return number;
}

/**
 * @param {string} text
 * @param {number} number by default a new one
 */
export function save(text, number = Math.max(0, ...all().keys()) + 1) {
  unsaved.set(number, text);
  withStorage((storage) => {
    storage.setItem(PREFIX + number, text);
    unsaved.delete(number);
    storage.setItem(LATEST, String(number));
  });
  return number;
}

/** @param {number} number */
export function remove(number) {
  unsaved.delete(number);
  withStorage((storage) => storage.removeItem(PREFIX + number));
}

/** @param {(storage: Storage) => unknown} work */
function withStorage(work) {
  try {
    work(localStorage);
  } catch {
    // It is full or denied. A text that this leaves out is in `unsaved`.
  }
}
