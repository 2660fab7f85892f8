// The sources, and one source with its revisions.

import { catalogue, request, sourcePath } from "../api.js";
import { card, empty, eventually, form, go, h, heading, href, number, table } from "../dom.js";
import { showReport } from "../report.js";
import { GRAPHS, downloads } from "../results.js";
import { moment, showSource } from "../terms.js";
import { dropZone } from "./check.js";
import { tokenField } from "./token.js";

/** @param {import("../api.js").Revision} revision */
const cells = ({ file, time, triples }) => [file, moment(time), number(triples)];

/** @param {string} name */
function removal(name) {
  const { element, keep } = tokenField();
  const outcome = h("div");
  async function remove() {
    keep();
    await request(sourcePath(name), { method: "DELETE" });
    go(href("sources"));
    return null;
  }
  const confirming = form(() => eventually(remove(), outcome), h("div", { class: "fields" }, element), h("button", { class: "danger" }, `Remove ${name}`));
  return h("details", { class: "card" }, h("summary", {}, "Remove this source"), confirming, outcome);
}

/** @param {import("../api.js").Source} source @param {string | undefined} wanted */
function one({ name, graph, revisions }, wanted) {
  const shown = wanted ? revisions.find((each) => String(each.number) === wanted) : revisions.at(-1);
  const rows = revisions.toReversed().map((each) => [
    h("a", { href: href("sources", { name, revision: String(each.number) }), "aria-current": each === shown && "true" }, `Revision ${each.number}`),
    ...cells(each),
  ]);
  const top = [heading(name, "The named graph ", h("code", {}, graph)), card("Revisions", table(["Revision", "File", "Imported", "Triples"], rows))];
  if (!shown) return [...top, empty(`There is no revision ${wanted}`, "Choose one of those above.")];
  const call = { path: sourcePath(name), parameters: { revision: String(shown.number) } };
  return [
    ...top,
    h("div", { class: "bar" }, h("h2", {}, `Revision ${shown.number}`), downloads(call, name, [["STEP", "step", "stp"], ["JSON", "json", "json"], ...GRAPHS])),
    shown.report && showReport(shown.report),
    catalogue.writable && removal(name),
  ];
}

/** @param {Record<string, string>} address */
export async function sourcesView({ name, revision }) {
  const { sources, temporary } = catalogue;
  const chosen = sources.find((source) => source.name === name);
  if (chosen) return one(chosen, revision);
  const rows = sources.map(({ graph, revisions }) => [showSource(graph), ...revisions.slice(-1).flatMap((last) => [String(last.number), ...cells(last)])]);
  return [
    heading("Sources", "Each source is one tool's data, with its revisions.", temporary && " This server keeps them only until it stops."),
    name !== undefined && empty(`There is no source “${name}”`, "It may have been removed."),
    rows.length > 0 ? h("div", { class: "card" }, table(["Source", "Revision", "File", "Imported", "Triples"], rows)) : empty("No sources yet", "Import a file to make the first."),
    dropZone(),
  ];
}
