import { dataset, type Float, type Int } from "clearset";
import { seeded } from "./modes.ts";

export interface Item {
  id: Int;
  small: Int;
  amount: number;
  maybe: number | null;
  ratio: Float;
  big: bigint;
  flag: boolean;
  word: string;
  code: string;
  note?: string;
  day: Date;
  ended: Date | null;
  bytes: Uint8Array;
  tags: string[];
  marks: Set<number>;
  place: { city: string | null; floor: Int } | null;
}

// U+FF5E sorts after an emoji in UTF-16, and before it in UTF-8.
export const WORDS = [
  "",
  "a",
  "a\0",
  "ab",
  "abc",
  "abcd",
  "abcdefg",
  "abcdefh",
  "é",
  "😀",
  "😁x",
  "～",
  "\ufeffbom",
  "Zed",
];
const NUMBERS = [0, -0, 1, -1, 2.5, -2.5, 1 + 2 ** -40, 1e300, 2 ** 31, 3e6, Number.NaN, Infinity, -Infinity];

export function makeItems(count: number, seed = 1): Item[] {
  const { random, pick } = seeded(seed);
  const whole = (below: number) => Math.floor(random() * below);
  return Array.from({ length: count }, (_, id) => ({
    id,
    small: whole(9) - 3,
    amount: pick(NUMBERS),
    maybe: pick([null, null, ...NUMBERS]),
    ratio: whole(64) / 8,
    big: pick([0n, -1n, 2n ** 53n, 2n ** 53n + 1n, -(2n ** 40n)]),
    flag: random() < 0.5,
    word: pick(WORDS),
    code: `${pick(WORDS)}${whole(count)}`,
    ...(random() < 0.6 && { note: pick(WORDS) }),
    day: new Date(whole(7) * 86_400_000 - 1),
    ended: random() < 0.3 ? null : new Date(whole(5)),
    bytes: Uint8Array.from({ length: whole(3) }, () => pick([0, 0xee, 0xf0])),
    tags: Array.from({ length: whole(3) }, () => pick(WORDS.slice(0, 4))),
    marks: new Set([whole(3), whole(3)]),
    place: random() < 0.3 ? null : { city: pick([null, "Oslo", "Lima"]), floor: whole(2) },
  }));
}

export const items = makeItems(200);

/** A table is cut into batches when it is made, so each mode makes its own. */
export const table = (rows = items) => dataset(rows);
