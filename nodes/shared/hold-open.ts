import type { Camera } from "../../core/camera";

/**
 * Puts off closing a client until `work` has ended. Node-RED closes a config node right after its users, without
 * waiting for them, which would cut off their last requests.
 */
export function holdOpen(camera: Camera, work: Promise<unknown>): void {
  const close = camera.close.bind(camera);
  const closeLater = (): Promise<void> => work.then(close, close);
  const letGo = (): void => {
    if (camera.close === closeLater) camera.close = close;
  };
  camera.close = closeLater;
  work.then(letGo, letGo);
}
