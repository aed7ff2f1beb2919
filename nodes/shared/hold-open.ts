import type { Camera } from "../../core/camera";

const holds = new WeakMap<Camera, Promise<unknown>>();

/**
 * Puts off closing a client until `work` has ended. Node-RED closes a config node right after its users, without
 * waiting for them, which would cut off their last requests.
 */
export function holdOpen(camera: Camera, work: Promise<unknown>): void {
  holds.set(
    camera,
    Promise.allSettled([holds.get(camera), work]).then(() => undefined),
  );
}

export async function closeWhenFree(camera: Camera): Promise<void> {
  await holds.get(camera);
  await camera.close();
}
