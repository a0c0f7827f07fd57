// Joins the editor, the drafts, the checker and the typeset steps to the page's controls.

import { Checker } from "./checker.js";
import { Desk } from "./desk.js";
import { Editor } from "./editor.js";
import { counted, fragmentOf, isTooLong } from "./link.js";
import { Steps } from "./steps.js";
import { title } from "./titles.js";

const PAUSE = 400; // ms without typing, before a check starts
const UNSAVED =
  "This browser will not store your drafts. Download each before you leave this page.";

/** @type {(id: string) => any} */
const byId = (id) => document.getElementById(id);
const settings = JSON.parse(byId("settings").textContent);
const steps = new Steps(byId("steps"));
let timer = 0;
let frame = 0;
let latex = "";
/** Whether Python is still on its way, so that the status line is about that. */
let loading = true;
/** Whether the present text still waits for verdicts. */
let busy = false;

/**
 * Words that are there already are left alone, or a screen reader would say them again.
 * @param {string} id
 * @param {string} words
 */
function write(id, words) {
  if (byId(id).textContent !== words) byId(id).textContent = words;
}

/** @param {string} words */
const say = (words) => write("status", words);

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

/** Bring the editor's margin up to date, once for all the verdicts that come in one frame. */
function mark() {
  cancelAnimationFrame(frame);
  frame = requestAnimationFrame(() => editor.mark(steps.marks));
}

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
    if (news.kind !== "row" && editor.line) steps.reveal(editor.line);
    mark();
  },
  failed(message, started) {
    abandon(
      started
        ? `The check broke down. ${message}`
        : `The prover did not load. ${message} Press Check to try again, or reload the page.`,
    );
  },
});

const editor = new Editor(byId("text"), {
  typed(text, change, line) {
    withdraw(line);
    timer = setTimeout(check, PAUSE);
    desk.typed(text, change);
  },
  check,
});

const desk = new Desk(byId("menu"), settings, {
  opened(text, fault) {
    editor.open(text);
    withdraw(0);
    steps.show([]);
    byId("alert").textContent = fault;
    check();
  },
  listed(isDraft, note, allSaved) {
    byId("delete").disabled = !isDraft;
    write("note", note);
    write("unsaved", allSaved ? "" : UNSAVED);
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
  mark();
  byId("alert").textContent = byId("details").textContent = "";
  byId("shared").hidden = byId("save-latex").disabled = true;
  become({ busy: true });
}

function check() {
  clearTimeout(timer);
  become({ busy: true });
  checker.check(desk.text);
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
  mark();
  say(words);
}

async function copyLink() {
  const { text } = desk;
  if (isTooLong(text, settings.maxText)) {
    byId("alert").textContent = `A link holds at most ${counted(settings.maxText)} characters.`;
    return;
  }
  const fragment = await fragmentOf(text);
  if (text !== desk.text) return;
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
byId("new").onclick = () => {
  desk.openBlank();
  editor.focus();
};
byId("delete").onclick = () => {
  if (!confirm(`Delete the draft “${title(desk.text)}” for good?`)) return;
  desk.deleteDraft();
  editor.focus();
};
byId("save-text").onclick = () => save("derivation.txt", desk.text);
byId("save-latex").onclick = () => save("derivation.tex", latex);
byId("large").onchange = () => byId("board").classList.toggle("large", byId("large").checked);
addEventListener("pageshow", byId("large").onchange);
addEventListener("keydown", (event) => {
  if (event.key === "Escape" && !event.isComposing) stop();
});
for (const cells of Object.entries(settings.language)) {
  const row = byId("language").insertRow();
  for (const text of cells) row.insertCell().textContent = text;
}
byId("alert").textContent = byId("alert").className = "";
desk.open();
