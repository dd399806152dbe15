// The quantiles of each group of a morsel. Its groups are numbered without gaps, so a counting sort brings a column's
// numbers together. It holds one column at a time, and builds no objects.
import { quantileIn } from "../../expression/quantile.ts";
import type { Pausing } from "../../pausing.ts";
import type { DataType } from "../../schema/types.ts";
import { use } from "../../usage.ts";
import type { Batch, FixedVector, Input } from "../../vector/batch.ts";
import { Workspace } from "../../vector/buffers.ts";
import { childOf, structOf } from "../../vector/vectors.ts";

/** Takes rows whose field `row` has a `group` number and columns of numbers, in any order. */
export interface QuantilesTransform {
  readonly kind: "quantiles";
  readonly input: DataType;
  /** All rows are the group 0, which is there even if no row is. */
  readonly isOneGroup: boolean;
  /** It gives `{ group }` and these, each null for a group with no numbers in `column`. */
  readonly quantiles: readonly { readonly name: string; readonly column: string; readonly fraction: number }[];
}

type Inputs = () => Iterable<Input | undefined>;

/** The groups of a morsel: the number of the first, and where each one's rows would start if they were in order. */
interface Layout {
  readonly first: number;
  readonly starts: Int32Array;
}

const columnOf = ({ vector }: Input, name: string): FixedVector => childOf(childOf(vector, "row"), name) as FixedVector;
const groupsIn = (input: Input): Int32Array => columnOf(input, "group").values as Int32Array;

function widen(bounds: Int32Array, groups: Int32Array, length: number): void {
  let least = bounds[0];
  let greatest = bounds[1];
  for (let row = 0; row < length; row++) {
    if (groups[row] < least) least = groups[row];
    if (groups[row] > greatest) greatest = groups[row];
  }
  bounds[0] = least;
  bounds[1] = greatest;
}

function tally(counts: Int32Array, groups: Int32Array, length: number, offset: number): void {
  for (let row = 0; row < length; row++) counts[groups[row] + offset]++;
}

function* layoutOf(inputs: Inputs, isOneGroup: boolean): Pausing<Layout> {
  const bounds = isOneGroup ? Int32Array.of(0, 0) : Int32Array.of(2 ** 31 - 1, -1);
  for (const input of isOneGroup ? [] : inputs()) yield void (input && widen(bounds, groupsIn(input), input.length));
  const [first, last] = bounds;
  const starts = new Int32Array(Math.max(0, last - first + 1) + 1);
  for (const input of inputs()) {
    if (input && isOneGroup) starts[1] += input.length;
    else if (input) tally(starts, groupsIn(input), input.length, 1 - first);
    yield;
  }
  for (let group = 1; group < starts.length; group++) starts[group] += starts[group - 1];
  return { first, starts };
}

/** Appends each number to those of its group, which end at `ends`. */
function scatter(input: Input, column: string, first: number, ends: Int32Array, target: Float64Array): void {
  const { values, nulls } = columnOf(input, column);
  const groups = groupsIn(input);
  const { length } = input;
  for (let row = 0; row < length; row++) {
    if (nulls === undefined || nulls[row] === 0) target[ends[groups[row] - first]++] = values[row] as number;
  }
}

function selected(numbers: Float64Array, starts: Int32Array, ends: Int32Array, fraction: number): FixedVector {
  const [values, nulls] = [new Float64Array(ends.length), new Uint8Array(ends.length)];
  for (let group = 0; group < ends.length; group++) {
    if (ends[group] === starts[group]) nulls[group] = 1;
    else values[group] = quantileIn(numbers, starts[group], ends[group], fraction);
  }
  return { kind: "fixed", values, nulls };
}

export function quantilesOfGroups({ quantiles, isOneGroup }: QuantilesTransform) {
  return function* (inputs: Inputs): Generator<Batch | undefined> {
    use("quantiles by selection");
    const { first, starts } = yield* layoutOf(inputs, isOneGroup);
    const [length, workspace] = [starts.length - 1, new Workspace()];
    const numbers = workspace.allocate(Float64Array, starts[length]);
    const groups = new Int32Array(length).map((_, index) => first + index);
    const columns = new Map<string, FixedVector>([["group", { kind: "fixed", values: groups }]]);
    for (const column of new Set(quantiles.map((each) => each.column))) {
      const ends = starts.slice(0, length);
      for (const input of inputs()) yield void (input && scatter(input, column, first, ends, numbers));
      for (const { name, fraction } of quantiles.filter((each) => each.column === column)) {
        columns.set(name, selected(numbers, starts, ends, fraction));
        yield;
      }
    }
    workspace.close();
    if (length > 0) yield { length, vector: structOf(columns) };
  };
}
