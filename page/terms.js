// Shows IRIs, literals and named things.

import { catalogue } from "./api.js";
import { h, href } from "./dom.js";

/** A thing with no `iri` is a blank node. @typedef {{ iri?: string, id?: string, name?: string }} Thing */

/** @param {string} iri */
export function shorten(iri) {
  for (const [prefix, namespace] of Object.entries(catalogue.prefixes)) {
    if (iri.startsWith(namespace)) return `${prefix}:${iri.slice(namespace.length)}`;
  }
  return iri.replace(/^urn:stepbridge:data\//, "");
}

/** A time in UTC to the second, or only its day if it is midnight. @param {string} time */
export const moment = (time) => time.replace(/T00:00:00Z$/, "").replace(/T([\d:]{8})(\.\d+)?Z$/, " $1 UTC");

/** @param {string} iri */
export const itemHref = (iri) => href("item", { iri });

/** @param {import("./sparql.js").Term | undefined} term */
export function showTerm(term) {
  if (!term) return "";
  const { kind, value, language, datatype } = term;
  if (kind === "iri") return h("a", { class: "iri", href: itemHref(value), title: value }, shorten(value));
  const text = datatype?.endsWith("#dateTime") ? moment(value) : value;
  return h("span", { class: kind, title: datatype || undefined }, text, language && h("small", {}, ` @${language}`));
}

/** What to call a thing, and what to add to that. @param {Thing} thing */
export function titles({ iri, id, name }) {
  const title = id || name || (iri ? shorten(iri) : "(unnamed)");
  return { title, subtitle: name && name !== title ? name : "" };
}

/** @param {Thing} thing */
export function showThing(thing) {
  const { title, subtitle } = titles(thing);
  const link = thing.iri ? h("a", { href: itemHref(thing.iri), title: thing.iri }, title) : title;
  return h("span", { class: "thing" }, link, subtitle && h("span", { class: "muted" }, ` ${subtitle}`));
}

/** The source that has a graph, as a link. @param {string} graph */
export function showSource(graph) {
  const name = catalogue.sources.find((source) => source.graph === graph)?.name;
  return name ? h("a", { href: href("sources", { name }) }, name) : h("span", {}, shorten(graph));
}
