// The sections that list things: classes, members and slots.

import { badge, card, h, table } from "../dom.js";
import { showThing } from "../terms.js";
import { NAMES, NODES, NOW, OTHER, distinct, moreLink, related, select, thingIn } from "./data.js";

/** @typedef {import("./data.js").Item} Item */

const LIMIT = 20;

/** @param {string} title @param {Item} item @param {import("./data.js").Relation[]} relations */
async function lists(title, item, relations) {
  // A version is tied to its own product by a classification or a specialization, which says nothing new.
  const foreign = relations.map((relation) => ({ ...relation, pattern: `${relation.pattern}\n  FILTER(?other != $item)` }));
  const groups = await related(item, foreign, LIMIT);
  return groups.length > 0 && card(
    title,
    groups.flatMap((group) => [h("h3", {}, group.title), h("ul", { class: "rows" }, group.things.map((thing) => h("li", {}, showThing(thing)))), moreLink(group)]),
  );
}

/** @param {Item} item */
export const classes = (item) =>
  lists("Classes", item, [
    { title: "Classified as", pattern: "?node sb:classifiedAs ?end ." },
    { title: "Subclass of", pattern: "?node rdfs:subClassOf | ^dm:hasSubclass/dm:hasSuperclass ?end ." },
  ]);

/** @param {Item} item */
export const members = (item) =>
  lists("In this class", item, [
    // Part 2 makes the role at the end of a cardinality a subclass too.
    { title: "Subclasses", pattern: "?node ^rdfs:subClassOf | ^dm:hasSuperclass/dm:hasSubclass ?end . FILTER NOT EXISTS { ?end a dm:RoleAndDomain }" },
    { title: "Direct members", pattern: "?end sb:classifiedAs ?node ." },
  ]);

/** What sits now in some of an item's slots. @param {string[]} variables */
const occupantsOf = (variables) => `SELECT * {
  {
    SELECT DISTINCT ?slot ?other {
      ${NODES}
      ?node sb:hasSlot ?built .
      ?built a dm:ActualIndividual ; sb:versionOf? ?slot .
      ?stay sb:slot ?built ; sb:item ?end .
      ${OTHER}
      ${NOW}
      FILTER(?slot IN (${variables.join(", ")}))
    } LIMIT 500
  }
  ${NAMES}
}`;

/** @param {Item} item */
export async function slots(item) {
  const [group] = await related(item, [{ title: "Slots", pattern: "?node sb:hasSlot ?end ." }], LIMIT);
  if (!group) return null;
  const shown = Object.fromEntries(group.things.flatMap(({ iri }, place) => (iri ? [[`slot${place}`, iri]] : [])));
  const variables = Object.keys(shown).map((name) => `$${name}`);
  const occupants = await select(occupantsOf(variables), item.root, shown);
  const rows = group.things.map((slot) => {
    const inside = distinct(occupants.filter((row) => row.slot?.value === slot.iri)).map((row) => h("div", {}, showThing(thingIn(row))));
    return [showThing(slot), inside.length > 0 ? inside : badge("empty")];
  });
  return card("Slots", table(["Slot", "Installed now"], rows), moreLink(group));
}
