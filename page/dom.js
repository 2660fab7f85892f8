// Builds elements. A string always becomes a text node, never markup.

/** @typedef {Node | string | false | null | undefined} Leaf */
/** @typedef {Leaf | Leaf[]} Child */
/** @typedef {Record<string, string | number | boolean | undefined>} Attributes */

/** @template {Element} E @param {E} element @param {Child[]} children */
export function fill(element, ...children) {
  element.replaceChildren(...children.flat().flatMap((child) => child || []));
  return element;
}

/** @template {Element} E @param {E} element @param {Attributes} attributes @param {Child[]} children */
function build(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (value !== undefined && value !== false) element.setAttribute(name, value === true ? "" : String(value));
  }
  return fill(element, ...children);
}

/** @template {keyof HTMLElementTagNameMap} T @param {T} tag @param {Attributes} attributes @param {Child[]} children */
export function h(tag, attributes = {}, ...children) {
  return build(document.createElement(tag), attributes, children);
}

/** @param {keyof SVGElementTagNameMap} tag @param {Attributes} attributes @param {Child[]} children */
export function svg(tag, attributes = {}, ...children) {
  return build(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

/** The address of a view. Every link is made here, so none can leave the page or run a script.
 * @param {string} view @param {Record<string, string>} parameters */
export function href(view, parameters = {}) {
  const query = String(new URLSearchParams(parameters));
  return `#/${view}${query && "?"}${query}`;
}

/** Opens a view, or opens it afresh if it is the current one. @param {string} address */
export function go(address) {
  if (location.hash === address) dispatchEvent(new HashChangeEvent("hashchange"));
  else location.hash = address;
}

/** @param {number} value */
export const number = (value) => value.toLocaleString("en");

/** @param {number} value @param {string} noun */
export const count = (value, noun) => `${number(value)} ${noun}${value === 1 ? "" : "s"}`;

/** @param {string} text */
export const sentence = (text) => text.charAt(0).toUpperCase() + text.slice(1);

/** @param {string} title @param {Child[]} lead */
export const heading = (title, ...lead) =>
  h("div", { class: "heading" }, h("h1", {}, title), lead.length > 0 && h("p", { class: "muted" }, ...lead));

/** @param {string} title @param {Child[]} children */
export const card = (title, ...children) =>
  h("section", { class: "card", "aria-label": title }, h("h2", {}, title), ...children);

/** @param {string} title @param {Child[]} advice */
export const empty = (title, ...advice) => h("div", { class: "empty" }, h("strong", {}, title), h("p", {}, ...advice));

/** @param {string} text @param {string} tone */
export const badge = (text, tone = "") => h("span", { class: `badge ${tone}` }, text);

/** @param {unknown} error */
export const failure = (error) =>
  h("pre", { class: "failure", role: "alert" }, error instanceof Error ? error.message : String(error));

/** @param {string} label @param {() => void} act @param {string} tone */
export function button(label, act, tone = "") {
  const element = h("button", { type: "button", class: tone }, label);
  element.addEventListener("click", act);
  return element;
}

/** @param {() => void} submit @param {Child[]} children */
export function form(submit, ...children) {
  const element = h("form", {}, ...children);
  element.addEventListener("submit", (event) => {
    event.preventDefault();
    submit();
  });
  return element;
}

/** @param {string} label @param {HTMLElement} control @param {string} [hint] */
export const field = (label, control, hint) =>
  h("label", { class: "field" }, h("span", {}, label), control, hint && h("small", {}, hint));

/** @param {string[]} columns @param {Child[][]} rows */
export function table(columns, rows) {
  const head = h("thead", {}, h("tr", {}, columns.map((name) => h("th", { scope: "col" }, name))));
  const body = h("tbody", {}, rows.map((row) => h("tr", {}, row.map((cell) => h("td", {}, cell)))));
  return h("div", { class: "scroll" }, h("table", {}, head, body));
}

/** Names with their values, leaving out those that have none. @param {[string, Child][]} pairs */
export function facts(pairs) {
  const given = pairs.filter(([, value]) => [value].flat().some(Boolean));
  return h("dl", { class: "facts" }, given.map(([name, value]) => h("div", {}, h("dt", {}, name), h("dd", {}, value))));
}

/** Shows in `place` that work is under way, and then its result or its failure.
 * @param {Promise<Child>} work @param {HTMLElement} place */
export function eventually(work, place = h("div")) {
  const waiting = h("p", { class: "waiting", role: "status" }, "Working…");
  fill(place, waiting).setAttribute("aria-busy", "true");
  void work.catch(failure).then((result) => {
    // Later work has taken the place over.
    if (waiting.parentNode !== place) return;
    fill(place, result).removeAttribute("aria-busy");
  });
  return place;
}
