// Asks for the server's token.

import { token } from "../api.js";
import { failure, field, form, go, h, heading } from "../dom.js";

export function tokenField() {
  const input = h("input", { type: "password", required: true, autocomplete: "off" });
  input.value = token.get();
  return { element: field("Token", input, "The server's STEPBRIDGE_TOKEN. It is kept until this tab is closed."), keep: () => token.set(input.value) };
}

export function tokenView() {
  const refused = token.get() !== "";
  token.set("");
  const { element, keep } = tokenField();
  const submit = () => {
    keep();
    go(location.hash || "#/");
  };
  return [
    heading("This server needs a token", "Ask whoever runs it."),
    refused && failure("the server did not accept that token"),
    h("div", { class: "card" }, form(submit, h("div", { class: "fields" }, element), h("button", { class: "primary" }, "Continue"))),
  ];
}
