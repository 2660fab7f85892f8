// The triples around an IRI, which any IRI has.

import { h, number, table } from "../dom.js";
import { showTerm } from "../terms.js";
import { moreLink, remainder, select } from "./data.js";

/** @typedef {import("./data.js").Item} Item */

const LIMIT = 50;

/** @param {string} title @param {string[]} columns @param {string} pattern @param {Item} item @param {boolean} open */
async function statements(title, columns, pattern, { iri }, open) {
  const query = `SELECT ${columns.map((column) => `?${column}`).join(" ")} WHERE { ${pattern} }`;
  const rows = await select(`${query} LIMIT ${LIMIT}`, iri);
  if (rows.length === 0) return null;
  const rest = await remainder(query, iri, rows.length, LIMIT);
  rows.sort((a, b) => (a.property?.value ?? "").localeCompare(b.property?.value ?? ""));
  return h(
    "details",
    { class: "card", "aria-label": title, open },
    h("summary", {}, h("strong", {}, title), ` ${number(rows.length + rest.more)}`),
    table(columns, rows.map((row) => columns.map((column) => showTerm(row[column])))),
    moreLink(rest),
  );
}

/** A thing with an id has better sections than these, so they start folded. @param {Item} item */
const isBare = ({ thing, iri, root }) => !thing.id || iri !== root;

/** @param {Item} item */
export const properties = (item) => statements("Properties", ["property", "value"], "$item ?property ?value", item, isBare(item));

/** @param {Item} item */
export const references = (item) => statements("Referred to by", ["subject", "property"], "?subject ?property $item", item, !item.thing.id && !item.thing.name);
