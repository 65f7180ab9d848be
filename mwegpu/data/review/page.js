// What the keys and the buttons do.
function settle(term, made, message) {
  decide([made]);
  say(`${message} ${term.source}`);
  if (term === current()) moveTo(at + 1);
}

function accept(term) {
  if (targetsOf(term).length) settle(term, decision(term, "accepted"), "Accepted"); else edit(term);
}
function reject(term) { settle(term, decision(term, "rejected"), "Rejected"); }
function reopen(term) { decide([decision(term, "open")]); say(`Reopened ${term.source}`); }

// also: beside the translations that are chosen already, or no longer among them.
function choose(term, number, also) {
  const target = choicesOf(term)[number], before = targetsOf(term);
  if (target === undefined) return;
  if (!also) { settle(term, decision(term, "accepted", [target]), `Chose ${target} for`); return; }
  const dropped = statusOf(term) === "accepted" && before.includes(target);
  const targets = dropped ? before.filter((other) => other !== target) : [...new Set([...before, target])];
  decide([decision(term, targets.length ? "accepted" : "open", targets)]);
  say(`${term.source}: ${targets.join(", ") || "open again"}`);
}

function openEditor(title, term, focus, done) {
  const fields = ["source", "target", "comment"].map((name) => $(`edit-${name}`));
  const values = term ? [term.source, targetsOf(term)[0] ?? "", commentOf(term)] : ["", "", ""];
  const used = [!term, focus !== "comment", true];
  fields.forEach((field, k) => Object.assign(field, { value: values[k], required: k < 2 && used[k], pattern: k < 2 && used[k] ? ".*\\S.*" : ".*" }));
  [$("source-field").hidden, $("target-field").hidden] = used.map((isUsed) => !isUsed);
  $("editor-title").replaceChildren(title, inLanguage("bdi", sourceLanguage, "", term?.source ?? ""));
  $("editor").firstElementChild.onsubmit = () => done(...fields.map((field) => field.value.replace(/\s+/g, " ").trim()));
  $("list").focus(); // to which the focus returns
  $("editor").showModal();
  $(`edit-${focus}`).focus();
  $(`edit-${focus}`).select();
}

function edit(term) {
  openEditor("Translation of ", term, "target", (_, target, note) => {
    settle(term, decision(term, "accepted", [...new Set([target, ...targetsOf(term).slice(1)])], note), "Edited");
  });
}

function comment(term) {
  openEditor("Comment on ", term, "comment", (_, __, note) => { decide([decision(term, statusOf(term), targetsOf(term), note)]); say("Comment saved"); });
}

function add() {
  openEditor("A new term", null, "source", (source, target, note) => {
    decide([{ source, status: "accepted", targets: [target], comment: note }]);
    filter(terms.get(source));
    say(`Added ${source}`);
  });
}

function decideShown(status) {
  const open = shown.filter((term) => statusOf(term) === "open" && (status === "rejected" || targetsOf(term).length));
  decide(open.map((term) => decision(term, status)));
  say(`${count(open.length, "term")} ${status}; u undoes it`);
}

function undoLast() {
  const changes = undo(), place = shown.indexOf(terms.get(changes[0]?.now.source));
  if (changes.length === 1 && place >= 0) moveTo(place);
  say(changes.length ? `Undid ${changes.length === 1 ? changes[0].now.source : count(changes.length, "decision")}` : "Nothing to undo");
}

async function load(file) {
  try {
    const found = decisionsOf(JSON.parse(await file.text()));
    decide(found);
    warn("");
    say(`Loaded ${count(found.length, "decision")}; u undoes it`);
  } catch (error) {
    warn(`${file.name} was not loaded: ${error.message}.`);
  }
  $("file").value = "";
}

let formats = new Map();

async function exportAccepted() {
  const left = new Map(), [title, write] = formats.get($("format").value);
  if ($("format").value === "tbx" && !accepted().length) return warn("A TBX file needs a term; accept one first.");
  await write(left);
  say(`Exported ${count(accepted().length, "accepted term")}: ${title}`);
  warn(left.size ? `The rules of ${title} leave out: ${[...left].map(([reason, number]) => `${number} ${reason}`).join("; ")}.` : "");
}

