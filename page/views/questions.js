// The ready questions, each as a form.

import { questions } from "../api.js";
import { empty, eventually, form, go, h, heading, href, sentence } from "../dom.js";
import { parameterFields, results, valuesIn } from "../results.js";

/** @param {string} name */
export const questionTitle = (name) => (name === "bom" ? "Bill of materials" : sentence(name.replaceAll("-", " ")));

/** @param {import("../api.js").Question} question @param {Record<string, string>} address */
function ask({ name, summary, parameters, text }, address) {
  const { element, filled } = parameterFields(parameters, address);
  const values = valuesIn(address);
  const ready = parameters.every((parameter) => !parameter.required || parameter.name in values);
  const actions = h(
    "div",
    { class: "actions" },
    h("button", { class: "primary", id: "ask" }, "Ask"),
    h("a", { href: href("query", { text, ...filled() }) }, "Open as SPARQL"),
  );
  const call = { path: `questions/${encodeURIComponent(name)}`, parameters: values };
  const advice = parameters.some(({ kind }) => kind === "text") ? "Names must match exactly, case included. Search finds the exact spelling." : "Nothing in the sources fits this question.";
  return [
    heading(questionTitle(name), summary),
    h("div", { class: "card" }, form(() => go(href("questions", { name, ...filled() })), element, actions)),
    ready && eventually(results(call, name, { advice })),
  ];
}

/** @param {Record<string, string>} address */
export async function questionsView(address) {
  const all = await questions();
  const chosen = all.find(({ name }) => name === address.name);
  if (!chosen) {
    const tiles = all.map(({ name, summary }) =>
      h("a", { class: "card tile", href: href("questions", { name }) }, h("strong", {}, questionTitle(name)), h("span", { class: "muted" }, summary)),
    );
    return [
      heading("Questions", "Choose one, fill in the form, and download the answer."),
      address.name !== undefined && empty(`There is no question “${address.name}”`, "These are the ones that this server has."),
      h("div", { class: "tiles" }, tiles),
    ];
  }
  const links = all.map(({ name }) => h("a", { href: href("questions", { name }), "aria-current": name === chosen.name && "page" }, questionTitle(name)));
  return h("div", { class: "split" }, h("div", { class: "stack" }, ask(chosen, address)), h("nav", { class: "side", "aria-label": "Questions" }, h("h2", {}, "Questions"), links));
}
