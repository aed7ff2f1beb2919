import { mix } from "./canvas";
import type { Shape } from "./canvas";
import { SHADOW } from "./plants";
import { Sketch } from "./sketch";
import type { Point } from "./sketch";
import { pathAt } from "./view";
import type { Visitor } from "./view";

const OUTFITS = [
  { coat: 0xd9503f, scarf: 0xf0d890, skin: 0xe0ac8c, hair: 0x40282a },
  { coat: 0xe8b440, scarf: 0x3f7f8c, skin: 0x96623f, hair: 0x1e1a24 },
  { coat: 0x4f9fd8, scarf: 0xeee0d8, skin: 0xd09a74, hair: 0x8a4a2c },
  { coat: 0xe6dcd4, scarf: 0xc8484c, skin: 0x7a4c36, hair: 0xb0aab4 },
] as const;

/** Turns "so far ahead of the visitor, and so high" into a place in the world. */
type Body = (ahead: number, up: number) => Point;

function person(sketch: Sketch, at: Body, walked: number, visit: number): void {
  const { coat, scarf, skin, hair } = OUTFITS[visit % OUTFITS.length] ?? OUTFITS[0];
  const phase = (walked / 10) * 2 * Math.PI;
  const hip = 6.5 + 0.16 * Math.cos(2 * phase);
  const leg = (turn: number, colour: number): void => {
    const [ahead, lift] = [2.3 * Math.sin(turn), Math.max(0, Math.cos(turn))];
    const knee = at(ahead * 0.55 + 0.25 + lift * 0.9, 3.5 + lift * 0.35);
    sketch.stroke(at(0, hip), knee, colour, 0.72, 0.54);
    sketch.stroke(knee, at(ahead, 0.6 + lift * 0.8), colour, 0.54, 0.38);
    sketch.stroke(at(ahead, 0.35 + lift * 0.8), at(ahead + 0.85, 0.25 + lift * 0.6), 0x30242a, 0.36, 0.28);
  };
  const arm = (turn: number, colour: number): void => {
    const swing = Math.sin(turn);
    const [elbow, wrist] = [at(swing * 0.9 - 0.1, hip + 2.1), at(swing * 1.7 + 0.5, hip + 0.4 + swing * 0.3)];
    sketch.dot(...at(swing * 1.85 + 0.6, hip + swing * 0.35), 0.36, skin);
    sketch.stroke(at(0.1, hip + 4), elbow, colour, 0.52, 0.45);
    sketch.stroke(elbow, wrist, colour, 0.45, 0.36);
  };
  arm(phase, mix(coat, SHADOW, 0.45));
  leg(phase + Math.PI, 0x232a44);
  leg(phase, 0x333f66);
  sketch.stroke(at(0.15, hip + 3.7), at(0, hip + 0.4), coat, 1.12, 1.25);
  sketch.dot(...at(0.2, hip + 6.5), 1.1, hair);
  sketch.oval(...at(0.55, hip + 6.15), 0.84, 0.95, skin);
  sketch.oval(...at(0.4, hip + 7), 0.98, 0.48, hair);
  sketch.dot(...at(1, hip + 6.25), 0.1, 0x2a2028);
  sketch.stroke(at(-0.4, hip + 5.05), at(0.8, hip + 4.95), scarf, 0.4);
  sketch.stroke(at(-0.5, hip + 5), at(-1.9, hip + 3.9 + 0.3 * Math.sin(2 * phase)), scarf, 0.3, 0.36);
  arm(phase + Math.PI, mix(coat, SHADOW, 0.16));
}

function cat(sketch: Sketch, at: Body, walked: number): void {
  const [fur, stripe] = [0xe08f45, 0xa85c30];
  const phase = (walked / 4) * 2 * Math.PI;
  [-1.5, 1.3, -1.4, 1.4].forEach((joint, index) => {
    const turn = phase + (index * Math.PI) / 2;
    const paw = at(joint + 0.8 * Math.sin(turn), 0.2 + 0.3 * Math.max(0, Math.cos(turn)));
    sketch.stroke(at(joint, 2.1), paw, index < 2 ? stripe : fur, 0.42, 0.22);
  });
  const bend = at(-2.9, 3.6);
  sketch.stroke(at(-1.8, 2.6), bend, fur, 0.26, 0.23);
  sketch.stroke(bend, at(-2.7 + 0.4 * Math.sin(phase / 2), 5.1), fur, 0.23);
  sketch.stroke(at(-1.3, 2.4), at(1.3, 2.35), fur, 0.88, 0.82);
  for (const ahead of [-1.2, -0.4, 0.4])
    sketch.stroke(at(ahead, 3.1), at(ahead + 0.1, 2.3), stripe, 0.15, 0.05);
  for (const ahead of [2, 2.8]) sketch.stroke(at(ahead, 3.7), at(ahead, 4.5), fur, 0.33, 0.04);
  sketch.oval(...at(2.4, 3.25), 0.86, 0.76, fur);
  sketch.oval(...at(2.9, 2.98), 0.42, 0.3, 0xf2e2d0);
  sketch.dot(...at(2.75, 3.42), 0.11, 0x24301f);
}

export function sketchVisitor({ kind, x, heading, visit }: Visitor): Shape[] {
  const sketch = new Sketch();
  const ground = pathAt(x) + 0.4;
  const at: Body = (ahead, up) => [x + ahead * heading, ground - up];
  sketch.glow(x, ground, 4.5, 0.9, SHADOW, 0.7);
  if (kind === "cat") cat(sketch, at, x * heading);
  else person(sketch, at, x * heading, visit);
  return sketch.shapes;
}