const onTerm = (run) => () => current() && run(current());
const click = (id) => () => $(id).click();
const page = () => Math.floor($("list").clientHeight / ROW) - 1;
// Each has its keys, how the help shows them, what it does, and the function.
const KEYS = [
  [["j", "ArrowDown"], "j ↓", "next term", () => moveTo(at + 1)],
  [["k", "ArrowUp"], "k ↑", "previous term", () => moveTo(at - 1)],
  [["PageDown"], "Page Down", "a page down", () => moveTo(at + page())],
  [["PageUp"], "Page Up", "a page up", () => moveTo(at - page())],
  [["Home"], "Home", "first term", () => moveTo(0)],
  [["End"], "End", "last term", () => moveTo(shown.length - 1)],
  [["a"], "a", "accept, and go on", onTerm(accept)],
  [["r"], "r", "reject, and go on", onTerm(reject)],
  [[], "1 to 9", "accept that translation; with Shift, add it to the chosen ones or take it away", null],
  [["e"], "e", "edit the translation", onTerm(edit)],
  [["c"], "c", "comment", onTerm(comment)],
  [["o"], "o", "reopen", onTerm(reopen)],
  [["n"], "n", "add a term", add],
  [["u"], "u, Ctrl+Z", "undo", undoLast],
  [["A"], "Shift+A", "accept all that are shown and open", click("accept-all")],
  [["R"], "Shift+R", "reject all that are shown and open", click("reject-all")],
  [["/"], "/", "filter; Enter or Esc returns to the list", () => $("search").focus()],
  ...(data.live ? [[["f"], "f", "look up any expression", () => $("lookup").focus()]] : []),
  [["s"], "s", "save the decisions to a file", click("save")],
  [["l"], "l", "load decisions from a file", click("load")],
  [["x"], "x", "export what is accepted", click("export")],
  [["?"], "?", "these keys", click("help")],
];

// A letter goes by its place on a keyboard of another script, and Caps Lock is no Shift.
function keyOf(event) {
  const letter = /^[a-z]$/i.test(event.key) ? event.key : /^\p{L}$/u.test(event.key) && /^Key(.)$/.exec(event.code)?.[1];
  return letter ? letter[event.shiftKey ? "toUpperCase" : "toLowerCase"]() : event.key;
}

function onKey(event) {
  const { target } = event, key = keyOf(event), digit = /^(?:Digit|Numpad)([1-9])$/.exec(event.code);
  if (event.isComposing || document.querySelector("dialog[open]")) return;
  if (key === "Escape" || (key === "Enter" && target.id === "search")) { event.preventDefault(); $("list").focus(); return; }
  if (target.matches("input, select") || (target.closest("#detail") && key.length > 1) || event.altKey) return;
  let run = KEYS.find(([keys]) => keys.includes(key))?.[3];
  if (event.ctrlKey || event.metaKey) run = key === "z" ? undoLast : null;
  else if (!run && digit && key.length === 1) run = onTerm((term) => choose(term, digit[1] - 1, event.shiftKey));
  if (!run) return;
  event.preventDefault();
  run();
}

async function start() {
  $("languages").textContent = sourceLanguage && targetLanguage ? `${sourceLanguage} → ${targetLanguage}` : "";
  $("key-list").append(...KEYS.flatMap(([, keys, what]) => [element("dt", {}, element("kbd", {}, keys)), element("dd", {}, what)]));
  if (data.live) {
    await goLive();
  } else {
    addEntries(data);
    if (data.review) decisionsOf(data.review).forEach(take);
    restore();
  }
  formats = exporters();
  for (const [name, title] of data.live ? [["xlsx", "Excel"], ["phrase", "Phrase"]] : []) formats.set(name, [title, () => exportByServer(name)]);
  $("format").append(...[...formats].map(([value, [title]]) => element("option", { value }, title)));

  let listed = terms.size;
  onChange = () => {
    if (listed !== terms.size) filter(current());
    listed = terms.size;
    drawRows();
    drawProgress();
    drawDetail(current());
  };
  $("search").oninput = $("score").oninput = $("show").onchange = $("order").onchange = () => filter();
  $("list").onscroll = window.onresize = drawRows;
  $("file").onchange = ({ target }) => target.files[0] && load(target.files[0]);
  const buttons = {
    save: () => { download("decisions.json", decisionsFile()); say(`Saved ${count(decisions.size, "decision")}`); },
    load: click("file"), export: exportAccepted, help: () => $("keys").showModal(), cancel: () => $("editor").close(),
    "accept-all": () => decideShown("accepted"), "reject-all": () => decideShown("rejected"), add, undo: undoLast,
  };
  for (const [id, run] of Object.entries(buttons)) $(id).onclick = run;
  $("undo").disabled = true;
  if (isScored) $("order").options[0].textContent = "Worst first";
  addEventListener("keydown", onKey);
  filter();
  $("list").focus();
}

start();
