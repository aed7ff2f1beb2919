/** Big-endian 32-bit numbers. It takes a list, because an MP4 sample table is too long for arguments. */
export function uint32s(values: readonly number[]): Buffer {
  const data = Buffer.alloc(values.length * 4);
  values.forEach((value, index) => data.writeUInt32BE(value, index * 4));
  return data;
}
