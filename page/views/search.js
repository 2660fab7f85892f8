// The first view, and the things that match a search.

import { catalogue, json } from "../api.js";
import { badge, card, count, empty, eventually, h, heading, href, number, table } from "../dom.js";
import { showSource, showThing } from "../terms.js";
import { dropZone } from "./check.js";

/** @typedef {{ iri: string, id: string, name: string, identifiers: string[], kind: string, graph: string }} Hit */

/** @param {string} q @param {number} limit @returns {Promise<{ total: number, things: Hit[] }>} */
const find = (q, limit) => json("search", { q, limit: String(limit) });

/** @param {{ total: number, things: Hit[] }} found */
function list({ total, things }) {
  const rows = things.map((hit) => [showThing(hit), badge(hit.kind, hit.kind), hit.identifiers.join(", "), showSource(hit.graph)]);
  const more = total - things.length;
  return [
    h("div", { class: "hits" }, table(["Thing", "Kind", "Also known as", "Source"], rows)),
    more > 0 && h("p", { class: "muted" }, `and ${number(more)} more. Search to narrow them down.`),
  ];
}

/** @param {Record<string, string>} address */
export async function search({ q = "" }) {
  const found = await find(q, 50);
  if (found.total === 0) {
    return [heading("Search"), empty(`Nothing matches “${q}”`, "Try a part of a tag, a serial number or a name. Case, spaces and separators do not matter.")];
  }
  return [heading("Search", count(found.total, "result"), q && ` for “${q}”`), h("div", { class: "card" }, list(found))];
}

/** @param {string} view @param {string} title @param {string} text */
const tile = (view, title, text) => h("a", { class: "card tile", href: href(view) }, h("strong", {}, title), h("span", { class: "muted" }, text));

export async function home() {
  const { sources } = catalogue;
  if (sources.length === 0) return [heading("Nothing here yet", "Start with a STEP file, a register or a P&ID: see what it holds, then import it."), dropZone()];
  const triples = sources.reduce((sum, source) => sum + (source.revisions.at(-1)?.triples ?? 0), 0);
  const first = find("", 12).then((found) => (found.total > 0 ? list(found) : h("p", { class: "muted" }, "Nothing in the sources has a name or an identifier.")));
  return [
    heading("Explore the plant", `${count(sources.length, "source")}, ${count(triples, "triple")}. Search by tag, serial number or name, or start below.`),
    h(
      "div",
      { class: "tiles" },
      tile("questions", "Ask a question", "What is in this tank? Which slots are empty? No SPARQL needed."),
      tile("check", "Check a file", "Drop a STEP file, a register or a P&ID anywhere to see its report and findings."),
      tile("query", "Write a query", "SPARQL over every source, with examples and downloads."),
    ),
    card("In the sources", eventually(first)),
  ];
}
