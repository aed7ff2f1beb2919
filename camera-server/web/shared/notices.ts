import { messageOf } from "../../../core/errors";
import { h, newId } from "./dom";
import { button } from "./icons";

const TOAST_MS = { good: 3000, bad: 8000 };

export const toasts = h("div", { className: "toasts", role: "status" });

export function toast(text: string, tone: "good" | "bad" = "good"): void {
  const note = h("p", { className: tone }, text);
  toasts.replaceChildren(note);
  setTimeout(() => note.remove(), TOAST_MS[tone]);
}

/** Tells the user if `work` fails, and `done` if it does not. */
export function attempt(work: Promise<unknown>, done?: string): void {
  work.then(
    () => done && toast(done),
    (error: unknown) => toast(messageOf(error), "bad"),
  );
}

/** Asks before something that cannot be undone. */
export function confirmThen(question: string, verb: string, act: () => void): void {
  const id = newId();
  const dialog = h("dialog", {
    className: "question",
    "aria-labelledby": id,
    onclose: () => dialog.remove(),
  });
  const cancel = button("Cancel", () => dialog.close());
  const agree = button(verb, () => {
    dialog.close();
    act();
  });
  agree.className = "danger";
  dialog.append(h("p", { id }, question), h("div", { className: "row end" }, cancel, agree));
  document.body.appendChild(dialog).showModal();
}
