// The same thing in other sources: why each is linked, whether the link is stale, and what that source says.

import { badge, card, facts, h, table } from "../dom.js";
import { moment, showSource, showTerm, showThing } from "../terms.js";
import { NAMES, NODES, OTHER, distinct, moreLink, remainder, select, thingIn } from "./data.js";

const LIMIT = 12;
const FACT_LIMIT = 10;

const LINKS = `SELECT DISTINCT ?link ?other ?reason ?stale WHERE {
  ?link sb:linked $item ; sb:linked ?other ; sb:reason ?reason .
  FILTER(?other != $item)
  BIND(EXISTS {
    ?link sb:madeFrom ?basis . ?basis sb:name ?source ; sb:basisHash ?hash .
    FILTER NOT EXISTS { ?revision sb:contentHash ?hash ; sb:sourceName ?source . ?catalogue sb:currentRevision ?revision }
  } AS ?stale)
}`;

/** Each leads from a `?node` of the linked thing to an `?end`. */
const RELATIONS = {
  Class: "?node sb:classifiedAs ?end . FILTER NOT EXISTS { ?end sb:versionOf? $item }",
  Installed: "?stay sb:slot ?node ; sb:item ?end . OPTIONAL { ?stay sb:from ?from } OPTIONAL { ?stay sb:until ?until }",
  "Installed in": "?stay sb:item ?node ; sb:slot ?end . OPTIONAL { ?stay sb:from ?from } OPTIONAL { ?stay sb:until ?until }",
  Within: "?end sb:hasPart | sb:contains | sb:hasSlot ?node .",
  Holds: "?node sb:hasPart | sb:contains | sb:hasSlot ?end .",
  "Connected to": "?node sb:connectedTo | ^sb:connectedTo ?end .",
};

const BRANCHES = Object.entries(RELATIONS).map(
  ([fact, pattern]) => `{ { SELECT DISTINCT ?other ?from ?until { ${NODES} ${pattern} ${OTHER} } ORDER BY DESC(?from) LIMIT ${FACT_LIMIT + 1} } BIND("${fact}" AS ?fact) }`,
);

/** The source's own properties, such as the other columns of a register. */
const OWN = `SELECT DISTINCT ?property ?heading ?value {
  ${NODES}
  ?node ?property ?value .
  OPTIONAL { ?property rdfs:label ?heading }
  FILTER(isLiteral(?value) && !STRSTARTS(STR(?property), STR(sb:)) && ?property != rdfs:label)
} LIMIT 50`;

/** @param {import("../sparql.js").Row} row */
function showEnd(row) {
  const period = (row.from || row.until) && ` ${moment(row.from?.value ?? "")} → ${moment(row.until?.value ?? "")}`;
  return h("div", {}, showThing(thingIn(row)), period && h("small", {}, period));
}

/** @param {string} iri */
async function factsOf(iri) {
  const [ends, own] = await Promise.all([select(`SELECT * { ${BRANCHES.join(" UNION ")} ${NAMES} }`, iri), select(OWN, iri)]);
  /** @type {[string, import("../dom.js").Child][]} */
  const pairs = Object.keys(RELATIONS).map((fact) => {
    const rows = [...new Map(ends.filter((row) => row.fact?.value === fact).map((row) => [`${row.other?.value} ${row.from?.value}`, row])).values()];
    return [fact, [...rows.slice(0, FACT_LIMIT).map(showEnd), rows.length > FACT_LIMIT && "and more"]];
  });
  for (const { property, heading, value } of own) pairs.push([heading?.value ?? property?.value.replace(/^.*[/#]/, "") ?? "", showTerm(value)]);
  return facts(pairs);
}

/** @param {import("./data.js").Item} item */
export async function links({ root }) {
  const found = distinct(await select(`SELECT * { { ${LINKS} ORDER BY ?other LIMIT ${LIMIT} } ${NAMES} OPTIONAL { GRAPH ?graph { ?other a ?type } } }`, root));
  if (found.length === 0) return null;
  const rows = found.map(async (row) => [
    row.graph ? showSource(row.graph.value) : badge("gone", "error"),
    showThing(thingIn(row)),
    [row.reason?.value, " ", row.stale?.value === "true" && badge("stale", "warning")],
    await factsOf(row.other?.value ?? root),
  ]);
  const isStale = found.some((row) => row.stale?.value === "true");
  return card(
    "In other sources",
    table(["Source", "As", "Reason", "It says"], await Promise.all(rows)),
    isStale && h("p", { class: "muted" }, "A source has changed since it was linked. Run ", h("code", {}, "stepbridge link"), " again."),
    moreLink(await remainder(LINKS, root, found.length, LIMIT)),
  );
}
