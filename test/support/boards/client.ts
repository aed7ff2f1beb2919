import { CameraClient } from "../../../core";
import { startBoard } from ".";

export const SERVOS = { pan: 12, tilt: 13 };

/** Runs `use` with a client of the address, and closes the client afterwards. */
export async function withClient(url, options, use) {
  const camera = await CameraClient.connect(url, options);
  try {
    return await use(camera);
  } finally {
    await camera.close();
  }
}

/** Runs `use` with a new board and a client of it. */
export async function withBoard(kind, options, use) {
  const board = await startBoard(kind, options);
  const servos = ["A", "B"].includes(kind) ? SERVOS : undefined;
  await withClient(board.url, { ...board.login, servos }, (camera) => use(board, camera));
  await board.close();
}
