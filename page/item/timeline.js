// The history of a slot, or of an item that has sat in slots, as bars over time.

import { badge, card, h } from "../dom.js";
import { moment, showThing } from "../terms.js";
import { NAMES, NODES, OTHER, moreLink, remainder, select, thingIn } from "./data.js";

const LIMIT = 50;
const DAY = 86_400_000;

const STAYS = `SELECT DISTINCT ?stay ?other ?from ?until ?built WHERE {
  ${NODES}
  { ?stay sb:slot ?node ; sb:item ?end } UNION { ?stay sb:item ?node ; sb:slot ?end }
  OPTIONAL { ?stay sb:from ?from }
  OPTIONAL { ?stay sb:until ?until }
  ${OTHER}
  BIND(EXISTS { ?stay sb:slot/a dm:ActualIndividual } AS ?built)
}`;

/** At most eight round dates in a span: years, months or days. @param {number} start @param {number} end */
function ticks(start, end) {
  const days = (end - start) / DAY;
  const [unit, length] = days > 1100 ? [366, 4] : days > 90 ? [31, 7] : [1, 10];
  const step = Math.ceil(days / unit / 7);
  const first = new Date(start);
  const [year, month, day] = [first.getUTCFullYear(), first.getUTCMonth(), first.getUTCDate()];
  return Array.from({ length: 8 }, (_, place) => {
    const later = 1 + place * step;
    const time = unit === 366 ? Date.UTC(year + later, 0) : unit === 31 ? Date.UTC(year, month + later) : Date.UTC(year, month, day + later);
    return { time, label: new Date(time).toISOString().slice(0, length) };
  }).filter(({ time }) => time > start && time < end);
}

/** @param {import("./data.js").Item} item */
export async function timeline({ root }) {
  const rows = await select(`SELECT * { { ${STAYS} ORDER BY DESC(?from) LIMIT ${LIMIT} } ${NAMES} }`, root);
  const stays = [...new Map(rows.map((row) => [row.stay?.value, row])).values()]
    .map((row) => ({ row, from: Date.parse(row.from?.value ?? ""), until: Date.parse(row.until?.value ?? "") }))
    .sort((a, b) => (a.row.from?.value ?? "").localeCompare(b.row.from?.value ?? ""));
  if (stays.length === 0) return null;

  const now = Date.now();
  const dates = stays.flatMap(({ from, until }) => [from, until]).filter(Number.isFinite);
  const times = stays.some(({ row }) => !row.until) || dates.length === 0 ? [...dates, now] : dates;
  const margin = Math.max((Math.max(...times) - Math.min(...times)) * 0.05, DAY);
  const [start, end] = [Math.min(...times) - margin, Math.max(...times) + margin];
  /** @param {HTMLElement} element @param {number} from @param {number} [until] */
  function place(element, from, until) {
    element.style.left = `${(100 * (from - start)) / (end - start)}%`;
    if (until !== undefined) element.style.width = `${(100 * Math.max(until - from, 0)) / (end - start)}%`;
    return element;
  }
  const marks = dates.length > 0 ? ticks(start, end) : [];
  const lanes = stays.map(({ row, from, until }) => {
    const state = row.built?.value !== "true" ? "planned" : from > now ? "future" : until <= now ? "past" : "now";
    const period = `${row.from ? moment(row.from.value) : "no start date"} → ${row.until ? moment(row.until.value) : "no end date"}`;
    const bar = h("span", { class: `stay ${state}${row.from ? "" : " no-start"}${row.until ? "" : " no-end"}`, title: period });
    return h(
      "li",
      {},
      h("div", {}, showThing(thingIn(row)), h("small", {}, period, " ", state !== "past" && badge(state, state === "now" ? "good" : ""))),
      h("div", { class: "track", "aria-hidden": "true" }, marks.map(({ time }) => place(h("i"), time)), place(bar, Number.isNaN(from) ? start : from, Number.isNaN(until) ? end : until)),
    );
  });
  const axis = h("li", { "aria-hidden": "true" }, h("div"), h("div", { class: "axis" }, marks.map(({ time, label }) => place(h("span", {}, label), time))));
  return card("History", h("ol", { class: "timeline" }, lanes, axis), moreLink(await remainder(STAYS, root, stays.length, LIMIT)));
}
