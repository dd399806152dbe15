import type { DataType, Field, StructType } from "../schema/types.ts";
import { array, call, conditional, field, literal } from "./build.ts";
import type { Expr, Path } from "./nodes.ts";
import { absenceTest } from "./scope.ts";
import { children, mapItems, updated } from "./traverse.ts";

/** How much of a value is read: all of it, or these properties. With none, only whether it is absent. */
export type Need = "all" | ReadonlyMap<string, Need>;

export const PRESENCE: Need = /* @__PURE__ */ new Map();

export function mergeNeeds(needs: readonly Need[]): Need {
  const merged = new Map<string, Need>();
  for (const need of needs) {
    if (need === "all") return "all";
    for (const [name, part] of need) merged.set(name, mergeNeeds([merged.get(name) ?? PRESENCE, part]));
  }
  return merged;
}

export function needOfPaths(paths: readonly Path[] | undefined): Need {
  const needOfPath = (path: Path): Need => path.reduceRight<Need>((inner, name) => new Map([[name, inner]]), "all");
  return paths ? mergeNeeds(paths.map(needOfPath)) : "all";
}

export function pathsOfNeed(need: Need): Path[] {
  if (need === "all" || need.size === 0) return [[]];
  return [...need].flatMap(([name, part]) => pathsOfNeed(part).map((path) => [name, ...path]));
}

export function partOf(need: Need, name: string): Need | undefined {
  return need === "all" ? "all" : need.get(name);
}

const isRow = (expr: Expr): boolean => expr.kind === "row";

/** What `expr` reads of the row, or of another root, when `wanted` of its own result is read. */
export function needOf(expr: Expr, wanted: Need = "all", isRoot: (expr: Expr) => boolean = isRow): Need {
  const of = (part: Expr, need: Need): Need => needOf(part, need, isRoot);
  if (isRoot(expr)) return wanted;
  if (expr.kind === "field") return of(expr.of, new Map([[expr.name, wanted]]));
  if (expr.kind === "conditional")
    return mergeNeeds([of(expr.test, PRESENCE), of(expr.yes, wanted), of(expr.no, wanted)]);
  if (expr.kind === "logical") {
    return mergeNeeds([of(expr.left, expr.operator === "&&" ? PRESENCE : wanted), of(expr.right, wanted)]);
  }
  if (expr.kind === "closure") return mergeNeeds(expr.args.map((arg, i) => of(arg, needOfPaths(expr.reads?.[i]))));
  const tested = expr.kind === "call" && expr.name === "!" ? expr.args[0] : absenceTest(expr)?.value;
  return tested ? of(tested, PRESENCE) : mergeNeeds(children(expr).map((child) => of(child, "all")));
}

/** Whether `need` names only fields. A method or getter can read anything. */
export function canNarrow(type: DataType, need: Need): type is StructType {
  if (need === "all" || type.kind !== "struct") return false;
  const names = new Set(type.fields.map(({ name }) => name));
  return [...need.keys()].every((name) => names.has(name));
}

/** `type` without the fields that `need` leaves out; `type` itself if there are none. A tuple keeps its length. */
export function narrowType(type: DataType, need: Need, isNested = false): DataType {
  if (!canNarrow(type, need)) return type;
  let kept: readonly Field[] = type.fields.filter(({ name }) => type.tuple || partOf(need, name));
  if (kept.length === type.fields.length) kept = type.fields;
  // Column formats record whether a struct is there only in its fields.
  else if (kept.length === 0 && isNested) kept = type.fields.length === 1 ? type.fields : type.fields.slice(0, 1);
  const fields = mapItems(kept, (item) =>
    updated(item, { type: narrowType(item.type, partOf(need, item.name) ?? PRESENCE, true) }),
  );
  if (fields === type.fields) return type;
  const { class: _, ...plain } = type;
  return { ...plain, fields };
}

/** Rebuilds `value`, a `from` that is free to repeat, as its narrowed type `to`. */
export function narrowValue(value: Expr, from: DataType, to: DataType): Expr {
  if (from === to || from.kind !== "struct" || to.kind !== "struct") return value;
  const wide = new Map(from.fields.map(({ name, type }) => [name, type]));
  const entries = to.fields.map(({ name, type, optional }) => ({
    name,
    value: narrowValue(field(value, name), wide.get(name) ?? type, type),
    ...(optional && { optional }),
  }));
  let rebuilt: Expr = to.tuple ? array(entries.map((entry) => entry.value)) : { kind: "object", entries };
  for (const absent of [undefined, null]) {
    if (from.absent !== "both" && from.absent !== String(absent)) continue;
    rebuilt = conditional(call("===", value, literal(absent)), literal(absent), rebuilt);
  }
  return rebuilt;
}
