// Joins the editor, the checker and the typeset steps to the page's controls.

import { Checker } from "./checker.js";
import { Editor } from "./editor.js";
import { counted, fragmentOf, isTooLong } from "./link.js";
import { Steps } from "./steps.js";

const PAUSE = 400; // ms without typing, before a check starts

/** @type {(id: string) => any} */
const byId = (id) => document.getElementById(id);
const settings = JSON.parse(byId("settings").textContent);
/** @type {HTMLTextAreaElement} */
const area = byId("text");
const steps = new Steps(byId("steps"));
let timer = 0;
let latex = "";
/** Whether Python is still on its way, so that the status line is about that. */
let loading = true;
/** Whether the present text still waits for verdicts. */
let busy = false;

/** @param {string} words */
function say(words) {
  if (byId("status").textContent !== words) byId("status").textContent = words;
}

/** @param {{loading?: boolean, busy?: boolean}} change */
function become(change) {
  ({ loading, busy } = { loading, busy, ...change });
  const checking = busy && !loading;
  if (!checking && document.activeElement === byId("stop")) byId("check").focus();
  byId("stop").disabled = !checking;
  byId("progress").hidden = !(busy && loading);
  byId("steps").ariaBusy = String(busy);
  byId("status").ariaBusy = String(checking); // a screen reader waits for the summary
  if (checking) say("Checking…");
}

/** @param {string} text up to some place */
const lineAtEnd = (text) => text.split("\n").length;

const checker = new Checker(settings.parts, {
  downloading(bytes, total) {
    become({ loading: true });
    Object.assign(byId("progress"), { max: total, value: bytes });
    say(`Loading the prover: ${Math.floor(bytes / 1e6)} of ${Math.round(total / 1e6)} MB.`);
  },
  starting() {
    become({ loading: true });
    byId("progress").removeAttribute("value");
    say("Starting the prover.");
  },
  ready: () => become({ loading: false }),
  async news(news) {
    if (news.kind === "done" || news.kind === "refused") become({ busy: false });
    if (news.kind === "done") {
      say(news.summary);
      byId("details").innerHTML = news.details;
      byId("save-latex").disabled = false;
      latex = news.latex;
    } else if (news.kind === "refused") {
      say(news.message);
      await steps.show([]);
    } else if (news.kind === "rows") {
      await steps.show(news.rows);
    } else if (news.kind === "row") {
      steps.set(news.place, news.row);
    }
    if (busy && steps.waiting) say(`Checking line ${steps.waiting}…`);
    if (news.kind !== "row" && document.activeElement === area) {
      steps.reveal(lineAtEnd(area.value.slice(0, area.selectionStart)));
    }
  },
  failed(message, started) {
    abandon(
      started
        ? `The check broke down. ${message}`
        : `The prover did not load. ${message} Press Check to try again, or reload the page.`,
    );
  },
});

const editor = new Editor(area, byId("gallery"), settings, {
  typed(before) {
    let same = 0;
    while (same < before.length && before[same] === editor.text[same]) same++;
    withdraw(lineAtEnd(before.slice(0, same)));
    timer = setTimeout(check, PAUSE);
  },
  opened(fault) {
    withdraw(0);
    steps.show([]);
    byId("alert").textContent = fault;
    check();
  },
  listed(isDraft, allSaved) {
    byId("delete").disabled = !isDraft;
    byId("unsaved").textContent = allSaved
      ? ""
      : "This browser will not store your drafts. Download each before you leave this page.";
  },
});

/**
 * The text has changed, so take back whatever was said about it.
 * @param {number} line the first that differs
 */
function withdraw(line) {
  clearTimeout(timer);
  checker.withdraw();
  steps.doubt(line);
  byId("alert").textContent = byId("details").textContent = "";
  byId("shared").hidden = byId("save-latex").disabled = true;
  become({ busy: true });
}

function check() {
  clearTimeout(timer);
  become({ busy: true });
  checker.check(editor.text);
}

function stop() {
  if (byId("stop").disabled) return;
  clearTimeout(timer);
  checker.stop();
  abandon("Stopped. Change the text, or press Check to go on.");
}

/** @param {string} words */
function abandon(words) {
  become({ busy: false });
  steps.abandon();
  say(words);
}

async function copyLink() {
  const { text } = editor;
  if (isTooLong(text, settings.maxText)) {
    byId("alert").textContent = `A link holds at most ${counted(settings.maxText)} characters.`;
    return;
  }
  const fragment = await fragmentOf(text);
  if (text !== editor.text) return;
  history.replaceState(history.state, "", fragment);
  byId("link").value = location.href;
  byId("shared").hidden = false;
  byId("copied").textContent = "";
  try {
    await navigator.clipboard.writeText(location.href);
    byId("copied").textContent = "Copied. The link holds the whole text:";
  } catch {
    byId("copied").textContent = "Copy this link, which holds the whole text:";
    byId("link").focus();
    byId("link").select();
  }
}

/**
 * @param {string} name
 * @param {string} text
 */
function save(name, text) {
  const href = URL.createObjectURL(new Blob([text], { type: "application/octet-stream" }));
  Object.assign(document.createElement("a"), { href, download: name }).click();
}

byId("check").onclick = check;
byId("stop").onclick = stop;
byId("copy").onclick = copyLink;
byId("delete").onclick = () => {
  if (!confirm("Delete this draft for good?")) return;
  editor.deleteDraft();
  area.focus();
};
byId("save-text").onclick = () => save("derivation.txt", editor.text);
byId("save-latex").onclick = () => save("derivation.tex", latex);
byId("large").onchange = () => byId("board").classList.toggle("large", byId("large").checked);
addEventListener("pageshow", byId("large").onchange);
addEventListener("keydown", (event) => {
  if (event.isComposing) return;
  if (event.key === "Escape") stop();
  if (event.key === "Enter" && event.shiftKey && event.target === area) {
    event.preventDefault();
    check();
  }
});
for (const cells of Object.entries(settings.language)) {
  const row = byId("language").insertRow();
  for (const text of cells) row.insertCell().textContent = text;
}
byId("alert").textContent = byId("alert").className = "";
editor.open();
