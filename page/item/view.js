// An item's view: a list of sections, each of which fetches what it shows, and shows nothing if it has nothing.

import { empty, eventually, h, heading } from "../dom.js";
import { NAMES, select, thingIn } from "./data.js";
import { links } from "./links.js";
import { classes, members, slots } from "./lists.js";
import { picture } from "./picture.js";
import { properties, references } from "./statements.js";
import { summary } from "./summary.js";
import { timeline } from "./timeline.js";

/** @type {[section: (item: import("./data.js").Item) => Promise<import("../dom.js").Child>, width: "whole" | "half"][]} */
const SECTIONS = [
  [picture, "whole"],
  [links, "whole"],
  [timeline, "whole"],
  [classes, "half"],
  [slots, "half"],
  [members, "half"],
  [properties, "whole"],
  [references, "whole"],
];

const ROOT = `SELECT * {
  OPTIONAL { $item sb:versionOf ?product FILTER(isIRI(?product)) }
  BIND(COALESCE(?product, $item) AS ?other)
  ${NAMES}
  FILTER(EXISTS { $item ?p ?o } || EXISTS { ?s ?p $item } || EXISTS { ?s $item ?o })
} LIMIT 1`;

/** @param {Record<string, string>} address */
export async function itemView({ iri = "" }) {
  const [row] = await select(ROOT, iri);
  if (!row) return [heading("Not in any source", h("code", {}, iri)), empty("No source mentions this IRI", "It may belong to a source that was removed, or to an earlier revision.")];
  const thing = thingIn(row);
  const item = { iri, root: thing.iri ?? iri, thing };
  const sections = SECTIONS.map(([section, width]) => eventually(section(item), h("div", { class: width })));
  return [await summary(item), h("div", { class: "sections" }, sections)];
}
