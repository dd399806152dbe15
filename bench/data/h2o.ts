// The tables of the H2O db-benchmark, with its columns and cardinalities, from a seed.
import { csvLines, inputFile, randomBelow, writeLines } from "./files.ts";

export interface Grouped {
  id1: string;
  id2: string;
  id3: string;
  id4: number;
  id5: number;
  id6: number;
  v1: number;
  v2: number;
  v3: number;
}
export interface Small {
  id1: number;
  id4: string;
  v2: number;
}
export interface Medium extends Small {
  id2: number;
  id5: string;
}
export interface Big extends Medium {
  id3: number;
  id6: string;
}
export interface Left extends Omit<Big, "v2"> {
  v1: number;
}

/** How many values the coarse keys take. */
const K = 100;

function table<Row extends object>(name: string, count: number, rowAt: (index: number) => Row): Promise<string> {
  function* rows(): Generator<Row> {
    for (let index = 0; index < count; index++) yield rowAt(index);
  }
  return inputFile(`h2o-${name}-${count}.csv`, (path) => writeLines(path, csvLines(rows())));
}

export function groupedCsv(count: number): Promise<string> {
  const below = randomBelow(1);
  const id = (bound: number, digits: number) => `id${String(below(bound) + 1).padStart(digits, "0")}`;
  return table<Grouped>("groups", count, () => ({
    id1: id(K, 3),
    id2: id(K, 3),
    id3: id(count / K, 10),
    id4: below(K) + 1,
    id5: below(K) + 1,
    id6: below(count / K) + 1,
    v1: below(5) + 1,
    v2: below(15) + 1,
    v3: below(1e8) / 1e6,
  }));
}

/** Each side's keys in a shuffled order. Nine in ten are on both sides. */
function keysOf(count: number, seed: number): { left: number[]; right: number[] } {
  const below = randomBelow(seed);
  const shuffled = (keys: number[]) => {
    for (let at = keys.length - 1; at > 0; at--) {
      const other = below(at + 1);
      [keys[at], keys[other]] = [keys[other], keys[at]];
    }
    return keys;
  };
  const all = shuffled(Array.from({ length: Math.round(count * 1.1) }, (_, index) => index + 1));
  return { left: shuffled(all.slice(0, count)), right: shuffled(all.slice(-count)) };
}

export async function joinCsvs(count: number): Promise<Record<"x" | "small" | "medium" | "big", string>> {
  const sizes = [Math.max(10, count / 1e6), count / 1e3, count];
  const [few, some, many] = sizes.map((size, index) => keysOf(size, index + 2));
  const below = randomBelow(7);
  const any = (keys: number[]) => keys[below(keys.length)];
  const value = () => below(1e8) / 1e6;
  const wide = (id1: number, id2: number, id3: number) => ({
    id1,
    id2,
    id3,
    id4: `id${id1}`,
    id5: `id${id2}`,
    id6: `id${id3}`,
  });
  return {
    x: await table<Left>("x", count, (row) => ({
      ...wide(any(few.left), any(some.left), many.left[row]),
      v1: value(),
    })),
    small: await table<Small>("small", sizes[0], (row) => ({
      id1: few.right[row],
      id4: `id${few.right[row]}`,
      v2: value(),
    })),
    medium: await table<Medium>("medium", sizes[1], (row) => {
      const { id1, id2, id4, id5 } = wide(any(few.right), some.right[row], 0);
      return { id1, id2, id4, id5, v2: value() };
    }),
    big: await table<Big>("big", count, (row) => ({
      ...wide(any(few.right), any(some.right), many.right[row]),
      v2: value(),
    })),
  };
}
