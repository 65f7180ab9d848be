// The page's data, its terms, and making elements. Text only ever enters the document as text nodes.
const $ = (id) => document.getElementById(id);
const data = JSON.parse($("data").textContent);
const [sourceLanguage, targetLanguage] = data.languages;
const count = (number, noun) => `${number.toLocaleString("en")} ${noun}${number === 1 ? "" : "s"}`;
const fold = (text) => text.normalize("NFKD").replace(/[\u0300-\u036f]/g, "").replace(/[’‘]/g, "'").toLowerCase();

function element(name, properties, ...children) {
  const made = document.createElement(name);
  for (const [key, value] of Object.entries(properties)) {
    if (key.includes("-") || key === "role") made.setAttribute(key, value); else made[key] = value;
  }
  made.append(...children);
  return made;
}

const inLanguage = (name, language, className, ...children) => element(name, { dir: "auto", lang: language || "", className }, ...children);

function say(message) { $("said").textContent = message; }
function warn(message) { $("alert").textContent = message; }

function download(name, content) {
  const link = element("a", { href: URL.createObjectURL(new Blob([content], { type: "application/octet-stream" })), download: name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);
}

// By source. A term has the fields of its first row, and `rows`, those that have a translation.
const terms = new Map();

// Of pairs that `score` has judged, a term has the verdict and the score of its worst.
const isScored = Boolean(data.columns?.includes("verdict"));
const verdictRank = (row) => (["contradicted", "rare", "supported"].indexOf(row.verdict) + 4) % 4;
const byVerdict = (a, b) => verdictRank(a) - verdictRank(b) || a.score - b.score;

function addTerm(first) {
  if (!terms.has(first.source)) terms.set(first.source, { score: 1, ...first, rows: [], number: terms.size, folded: fold(first.source) });
  return terms.get(first.source);
}

function addEntries({ columns, entries }) {
  for (const cells of entries) {
    const row = Object.fromEntries(columns.map((name, at) => [name, cells[at]]));
    const term = addTerm(row);
    if (row.target && !term.rows.some((other) => other.target === row.target)) term.rows.push(row);
    term.folded += `\t${fold(row.target)}`;
    if (row.verdict && byVerdict(row, term) < 0) Object.assign(term, { verdict: row.verdict, score: row.score });
  }
}
