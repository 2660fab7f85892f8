// What the questions and the editor share: parameter fields, the table of an answer, and downloads.

import { send } from "./api.js";
import { button, count, empty, eventually, field, h, number, sentence, table } from "./dom.js";
import { answer } from "./sparql.js";
import { showTerm } from "./terms.js";

/** @typedef {[label: string, format: string, extension: string]} Download */

const ROWS = 1000;

/** @type {Download[]} */
const TABLES = [["CSV for spreadsheets", "spreadsheet", "csv"], ["CSV", "csv", "csv"], ["TSV", "tsv", "tsv"], ["JSON", "json", "json"], ["XML", "xml", "xml"]];
/** @type {Download[]} */
export const GRAPHS = [["Turtle", "turtle", "ttl"], ["N-Triples", "ntriples", "nt"], ["JSON-LD", "jsonld", "jsonld"]];

/** Buttons, since a link could not carry the token.
 * @param {import("./api.js").Call} call @param {string} stem @param {Download[]} formats */
export function downloads(call, stem, formats) {
  const status = h("div", { class: "status" });
  /** @param {string} format @param {string} extension */
  async function save(format, extension) {
    const url = URL.createObjectURL(await (await send(call, { format }, null)).blob());
    h("a", { href: url, download: `${stem}.${extension}` }).click();
    setTimeout(() => URL.revokeObjectURL(url), 60_000);
    return null;
  }
  const buttons = formats.map(([label, format, extension]) =>
    button(label, () => eventually(save(format, extension), status), "small"),
  );
  return h("div", { class: "downloads", role: "group", "aria-label": "Download" }, h("span", { class: "muted" }, "Download"), buttons, status);
}

/** @param {import("./api.js").Call} call @param {string} stem @param {{ advice: string, graph?: boolean }} options */
export async function results(call, stem, { advice, graph }) {
  const start = performance.now();
  const { columns, rows, cut, boolean } = await answer(call, ROWS);
  if (boolean !== undefined) return empty(boolean ? "Yes" : "No", `The pattern has ${boolean ? "a" : "no"} match.`);
  if (rows.length === 0) return empty("No rows", advice);
  const size = cut ? `The first ${number(ROWS)} rows; a download has them all` : count(rows.length, "row");
  const time = h("span", { class: "muted" }, ` · ${number(Math.round(performance.now() - start))} ms`);
  return h(
    "section",
    { class: "card", "aria-label": "Answer" },
    h("div", { class: "bar" }, h("span", { role: "status" }, h("strong", {}, size), time), downloads(call, stem, graph ? GRAPHS : TABLES)),
    table(columns, rows.map((row) => columns.map((column) => showTerm(row[column])))),
  );
}

/** A field for each parameter, and a way to read those that are filled in.
 * @param {import("./api.js").Parameter[]} parameters @param {Record<string, string>} given */
export function parameterFields(parameters, given) {
  const inputs = parameters.map(({ name, kind, required, default: usual }) =>
    h("input", { id: `parameter-${name}`, name, required, type: kind === "integer" ? "number" : "text", value: given[`$${name}`], placeholder: usual ?? undefined, spellcheck: "false" }),
  );
  const fields = parameters.map(({ name, required, description }, place) =>
    field(sentence(name) + (required ? "" : " (optional)"), inputs[place], sentence(description)),
  );
  const filled = () => Object.fromEntries(inputs.filter((input) => input.value).map((input) => [`$${input.name}`, input.value]));
  return { element: h("div", { class: "fields" }, fields), filled };
}

/** The parameters' values in a view's address, where each name has a `$`. @param {Record<string, string>} address */
export const valuesIn = (address) =>
  Object.fromEntries(Object.entries(address).flatMap(([name, value]) => (name.startsWith("$") ? [[name.slice(1), value]] : [])));
