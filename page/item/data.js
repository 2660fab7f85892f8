// The queries of an item's view. Each starts from the item, and has a limit.

import { h, href, number } from "../dom.js";
import { answer, queryCall } from "../sparql.js";
import { titles } from "../terms.js";

/** @typedef {import("../terms.js").Thing} Thing */
/** `iri` is what was opened, and `root` its product, or itself if it is no version. @typedef {{ iri: string, root: string, thing: Thing }} Item */
/** `pattern` leads from a `?node` of the item to an `?end`. @typedef {{ title: string, pattern: string }} Relation */
/** @typedef {{ things: Thing[], more: number, all: string }} Related */

const PLAN = "#: plan as-written\n";
const HEADER = `#: param item iri required the item to start from\n${PLAN}`;

/** The nodes that make up an item: a product and its versions, or a library's class and the records of it. */
export const NODES = "$item (^sb:versionOf | sb:denotes | ^sb:denotes)? ?node .";

/** From an `?end` to the item that it belongs to. */
export const OTHER = "OPTIONAL { ?end sb:versionOf ?product }\n  BIND(COALESCE(?product, ?end) AS ?other)";

export const NAMES = `OPTIONAL { ?other sb:id ?id }
  OPTIONAL { ?other sb:identifier ?identifier }
  OPTIONAL { ?other rdfs:label | <http://www.w3.org/2004/02/skos/core#prefLabel> | ^sb:denotes/rdfs:label ?name }`;

/** @param {string} query @param {string} item @param {Record<string, string>} others further variables that stand for IRIs */
export async function select(query, item, others = {}) {
  const iris = Object.entries({ item, ...others });
  const declarations = iris.map(([name]) => `#: param ${name} iri required\n`).join("");
  const values = Object.fromEntries(iris.map(([name, iri]) => [name, `<${iri}>`]));
  return (await answer(queryCall(declarations + PLAN + query, values), 5000)).rows;
}

/** The thing in a row that has `?other` and its NAMES. @param {import("../sparql.js").Row} row @returns {Thing} */
export const thingIn = ({ other, id, identifier, name }) => ({
  iri: other?.kind === "iri" ? other.value : undefined,
  id: id?.value || identifier?.value,
  name: name?.value,
});

/** One row for each `?other`, though it may have several names. @param {import("../sparql.js").Row[]} rows */
export const distinct = (rows) => [...new Map(rows.map((row) => [row.other?.value, row])).values()];

/** @param {Thing} a @param {Thing} b */
export const byTitle = (a, b) => titles(a).title.localeCompare(titles(b).title, "en", { numeric: true });

/** How many rows a query has beyond those shown, and the address that lists them all. A short list needs no count.
 * @param {string} query @param {string} item @param {number} shown @param {number} limit */
export async function remainder(query, item, shown, limit) {
  const [row] = shown < limit ? [] : await select(`SELECT (COUNT(*) AS ?total) { ${query} }`, item);
  return { more: row ? Number(row.total?.value) - shown : 0, all: href("query", { text: HEADER + query, $item: `<${item}>` }) };
}

/** @param {{ more: number, all: string }} rest */
export const moreLink = ({ more, all }) => more > 0 && h("a", { class: "more", href: all }, `and ${number(more)} more`);

/** The first things in each relation that has any.
 * @template {Relation} R @param {Item} item @param {R[]} relations @param {number} limit @returns {Promise<(R & Related)[]>} */
export async function related({ root }, relations, limit) {
  const queries = relations.map(({ pattern }) => `SELECT DISTINCT ?other WHERE {\n  ${NODES}\n  ${pattern}\n  ${OTHER}\n}`);
  const branches = queries.map((query, place) => `{ { ${query} LIMIT ${limit} } BIND(${place} AS ?relation) }`);
  const rows = await select(`SELECT * { ${branches.join(" UNION ")} ${NAMES} }`, root);
  const found = relations.map(async (relation, place) => {
    const things = distinct(rows.filter((row) => row.relation?.value === String(place))).map(thingIn).sort(byTitle);
    return { ...relation, things, ...(await remainder(queries[place], root, things.length, limit)) };
  });
  return (await Promise.all(found)).filter(({ things }) => things.length > 0);
}

/** Keeps the `?stay`s that hold now. */
export const NOW = `FILTER NOT EXISTS { ?stay sb:from ?from FILTER(?from > NOW()) }
  FILTER NOT EXISTS { ?stay sb:until ?until FILTER(?until <= NOW()) }`;
