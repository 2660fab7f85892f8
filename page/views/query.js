// The SPARQL editor.

import { catalogue, questions } from "../api.js";
import { eventually, fill, form, go, h, heading, href } from "../dom.js";
import { parameterFields, results, valuesIn } from "../results.js";
import { queryCall } from "../sparql.js";
import { questionTitle } from "./questions.js";

const EXAMPLES = [
  ["Containers and contents", "SELECT ?container ?name ?content WHERE {\n  ?container sb:contains ?content ;\n             rdfs:label ?name .\n}\nLIMIT 100"],
  ["Containment in Part 2", "SELECT ?relationship ?locator ?located WHERE {\n  ?relationship a dm:ContainmentOfIndividual ;\n    dm:hasLocator ?locator ;\n    dm:hasLocated ?located .\n}\nLIMIT 100"],
  ["Classes by size", "SELECT ?class (COUNT(*) AS ?members) WHERE {\n  ?member sb:classifiedAs ?class .\n}\nGROUP BY ?class\nORDER BY DESC(?members)\nLIMIT 100"],
  ["Installations as a graph", "CONSTRUCT WHERE {\n  ?stay sb:slot ?slot ; sb:item ?item .\n}\nLIMIT 100"],
];

/** The `#: param` lines of a query. @param {string} text @returns {import("../api.js").Parameter[]} */
const declared = (text) =>
  [...text.matchAll(/^\s*#:\s*param +(\S+) +(\S+) +(\S+) *(.*)$/gm)].map(([, name, kind, need, description]) => ({
    name,
    kind,
    description,
    required: need === "required",
    default: need.split("default=")[1],
  }));

/** @param {string} text */
function givesGraph(text) {
  const keywords = text.replace(/<[^\s>]*>|#.*|\S*:/g, " ");
  return /construct|describe/i.test(/\b(select|ask|construct|describe)\b/i.exec(keywords)?.[0] ?? "");
}

/** @param {Record<string, string>} address */
export async function queryView(address) {
  const { text } = address;
  const editor = h("textarea", { id: "editor", "aria-label": "Query", spellcheck: "false", autocapitalize: "off", wrap: "off", required: true }, text ?? EXAMPLES[0][1]);
  editor.rows = Math.min(Math.max(editor.value.split("\n").length + 1, 9), 22);
  let fields = parameterFields(declared(editor.value), address);
  const place = h("div", {}, fields.element);
  editor.addEventListener("input", () => {
    fields = parameterFields(declared(editor.value), fields.filled());
    fill(place, fields.element);
  });
  const here = () => href("query", { text: editor.value, ...fields.filled() });
  const actions = h("div", { class: "actions" }, h("button", { class: "primary", id: "run" }, "Run"), h("small", {}, h("kbd", {}, "Ctrl"), " + ", h("kbd", {}, "Enter")));
  const editing = form(() => go(here()), editor, place, actions);
  editor.addEventListener("keydown", (event) => {
    if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) editing.requestSubmit();
  });

  const ready = (await questions()).map((question) => [questionTitle(question.name), question.text]);
  /** @param {string[][]} queries */
  const links = (queries) => queries.map(([title, query]) => h("a", { href: href("query", { text: query }), "aria-current": query === text && "page" }, title));
  const prefixes = Object.entries(catalogue.prefixes).map(([prefix, namespace]) => `PREFIX ${`${prefix}:`.padEnd(5)} <${namespace}>`);
  const values = valuesIn(address);
  const runs = text !== undefined && declared(text).every(({ name, required }) => !required || name in values);
  const main = [
    heading("SPARQL", "The default graph is every source and the ontology. Other clients use ", h("code", {}, new URL("sparql", location.href).href), "."),
    h("div", { class: "card" }, h("details", {}, h("summary", {}, "Prefixes that need no declaration: ", h("code", {}, Object.keys(catalogue.prefixes).join(" "))), h("pre", {}, prefixes.join("\n"))), editing),
    runs && eventually(results(queryCall(text, values), "answer", { advice: "The query is valid, and nothing matches it.", graph: givesGraph(text) })),
  ];
  const side = h("nav", { class: "side", "aria-label": "Examples" }, h("h2", {}, "Examples"), links(EXAMPLES), h("h2", {}, "Ready questions"), links(ready));
  return h("div", { class: "split" }, h("div", { class: "stack" }, main), side);
}
