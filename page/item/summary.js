// The head of an item's view: its names, its kind, its source and its versions.

import { badge, facts, h } from "../dom.js";
import { itemHref, showSource, titles } from "../terms.js";
import { NODES, moreLink, remainder, select } from "./data.js";

const LIMIT = 12;

/** Each gives the `?value`s of one fact. */
const FACTS = {
  graph: "{ GRAPH ?value { $item ?p ?o } } UNION { GRAPH ?value { ?record sb:denotes $item } }",
  type: "$item a ?value",
  description: "$item rdfs:comment ?value",
  identifier: `${NODES} ?node sb:identifier ?value`,
  version: "?value sb:versionOf $item OPTIONAL { ?value sb:id ?label }",
};

/** @param {import("./data.js").Item} item */
export async function summary({ iri, root, thing }) {
  /** @param {string} pattern */
  const query = (pattern) => `SELECT DISTINCT ?value ?label { ${pattern} }`;
  const branches = Object.entries(FACTS).map(([fact, pattern]) => `{ { ${query(pattern)} LIMIT ${LIMIT} } BIND("${fact}" AS ?fact) }`);
  const rows = await select(`SELECT * { ${branches.join(" UNION ")} }`, root);
  /** @param {keyof typeof FACTS} fact */
  const of = (fact) => rows.filter((row) => row.fact?.value === fact).map((row) => ({ value: row.value?.value ?? "", label: row.label?.value }));
  /** @param {keyof typeof FACTS} fact @param {(value: string, label?: string) => Node} show */
  async function listed(fact, show) {
    const values = of(fact).sort((a, b) => a.value.localeCompare(b.value));
    return [...values.map(({ value, label }) => show(value, label)), moreLink(await remainder(query(FACTS[fact]), root, values.length, LIMIT))];
  }
  const { title, subtitle } = titles(thing);
  const entities = of("type").flatMap(({ value }) => value.split("urn:stepbridge:step#").slice(1));
  return h(
    "div",
    { class: "heading" },
    h("div", { class: "title" }, h("h1", {}, title), subtitle && h("span", { class: "subtitle" }, subtitle), entities.map((entity) => badge(entity.replaceAll("_", " ")))),
    of("description").map(({ value }) => h("p", {}, value)),
    facts([
      ["Source", await listed("graph", showSource)],
      ["Identifiers", await listed("identifier", (value) => h("span", {}, value))],
      ["Versions", await listed("version", (value, label) => h("a", { href: itemHref(value), "aria-current": value === iri && "true" }, label || "(no id)"))],
      ["IRI", h("code", {}, iri)],
    ]),
  );
}
