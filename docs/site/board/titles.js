// What a draft is called in the menu.

const LENGTH = 40; // characters of a line
const DATE = new Intl.DateTimeFormat(undefined, { dateStyle: "medium", timeStyle: "short" });

/**
 * The comment that opens a text; or else its first claim, or its first line.
 * @param {string} text
 */
export function title(text) {
  const lines = linesOf(text.replace(/\n[ \t]*=/g, " =")).filter((line) => /[^#=\s-]/.test(line));
  const claim = lines.find((line) => /^(?!let\b|assume\b)[^#:]*=/.test(line));
  return cut((lines[0]?.startsWith("#") ? lines[0] : (claim ?? lines[0])) ?? "Untitled");
}

/**
 * Each draft's number, title and date. If others have its title, a line that they lack is added.
 * @param {import("./drafts.js").Draft[]} drafts
 */
export function labels(drafts) {
  const titles = drafts.map(({ text }) => title(text));
  const lines = drafts.map(({ text }) => new Set(linesOf(text)));
  return drafts.map(({ number, changed }, place) => {
    const others = lines.filter((_, k) => k !== place && titles[k] === titles[place]);
    const own = others.length && [...lines[place]].findLast((x) => !others.some((y) => y.has(x)));
    const parts = [titles[place], own && cut(own), changed && DATE.format(changed)];
    return `${number}. ${parts.filter(Boolean).join(" · ")}`;
  });
}

/** @param {string} text */
function linesOf(text) {
  return text.split("\n").flatMap((line) => line.trim() || []);
}

/** @param {string} line */
function cut(line) {
  const signs = [...line.replace(/^#+\s*/, "").slice(0, 2 * LENGTH + 1)];
  return signs.slice(0, LENGTH).join("") + (signs.length > LENGTH ? "…" : "");
}
