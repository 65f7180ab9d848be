// What a page gains from `mwegpu serve`: look-up, the whole concordance, links, and decisions that are kept on disk.
const TOKEN = new URLSearchParams(location.search).get("token"), LINES = 30, POLL = 2000;
const outbox = []; // the changes that the server has not confirmed, in their order
let revision = "-", sent = 0;

async function request(path, body) {
  const headers = { Authorization: `Bearer ${TOKEN}`, "Content-Type": "application/json" };
  const answer = await fetch(`api/${path}`, { headers, ...(body && { method: "POST", body: JSON.stringify(body) }) });
  if (!answer.ok) throw Object.assign(new Error((await answer.json()).error), { status: answer.status });
  return answer;
}
const ask = async (path, body) => (await request(path, body)).json();
const pause = (milliseconds) => new Promise((resolve) => { setTimeout(resolve, milliseconds); });

async function sendChanges() {
  while (outbox.length) {
    try {
      const { conflicts } = await ask("decisions", { changes: outbox[0] });
      warn(conflicts.length ? `${count(conflicts.length, "term")} had been decided elsewhere meanwhile, and kept that decision: ${conflicts[0].source}` : "");
    } catch (error) {
      const lasting = error.status === 400 || error.status === 413;
      warn(`Not saved: ${error.message}.${lasting ? "" : " Trying again; s saves to a file."}`);
      if (!lasting) { await pause(POLL); continue; }
    }
    outbox.shift();
  }
  revision = "-";
  await fetchDecisions();
}

function keepOnServer(changes) {
  const idle = !outbox.length;
  for (let start = 0; start < changes.length; start += 2000) outbox.push(changes.slice(start, start + 2000));
  sent += 1;
  if (idle) sendChanges();
}

// An answer that was under way while this tab made a change is out of date.
async function fetchDecisions() {
  const before = sent, file = outbox.length ? null : await ask(`decisions?since=${encodeURIComponent(revision)}`).catch(() => null);
  if (!file?.decisions || before !== sent) return;
  revision = file.revision;
  decisions.clear();
  decisionsOf(file).forEach(take);
  onChange();
}

// spans count characters, and JavaScript's strings do not.
function spanned(text, spans) {
  const characters = [...text], cuts = [0, ...spans.flat(), characters.length];
  return cuts.slice(1).map((stop, k) => characters.slice(cuts[k], stop).join(""));
}

function picture({ source, target, links, posteriors }, line) {
  const shape = (name, attributes, text = "") => {
    const made = document.createElementNS("http://www.w3.org/2000/svg", name);
    for (const [key, value] of Object.entries(attributes)) made.setAttribute(key, value);
    made.append(text);
    return made;
  };
  const ruler = Object.assign(document.createElement("canvas").getContext("2d"), { font: "14px system-ui, sans-serif" });
  const widths = [source, target].map((words) => words.map((word) => ruler.measureText(word).width + 12));
  const totals = widths.map((ofSide) => ofSide.reduce((sum, width) => sum + width, 0)), width = Math.max(...totals);
  const middles = widths.map((ofSide, side) => {
    const backwards = /^\P{L}*[\p{sc=Arabic}\p{sc=Hebrew}\p{sc=Thaana}]/u.test(side ? line.target : line.source);
    let left = 0;
    return ofSide.map((size) => { left += size; const middle = (left - size / 2) * width / totals[side]; return backwards ? width - middle : middle; });
  });
  const drawn = shape("svg", { width, height: 96, role: "img", "aria-label": `Links: ${links.map(([i, j]) => `${source[i]} to ${target[j]}`).join(", ")}` });
  drawn.append(
    ...links.map(([i, j], k) => shape("line", { x1: middles[0][i], y1: 24, x2: middles[1][j], y2: 72, opacity: posteriors[k] })),
    ...[source, target].flatMap((words, side) => words.map((word, k) => shape("text", { x: middles[side][k], y: side ? 88 : 17 }, word))),
  );
  return element("div", { className: "picture" }, drawn);
}

function concordanceLine(line) {
  const button = element("button", { className: "links" }, `pair ${line.pair}: show links`);
  button.onclick = async () => {
    const { alignments } = await ask("align", { pair: line.pair });
    button.closest("#detail").focus();
    button.replaceWith(picture(alignments[0], line));
  };
  return example(spanned(line.source, line.source_spans), spanned(line.target, line.target_spans), button);
}

async function drawConcordance(term, place, offset = 0, group = null) {
  await pause(offset ? 0 : 60); // while a key is held, nothing is asked
  if (!place.isConnected) return;
  const { total, groups, lines } = await ask("concordance", { expression: term.source, offset, limit: LINES });
  if (!offset) place.append(element("h3", {}, total ? `Concordance: ${count(total, "pair")}` : "No pair holds it."));
  for (const line of lines) {
    const size = groups.find((group) => group.translation === line.translation)?.count;
    if (line.translation !== group) place.append(heading(line.translation || "no translation found", size ? ` (${size})` : ""));
    group = line.translation;
    place.append(concordanceLine(line));
  }
  if (offset + LINES >= total) return;
  const more = element("button", { className: "more" }, `More, of ${count(total - offset - LINES, "pair")}`);
  more.onclick = () => { $("detail").focus(); more.remove(); drawConcordance(term, place, offset + LINES, group); };
  place.append(more);
}

// What is looked up joins the list, where it can be accepted like any term.
async function lookUp(expression) {
  const { translations } = await ask("translate", { expression, top: 5 }), known = terms.has(expression);
  const term = addTerm({ score: 0, ...translations[0], source: expression });
  if (!known) term.rows = translations;
  filter(term);
  $("list").focus();
  say(`${expression}: ${translations.map((row) => row.target).join(", ") || "no translation"}`);
}

async function exportByServer(name) {
  while (outbox.length) await pause(50);
  const answer = await request(`export?format=${name}`);
  download(answer.headers.get("Content-Disposition").split('"')[1], await answer.blob());
}

async function goLive() {
  keep = keepOnServer;
  drawContext = drawConcordance;
  addEventListener("unhandledrejection", ({ reason }) => warn(`The server did not answer: ${reason.message}`));
  addEventListener("beforeunload", (event) => { if (outbox.length) event.preventDefault(); });
  $("lookup").hidden = false;
  $("lookup").onkeydown = ({ key, isComposing, target }) => { if (key === "Enter" && !isComposing && target.value.trim()) lookUp(target.value.trim()); };
  say("Making the glossary…");
  Object.assign(data, await ask("glossary"));
  addEntries(data);
  await fetchDecisions();
  for (const term of seenBefore.size ? terms.values() : []) if (!seenBefore.has(term.source)) term.decision = "new";
  setInterval(fetchDecisions, POLL);
  say("");
}
