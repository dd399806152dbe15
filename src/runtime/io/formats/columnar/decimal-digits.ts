import { hexOf } from "./bytes.ts";

/** An integer in two's complement, of any number of bytes. */
export function integerFrom(bytes: Uint8Array, littleEndian = false): bigint {
  return BigInt.asIntN(bytes.length * 8, BigInt(`0x0${hexOf(littleEndian ? bytes.toReversed() : bytes)}`));
}

export const nearestNumber = (digits: bigint, scale: number): number => Number(`${digits}e${-scale}`);

/** Whether the nearest number prints as the decimal itself. */
export function fitsNumber(digits: bigint, scale: number): boolean {
  const significant = (text: string) => text.replace(/e.*|\D/g, "").replace(/0+$/, "");
  return significant(nearestNumber(digits, scale).toExponential()) === significant(String(digits));
}
