// The list of terms. Only the rows in view are in the document, which keeps a long glossary quick.
const ROW = 34, SPARE = 8; // a row's height in pixels, as the style has it; rows drawn beyond the view
const SIGNS = { accepted: "✓", rejected: "✕", open: "" };
let shown = [], at = 0;

const current = () => shown[at];
const isInconsistent = (term) => (term.flags ?? "").includes("inconsistent");
const isDoubtful = (term) => (term.flags ?? "").includes("doubtful-form");
const isNew = (term) => term.decision === "new" && statusOf(term) === "open";

function tagsOf(term) {
  const edited = statusOf(term) === "accepted" && !term.rows.some((row) => row.target === targetsOf(term)[0]);
  return [
    isNew(term) && "new", edited && (term.added ? "added" : "edited"), commentOf(term) && "comment",
    term.verdict, isInconsistent(term) && "inconsistent", isDoubtful(term) && "form?",
    term.kind !== "term" && term.kind,
  ].filter(Boolean);
}

function row(place) {
  const term = shown[place], status = statusOf(term), target = targetsOf(term).join(" | "), tags = tagsOf(term).join(", ");
  const made = element(
    "div",
    {
      id: `term-${term.number}`, className: `row ${status}`, role: "option", onclick: () => moveTo(place),
      "aria-selected": place === at, "aria-posinset": place + 1, "aria-setsize": shown.length,
    },
    element("span", { className: "state", role: "img", "aria-label": status }, SIGNS[status]),
    inLanguage("span", sourceLanguage, "source", term.source),
    target ? inLanguage("span", targetLanguage, "target", target) : element("span", { className: "soft" }, "no translation"),
    element("span", { className: "tags", title: tags }, tags),
    element("span", { className: "score" }, term.added ? "" : (term.score ?? 0).toFixed(2)),
  );
  made.style.top = `${place * ROW}px`;
  return made;
}

function drawRows() {
  const list = $("list"), first = Math.max(0, Math.floor(list.scrollTop / ROW) - SPARE);
  const stop = Math.min(shown.length, first + Math.ceil(list.clientHeight / ROW) + 2 * SPARE);
  const places = Array.from({ length: Math.max(0, stop - first) }, (_, step) => first + step);
  if (current() && !places.includes(at)) places.push(at); // a screen reader needs it, even out of view
  $("rows").style.height = `${shown.length * ROW}px`;
  $("rows").replaceChildren(...places.map(row));
  if (current()) list.setAttribute("aria-activedescendant", `term-${current().number}`); else list.removeAttribute("aria-activedescendant");
}

function drawProgress() {
  const totals = { accepted: 0, rejected: 0, open: 0 };
  for (const term of terms.values()) totals[statusOf(term)] += 1;
  Object.assign($("progress"), { max: Math.max(terms.size, 1), value: terms.size - totals.open });
  const listed = `${shown.length.toLocaleString("en")} of ${count(terms.size, "term")}`;
  $("status").textContent = `${listed} · ${["accepted", "rejected", "open"].map((status) => `${totals[status].toLocaleString("en")} ${status}`).join(" · ")}`;
}

function moveTo(place) {
  const list = $("list");
  at = Math.max(0, Math.min(place, shown.length - 1));
  $("rows").style.height = `${shown.length * ROW}px`;
  list.scrollTop = Math.min(at * ROW, Math.max(list.scrollTop, (at + 2) * ROW - list.clientHeight));
  drawRows();
  drawDetail(current());
}

const FILTERS = { all: () => true, new: isNew, commented: commentOf, inconsistent: isInconsistent, doubtful: isDoubtful };
const collator = new Intl.Collator();
const ORDERS = {
  number: (a, b) => (isScored && byVerdict(a, b)) || a.number - b.number,
  source: (a, b) => collator.compare(a.source, b.source),
  score: (a, b) => b.score - a.score,
  count: (a, b) => (b.source_count ?? 0) - (a.source_count ?? 0),
};

// A term stays in the list when it is decided, until the filter changes, so that nothing jumps under the keys.
function filter(wanted = null) {
  const words = fold($("search").value).split(/\s+/), least = Number($("score").value), show = $("show").value;
  const fits = FILTERS[show] ?? ((term) => statusOf(term) === show || term.kind === show);
  const holds = (term, word) => term.folded.includes(word) || (decisions.has(term.source) && fold(`${targetsOf(term)} ${commentOf(term)}`).includes(word));
  $("least").textContent = least.toFixed(2);
  shown = [...terms.values()].filter((term) => term === wanted || (term.score >= least && fits(term) && words.every((word) => holds(term, word))));
  shown.sort(ORDERS[$("order").value]);
  moveTo(shown.indexOf(wanted));
  drawProgress();
}
