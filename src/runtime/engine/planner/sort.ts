import { typeAfter } from "../../codegen/step-traits.ts";
import { field, object, ROW } from "../../expression/build.ts";
import type { Expr } from "../../expression/nodes.ts";
import { rowPath } from "../../expression/paths.ts";
import { typeOf } from "../../expression/typing.ts";
import type { GroupKey, SortKey } from "../../plan/nodes.ts";
import { DOUBLE, isNumber, orAbsent } from "../../schema/build.ts";
import type { DataType } from "../../schema/types.ts";
import type { Vector } from "../../vector/batch.ts";
import { columnAt, emptyVector, isScalar } from "../../vector/vectors.ts";
import type { KeyColumn } from "../sort/sorter.ts";
import { andThen, type Flow, project, type Stages } from "./flow.ts";
import type { Finish, PlannedStep } from "./stage.ts";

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

type Options = Omit<Finish & { kind: "sort" }, "kind" | "keys">;

/** The rows of `flow` in order, each as the field `row`. */
export function sortedRows(flow: Flow, keys: readonly SortKey[], options: Options, stages: Stages): Flow {
  const { limit, node } = options;
  const [columns, computed] = keyColumns(keys, flow.type);
  const wrapped = typeAfter([{ kind: "sortKeys", keys: computed }], flow.type);
  const steps: PlannedStep[] = [
    computed.length > 0
      ? { kind: "sortKeys", keys: computed }
      : project({ value: object([["row", ROW]]), type: wrapped }),
  ];
  const [first] = columns;
  if (limit && first && first.type.kind !== "binary" && first.type.kind !== "void") {
    const key = { value: first.path.reduce<Expr>(field, ROW), descending: first.descending };
    steps.push({ kind: "topK", key, count: limit, ties: columns.length > 1 });
  }
  return stages.through(andThen(flow, ...steps.map((step) => ({ ...step, node }))), {
    ...options,
    kind: "sort",
    keys: columns,
  });
}

export function sorted(flow: Flow, keys: readonly SortKey[], options: Options, stages: Stages): Flow {
  return andThen(sortedRows(flow, keys, options, stages), project({ value: field(ROW, "row"), type: flow.type }));
}

export const ascending = (value: Expr): SortKey => ({ value, descending: false });
