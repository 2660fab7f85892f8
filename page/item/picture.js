// Draws an item between what holds it and what it holds.

import { card, h, number, svg } from "../dom.js";
import { itemHref, titles } from "../terms.js";
import { NOW, related } from "./data.js";

/** @typedef {import("../terms.js").Thing} Thing */
/** `outer` puts a relation before the item, and `tone` picks its colour and line.
 * @typedef {import("./data.js").Relation & { outer?: boolean, tone: string }} Drawn */
/** @typedef {Drawn & import("./data.js").Related} Group */

/** @type {Drawn[]} */
const RELATIONS = [
  { title: "Inside", outer: true, tone: "containment", pattern: "?end sb:contains ?node ." },
  { title: "Part of", outer: true, tone: "composition", pattern: "?end sb:hasPart | sb:hasComponent ?node ." },
  { title: "Slot on", outer: true, tone: "slot", pattern: "?end sb:hasSlot ?node ." },
  { title: "Installed in", outer: true, tone: "slot", pattern: `?stay sb:item ?node ; sb:slot ?end . ?end a dm:ActualIndividual . ${NOW}` },
  { title: "Fits", outer: true, tone: "slot", pattern: "?node sb:fits ?end ." },
  { title: "May be inside", outer: true, tone: "containment", pattern: "?end sb:mayContain ?node ." },
  { title: "Connected to", outer: true, tone: "connection", pattern: "?node sb:connectedTo | ^sb:connectedTo ?end ." },
  { title: "May connect to", outer: true, tone: "connection", pattern: "?node sb:mayConnectTo | ^sb:mayConnectTo ?end ." },
  { title: "Contains", tone: "containment", pattern: "?node sb:contains ?end ." },
  { title: "Has parts", tone: "composition", pattern: "?node sb:hasPart | sb:hasComponent ?end ." },
  { title: "Has slots", tone: "slot", pattern: "?node sb:hasSlot ?end ." },
  { title: "Installed now", tone: "slot", pattern: `?node a dm:ActualIndividual . ?stay sb:slot ?node ; sb:item ?end . ${NOW}` },
  { title: "Fitted by", tone: "slot", pattern: "?end sb:fits ?node ." },
  { title: "May contain", tone: "containment", pattern: "?node sb:mayContain ?end ." },
];

const LIMIT = 6;
const BOX = { width: 240, height: 48, gap: 8 };
const [CAPTION, MORE, SPAN] = [28, 22, 110];

/** Cuts a text to about the width of a box. East Asian characters count double. @param {string} text @param {number} room */
function clip(text, room) {
  let [kept, used] = ["", 0];
  for (const character of text) {
    used += character >= "\u2e80" ? 2 : 1;
    if (used > room) return `${kept}…`;
    kept += character;
  }
  return kept;
}

/** @param {Thing} thing @param {number} x @param {number} y @param {string} [relation] none for the item itself */
function box(thing, x, y, relation) {
  const { title, subtitle } = titles(thing);
  const whole = `${title} ${subtitle}`.trim();
  // The end of an IRI is what tells it from its neighbours.
  const short = thing.id || thing.name ? title : title.replace(/^.{8,}[/#](?=.)/, "…/");
  const link = relation && thing.iri ? { href: itemHref(thing.iri), "aria-label": `${relation}: ${whole}` } : undefined;
  return svg(
    link ? "a" : "g",
    { class: relation ? "node" : "node centre", ...link },
    svg("title", {}, whole),
    svg("rect", { x, y, width: BOX.width, height: BOX.height, rx: 7 }),
    svg("text", { x: x + 12, y: y + (subtitle ? 20 : 29), class: "id" }, clip(short, 23)),
    subtitle && svg("text", { x: x + 12, y: y + 37 }, clip(subtitle, 31)),
  );
}

/** @param {Group} group */
const groupHeight = ({ things, more }) => CAPTION + things.length * (BOX.height + BOX.gap) + (more > 0 ? MORE : 0);

/** @param {Group[]} groups */
const height = (groups) => groups.reduce((sum, group) => sum + groupHeight(group), 0);

/** @param {Group[]} groups @param {number} x @param {number} top @param {(y: number) => string} line the path to a box whose middle is at y */
function column(groups, x, top, line) {
  return groups.map((group, place) => {
    const start = top + height(groups.slice(0, place)) + CAPTION;
    /** @param {number} row */
    const y = (row) => start + row * (BOX.height + BOX.gap);
    return svg(
      "g",
      { class: group.tone },
      svg("text", { x, y: start - 8, class: "caption" }, group.title),
      group.things.flatMap((thing, row) => [svg("path", { d: line(y(row) + BOX.height / 2) }), box(thing, x, y(row), group.title)]),
      group.more > 0 && svg("a", { href: group.all, class: "more" }, svg("text", { x: x + 12, y: y(group.things.length) + 11 }, `and ${number(group.more)} more`)),
    );
  });
}

/** @param {string} shape @param {number} width @param {number} tall @param {import("../dom.js").Child[]} parts */
const canvas = (shape, width, tall, ...parts) => svg("svg", { class: shape, viewBox: `-4 0 ${width + 8} ${tall + 4}`, width: width + 8 }, ...parts);

/** Side by side. @param {Thing} thing @param {Group[]} outer @param {Group[]} inner */
function wide(thing, outer, inner) {
  const tall = Math.max(height(outer), height(inner));
  const middle = (tall + CAPTION - BOX.gap) / 2;
  const x = outer.length > 0 ? BOX.width + SPAN : 0;
  const right = x + BOX.width;
  /** @param {number} from @param {number} to */
  const curve = (from, to) => (/** @type {number} */ y) => `M${from} ${middle}C${(from + to) / 2} ${middle} ${(from + to) / 2} ${y} ${to} ${y}`;
  return canvas(
    "wide",
    inner.length > 0 ? right + SPAN + BOX.width : right,
    tall,
    column(outer, 0, (tall - height(outer)) / 2, curve(x, BOX.width)),
    column(inner, right + SPAN, (tall - height(inner)) / 2, curve(right, right + SPAN)),
    box(thing, x, middle - BOX.height / 2),
  );
}

/** One above the other, for a narrow window. @param {Thing} thing @param {Group[]} outer @param {Group[]} inner */
function stacked(thing, outer, inner) {
  const top = height(outer) + BOX.gap;
  const below = top + BOX.height + BOX.gap;
  /** @param {number} y */
  const elbow = (y) => `M18 ${top + BOX.height / 2}V${y}H44`;
  return canvas("stacked", BOX.width + 44, below + height(inner), column(outer, 44, 0, elbow), column(inner, 44, below, elbow), box(thing, 0, top));
}

/** @param {import("./data.js").Item} item */
export async function picture(item) {
  const groups = await related(item, RELATIONS, LIMIT);
  if (groups.length === 0) return null;
  const [outer, inner] = [groups.filter((group) => group.outer), groups.filter((group) => !group.outer)];
  return card("Structure", h("div", { class: "picture" }, wide(item.thing, outer, inner), stacked(item.thing, outer, inner)));
}
