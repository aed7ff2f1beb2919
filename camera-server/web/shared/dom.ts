export type Child = Node | string | false | null | undefined;

type Tags = HTMLElementTagNameMap;
type Properties<Tag extends keyof Tags> = Partial<Omit<Tags[Tag], "innerHTML" | "outerHTML" | "style">> &
  Record<`aria-${string}`, string>;

/** Makes an element. Strings become text nodes, so nothing that a user has named can turn into markup. */
export function h<Tag extends keyof Tags>(
  tag: Tag,
  properties: Properties<Tag> = {},
  ...children: Child[]
): Tags[Tag] {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries<unknown>(properties)) {
    if (name === "role" || name.startsWith("aria-")) element.setAttribute(name, String(value));
    else if (value !== undefined) Reflect.set(element, name, value);
  }
  fill(element, ...children);
  return element;
}

export function fill(element: Element, ...children: Child[]): void {
  element.replaceChildren(...children.filter((child): child is Node | string => Boolean(child)));
}

/** Leaves equal text alone, which a screen reader would announce again and a selection would not survive. */
export function setText(element: Element, text: string): void {
  if (element.textContent !== text) element.textContent = text;
}

let ids = 0;
export function newId(): string {
  return `id${++ids}`;
}

export function card(title: string, ...children: Child[]): HTMLElement {
  const id = newId();
  return h("section", { className: "card", "aria-labelledby": id }, h("h2", { id }, title), ...children);
}

/** A row with a label, its input, and a line of help that is read out with it. */
export function field(label: string, input: HTMLElement, help?: string, ...extras: Child[]): HTMLElement {
  input.id ||= newId();
  const note = help && h("small", { id: newId() }, help);
  if (note) input.setAttribute("aria-describedby", note.id);
  return h("div", { className: "field" }, h("label", { htmlFor: input.id }, label), ...extras, input, note);
}

export function toggle(): HTMLInputElement {
  return h("input", { type: "checkbox", role: "switch" });
}
