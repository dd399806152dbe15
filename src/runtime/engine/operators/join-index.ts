import { integerTable } from "#platform/simd";
import type { JoinTable, KeyPart, Step } from "../../codegen/fragment.ts";
import { NO_KEY } from "../../codegen/probe.ts";
import { Program } from "../../codegen/program.ts";
import { field, ROW } from "../../expression/build.ts";
import { hasClosure } from "../../expression/traverse.ts";
import { INT, isNumber } from "../../schema/build.ts";
import type { DataType } from "../../schema/types.ts";
import { tuning } from "../../settings.ts";
import type { Batch, FixedVector } from "../../vector/batch.ts";
import { concatBatches } from "../../vector/concat.ts";
import type { KeyTable } from "../../vector/keys/key-table.ts";
import { isDirect } from "../../vector/keys/number-index.ts";

type JoinIndex = Omit<JoinTable, "type" | "rows" | "matched">;

/** Links the rows of each key, in order. */
function chain(ids: Int32Array): Omit<JoinIndex, "keys"> {
  let highest = -1;
  for (let row = 0; row < ids.length; row++) highest = Math.max(highest, ids[row]);
  const [firsts, nexts] = [new Int32Array(highest + 1).fill(-1), new Int32Array(ids.length)];
  let repeats = false;
  for (let row = ids.length - 1; row >= 0; row--) {
    const id = ids[row];
    if (id < 0) continue;
    nexts[row] = firsts[id];
    repeats ||= firsts[id] >= 0;
    firsts[id] = row;
  }
  return { firsts, nexts: repeats ? nexts : undefined, idsAreRows: firsts.length === ids.length };
}

function computed(rows: Batch, type: DataType, steps: readonly Step[], result: DataType): FixedVector {
  const program = new Program({ type, steps, sink: { kind: "columns", type: result } });
  program.run(rows);
  return concatBatches(program.sink.take(), result).vector as FixedVector;
}

/** The keys, if they are many 32-bit integers that lie too far apart to address directly. */
function sparseIntegers(rows: Batch, type: DataType, [key, ...others]: readonly KeyPart[]): Int32Array | undefined {
  const isNumeric = key !== undefined && others.length === 0 && isNumber(key.type) && !hasClosure(key.value);
  if (!isNumeric || rows.length < tuning.batchRows / 4) return undefined;
  const { values, nulls } = computed(rows, type, [{ kind: "project", value: key.value, type: key.type }], key.type);
  const integers = new Int32Array(values as Float64Array);
  let isSparse = false;
  for (let row = 0; row < integers.length; row++) {
    if (integers[row] !== values[row] || integers[row] === NO_KEY) return undefined;
    isSparse ||= !isDirect(integers[row], row);
  }
  return isSparse && !nulls ? integers : undefined;
}

/** Finds the rows of a join's right side by their keys. */
export function indexRows(rows: Batch, type: DataType, keys: readonly KeyPart[]): JoinIndex {
  const ids = sparseIntegers(rows, type, keys);
  const integers = ids && integerTable(ids);
  if (ids && integers) return { keys: [], integers, ...chain(ids) };
  const table: KeyTable = [];
  const steps: Step[] = [
    { kind: "identify", keys, table },
    { kind: "project", value: field(ROW, "id"), type: INT },
  ];
  return { keys: table, ...chain(computed(rows, type, steps, INT).values as Int32Array) };
}
