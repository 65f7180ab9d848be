// The accepted terms as files. What a format allows is in `data.exports`, which the writers of mwegpu have put there.
const bytes = (text) => new TextEncoder().encode(text).length;
const accepted = () => [...terms.values()].filter((term) => statusOf(term) === "accepted");
const remarkOf = (term) => [term.remark, commentOf(term)].filter(Boolean).join("; ");
const csvCell = (text) => (/[",;|\r\n]/.test(text) ? `"${text.replace(/"/g, '""')}"` : text);

function forTool(rules, left) {
  const faults = Object.entries(rules.faults).map(([reason, pattern]) => [reason, new RegExp(pattern)]);
  const blanked = new RegExp(rules.blanked, "g"), leave = (reason, number = 1) => number && left.set(reason, (left.get(reason) ?? 0) + number);
  const faultOf = (text) => faults.find(([, pattern]) => pattern.test(text))?.[0]
    ?? (rules.term_bytes && bytes(text) > rules.term_bytes ? `over ${rules.term_bytes} bytes` : null);
  function line(cells) {
    const plain = cells.map((cell) => cell.replace(blanked, " "));
    return `${rules.suffix === ".csv" ? plain.map(csvCell).join(",") : plain.join("\t").replace(/\t+$/, "")}\n`;
  }
  const lines = [(rules.marked ? "\ufeff" : "") + (rules.header.length ? line(rules.header) : "")];
  let size = bytes(lines[0]);
  for (const term of accepted()) {
    const all = targetsOf(term), allowed = all.slice(0, rules.translations ?? all.length);
    leave(`past the ${rules.translations} that a source may have`, all.length - allowed.length);
    const kept = allowed.filter((target) => { const fault = faultOf(term.source) ?? faultOf(target); if (fault) leave(fault); return !fault; });
    const targets = Array.from({ length: rules.translations }, (_, at) => kept[at] ?? "");
    for (const target of rules.cells.includes("targets") ? kept.slice(0, 1) : kept) {
      const values = { source: term.source, target, targets, remark: remarkOf(term) }, text = line(rules.cells.flatMap((name) => values[name]));
      size += bytes(text);
      if (rules.file_bytes && size > rules.file_bytes) leave("past the size that a file may have"); else lines.push(text);
    }
  }
  return lines.join("");
}

function asTbx({ head, entries, terms: [preferred, admitted], tail, blanked }) {
  const fill = (template, values) => template.replace(/\{(\w+)\}/g, (_, name) => values[name]), control = new RegExp(blanked, "g");
  const escaped = (text) => text.replace(control, " ").replace(/&/g, "&amp;").replace(/</g, "&lt;").replace(/>/g, "&gt;");
  const group = (texts) => texts.map((text, at) => fill(at ? admitted : preferred, { term: escaped(text) })).join("");
  const concepts = accepted().map((term, at) => fill(entries[remarkOf(term) ? 1 : 0], {
    number: at + 1, note: escaped(remarkOf(term)), source: group([term.source]), targets: group(targetsOf(term)),
  }));
  return head + concepts.join("") + tail;
}

function asCsv() {
  const formula = new RegExp(data.exports.formula), cell = (text) => csvCell(formula.test(text) ? `'${text}` : text);
  const lines = accepted().flatMap((term) => targetsOf(term).map((target) => {
    const score = term.rows.find((row) => row.target === target)?.score ?? 1;
    return `${cell(term.source)},${cell(target)},${score},${cell(commentOf(term))}\r\n`;
  }));
  return `\ufeffsource,target,score,comment\r\n${lines.join("")}`;
}

// For `mwegpu lexicon filter`. A first translation that gave way to another counts as rejected.
function asLabels() {
  const lines = [...terms.values()].filter((term) => statusOf(term) !== "open").flatMap((term) => {
    const good = statusOf(term) === "accepted" ? targetsOf(term) : [];
    const bad = term.rows.slice(0, 1).map((row) => row.target).filter((target) => !good.includes(target));
    return [...good.map((target) => [term.source, target, "accepted"]), ...bad.map((target) => [term.source, target, "rejected"])];
  });
  return [["source", "target", "label"], ...lines].map((cells) => `${cells.map((cell) => cell.replace(/\s/g, " ")).join("\t")}\n`).join("");
}

// By name: a title, and a function that saves the file and fills a map with what was left out.
function exporters() {
  const tools = Object.entries(data.exports.vendors).map(([name, rules]) => [
    name, [rules.title, (left) => download(`glossary-${name}${rules.suffix}`, forTool(rules, left))],
  ]);
  return new Map([
    ["csv", ["CSV", () => download("glossary.csv", asCsv())]],
    ["tbx", ["TBX (Trados, Phrase)", () => download("glossary.tbx", asTbx(data.exports.tbx))]],
    ...tools,
    ["labels", ["Labels for lexicon filter", () => download("labels.tsv", asLabels())]],
  ]);
}
