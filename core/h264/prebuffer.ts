import { sameFormat } from "./access-unit";
import type { AccessUnit } from "./access-unit";

type Group = [keyframe: AccessUnit, ...rest: AccessUnit[]];

/** The recent past of a video, in whole keyframe groups of one format. The encoder's bit rate bounds its size. */
export class Prebuffer {
  #groups: Group[] = [];

  /** It reaches back at least `ms`, once it has seen that much. */
  constructor(private readonly ms: number) {}

  /** Oldest first. Each begins with its keyframe, and the last is still growing. */
  get groups(): readonly (readonly AccessUnit[])[] {
    return this.#groups;
  }

  push(unit: AccessUnit): void {
    const newest = this.#groups.at(-1);
    if (!unit.keyframe) newest?.push(unit);
    else if (newest && sameFormat(newest[0], unit)) this.#groups.push([unit]);
    else this.#groups = [[unit]];
    while ((this.#groups[1]?.[0].time ?? Infinity) <= unit.time - this.ms) this.#groups.shift();
  }

  clear(): void {
    this.#groups = [];
  }
}
