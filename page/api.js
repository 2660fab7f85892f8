// Talks to the server, with the token if there is one.

/** @typedef {{ kind: string, message: string, line?: number, column?: number, count: number }} Warning */
/** @typedef {Record<string, number>} Counts */
/** @typedef {{ file: string, format: string, encoding?: string, protocol?: string, form?: string, instances?: number,
 *   triples?: number, mapped?: Counts, not_mapped?: Counts, mapped_in_part?: Counts, warnings?: Warning[] }} Report */
/** @typedef {{ rule: string, severity: string, message: string, entity: string, ids: string[], instance?: number,
 *   iri?: string, line?: number, column?: number, source_line?: string }} Finding */
/** @typedef {{ number: number, time: string, file: string, triples: number, report?: Report }} Revision */
/** @typedef {{ name: string, graph: string, revisions: Revision[] }} Source */
/** @typedef {{ writable: boolean, temporary: boolean, prefixes: Record<string, string>, sources: Source[] }} Catalogue */
/** @typedef {{ name: string, kind: string, required: boolean, default?: string | null, description: string }} Parameter */
/** @typedef {{ name: string, summary: string, parameters: Parameter[], text: string }} Question */
/** A GET, or with `form` a POST. @typedef {{ path: string, parameters: Record<string, string>, form?: boolean }} Call */

const TOKEN = "stepbridge-token";

export class Refusal extends Error {
  /** @param {number} status @param {string} message @param {Finding[]} findings */
  constructor(status, message, findings = []) {
    super(message);
    this.status = status;
    this.findings = findings;
  }
}

export const token = {
  get: () => sessionStorage.getItem(TOKEN) ?? "",
  /** @param {string} value */
  set: (value) => sessionStorage.setItem(TOKEN, value.trim()),
};

let reading = new AbortController();

/** Drops the reads of a view that was left, so that the server stops working on them. */
export function abandonReads() {
  reading.abort();
  reading = new AbortController();
}

/** @param {string} path @param {RequestInit} options */
export async function request(path, options = {}) {
  const headers = new Headers();
  if (/[^ -~]/.test(token.get())) {
    token.set("");
    throw new Refusal(401, "a token has only ASCII characters");
  }
  if (token.get()) headers.set("Authorization", `Bearer ${token.get()}`);
  const response = await fetch(path, { ...options, headers }).catch(() => {
    throw new Error("the server does not answer. Is `stepbridge serve` still running?");
  });
  if (response.ok) return response;
  const text = await response.text();
  const body = response.headers.get("Content-Type")?.includes("json") ? JSON.parse(text) : { error: text };
  throw new Refusal(response.status, body.error?.trim() || `the server answered ${response.status}`, body.findings);
}

/** @param {Call} call @param {Record<string, string>} more @param {AbortSignal | null} signal */
export function send({ path, parameters, form }, more = {}, signal = reading.signal) {
  const body = new URLSearchParams({ ...parameters, ...more });
  return form ? request(path, { method: "POST", body, signal }) : request(`${path}?${body}`, { signal });
}

/** @param {string} path @param {Record<string, string>} parameters */
export const json = async (path, parameters = {}) => (await send({ path, parameters })).json();

/** @returns {Promise<Question[]>} */
export const questions = () => json("questions");

/** @param {string} name */
export const sourcePath = (name) => `sources/${encodeURIComponent(name)}`;

/** What the server held when the current view was opened. @type {Catalogue} */
export const catalogue = { writable: false, temporary: false, prefixes: {}, sources: [] };

export async function readCatalogue() {
  Object.assign(catalogue, await json("sources"));
}
