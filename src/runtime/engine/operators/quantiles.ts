// The quantiles of each group of a morsel. It holds the numbers of one group at a time, and builds no objects.
import { Sample } from "../../expression/quantile.ts";
import type { DataType } from "../../schema/types.ts";
import { use } from "../../usage.ts";
import type { Batch, FixedVector, Input } from "../../vector/batch.ts";
import { childOf, structOf } from "../../vector/vectors.ts";

/** Takes rows whose field `row` has a `group` number and columns of numbers, with each group's rows adjacent. */
export interface QuantilesTransform {
  readonly kind: "quantiles";
  readonly input: DataType;
  /** It calls no function. */
  readonly portable?: undefined;
  /** All rows are the group 0, which is there even if no row is. */
  readonly isOneGroup: boolean;
  /** It gives `{ group }` and these, each null for a group with no numbers in `column`. */
  readonly quantiles: readonly { readonly name: string; readonly column: string; readonly fraction: number }[];
}

function endOfRun(groups: FixedVector["values"], from: number, { length, order }: Input): number {
  const group = groups[order ? order[from] : from];
  let end = from + 1;
  while (end < length && groups[order ? order[end] : end] === group) end++;
  return end;
}

function nullable(numbers: readonly (number | null)[]): FixedVector {
  const [values, nulls] = [new Float64Array(numbers.length), new Uint8Array(numbers.length)];
  for (const [row, number] of numbers.entries()) {
    if (number === null) nulls[row] = 1;
    else values[row] = number;
  }
  return { kind: "fixed", values, nulls };
}

export function quantilesOfGroups({ quantiles, isOneGroup }: QuantilesTransform) {
  const samples = new Map(quantiles.map(({ column }) => [column, new Sample()]));
  const sampleOf = quantiles.map(({ column }) => samples.get(column) as Sample);

  return function* (inputs: () => Iterable<Input | undefined>): Generator<Batch | undefined> {
    use("quantiles by selection");
    const groups: number[] = [];
    const results = quantiles.map((): (number | null)[] => []);
    const endGroup = (): void => {
      for (let index = 0; groups.length > 0 && index < quantiles.length; index++)
        results[index].push(sampleOf[index].isEmpty ? null : sampleOf[index].quantile(quantiles[index].fraction));
      for (const sample of sampleOf) sample.clear();
    };
    for (const input of inputs()) {
      if (input) {
        const columnOf = (name: string): FixedVector => childOf(childOf(input.vector, "row"), name) as FixedVector;
        const numbers = columnOf("group").values;
        const columns = [...samples].map(([name, sample]) => ({ sample, ...columnOf(name) }));
        for (let from = 0, to = 0; from < input.length; from = to) {
          const group = numbers[input.order ? input.order[from] : from] as number;
          if (group !== groups.at(-1)) {
            endGroup();
            groups.push(group);
          }
          to = endOfRun(numbers, from, input);
          for (const { sample, values, nulls } of columns)
            sample.add(values as Float64Array, from, to, input.order, nulls);
        }
      }
      yield;
    }
    if (isOneGroup) groups[0] = 0;
    endGroup();
    const columns = quantiles.map(({ name }, index) => [name, nullable(results[index])] as const);
    const vector = structOf([["group", { kind: "fixed", values: new Float64Array(groups) }], ...columns]);
    if (groups.length > 0) yield { length: groups.length, vector };
  };
}
