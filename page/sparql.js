// Runs queries and reads their rows. TSV can be read line by line, so a huge answer is cut short without being fetched.

import { send } from "./api.js";

/** @typedef {{ kind: "iri" | "blank" | "literal" | "number", value: string, language?: string, datatype?: string }} Term */
/** @typedef {Record<string, Term | undefined>} Row */
/** @typedef {{ columns: string[], rows: Row[], cut: boolean, boolean?: boolean }} Answer */

/** @type {Record<string, string>} */
const ESCAPES = { t: "\t", n: "\n", r: "\r", b: "\b", f: "\f" };

/** @param {string} cell @returns {Term | undefined} */
function term(cell) {
  if (!cell) return undefined;
  if (cell.startsWith("<")) return { kind: "iri", value: cell.slice(1, -1) };
  if (cell.startsWith("_:")) return { kind: "blank", value: cell };
  if (!cell.startsWith('"')) return { kind: /\d/.test(cell) ? "number" : "literal", value: cell };
  const end = cell.lastIndexOf('"');
  const value = cell
    .slice(1, end)
    .replace(/\\(u[\dA-Fa-f]{4}|U[\dA-Fa-f]{8}|.)/g, (_, code) =>
      code.length > 1 ? String.fromCodePoint(parseInt(code.slice(1), 16)) : (ESCAPES[code] ?? code),
    );
  const suffix = cell.slice(end + 1);
  if (suffix.startsWith("@")) return { kind: "literal", value, language: suffix.slice(1) };
  return { kind: "literal", value, datatype: suffix.slice(3, -1) };
}

/** The first `limit` rows of an answer. @param {import("./api.js").Call} call @param {number} limit @returns {Promise<Answer>} */
export async function answer(call, limit) {
  const { body } = await send(call, { format: "tsv" });
  if (!body) throw new Error("the server sent no answer");
  const reader = body.pipeThrough(new TextDecoderStream()).getReader();
  /** @type {string[]} */
  let lines = [];
  let rest = "";
  while (lines.length <= limit + 1) {
    const { done, value } = await reader.read().catch(() => {
      throw new Error("the answer broke off: the query failed or ran out of time");
    });
    if (done) break;
    lines = lines.concat((rest + value).split("\n"));
    rest = lines.pop() ?? "";
  }
  await reader.cancel().catch(() => {});
  const [head = rest, ...cells] = lines;
  if (head === "true" || head === "false") return { columns: [], rows: [], cut: false, boolean: head === "true" };
  const columns = head ? head.split("\t").map((name) => name.slice(1)) : [];
  const rows = cells
    .slice(0, limit)
    .map((line) => Object.fromEntries(line.split("\t").map((cell, place) => [columns[place], term(cell)])));
  return { columns, rows, cut: cells.length > limit };
}

/** The values travel beside the query, and never in its text.
 * @param {string} query @param {Record<string, string>} values @returns {import("./api.js").Call} */
export function queryCall(query, values) {
  const bound = Object.entries(values).map(([name, value]) => [`$${name}`, value]);
  return { path: "sparql", form: true, parameters: { query, ...Object.fromEntries(bound) } };
}
