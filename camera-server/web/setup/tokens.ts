import { isText, listOf, shape } from "../shared/check";
import type { Checked } from "../shared/check";
import { field, fill, h } from "../shared/dom";
import { request, requestJson, urlOf } from "../shared/http";
import { iconButton } from "../shared/icons";
import type { CameraSocket } from "../shared/camera-socket";
import { attempt, confirmThen } from "../shared/notices";
import { form, section } from "../shared/section";

const isToken = shape({ id: isText, name: isText, created: isText });
const isNewToken = shape({ id: isText, token: isText });

/** The clipboard is closed to pages on plain HTTP, so the text selects itself. */
function copyable(label: string, value: string): HTMLElement {
  const input = h("input", { readOnly: true, value, onfocus: () => input.select() });
  return field(label, input);
}

export function tokensSection(link: CameraSocket): HTMLElement {
  const list = h("ul", { className: "tokens", hidden: true });
  const secret = h("div", { className: "callout stack", hidden: true });
  const name = h("input", { required: true, maxLength: 64, placeholder: "Kitchen tablet" });
  let shownId: string | undefined;

  function item(token: Checked<typeof isToken>): HTMLElement {
    const revoke = (): void =>
      confirmThen(`Revoke “${token.name}”? Whatever uses it loses the picture.`, "Revoke", () =>
        attempt(request(`api/tokens/${encodeURIComponent(token.id)}`, { method: "DELETE" }).then(load)),
      );
    const created = h("small", {}, new Date(token.created).toLocaleDateString());
    return h("li", {}, h("span", {}, token.name), created, iconButton(`Revoke ${token.name}`, revoke, "bin"));
  }

  async function load(): Promise<void> {
    const tokens = await requestJson("api/tokens", listOf(isToken));
    fill(list, ...tokens.map(item));
    list.hidden = tokens.length === 0;
    secret.hidden = !tokens.some(({ id }) => id === shownId);
  }

  async function create(): Promise<string> {
    const { id, token } = await requestJson("api/tokens", isNewToken, {
      method: "POST",
      body: { name: name.value },
    });
    shownId = id;
    fill(
      secret,
      h("strong", {}, "Copy what you need now. It is shown only once."),
      copyable("Token", token),
      copyable("Page for a browser", urlOf("view", { token })),
      copyable("Stream for a recorder", urlOf("stream", { token })),
    );
    secret.hidden = false;
    name.value = "";
    attempt(load());
    return "Made.";
  }

  link.on("connected", () => attempt(load()));
  return section(
    "View tokens",
    "Each lets one dashboard, recorder or guest watch without your password.",
    list,
    form("Make token", create, field("Name of a new token", name)),
    secret,
  );
}
