import { hash } from "./random";
import { EDGE } from "./view";
import type { Visitor } from "./view";

/** In seconds. Each visit is timed by when it passes the middle of the garden. */
export interface Timetable {
  first: number;
  every: number;
  /** How much earlier or later than that a visit after the first may come. */
  leeway: number;
}

export const TIMETABLES = {
  usual: { first: 10, every: 60, leeway: 12 },
  busy: { first: 2.5, every: 15, leeway: 0 },
} as const satisfies Record<string, Timetable>;

/** Degrees a second. A person is 14° tall, so this is about 1.2 m/s. */
const SPEEDS = { person: 9.5, cat: 8 };

/** Who is on the path `seconds` after the start. */
export function visitorsAt({ first, every, leeway }: Timetable, seconds: number): Visitor[] {
  const span = EDGE / SPEEDS.cat + leeway;
  const visitors: Visitor[] = [];
  const earliest = Math.max(0, Math.ceil((seconds - first - span) / every));
  for (let visit = earliest; first + visit * every - span <= seconds; visit++) {
    const passesAt = first + visit * every + (visit === 0 ? 0 : leeway * (2 * hash(visit, 1) - 1));
    const kind = visit % 3 === 2 ? "cat" : "person";
    const heading = visit % 2 === 0 ? 1 : -1;
    const x = heading * SPEEDS[kind] * (seconds - passesAt);
    if (Math.abs(x) <= EDGE) visitors.push({ visit, kind, x, heading });
  }
  return visitors;
}
