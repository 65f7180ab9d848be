"use strict";
const PAGE = 100; // rows in the document at once, which keeps a long glossary quick
const $ = (id) => document.getElementById(id);
const data = JSON.parse($("data").textContent);
const [sourceLanguage, targetLanguage] = data.languages;

const fold = (text) => text.normalize("NFKD").replace(/[\u0300-\u036f]/g, "").replace(/[’‘]/g, "'").toLowerCase();
const entries = data.entries.map(([source, target, rank, score, joint, count, examples], at) => ({
  number: at + 1, source, target, rank, score, joint, count, examples,
  key: `${source}\t${target}`, text: fold(`${source}\t${target}`),
}));

// Ticks outlive a reload where the browser lets a local file store them.
const STORE = `mwegpu ${location.pathname}`;
let labels = new Map();
try { labels = new Map(JSON.parse(localStorage.getItem(STORE))); } catch { /* they then last until the page closes */ }
function remember() {
  try { localStorage.setItem(STORE, JSON.stringify([...labels])); } catch { /* likewise */ }
  showStatus();
}
const withLabel = (label) => entries.filter((entry) => labels.get(entry.key) === label);

let sorted = entries, found = entries, page = 0, order = { column: "number", sign: 1 };

function element(name, className, ...children) {
  const made = document.createElement(name);
  if (className) made.className = className;
  made.append(...children); // strings become text nodes, never markup
  return made;
}

function inLanguage(made, language) {
  made.dir = "auto";
  if (language) made.lang = language;
  return made;
}

function sentence(text, at) {
  const parts = text.replace(/\x02\x01/g, "").replace(/\x01 /g, " \x01").split(/[\x01\x02]/);
  const line = element("div", "", ...parts.map((part, k) => (k % 2 ? element("mark", "", part) : part)));
  return inLanguage(line, data.languages[at % 2]);
}

function examplesOf(entry) {
  const lines = entry.examples ? entry.examples.split("\t").map(sentence) : [];
  const more = lines.length > 2 ? [element("details", "", element("summary", "", `${lines.length / 2 - 1} more`), ...lines.slice(2))] : [];
  return element("td", "examples", ...lines.slice(0, 2), ...more);
}

function row(entry) {
  const tick = element("input"), reject = element("button", "reject", "✕");
  tick.type = "checkbox";
  tick.disabled = reject.disabled = !entry.rank;
  tick.setAttribute("aria-label", `Keep ${entry.source}: ${entry.target}`);
  reject.title = "Reject";
  const made = element(
    "tr", "",
    element("td", "", tick, reject),
    element("td", "number", entry.number),
    inLanguage(element("td", "source", entry.source), sourceLanguage),
    entry.rank ? inLanguage(element("td", "target", entry.target), targetLanguage) : element("td", "number", "no translation"),
    element("td", "score", entry.score.toFixed(2)),
    element("td", "seen", entry.joint === null ? "" : `${entry.joint} / ${entry.count}`),
    examplesOf(entry),
  );
  function paint() {
    tick.checked = labels.get(entry.key) === "accepted";
    reject.setAttribute("aria-pressed", labels.get(entry.key) === "rejected");
    made.className = `${labels.get(entry.key) || ""} ${entry.rank > 1 ? "alternative" : ""}`;
  }
  function toggle(label) {
    if (labels.get(entry.key) === label) labels.delete(entry.key); else labels.set(entry.key, label);
    paint();
    remember();
  }
  tick.onchange = () => toggle("accepted");
  reject.onclick = () => toggle("rejected");
  paint();
  return made;
}

function showStatus() {
  const [accepted, rejected] = ["accepted", "rejected"].map((label) => withLabel(label).length);
  const [shown, all] = [found, entries].map((list) => list.length.toLocaleString("en"));
  $("status").textContent = `${shown} of ${all} entries · ${accepted} ticked · ${rejected} rejected`;
  $("export").disabled = !accepted;
  $("export-labels").disabled = !accepted && !rejected;
}

function turnTo(wanted) {
  const pages = Math.max(1, Math.ceil(found.length / PAGE));
  page = wanted;
  $("rows").replaceChildren(...found.slice(page * PAGE, (page + 1) * PAGE).map(row));
  $("page").textContent = `Page ${page + 1} of ${pages}`;
  $("previous").disabled = page === 0;
  $("next").disabled = page + 1 >= pages;
  document.querySelector("main").scrollTop = 0;
  showStatus();
}

function filter() {
  const words = fold($("search").value).split(/\s+/), least = Number($("score").value), show = $("show").value;
  const shown = (entry) => show === "all" || (show === "first" ? entry.rank === 1 : (labels.get(entry.key) || "open") === show);
  $("least").textContent = least.toFixed(2);
  found = sorted.filter((entry) => entry.score >= least && shown(entry) && words.every((word) => entry.text.includes(word)));
  turnTo(0);
}

function sortBy(column, sign) {
  const textual = column === "source" || column === "target";
  const compare = textual ? new Intl.Collator().compare : (a, b) => a - b;
  order = { column, sign };
  sorted = entries.slice().sort((a, b) => sign * compare(a[column], b[column]));
  for (const header of document.querySelectorAll("th[data-sort]")) {
    header.setAttribute("aria-sort", header.dataset.sort !== column ? "none" : sign > 0 ? "ascending" : "descending");
  }
  filter();
}

function download(name, text) {
  const link = element("a");
  link.href = URL.createObjectURL(new Blob([text], { type: "text/plain;charset=utf-8" }));
  link.download = name;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);
}

// An apostrophe keeps a spreadsheet from running a term as a formula.
const csvCell = (text) => `"${(/^\s*[=+\-@＝＋－＠]/.test(text) ? `'${text}` : text).replace(/"/g, '""')}"`;

$("export").onclick = () => {
  const lines = withLabel("accepted").map((entry) => `${csvCell(entry.source)},${csvCell(entry.target)},${entry.score}\r\n`);
  download("glossary.csv", `\ufeffsource,target,score\r\n${lines.join("")}`);
};
$("export-labels").onclick = () => {
  const lines = entries.filter((entry) => labels.has(entry.key)).map((entry) => `${entry.key}\t${labels.get(entry.key)}\n`);
  download("labels.tsv", `source\ttarget\tlabel\n${lines.join("")}`);
};
$("accept-all").onclick = () => {
  for (const entry of found) if (entry.rank && !labels.has(entry.key)) labels.set(entry.key, "accepted");
  remember();
  turnTo(page);
};
for (const header of document.querySelectorAll("th[data-sort]")) {
  const column = header.dataset.sort, first = column === "score" || column === "joint" ? -1 : 1;
  header.onclick = () => sortBy(column, order.column === column ? -order.sign : first);
}
$("search").oninput = $("score").oninput = $("show").onchange = filter;
$("previous").onclick = () => turnTo(page - 1);
$("next").onclick = () => turnTo(page + 1);
$("languages").textContent = sourceLanguage && targetLanguage ? `${sourceLanguage} → ${targetLanguage}` : "";
sortBy("number", 1);
