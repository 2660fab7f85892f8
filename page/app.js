// Shows the view that the address names, and handles what all views share: the search box and dropped files.

import { Refusal, abandonReads, readCatalogue } from "./api.js";
import { button, empty, failure, fill, h, heading, href } from "./dom.js";
import { itemView } from "./item/view.js";
import { checkView, choose } from "./views/check.js";
import { queryView } from "./views/query.js";
import { questionsView } from "./views/questions.js";
import { home, search } from "./views/search.js";
import { sourcesView } from "./views/sources.js";
import { tokenView } from "./views/token.js";

/** @type {Map<string, (address: Record<string, string>) => Promise<import("./dom.js").Child>>} */
const VIEWS = new Map(Object.entries({ "": home, search, item: itemView, questions: questionsView, query: queryView, sources: sourcesView, check: checkView }));

const main = /** @type {HTMLElement} */ (document.querySelector("main"));
const box = /** @type {HTMLInputElement} */ (document.querySelector("#search input"));
let visits = 0;
let typing = 0;

async function unknown() {
  return [heading("No such view"), empty("This address leads nowhere", h("a", { href: href("") }, "Go to the start"))];
}

/** @param {unknown} error */
function failed(error) {
  if (error instanceof Refusal && error.status === 401) return tokenView();
  return [heading("This view could not be shown"), failure(error), h("div", {}, button("Try again", () => void show()))];
}

/** @param {boolean} searching whether the keyboard stays in the search box */
async function show(searching = false) {
  const visit = ++visits;
  const [, name = "", query = ""] = /^#\/?([^?]*)\??(.*)$/.exec(location.hash) ?? [];
  const address = Object.fromEntries(new URLSearchParams(query));
  clearTimeout(typing);
  abandonReads();
  if (!searching) box.value = name === "search" ? (address.q ?? "") : "";
  main.setAttribute("aria-busy", "true");
  const view = VIEWS.get(name) ?? unknown;
  const content = await readCatalogue().then(() => view(address)).catch((error) => visit === visits && failed(error));
  if (visit !== visits) return;

  const focused = document.activeElement;
  fill(main, content).removeAttribute("aria-busy");
  document.title = `${main.querySelector("h1")?.textContent} · stepbridge`;
  for (const link of document.querySelectorAll("header nav a")) {
    link.ariaCurrent = link.getAttribute("href") === href(name) ? "page" : null;
  }
  if (focused === box) return;
  // Running a query builds its form anew, and the keyboard stays where it was.
  const again = focused?.id ? document.getElementById(focused.id) : null;
  if (again) again.focus();
  else if (visit > 1) {
    main.focus({ preventScroll: true });
    scrollTo(0, 0);
  }
}

/** A search is one step in the history, however many letters it took. */
function searchNow() {
  const address = href("search", { q: box.value });
  if (location.hash.startsWith(href("search"))) history.replaceState(null, "", address);
  else history.pushState(null, "", address);
  return show(true);
}

box.addEventListener("input", () => {
  clearTimeout(typing);
  typing = setTimeout(searchNow, 150);
});
box.form?.addEventListener("submit", async (event) => {
  event.preventDefault();
  await searchNow();
  main.querySelector("a")?.focus();
});
addEventListener("keydown", (event) => {
  const writing = event.target instanceof HTMLInputElement || event.target instanceof HTMLTextAreaElement;
  if (event.key !== "/" || writing || event.ctrlKey || event.metaKey) return;
  event.preventDefault();
  box.focus();
  box.select();
});
document.getElementById("skip")?.addEventListener("click", () => main.focus());

addEventListener("dragover", (event) => {
  if (!event.dataTransfer?.types.includes("Files")) return;
  event.preventDefault();
  document.body.classList.add("dragging");
});
addEventListener("dragleave", () => document.body.classList.remove("dragging"));
addEventListener("drop", (event) => {
  const files = event.dataTransfer?.files;
  document.body.classList.remove("dragging");
  if (!files?.length) return;
  event.preventDefault();
  if (files.length === 1) choose(files[0]);
  else main.prepend(failure("drop one file at a time"));
});

addEventListener("hashchange", () => void show());
void show();
