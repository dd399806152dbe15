// `dataset(array)` must copy its rows at once, but packing them is dear: strings are encoded, and dictionaries built.
// So flat rows are first only copied into an array for each field. A first action that just passes over them, as a
// request handler's does, reads them there. Any other packs them.
import { memberCode } from "../encoder/emit/syntax.ts";
import { perType } from "../encoder/evaluate.ts";
import { emitStore } from "../encoder/store.ts";
import { runGenerated } from "../generate.ts";
import { mapInputs } from "../plan/inputs.ts";
import type { Plan } from "../plan/nodes.ts";
import { callsClosure } from "../plan/traverse.ts";
import { isNumber } from "../schema/build.ts";
import type { DataType, Field, StructType } from "../schema/types.ts";
import type { Batch, Table, Vector } from "../vector/batch.ts";
import { structOf } from "../vector/vectors.ts";
import { CALL_WEIGHT } from "./planner/flow.ts";
import { isLarge } from "./tasks/run-fragment.ts";

/** More would keep too much on the JavaScript heap. */
const MOST_ROWS = 2 ** 21;
const MOST_FIELDS = 64;
const PASSING: readonly Plan["kind"][] = ["filter", "project", "flatMap", "limit"];

const unread = new WeakMap<Table, Batch>();

const isFixed = (type: DataType): boolean => !type.absent && (isNumber(type) || type.kind === "timestamp");

/** Its values are never objects, which a query could hand out and the program then change. */
function isFlat(type: DataType): type is StructType {
  const isPrimitive = ({ name, type: own }: Field): boolean =>
    !(name in Object.prototype) &&
    (isFixed(own) || isNumber(own) || ["string", "boolean", "bigint"].includes(own.kind));
  if (type.kind !== "struct" || type.absent || type.class || type.exact || type.tuple) return false;
  return type.fields.length > 0 && type.fields.length <= MOST_FIELDS && type.fields.every(isPrimitive);
}

type Copy = (rows: readonly unknown[], length: number) => (Float64Array | Int32Array | unknown[])[];

const copierOf = /* @__PURE__ */ perType((type: DataType): Copy => {
  const { fields } = type as StructType;
  const values = new Map<string, unknown>();
  const named = (value: unknown): string => `k${values.set(`k${values.size}`, value).size - 1}`;
  const arrayFor = (own: DataType): string =>
    !isFixed(own) ? "Array" : own.kind === "int" ? "Int32Array" : "Float64Array";
  const columns = fields.map((field, i) => `c${i} = new ${arrayFor(field.type)}(length)`);
  const copies = fields.map(
    (field, i) =>
      `const v${i} = ${memberCode("row", field.name)}; c${i}[i] = ${emitStore(`v${i}`, field.type, "", named)};`,
  );
  const code = `return (rows, length) => {
    const ${columns.join(", ")};
    for (let i = 0; i < length; i++) {
      const row = rows[i];
      if (typeof row !== "object" || Array.isArray(row)) throw row;
      ${copies.join("\n")}
    }
    return [${fields.map((_, i) => `c${i}`)}];
  };`;
  return runGenerated(code, values);
});

function looseBatch(rows: readonly unknown[], type: StructType): Batch | undefined {
  try {
    const { length } = rows;
    const vectors = copierOf(type)(rows, length).map(
      (values): Vector => (Array.isArray(values) ? { kind: "values", values } : { kind: "fixed", values }),
    );
    return { length, vector: structOf(type.fields.map(({ name }, index) => [name, vectors[index]])) };
  } catch {
    // Storing them one by one gives the error that names the row.
    return undefined;
  }
}

/** A table of `rows` that is packed when its batches are first asked for, if the rows are valid and can wait so. */
export function looseTable(rows: Iterable<unknown>, type: DataType, pack: (batch: Batch) => Table): Table | undefined {
  const mayWait = Array.isArray(rows) && rows.length > 0 && rows.length <= MOST_ROWS && isFlat(type);
  let loose = mayWait ? looseBatch(rows, type) : undefined;
  if (loose === undefined) return undefined;
  let packed: readonly Batch[] = [];
  const table: Table = {
    type,
    get batches() {
      if (loose) packed = pack(loose).batches;
      loose = undefined;
      unread.delete(table);
      return packed;
    },
  };
  unread.set(table, loose);
  return table;
}

/** `plan`, reading its table's rows unpacked if it can. Threads would serve many calls of a function better. */
export function withLooseRows(plan: Plan): Plan {
  const steps: Plan[] = [];
  let scan = plan;
  for (; PASSING.includes(scan.kind) && "input" in scan; scan = scan.input) steps.push(scan);
  const table = scan.kind === "scan" && scan.source.kind === "table" ? scan.source.table : undefined;
  const batch = table && unread.get(table);
  if (!batch || scan.kind !== "scan" || (isLarge(batch.length, CALL_WEIGHT) && steps.some(callsClosure))) return plan;
  unread.delete(table);
  const source = { kind: "table", table: { type: table.type, batches: [batch] } } as const;
  return steps.reduceRight<Plan>((input, step) => mapInputs(step, () => input), { ...scan, source });
}
