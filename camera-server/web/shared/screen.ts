import { clamp } from "../../../core/util/numbers";
import { h, setText } from "./dom";

export interface Point {
  x: number;
  y: number;
}

/** Shows JPEGs as large as they fit, turned as `rotate` says. */
export class Screen {
  readonly #canvas = h("canvas", { role: "img", "aria-label": "The camera's picture", width: 4, height: 3 });
  readonly #notice = h("p", { className: "notice", role: "status" });
  /** Has the JPEG's shape and turns with it, so what is put in here is placed in the JPEG's coordinates. */
  readonly picture = h("div", { className: "picture" }, this.#canvas);
  readonly element = h("div", { className: "screen" }, this.picture, this.#notice);
  #rotation = 0;

  setRotation(rotation: number): void {
    this.#rotation = rotation;
    this.element.classList.toggle("sideways", rotation !== 0);
    this.element.style.setProperty("--rotation", `${rotation}deg`);
  }

  /** Dims the picture behind `text`, so that an old one does not pass for live. */
  showMessage(text: string): void {
    setText(this.#notice, text);
    this.element.classList.toggle("stale", text !== "");
  }

  async draw(jpeg: Blob): Promise<void> {
    const bitmap = await createImageBitmap(jpeg);
    const { width, height } = bitmap;
    if (this.#canvas.width !== width || this.#canvas.height !== height) {
      Object.assign(this.#canvas, { width, height });
      this.element.style.setProperty("--ratio", String(width / height));
    }
    this.#canvas.getContext("2d")?.drawImage(bitmap, 0, 0);
    bitmap.close();
  }

  /** Where a pointer is, in shares of the unturned JPEG. */
  pointAt({ clientX, clientY }: MouseEvent): Point {
    const { left, top, width, height } = this.picture.getBoundingClientRect();
    const across = clamp((clientX - left) / width, 0, 1);
    const down = clamp((clientY - top) / height, 0, 1);
    if (this.#rotation === 0) return { x: across, y: down };
    return this.#rotation > 0 ? { x: down, y: 1 - across } : { x: 1 - down, y: across };
  }
}
