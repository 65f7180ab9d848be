// Decisions: {source, status, targets, comment}, by source. They are kept in the browser or, on a live page, by the server.
const FORMAT = "mwegpu-decisions", STATUSES = ["accepted", "rejected", "open"], LONGEST = 2000;
const decisions = new Map(), undoable = [], seenBefore = new Set();
let keep = keepInBrowser, onChange = () => {};

const statusOf = (term) => decisions.get(term.source)?.status ?? "open";
const commentOf = (term) => decisions.get(term.source)?.comment ?? "";
const same = (first, second) => JSON.stringify(first ?? null) === JSON.stringify(second ?? null);

function targetsOf(term) {
  const chosen = decisions.get(term.source)?.targets ?? [];
  return chosen.length ? chosen : term.rows.slice(0, 1).map((row) => row.target);
}

const decision = (term, status, targets = targetsOf(term), comment = commentOf(term)) => ({ source: term.source, status, targets, comment });

// A term that the glossary lacks is listed if it was accepted; one that was rejected earlier stays hidden.
function take(decision) {
  decisions.set(decision.source, decision);
  if (decision.status === "accepted") addTerm({ source: decision.source, added: true });
}

function apply(wanted) {
  const changes = wanted.map((now) => ({ was: decisions.get(now.source) ?? null, now }));
  wanted.forEach(take);
  keep(changes);
  onChange();
  return changes;
}

function decide(wanted) {
  if (wanted.length) undoable.push(apply(wanted));
  $("undo").disabled = !undoable.length;
}

// What another tab has changed since stays as it is. Returns the changes that were undone.
function undo() {
  const changes = (undoable.pop() ?? []).filter(({ now }) => same(decisions.get(now.source), now));
  if (changes.length) apply(changes.map(({ was, now }) => was ?? { source: now.source, status: "open", targets: [], comment: "" }));
  $("undo").disabled = !undoable.length;
  return changes;
}

function checked(given) {
  const isText = (text) => typeof text === "string" && text.length <= 2 * LONGEST;
  const { source, status, targets = [], comment = "" } = given ?? {};
  const whole = isText(source) && source.trim() && STATUSES.includes(status) && isText(comment)
    && Array.isArray(targets) && targets.every((text) => isText(text) && text.trim()) && (status !== "accepted" || targets.length);
  if (!whole) throw new Error(`the decision on ${JSON.stringify(source)} is not complete`);
  return { source, status, targets, comment };
}

// Throws with the cause, and then nothing has changed.
function decisionsOf(file) {
  if (file?.format !== FORMAT || file.version !== 1 || !Array.isArray(file.decisions)) throw new Error("it is no file of decisions");
  const primary = (code) => String(code).split("-")[0];
  if (data.languages.some((code, side) => code && file.languages?.[side] && primary(code) !== primary(file.languages[side]))) {
    throw new Error(`it is for ${file.languages.join(" to ")}`);
  }
  const found = file.decisions.map(checked);
  for (const source of Array.isArray(file.seen) ? file.seen : []) if (typeof source === "string") seenBefore.add(source);
  return found;
}

function decisionsFile() {
  const seen = [...new Set([...seenBefore, ...terms.keys()])];
  return JSON.stringify({ format: FORMAT, version: 1, languages: data.languages, decisions: [...decisions.values()], seen }, null, 1);
}

// The browser holds an item for each term, so that two tabs never write over each other.
const STORE = `mwegpu ${[...`${location.pathname} ${data.languages}`].reduce((hash, letter) => (hash * 31 + letter.codePointAt(0)) % 2 ** 44, 7).toString(36)} `;

function keepInBrowser(changes) {
  try {
    for (const { now } of changes) localStorage.setItem(STORE + now.source, JSON.stringify([now.status, now.comment, ...now.targets]));
  } catch {
    warn("This browser cannot keep the decisions. Press s to save them to a file before you close the page.");
  }
}

function takeStored(key, value) {
  try {
    const [status, comment, ...targets] = JSON.parse(value);
    take(checked({ source: key.slice(STORE.length), status, targets, comment }));
  } catch { /* not one of ours */ }
}

// An earlier page under this name kept a list of ticked and rejected rows.
function takeTicks() {
  for (const [key, status] of JSON.parse(localStorage.getItem(`mwegpu ${location.pathname}`)) ?? []) {
    const [source, target] = key.split("\t"), before = decisions.get(source);
    if (status === "accepted") take({ source, status, targets: [...(before?.status === status ? before.targets : []), target], comment: "" });
    else if (!before && terms.get(source)?.rows[0]?.target === target) take({ source, status, targets: [target], comment: "" });
  }
}

function restore() {
  try {
    takeTicks();
    for (const [key, value] of Object.entries(localStorage)) if (key.startsWith(STORE)) takeStored(key, value);
  } catch { /* the first change will say that nothing can be kept */ }
  let waiting = 0;
  addEventListener("storage", ({ key, newValue }) => {
    if (!key?.startsWith(STORE)) return;
    takeStored(key, newValue);
    clearTimeout(waiting);
    waiting = setTimeout(onChange, 30);
  });
}
