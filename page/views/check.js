// Checks a file without storing it, and then offers to import it.

import { Refusal, catalogue, request, sourcePath } from "../api.js";
import { badge, card, count, eventually, failure, field, form, go, h, heading, href } from "../dom.js";
import { showFindings, showReport } from "../report.js";
import { tokenField } from "./token.js";

/** The last file chosen, and its check, which going back does not repeat. @type {{ file: File, check?: Promise<Check> } | undefined} */
let chosen;

/** @typedef {{ report: import("../api.js").Report, findings: import("../api.js").Finding[], errors: number, warnings: number }} Check */

/** @param {File | undefined} file */
export function choose(file) {
  if (!file) return;
  chosen = { file };
  go(href("check"));
}

export function dropZone() {
  const input = h("input", { type: "file", class: "unseen" });
  input.addEventListener("change", () => choose(input.files?.[0]));
  return h("label", { class: "drop" }, input, h("strong", {}, "Drop a file here, or choose one"), h("span", { class: "muted" }, "STEP (Part 21, also zipped), a tag register (CSV, TSV, XLSX), a DEXPI P&ID, JSON or RDF. Checking stores nothing."));
}

/** @param {unknown} error */
const refused = (error) => h("div", { class: "stack" }, failure(error), error instanceof Refusal && showFindings(error.findings));

/** @param {File} file */
function offer(file) {
  if (!catalogue.writable) {
    return card("Import", h("p", { class: "muted" }, "This server is read-only. To import from here, start it with a token in ", h("code", {}, "STEPBRIDGE_TOKEN"), "."));
  }
  const name = h("input", { required: true, value: file.name.replace(/(\.[^.]+)?(\.gz|\.zip)?$/i, "").replace(/[^\p{L}\p{N}._-]+/gu, "-") });
  const { element, keep } = tokenField();
  const outcome = h("div");
  const submit = h("button", { class: "primary" });
  const relabel = () => {
    submit.textContent = catalogue.sources.some((source) => source.name === name.value) ? `Import as the next revision of ${name.value}` : "Import";
  };
  name.addEventListener("input", relabel);
  relabel();
  /** @param {string} source */
  async function store(source) {
    keep();
    await request(`${sourcePath(source)}?${new URLSearchParams({ name: file.name })}`, { method: "PUT", body: file });
    const link = h("a", { href: href("sources", { name: source }) }, source);
    return h("p", { class: "done", role: "status" }, "The source ", link, " now holds this file. ", h("a", { href: href("") }, "Explore it"));
  }
  const hint = catalogue.temporary ? "This server keeps imports only until it stops." : "One name for all revisions from one tool.";
  const fields = h("div", { class: "fields" }, field("Source", name, hint), element);
  return card("Import", form(() => eventually(store(name.value).catch(refused), outcome), fields, submit), outcome);
}

/** @param {File} file @param {Check} check */
function verdict(file, { report, findings, errors, warnings }) {
  const marks = [errors > 0 && badge(count(errors, "error"), "error"), warnings > 0 && badge(count(warnings, "warning"), "warning"), errors + warnings === 0 && badge("No findings", "good")];
  return h("div", { class: "stack" }, h("div", { class: "actions", role: "status" }, h("h2", {}, file.name), marks), showReport(report), showFindings(findings, errors + warnings), offer(file));
}

export async function checkView() {
  const top = [heading("Check a file", "See what a file holds and which rules it breaks, before it is imported."), dropZone()];
  if (!chosen) return top;
  const { file } = chosen;
  chosen.check ??= request(`check?${new URLSearchParams({ name: file.name })}`, { method: "POST", body: file }).then((response) => response.json());
  return [...top, eventually(chosen.check.then((check) => verdict(file, check), refused))];
}
