import { field, h } from "../shared/dom";
import type { CameraSocket } from "../shared/camera-socket";
import { attempt } from "../shared/notices";
import { changeAccess, readAccess } from "./access";
import { form, pair, section } from "../shared/section";

export function loginSection(link: CameraSocket): HTMLElement {
  const user = h("input", { required: true, autocomplete: "username", autocapitalize: "none" });
  const password = h("input", { type: "password", autocomplete: "new-password" });
  const again = h("input", { type: "password", autocomplete: "new-password" });
  const unused = h(
    "p",
    { className: "callout", hidden: true },
    "The server runs with --no-auth, so it asks nobody for this login.",
  );

  const load = async (): Promise<void> => {
    const access = await readAccess();
    user.defaultValue = access.user;
    unused.hidden = access.login_required;
  };
  const save = async (): Promise<string> => {
    if (password.value !== again.value) throw new Error("The two passwords differ. Type them again.");
    if (!password.value && user.value === user.defaultValue) return "Nothing has changed.";
    const access = await changeAccess({ user: user.value, password: password.value || undefined });
    user.defaultValue = access.user;
    user.form?.reset();
    return access.login_required ? "Saved. Your browser will ask for the new login." : "Saved.";
  };
  link.on("connected", () => attempt(load()));
  return section(
    "Login",
    "Opens everything. After a change, give the new one to Node-RED and Homebridge too.",
    unused,
    form(
      "Change login",
      save,
      field("User name", user),
      pair(field("New password", password), field("Repeat it", again)),
    ),
  );
}
