import { stat } from "node:fs/promises";
import path from "node:path";
import { messageOf, systemCodeOf } from "../../core/errors";
import type { Log } from "../../core/log";
import { writeAtomically } from "../../core/util/atomic-write";
import { isRunBySystemd } from "../system/systemd";

const FILE = "camera-history.json";
const VERSION = 1;

/** Remembers that this machine has had a camera, so that the simulator never replaces a missing one. */
export class CameraHistory {
  #saved: Promise<void> | undefined;

  /** Only the file's existence matters, so a damaged one cannot bring the simulator back. */
  static async load(dataDir: string, log: Log): Promise<CameraHistory> {
    const file = path.join(dataDir, FILE);
    const hasHadCamera = await stat(file).then(
      () => true,
      (error: unknown) => systemCodeOf(error) !== "ENOENT",
    );
    return new CameraHistory(file, hasHadCamera, await isRunBySystemd(), log);
  }

  private constructor(
    private readonly file: string,
    private hasHadCamera: boolean,
    private readonly isService: boolean,
    private readonly log: Log,
  ) {}

  /** Whether `auto` may show the simulator when it finds no camera. */
  get allowsSimulator(): boolean {
    return !this.hasHadCamera && !this.isService;
  }

  /** Call it whenever a real camera has answered. */
  noteCamera(): void {
    if (this.hasHadCamera) return;
    this.hasHadCamera = true;
    const text = `${JSON.stringify({ version: VERSION, has_had_camera: true }, null, 2)}\n`;
    this.#saved = writeAtomically(this.file, text).catch((error: unknown) =>
      this.log.warn(`Could not note that this machine has a camera. ${messageOf(error)}`),
    );
  }

  async close(): Promise<void> {
    await this.#saved;
  }
}
