import { h } from "../shared/dom";
import { request } from "../shared/http";
import type { CameraSocket } from "../shared/camera-socket";

const REVOKE_URL_AFTER_MS = 60_000;

async function rotated(jpeg: Blob, rotation: number): Promise<Blob> {
  if (rotation === 0) return jpeg;
  const bitmap = await createImageBitmap(jpeg);
  const canvas = h("canvas", { width: bitmap.height, height: bitmap.width });
  const context = canvas.getContext("2d");
  context?.translate(canvas.width / 2, canvas.height / 2);
  context?.rotate((rotation * Math.PI) / 180);
  context?.drawImage(bitmap, -bitmap.width / 2, -bitmap.height / 2);
  bitmap.close();
  return new Promise((resolve) => canvas.toBlob((blob) => resolve(blob ?? jpeg), "image/jpeg", 0.95));
}

function localStamp(): string {
  const now = new Date();
  const local = new Date(now.getTime() - now.getTimezoneOffset() * 60_000);
  return local.toISOString().slice(0, 19).replace("T", " ").replaceAll(":", ".");
}

/** Takes a picture and downloads it, the right way up. */
export async function saveSnapshot({ state }: CameraSocket): Promise<void> {
  const jpeg = await (await request("capture")).blob();
  const href = URL.createObjectURL(await rotated(jpeg, state.rotate ?? 0));
  h("a", { href, download: `${state.name ?? "Swivelcam"} ${localStamp()}.jpg` }).click();
  setTimeout(() => URL.revokeObjectURL(href), REVOKE_URL_AFTER_MS);
}
