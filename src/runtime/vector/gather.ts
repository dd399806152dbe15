import { runGenerated } from "../generate.ts";
import { halvesOf, type TypedArray } from "./arrays.ts";

/** Some rows of a vector: `count` from `from` on, or with `positions`, those that it lists from there on. */
export interface Rows {
  readonly positions?: Int32Array;
  readonly from: number;
  readonly count: number;
}

type Kernel = (
  source: TypedArray,
  positions: Int32Array,
  from: number,
  end: number,
  target: TypedArray,
  at: number,
) => void;

/** Loads that come before any store overlap. */
const AT_ONCE = [0, 1, 2, 3, 4, 5, 6, 7];

const HEAD = "(source, positions, from, end, target, at) =>";
const SINGLES = `${HEAD} {
  for (; from + 8 <= end; from = from + 8 | 0, at = at + 8 | 0) {
    ${AT_ONCE.map((k) => `const item${k} = source[positions[from + ${k} | 0]];`).join(" ")}
    ${AT_ONCE.map((k) => `target[at + ${k} | 0] = item${k};`).join(" ")}
  }
  while (from < end) target[at++] = source[positions[from++]];
}`;
const PAIRS = `${HEAD} {
  for (; from < end; from++, at++) {
    const row = positions[from] << 1, low = source[row], high = source[row | 1];
    target[at << 1] = low; target[at << 1 | 1] = high;
  }
}`;

const kernels = new Map<string, Kernel>();

/** A loop for each kind of array, since one loop for all would check the kind at every row. */
function kernelFor(kinds: string, source: string): Kernel {
  const kernel = kernels.get(kinds) ?? runGenerated<Kernel>(`/* ${kinds} */ return ${source}`, new Map());
  kernels.set(kinds, kernel);
  return kernel;
}

/** Copies `rows` of `source` to `target`, from `at` on. */
export function gather(source: TypedArray, { positions, from, count }: Rows, target: TypedArray, at: number): void {
  if (positions === undefined) target.set(source.subarray(from, from + count) as never, at);
  else if (source instanceof BigInt64Array) {
    kernelFor("pairs", PAIRS)(halvesOf(source), positions, from, from + count, halvesOf(target as BigInt64Array), at);
  } else {
    const kinds = source[Symbol.toStringTag] + target[Symbol.toStringTag];
    kernelFor(kinds, SINGLES)(source, positions, from, from + count, target, at);
  }
}

/** The position of the `index`th of `rows`. */
export const rowAt = ({ positions, from }: Rows, index: number): number =>
  positions ? positions[from + index] : from + index;
