// The entropy tables of Zstandard, as RFC 8878 describes them. Those of sequences and literals are for zstd.wat.
import { ensure } from "../byte-source.ts";

export const DAMAGED = "it is damaged (its zstd data does not decompress)";
export const HUFFMAN_BITS = 11;

/** How often each symbol comes among `2 ** log`. -1 stands for less than once. */
export interface Distribution {
  readonly log: number;
  readonly counts: readonly number[];
}

/** One of a sequence's three numbers. A symbol stands for its base plus that many extra bits. */
export interface Code {
  readonly mostLog: number;
  readonly extraBits: readonly number[];
  readonly bases: readonly number[];
  readonly predefined: Distribution;
}

const repeated = (value: number, times: number): number[] => new Array(times).fill(value);
const highestBit = (value: number): number => 31 - Math.clz32(value);

function code(mostLog: number, firstBase: number, extraBits: number[], log: number, counts: number[]): Code {
  const bases = [firstBase];
  for (const bits of extraBits) bases.push((bases.at(-1) as number) + 2 ** bits);
  return { mostLog, extraBits, bases, predefined: { log, counts } };
}

/** Literal lengths, offsets and match lengths, in the order of their tables. */
export const CODES: readonly Code[] = [
  code(9, 0, [...repeated(0, 16), 1, 1, 1, 1, 2, 2, 3, 3, 4, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16], 6, [
    ...[4, 3, ...repeated(2, 11), 1, 1, 1, ...repeated(2, 9), 3, 2],
    ...[...repeated(1, 5), ...repeated(-1, 4)],
  ]),
  code(8, 1, [...Array(32).keys()], 5, [...repeated(1, 6), 2, 2, 2, ...repeated(1, 15), ...repeated(-1, 5)]),
  code(9, 3, [...repeated(0, 32), 1, 1, 1, 1, 2, 2, 3, 3, 4, 4, 5, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16], 6, [
    ...[1, 4, 3, ...repeated(2, 6)],
    ...[...repeated(1, 37), ...repeated(-1, 7)],
  ]),
];

/** Up to 16 bits from `position` on, lowest first. Those outside `bytes` are zeros. */
function bitsAt(bytes: Uint8Array, position: number, count: number): number {
  const at = position >> 3;
  const word = (bytes[at] ?? 0) | ((bytes[at + 1] ?? 0) << 8) | ((bytes[at + 2] ?? 0) << 16);
  return (word >> (position & 7)) & ((1 << count) - 1);
}

/** The distribution that `bytes` start with, and its size. */
export function readDistribution(bytes: Uint8Array, mostLog: number, symbols: number): [Distribution, number] {
  const log = bitsAt(bytes, 0, 4) + 5;
  ensure(log <= mostLog, DAMAGED);
  const counts: number[] = [];
  let position = 4;
  for (let left = 1 << log; left > 0; ) {
    // Small values take one bit fewer, as far as the unused large ones leave room.
    const width = highestBit(left + 1) + 1;
    const [half, spare] = [1 << (width - 1), (1 << width) - left - 2];
    const value = bitsAt(bytes, position, width);
    const isShort = value % half < spare;
    const count = (isShort ? value % half : value < half ? value : value - spare) - 1;
    position += isShort ? width - 1 : width;
    counts.push(count);
    left -= Math.abs(count);
    for (let zeros = count === 0 ? 3 : 0; zeros === 3; position += 2) {
      zeros = bitsAt(bytes, position, 2);
      counts.push(...repeated(0, zeros));
    }
    ensure(counts.length <= symbols && position <= bytes.length * 8, DAMAGED);
  }
  return [{ log, counts }, Math.ceil(position / 8)];
}

const symbolAt = new Uint8Array(512);
const nextOf = new Uint16Array(256);

/**
 * Writes two words for each state. One is its symbol's base. The other has, from its lowest byte up, the symbol's extra
 * bits, the bits to read for the next state, and in two bytes what to add to those.
 */
export function fillStates(table: Int32Array, { log, counts }: Distribution, code?: Code): void {
  const size = 1 << log;
  let free = size;
  for (let symbol = 0; symbol < counts.length; symbol++) {
    if (counts[symbol] < 0) symbolAt[--free] = symbol;
    nextOf[symbol] = Math.abs(counts[symbol]);
  }
  const step = (size >> 1) + (size >> 3) + 3;
  for (let symbol = 0, state = 0; symbol < counts.length; symbol++) {
    for (let left = counts[symbol]; left > 0; left--) {
      symbolAt[state] = symbol;
      do state = (state + step) & (size - 1);
      while (state >= free);
    }
  }
  for (let state = 0; state < size; state++) {
    const symbol = symbolAt[state];
    const next = nextOf[symbol]++;
    const bits = log - highestBit(next);
    table[2 * state] = code ? code.bases[symbol] : symbol;
    table[2 * state + 1] = (code ? code.extraBits[symbol] : 0) | (bits << 8) | (((next << bits) - size) << 16);
  }
}

/** A stream is read backward, from below the highest set bit of its last byte. */
export function bitCount(stream: Uint8Array): number {
  ensure(stream.at(-1), DAMAGED);
  return 8 * (stream.length - 1) + highestBit(stream.at(-1) as number);
}

const weightStates = new Int32Array(2 << 6);

/** Two states take turns, until the stream has run out. */
function codedWeights(bytes: Uint8Array): number[] {
  const [distribution, size] = readDistribution(bytes, 6, HUFFMAN_BITS + 2);
  fillStates(weightStates, distribution);
  const stream = bytes.subarray(size);
  let position = bitCount(stream);
  const read = (count: number): number => {
    position -= count;
    return bitsAt(stream, position, count);
  };
  const [states, weights] = [[read(distribution.log), read(distribution.log)], [] as number[]];
  for (let turn = 0; ; turn ^= 1) {
    ensure(weights.length < 254, DAMAGED);
    const step = weightStates[2 * states[turn] + 1];
    weights.push(weightStates[2 * states[turn]]);
    states[turn] = (step >>> 16) + read((step >> 8) & 255);
    if (position < 0) return [...weights, weightStates[2 * states[turn ^ 1]]];
  }
}

/** Fills `table` with a length and a symbol for each value of the next `HUFFMAN_BITS`. Gives the description's size. */
export function readHuffman(bytes: Uint8Array, table: Uint16Array): number {
  const [header] = bytes;
  const size = 1 + (header < 128 ? header : Math.ceil((header - 127) / 2));
  ensure(size <= bytes.length, DAMAGED);
  const weights =
    header < 128
      ? codedWeights(bytes.subarray(1, size))
      : Array.from({ length: header - 127 }, (_, at) => (bytes[1 + (at >> 1)] >> (at & 1 ? 0 : 4)) & 15);
  // The last symbol's weight is what completes a power of two.
  const total = weights.reduce((sum, weight) => sum + ((1 << weight) >> 1), 0);
  const longest = highestBit(total) + 1;
  const rest = (1 << longest) - total;
  ensure(total > 0 && longest <= HUFFMAN_BITS && (rest & (rest - 1)) === 0, DAMAGED);
  weights.push(highestBit(rest) + 1);
  for (let weight = 1, at = 0; weight <= longest; weight++) {
    const length = longest + 1 - weight;
    for (let symbol = weights.indexOf(weight); symbol >= 0; symbol = weights.indexOf(weight, symbol + 1)) {
      const end = at + (1 << (HUFFMAN_BITS - length));
      while (at < end) table[at++] = length | (symbol << 8);
    }
  }
  return size;
}
