import { RefusedError } from "../../core/errors";
import { RENAMED_VARIABLES, topicOf } from "../../core/protocol/firmware";
import { quote } from "../../core/protocol/values";
import { TaskQueue } from "../../core/util/task-queue";
import { faultOf } from "../auth/password";
import type { ConfigFile } from "../storage/config-file";
import { connPatch, readConn } from "./conn-file";
import { readLink } from "./active-connection";
import type { Link } from "./active-connection";
import { LINK_WAIT_MS, LinkCache } from "./link-cache";
import { planChange } from "./plan";
import type { PendingNetworkChange, ChangeReport } from "./pending-network-change";
import { defaultMdnsName, ELSEWHERE, isSecret, isVariable, parseVariable } from "./variables";
import type { Settings, Variable } from "./variables";

const LINK_FRESH_MS = 30_000;
const LINK_RETRY_MS = 2000;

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
  readonly #link: LinkCache;
  /** The phase of the pending change in which `#link` was filled. */
  #linkPhase: string | undefined;
  readonly #saves = new TaskQueue();

  constructor(private readonly parts: NetworkParts) {
    this.#saved = readConn(parts.file);
    // A slow nmcli gets its full time only where the setup page needs the answer, and a stop can end it.
    const limits = parts.pendingChange ? { signal: parts.pendingChange.closed } : { timeoutMs: LINK_WAIT_MS };
    this.#link = new LinkCache(() => readLink(limits));
  }

  get managed(): boolean {
    return this.parts.pendingChange !== undefined;
  }

  get savedPort(): number | undefined {
    return this.#saved.port;
  }

  get report(): { managed: boolean; connection_known: boolean; staged: string[] } & ChangeReport {
    const changes = this.parts.pendingChange?.report ?? { pending: null, last: null };
    const connection_known = this.#currentLink().isKnown;
    return { managed: this.managed, connection_known, staged: Object.keys(this.#staged), ...changes };
  }

  /** What a setup page should show: staged values over `running` ones over saved ones, and no password. */
  shown(running: Settings): Settings {
    const { user } = this.parts.login;
    return pick(
      { mdns_name: defaultMdnsName(), ...this.#saved, ...running, user, ...this.#staged },
      (name) => !isSecret(name),
    );
  }

  /** The active connection. Undefined if there is none, or NetworkManager has not told yet. */
  link(): Promise<Link | undefined> {
    const maxAgeMs = this.report.pending ? LINK_RETRY_MS : LINK_FRESH_MS;
    // Where the system has the network to itself, there may be no nmcli at all.
    return this.#currentLink().get(maxAgeMs, this.managed ? LINK_RETRY_MS : LINK_FRESH_MS);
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
    return this.#saves.run(() => this.#save());
  }

  async confirm(): Promise<void> {
    if (!this.parts.pendingChange)
      throw new RefusedError("Nothing waits: the server runs without --manage-network.");
    await this.#write(await this.parts.pendingChange.confirm());
    this.#link.clear();
  }

  /** The login and NetworkManager's profiles stay, so that nobody is locked out. */
  async remove(): Promise<void> {
    await this.parts.file.remove();
    this.#staged = {};
  }

  /** Each step of a change, and its rollback, outdates what was read before. */
  #currentLink(): LinkCache {
    const phase = this.parts.pendingChange?.report.pending?.phase;
    if (phase !== this.#linkPhase) this.#link.clear();
    this.#linkPhase = phase;
    return this.#link;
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
