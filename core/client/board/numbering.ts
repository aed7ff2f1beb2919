import { FRAME_SIZES, FRAME_SIZE_NUMBERINGS } from "../../protocol/frame-sizes";
import type { FrameSizeName, Size } from "../../protocol/frame-sizes";

export type Numbering = readonly FrameSizeName[];

/** The likeliest first. No key of `/status` says which a board uses: only its pictures tell. */
export const NUMBERINGS: readonly Numbering[] = [
  FRAME_SIZE_NUMBERINGS[2020],
  FRAME_SIZE_NUMBERINGS[2024],
  FRAME_SIZE_NUMBERINGS[2019],
];

/** One size is 1080 wide in the driver's header and 1088 in its table. */
const WIDTH_TOLERANCE = 8;

export function hasSize(picture: Size, name: FrameSizeName | undefined): boolean {
  const size = name && FRAME_SIZES[name];
  return size?.height === picture.height && Math.abs(size.width - picture.width) <= WIDTH_TOLERANCE;
}

/** The candidates under which size `number` gives this picture. A board that has been reflashed starts afresh. */
export function narrowed(candidates: readonly Numbering[], number: number, picture: Size): Numbering[] {
  const fits = (numbering: Numbering): boolean => hasSize(picture, numbering[number]);
  return (
    [candidates.filter(fits), NUMBERINGS.filter(fits)].find((some) => some.length > 0) ?? [...candidates]
  );
}
