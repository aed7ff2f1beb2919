import { messageOf } from "../../../core/errors";
import { card, h } from "./dom";
import type { Child } from "./dom";

/** A card with its title and purpose on one side and its fields on the other. */
export function section(title: string, purpose: string, ...children: Child[]): HTMLElement {
  return card(
    title,
    h("p", { className: "quiet purpose" }, purpose),
    h("div", { className: "stack" }, ...children),
  );
}

export function pair(...fields: Child[]): HTMLElement {
  return h("div", { className: "pair" }, ...fields);
}

/** A form that shows beside its button what `submit` returns or throws. What was typed survives a failure. */
export function form(verb: string, submit: () => Promise<string>, ...fields: Child[]): HTMLFormElement {
  const outcome = h("span", { role: "status" });
  const showMessage = (text: string, className = "quiet"): void =>
    void Object.assign(outcome, { textContent: text, className });
  let isBusy = false;
  const onsubmit = (event: Event): void => {
    event.preventDefault();
    if (isBusy) return;
    isBusy = true;
    showMessage("Working…");
    void submit()
      .then(
        (text) => showMessage(text, "saved"),
        (error: unknown) => showMessage(messageOf(error), "failed"),
      )
      .finally(() => (isBusy = false));
  };
  const actions = h("div", { className: "actions" }, h("button", { className: "primary" }, verb), outcome);
  return h("form", { className: "stack", onsubmit, oninput: () => showMessage("") }, ...fields, actions);
}
