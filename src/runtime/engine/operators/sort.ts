import { shared, sharedIntegers } from "#platform/memory";
import { loadSpilling, shareTasks } from "#platform/threads";
import type { Step } from "../../codegen/fragment.ts";
import { Program } from "../../codegen/program.ts";
import { typeAfter } from "../../codegen/step-traits.ts";
import { field, object, ROW } from "../../expression/build.ts";
import type { Expr, Path } from "../../expression/nodes.ts";
import { rowPath } from "../../expression/paths.ts";
import { typeOf } from "../../expression/typing.ts";
import type { GroupKey, SortKey } from "../../plan/nodes.ts";
import { DOUBLE, isNumber, orAbsent } from "../../schema/build.ts";
import type { DataType } from "../../schema/types.ts";
import { tuning } from "../../settings.ts";
import type { Batch, Input, Vector } from "../../vector/batch.ts";
import { concatBatches } from "../../vector/concat.ts";
import { columnAt, emptyVector, isScalar, vectorSize } from "../../vector/vectors.ts";
import type { Execution } from "../execution.ts";
import { andThen, BATCHES_FOR_THREADS, type Feed, type Pipeline } from "../schedule/pipeline.ts";
import { byPosition } from "../schedule/rows.ts";
import { columnsOf } from "../schedule/run.ts";
import { runAlone } from "../schedule/task.ts";
import { Sorter, sortJob } from "../sort/sorter.ts";
import type { SortedRuns } from "../spill/sort.ts";

/** A key that is a column of the rows being sorted. */
export interface KeyColumn {
  readonly path: Path;
  readonly type: DataType;
  readonly descending: boolean;
}

/** What a row takes while it is sorted: its number and its word, twice. */
const SORTING_BYTES = 16;

/** An array literal orders as its items do. */
function flattened({ value, descending }: SortKey): SortKey[] {
  if (value.kind !== "array") return [{ value, descending }];
  return value.items.flatMap((item) => flattened({ value: item, descending }));
}

/** Keys that are columns already stay where they are. Others become numbers if they can, or else bytes. */
function keyColumns(keys: readonly SortKey[], row: DataType): [KeyColumn[], computed: GroupKey[]] {
  const [computed, blank]: [GroupKey[], Vector] = [[], emptyVector(row)];
  const columns = keys.flatMap(flattened).map(({ value, descending }): KeyColumn => {
    const path = rowPath(value);
    const stored = path && columnAt(blank, row, path)?.[1];
    if (path && stored && isScalar(stored)) return { path: ["row", ...path], type: stored, descending };
    const known = typeOf(value, { row });
    const isNumeric = isNumber(known) || known?.kind === "timestamp" || known?.kind === "boolean";
    const type: DataType = isNumeric ? orAbsent(DOUBLE, known?.absent) : { kind: "binary" };
    const name = `key${computed.length}`;
    computed.push({ name, value, type });
    return { path: [name], type, descending };
  });
  return [columns, computed];
}

/** The rows of `batches` as one input, in order. */
async function sorted(
  batches: readonly Batch[],
  type: DataType,
  keys: readonly KeyColumn[],
  execution: Execution,
): Promise<Input & { order: Int32Array; isShared: boolean }> {
  const { batchRows } = tuning;
  const joined = concatBatches(batches, type);
  const isShared = joined.length >= BATCHES_FOR_THREADS * batchRows;
  const rows = isShared ? shared(joined) : joined;
  const columns = keys.map(({ path, ...key }) => ({
    ...key,
    vector: columnAt(rows.vector, type, path)?.[0] as Vector,
  }));
  const job = sortJob(columns, rows.length, isShared ? sharedIntegers : undefined);
  const sorter = new Sorter(job);
  const ranges = sorter.ranges(batchRows);
  const done = isShared ? shareTasks(job, ranges, sorter, execution) : runAlone(ranges, sorter);
  for await (const _ of done) await execution.breathe();
  return { ...rows, order: job.order, isShared };
}

const part = (rows: Input & { order: Int32Array }, from: number, to: number): Input => {
  const order = rows.order.subarray(from, to);
  return { length: order.length, vector: rows.vector, order };
};

async function sortedFeed(
  input: Pipeline,
  keys: readonly KeyColumn[],
  limit: number,
  execution: Execution,
): Promise<Feed> {
  const { batchRows } = tuning;
  const type = typeAfter(input.steps, input.type);
  let held: Batch[] = [];
  let [rows, bytes] = [0, 0];
  let runs: SortedRuns | undefined;
  const hold = (batch: Batch): void => {
    held.push(batch);
    rows += batch.length;
    // The chunks are copied into one batch, and so are held twice.
    bytes += vectorSize(batch.vector, batch.length) * 2 + batch.length * SORTING_BYTES;
  };
  const sortHeld = async (): Promise<Input & { order: Int32Array; isShared: boolean }> => {
    const batches = held;
    [held, rows, bytes] = [[], 0, 0];
    const all = await sorted(batches, type, keys, execution);
    return { ...all, ...part(all, 0, limit) };
  };

  for await (const chunk of columnsOf(input, execution)) {
    if (bytes > execution.budget) {
      runs ??= new (await loadSpilling()).SortedRuns(type, keys, execution);
      await runs.add(await sortHeld());
    } else if (rows > Math.max(limit * 2, batchRows)) {
      const best = new Program({ type, steps: [], sink: { kind: "columns", type } });
      best.run(await sortHeld());
      best.sink.take().forEach(hold);
    }
    hold(chunk);
  }
  const last = await sortHeld();
  if (runs) {
    await runs.add(last);
    return { kind: "chunks", chunks: byPosition(runs.merged(limit)) };
  }
  const tasks = Array.from({ length: Math.ceil(last.length / batchRows) }, (_, index) => ({
    inputs: [part(last, index * batchRows, (index + 1) * batchRows)],
  }));
  const isLarge = tasks.length >= BATCHES_FOR_THREADS && last.isShared;
  return {
    kind: "memory",
    tasks,
    isLarge,
    isSorted: true,
    sorted: isLarge && limit === Number.POSITIVE_INFINITY ? last : undefined,
  };
}

/** Sorts row numbers. The loop that follows reads the rows in their order. */
export async function sortRows(
  input: Pipeline,
  keys: readonly SortKey[],
  limit: number | undefined,
  execution: Execution,
): Promise<Pipeline> {
  const row = typeAfter(input.steps, input.type);
  const [columns, computed] = keyColumns(keys, row);
  const wrapped = typeAfter([{ kind: "sortKeys", keys: computed }], row);
  const steps: Step[] = [
    computed.length > 0
      ? { kind: "sortKeys", keys: computed }
      : { kind: "project", value: object([["row", ROW]]), type: wrapped },
  ];
  const [first] = columns;
  if (limit && first && first.type.kind !== "binary" && first.type.kind !== "void") {
    const key = { value: first.path.reduce<Expr>(field, ROW), descending: first.descending };
    steps.push({ kind: "contend", key, count: limit, ties: columns.length > 1 });
  }
  const feed = await sortedFeed(andThen(input, ...steps), columns, limit ?? Number.POSITIVE_INFINITY, execution);
  return { feed, type: wrapped, steps: [{ kind: "project", value: field(ROW, "row"), type: row }] };
}
