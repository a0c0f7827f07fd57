// What the reader has typed, in the browser's storage. Each draft has a key of its own, so that
// two tabs never write over each other's.

const PREFIX = "cohortnb-board:1:draft:";
const LATEST = "cohortnb-board:1:latest";

/** @returns {Map<number, string>} the texts by number; none if the browser denies its storage */
export function all() {
  try {
    const keys = Object.keys(localStorage).filter((key) => key.startsWith(PREFIX));
    const numbers = keys.map((key) => Number(key.slice(PREFIX.length))).sort((a, b) => a - b);
    return new Map(numbers.map((number) => [number, localStorage.getItem(PREFIX + number) ?? ""]));
  } catch {
    return new Map();
  }
}

/** The text that was typed in last, if it is still there. */
export function latest() {
  const drafts = all();
  return drafts.size ? drafts.get(Number(localStorage.getItem(LATEST))) : undefined;
}

/**
 * Store a text, or remove the draft if it is blank. It throws if the browser refuses.
 * @param {number | undefined} number of the draft that is being edited, if any
 * @param {string} before what this tab showed. If the draft is not that, another tab has it now
 * @param {string} text
 * @returns {number | undefined} the draft that holds the text
 */
export function save(number, before, text) {
  const own = localStorage.getItem(PREFIX + number) === before ? number : undefined;
  if (!text.trim()) {
    if (own) localStorage.removeItem(PREFIX + own);
    return undefined;
  }
  const place = own ?? Math.max(0, ...all().keys()) + 1;
  localStorage.setItem(PREFIX + place, text);
  localStorage.setItem(LATEST, String(place));
  return place;
}
