import { rowReader } from "../../codegen/row-reader.ts";
import type { DataType } from "../../schema/types.ts";
import type { Batch, Input } from "../../vector/batch.ts";
import { compareRange } from "../../vector/text.ts";
import type { Execution } from "../execution.ts";
import type { KeyColumn } from "../operators/sort.ts";
import { chunksOfRows } from "../schedule/rows.ts";
import { merge, Run } from "./run.ts";

/** More runs than this are merged in several passes. */
const MOST_RUNS = 128;

type Scalar = number | string | bigint | boolean | Date | Uint8Array | null | undefined;

function compareScalars(a: Scalar, b: Scalar): number {
  if (a == null || b == null) return Number(a != null) - Number(b != null);
  if (a instanceof Uint8Array) return compareRange(a, 0, a.length, b as Uint8Array);
  return a < b ? -1 : a > b ? 1 : Number(Number.isNaN(a)) - Number(Number.isNaN(b));
}

function comparator(keys: readonly KeyColumn[]): (a: unknown, b: unknown) => number {
  const at = (row: unknown, { path }: KeyColumn): Scalar => {
    let value = row;
    for (const name of path) value = (value as Record<string, unknown>)[name];
    return value as Scalar;
  };
  return (a, b) => {
    for (const key of keys) {
      const order = compareScalars(at(a, key), at(b, key));
      if (order !== 0) return key.descending ? -order : order;
    }
    return 0;
  };
}

function* firstOf<Row>(rows: Iterable<Row>, count: number): Generator<Row> {
  let left = count;
  for (const row of rows) {
    yield row;
    if (--left === 0) return;
  }
}

/** The sorted parts of a sort that does not fit in memory. */
export class SortedRuns {
  private runs: Run[] = [];
  private readonly type: DataType;
  private readonly compare: (a: unknown, b: unknown) => number;
  private readonly decode: (input: Input) => Iterable<unknown>;
  private readonly execution: Execution;

  constructor(type: DataType, keys: readonly KeyColumn[], execution: Execution) {
    this.type = type;
    this.compare = comparator(keys);
    this.decode = rowReader(type);
    this.execution = execution;
  }

  async add(sorted: Input): Promise<void> {
    this.runs.push(await new Run(this.type, this.execution).fill(this.decode(sorted)));
  }

  async *merged(limit: number): AsyncGenerator<Batch> {
    while (this.runs.length > MOST_RUNS) {
      const shorter = this.runs;
      this.runs = [];
      while (shorter.length > 0) {
        this.runs.push(
          await new Run(this.type, this.execution).fill(merge(shorter.splice(0, MOST_RUNS), this.compare)),
        );
      }
    }
    yield* chunksOfRows(firstOf(merge(this.runs, this.compare), limit), this.execution);
  }
}
