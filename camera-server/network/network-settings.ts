import { RefusedError } from "../../core/errors";
import { RENAMED_VARIABLES, topicOf } from "../../core/protocol/firmware";
import { quote } from "../../core/protocol/values";
import { faultOf } from "../auth/password";
import type { ConfigFile } from "../storage/config-file";
import { connPatch, readConn } from "./conn-file";
import { readLink } from "./active-connection";
import type { Link } from "./active-connection";
import { planChange } from "./plan";
import type { PendingNetworkChange, TrialReport } from "./pending-network-change";
import { defaultMdnsName, ELSEWHERE, isSecret, isVariable, parseVariable } from "./variables";
import type { Settings, Variable } from "./variables";

const LINK_FRESH_MS = 30_000;
const LINK_WAIT_MS = 2000;

export interface Login {
  readonly user: string;
  setLogin(login: { user?: string; password?: string }): Promise<void>;
}

export interface NetworkParts {
  file: ConfigFile;
  login: Login;
  /** Undefined leaves Wi-Fi and addresses to the system. */
  pendingChange: PendingNetworkChange | undefined;
}

function pick(settings: Settings, wanted: (name: Variable) => boolean): Settings {
  return Object.fromEntries(Object.entries(settings).filter(([name]) => isVariable(name) && wanted(name)));
}

/** The network variables of `/control`: staged one by one, and put to work together by `save`. */
export class NetworkSettings {
  #saved: Settings;
  #staged: Settings = {};
  #link: { at: number; reading: Promise<Link | undefined> } | undefined;
  #saving: Promise<unknown> = Promise.resolve();

  constructor(private readonly parts: NetworkParts) {
    this.#saved = readConn(parts.file);
  }

  get managed(): boolean {
    return this.parts.pendingChange !== undefined;
  }

  get savedPort(): number | undefined {
    return this.#saved.port;
  }

  get report(): { managed: boolean; staged: string[] } & TrialReport {
    const trial = this.parts.pendingChange?.report ?? { pending: null, last: null };
    return { managed: this.managed, staged: Object.keys(this.#staged), ...trial };
  }

  /** What a setup page should show: staged values over `running` ones over saved ones, and no password. */
  shown(running: Settings): Settings {
    const { user } = this.parts.login;
    return pick(
      { mdns_name: defaultMdnsName(), ...this.#saved, ...running, user, ...this.#staged },
      (name) => !isSecret(name),
    );
  }

  /** The active connection, at most half a minute old, since each look costs three processes. */
  link(): Promise<Link | undefined> {
    const at = performance.now();
    const freshMs = this.report.pending ? LINK_WAIT_MS : LINK_FRESH_MS;
    if (!this.#link || at - this.#link.at > freshMs) {
      this.#link = { at, reading: readLink(LINK_WAIT_MS).catch(() => undefined) };
    }
    return this.#link.reading;
  }

  stage(variable: string, value: string): void {
    const name = RENAMED_VARIABLES.get(variable) ?? variable;
    const topic = topicOf(name);
    const refuse = (reason: string): RefusedError =>
      new RefusedError(`${quote(variable)} cannot be set here. ${reason}`, { parameter: variable });
    if (!isVariable(name)) throw refuse((topic && ELSEWHERE[topic]) ?? "It is not a network variable.");
    if (topic === "network" && !this.managed) {
      throw refuse("Use `sudo nmtui` on the camera, or start the server with --manage-network.");
    }
    const setting = parseVariable(name, value);
    const fault = faultOf({ user: setting.user, password: setting.pwd });
    if (fault) throw fault;
    // As on the firmware, one network's password is not offered to the next.
    if (name === "ssid") delete this.#staged.password;
    Object.assign(this.#staged, setting);
  }

  /** If it fails, what was staged stays staged. */
  save(): Promise<void> {
    const done = this.#saving.then(() => this.#save());
    this.#saving = done.catch(() => undefined);
    return done;
  }

  async confirm(): Promise<void> {
    if (!this.parts.pendingChange)
      throw new RefusedError("Nothing waits: the server runs without --manage-network.");
    await this.#write(await this.parts.pendingChange.confirm());
    this.#link = undefined;
  }

  /** The login and NetworkManager's profiles stay, so that nobody is locked out. */
  async remove(): Promise<void> {
    await this.parts.file.remove();
    this.#staged = {};
  }

  async #save(): Promise<void> {
    const { file, login, pendingChange } = this.parts;
    const staged = { ...this.#staged };
    const { mdns_name, port, user, pwd } = staged;
    const forLink = pick(staged, (name) => topicOf(name) === "network");
    const touchesLink = Object.keys(forLink).length > 0;
    // Whatever can be refused comes before the first change.
    await file.reread();
    if (touchesLink) pendingChange?.assertIdle();
    const plan = touchesLink ? await planChange(forLink, this.#saved, await readLink()) : undefined;

    if (user !== undefined || pwd !== undefined) await login.setLogin({ user, password: pwd });
    const settled = { ...(!plan && forLink), ...(mdns_name && { mdns_name }), ...(port && { port }) };
    // A board's file holds its login in plain text, which is now out of date.
    await this.#write(settled, { ...(user && { user: undefined }), ...(pwd && { pwd: undefined }) });
    if (plan)
      await pendingChange?.begin(
        plan,
        pick(forLink, (name) => !isSecret(name)),
      );
    // A hotspot's password has nowhere to be saved until the hotspot is turned on.
    const isUnused = (name: Variable): boolean => name === "ap_pass" && plan?.key !== staged.ap_pass;
    this.#staged = pick(this.#staged, (name) => this.#staged[name] !== staged[name] || isUnused(name));
  }

  async #write(settings: Settings, extra: Record<string, unknown> = {}): Promise<void> {
    const { file } = this.parts;
    await file.save({ ...connPatch(settings, file.values), ...extra }, 0o600);
    this.#saved = { ...this.#saved, ...pick(settings, (name) => !isSecret(name)) };
  }
}
