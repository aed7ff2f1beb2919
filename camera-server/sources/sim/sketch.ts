import type { Colour, Shape } from "./canvas";

export type Point = readonly [x: number, y: number];
type Outline = Pick<Shape, "left" | "top" | "right" | "bottom" | "distance">;

/** Collects shapes, from back to front. */
export class Sketch {
  readonly shapes: Shape[] = [];
  /** Given to the shapes that follow. */
  nearness = 1;

  oval(x: number, y: number, rx: number, ry: number, colour: Colour, opacity = 1, blur = 0): void {
    const shorter = Math.min(rx, ry);
    const distance = (px: number, py: number): number =>
      (Math.sqrt(((px - x) / rx) ** 2 + ((py - y) / ry) ** 2) - 1) * shorter;
    // The fade is measured along the shorter radius, so it reaches further along the longer.
    const [wide, high] = [rx + (blur / 2) * (rx / shorter - 1), ry + (blur / 2) * (ry / shorter - 1)];
    const outline = { left: x - wide, right: x + wide, top: y - high, bottom: y + high, distance };
    this.#add(outline, colour, opacity, blur);
  }

  dot(x: number, y: number, radius: number, colour: Colour, opacity = 1): void {
    this.oval(x, y, radius, radius, colour, opacity);
  }

  /** A light or a shadow that fades from its middle to nothing at `rx` and `ry`. */
  glow(x: number, y: number, rx: number, ry: number, colour: Colour, opacity: number): void {
    this.oval(x, y, rx / 2, ry / 2, colour, opacity, Math.min(rx, ry));
  }

  /** A line with round ends, whose radius may change along it. */
  stroke([x0, y0]: Point, [x1, y1]: Point, colour: Colour, radius: number, endRadius = radius): void {
    const [dx, dy, margin] = [x1 - x0, y1 - y0, Math.max(radius, endRadius)];
    const squared = dx * dx + dy * dy || 1;
    this.#add(
      {
        left: Math.min(x0, x1) - margin,
        right: Math.max(x0, x1) + margin,
        top: Math.min(y0, y1) - margin,
        bottom: Math.max(y0, y1) + margin,
        distance(x, y) {
          const along = Math.max(0, Math.min(1, ((x - x0) * dx + (y - y0) * dy) / squared));
          const gap = Math.sqrt((x - x0 - along * dx) ** 2 + (y - y0 - along * dy) ** 2);
          return gap - radius - (endRadius - radius) * along;
        },
      },
      colour,
    );
  }

  /** A convex polygon, with its corners given clockwise. */
  polygon(corners: readonly Point[], colour: Colour, opacity = 1): void {
    const sides = corners.map(([x, y], index) => {
      const [nextX, nextY] = corners[(index + 1) % corners.length] ?? [x, y];
      const length = Math.hypot(nextX - x, nextY - y);
      return { x, y, outX: (nextY - y) / length, outY: (x - nextX) / length };
    });
    const [xs, ys] = [corners.map(([x]) => x), corners.map(([, y]) => y)];
    const distance = (px: number, py: number): number => {
      let furthest = -Infinity;
      for (const { x, y, outX, outY } of sides)
        furthest = Math.max(furthest, (px - x) * outX + (py - y) * outY);
      return furthest;
    };
    const box = {
      left: Math.min(...xs),
      right: Math.max(...xs),
      top: Math.min(...ys),
      bottom: Math.max(...ys),
    };
    this.#add({ ...box, distance }, colour, opacity);
  }

  box(left: number, top: number, width: number, height: number, colour: Colour, opacity = 1): void {
    const [right, bottom] = [left + width, top + height];
    const distance = (x: number, y: number): number => Math.max(left - x, x - right, top - y, y - bottom);
    this.#add({ left, top, right, bottom, distance }, colour, opacity);
  }

  #add({ left, top, right, bottom, distance }: Outline, colour: Colour, opacity = 1, blur = 0): void {
    this.shapes.push({ left, top, right, bottom, distance, colour, opacity, blur, nearness: this.nearness });
  }
}
