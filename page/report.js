// Shows what a file held, and what is wrong with it.

import { badge, card, count, facts, h, number, table } from "./dom.js";

/** @typedef {import("./api.js").Finding} Finding */

const FINDINGS = 200;

/** @param {import("./api.js").Counts} counts */
const total = (counts = {}) => Object.values(counts).reduce((sum, each) => sum + each, 0);

/** @param {{ line?: number, column?: number }} place */
const where = ({ line, column }) => (line ? `line ${line}, column ${column}` : "");

/** @param {string} title @param {import("./api.js").Counts} counts */
function breakdown(title, counts = {}) {
  const rows = Object.entries(counts).sort(([, a], [, b]) => b - a).map(([what, each]) => [what, number(each)]);
  return rows.length > 0 && h("details", {}, h("summary", {}, `${title} (${number(total(counts))})`), table(["Entity", "Instances"], rows));
}

/** @param {import("./api.js").Report} report */
export function showReport(report) {
  const { instances, triples, warnings = [] } = report;
  const departures = warnings.map((warning) => [warning.message, where(warning), number(warning.count)]);
  return card(
    "Report",
    facts([
      ["Format", [report.format, report.protocol, report.form?.toUpperCase(), report.encoding].filter(Boolean).join(" · ")],
      ["Instances", instances !== undefined && number(instances)],
      ["Mapped", instances !== undefined && number(total(report.mapped))],
      ["Not mapped", instances !== undefined && number(total(report.not_mapped))],
      ["Triples", triples !== undefined && number(triples)],
    ]),
    departures.length > 0 && table(["Departure from the standard", "First at", "Times"], departures),
    breakdown("Mapped", report.mapped),
    breakdown("Mapped in part", report.mapped_in_part),
    breakdown("Not mapped", report.not_mapped),
  );
}

/** @param {Finding} finding */
function showFinding(finding) {
  const { instance, entity, ids, severity, rule, message, source_line: line, iri } = finding;
  const subject = [instance !== undefined && `#${instance}`, entity, ids.map((id) => `'${id}'`).join(", ")].filter(Boolean).join(" ");
  return h(
    "li",
    {},
    h("div", {}, badge(severity, severity), " ", h("strong", {}, subject), subject && ": ", message),
    h("small", {}, [rule, where(finding)].filter(Boolean).join(" · ")),
    (line ?? iri) && h("pre", {}, line ?? iri),
  );
}

/** Errors come first. @param {Finding[]} findings @param {number} all how many there are, listed or not */
export function showFindings(findings, all = findings.length) {
  const shown = findings.toSorted((a, b) => a.severity.localeCompare(b.severity)).slice(0, FINDINGS);
  const more = all - shown.length;
  return shown.length > 0 && card(
    "Findings",
    h("ul", { class: "rows" }, shown.map(showFinding)),
    more > 0 && h("p", { class: "muted" }, `and ${count(more, "more finding")}, which `, h("code", {}, "stepbridge validate"), " lists"),
  );
}
