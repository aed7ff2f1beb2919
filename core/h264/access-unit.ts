export const NAL = { slice: 1, idr: 5, sps: 7, pps: 8 } as const;

/** One encoded picture. */
export interface AccessUnit {
  /** NAL units without start codes or lengths. Those of a keyframe begin with its SPS and PPS. */
  readonly nals: readonly Buffer[];
  readonly keyframe: boolean;
  /** When its JPEG reached the encoder, in milliseconds on the clock of `performance.now()`. */
  readonly time: number;
}

const START_CODE = Buffer.from([0, 0, 1]);

export function nalType(nal: Buffer): number {
  return (nal[0] ?? 0) & 0x1f;
}

export function splitAnnexB(data: Buffer): Buffer[] {
  const nals: Buffer[] = [];
  for (let start = data.indexOf(START_CODE); start >= 0;) {
    const next = data.indexOf(START_CODE, start + START_CODE.length);
    let end = next < 0 ? data.length : next;
    while (data[end - 1] === 0) end--; // Padding, or the first byte of a long start code.
    if (end > start + START_CODE.length) nals.push(data.subarray(start + START_CODE.length, end));
    start = next;
  }
  return nals;
}

/** Gives each keyframe its parameter sets, which some encoders send only once, and drops what is not picture. */
export class AccessUnitBuilder {
  #sps: Buffer | undefined;
  #pps: Buffer | undefined;

  build(nals: readonly Buffer[], time: number): AccessUnit | undefined {
    this.#sps = nals.findLast((nal) => nalType(nal) === NAL.sps) ?? this.#sps;
    this.#pps = nals.findLast((nal) => nalType(nal) === NAL.pps) ?? this.#pps;
    const slices = nals.filter((nal) => nalType(nal) === NAL.slice || nalType(nal) === NAL.idr);
    if (slices.length === 0 || !this.#sps || !this.#pps) return undefined;
    const keyframe = slices.some((nal) => nalType(nal) === NAL.idr);
    return { nals: keyframe ? [this.#sps, this.#pps, ...slices] : slices, keyframe, time };
  }
}

/** Whether two keyframes have the same parameter sets, so that one track can hold both. */
export function sameFormat(first: AccessUnit, second: AccessUnit): boolean {
  return first.nals.slice(0, 2).every((nal, index) => second.nals[index]?.equals(nal));
}
