// The chosen term: its translations, its comment and its examples.
let drawContext = drawExamples, described = null;

// parts: text that is plain and highlighted in turn.
const sentence = (parts, language) => inLanguage("div", language, "", ...parts.map((part, k) => (k % 2 ? element("mark", {}, part) : part)));
const unmarked = (text) => text.replace(/\x02\x01/g, "").replace(/\x01 /g, " \x01").split(/[\x01\x02]/);
const example = (source, target, ...more) => element("div", { className: "example" }, sentence(source, sourceLanguage), sentence(target, targetLanguage), ...more);
const heading = (name, note) => element("h3", {}, inLanguage("bdi", targetLanguage, "", name), note);

function drawExamples(term, place) {
  for (const row of term.rows) {
    const texts = row.examples ? row.examples.split("\t") : [row.source_example, row.target_example].filter(Boolean);
    if (texts.length > 1) place.append(heading(row.target, ""));
    for (let k = 0; k + 1 < texts.length; k += 2) place.append(example(unmarked(texts[k]), unmarked(texts[k + 1])));
  }
}

const choicesOf = (term) => [...new Set([...term.rows.map((row) => row.target), ...targetsOf(term)])];

function choice(term, target, number) {
  const row = term.rows.find((other) => other.target === target), chosen = statusOf(term) === "accepted" && targetsOf(term).includes(target);
  const used = row?.share ? `${Math.round(100 * row.share)}% of uses` : row?.joint_count ? `${row.joint_count} of ${row.source_count}` : "";
  return element(
    "button", { className: "choice", "aria-pressed": chosen, onclick: (event) => { choose(term, number, event.shiftKey); $("list").focus(); } },
    element("kbd", {}, number + 1), inLanguage("bdi", targetLanguage, "", target),
    element("span", { className: "soft" }, row ? [row.verdict, used, `score ${(row.score ?? 0).toFixed(2)}`].filter(Boolean).join(" · ") : "yours"),
  );
}

// The examples stay while only the decision changes.
function drawDetail(term) {
  if (!term) {
    described = null;
    $("detail").replaceChildren(element("p", { className: "soft" }, terms.size ? "No term fits the filter." : "The glossary is empty. Press n to add a term."));
    return;
  }
  const facts = [term.source_count && count(term.source_count, "occurrence"), term.remark, term.acronym && `short: ${term.acronym}`];
  if (term.best) facts.push(`the corpus has: ${term.best}`);
  const action = (name, run) => element("button", { onclick: () => { $("list").focus(); run(term); } }, name);
  const top = element(
    "div", {},
    inLanguage("h2", sourceLanguage, "", term.source),
    element("p", { className: "soft" }, facts.filter(Boolean).join(" · ")),
    term.variants ? inLanguage("p", sourceLanguage, "soft", term.variants) : "",
    ...choicesOf(term).map((target, number) => choice(term, target, number)),
    commentOf(term) ? inLanguage("p", null, "comment", commentOf(term)) : "",
    element("div", { className: "bar" }, action("Accept", accept), action("Reject", reject), action("Edit", edit), action("Comment", comment)),
  );
  if (described === term) { $("detail").firstChild.replaceWith(top); return; }
  const context = element("div", {});
  described = term;
  $("detail").replaceChildren(top, context);
  $("detail").scrollTop = 0;
  drawContext(term, context);
}
