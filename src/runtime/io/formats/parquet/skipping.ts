import { compileExpr } from "../../../expression/evaluate.ts";
import type { Call, Expr, Path } from "../../../expression/nodes.ts";
import { rowPath } from "../../../expression/paths.ts";
import type { ScanRequest } from "../../../plan/source.ts";
import { isNumber } from "../../../schema/build.ts";
import { compareBytes, utf8Of } from "../columnar/bytes.ts";
import { type Bound, type ColumnBounds, columnBounds } from "./bounds.ts";
import type { RowGroup } from "./footer.ts";
import type { ParquetField } from "./schema.ts";

/** A test's result: truthy, absent, or otherwise falsy. SQL's `not` tells the last two apart. */
type Truth = boolean | null;
type BoundsOf = (path: Path) => ColumnBounds | undefined;

/** A test of one column against fixed values. */
interface ColumnTest {
  readonly path: Path;
  /** Its possible results for the values that are neither null nor NaN. */
  ordinary(bounds: ColumnBounds): readonly Truth[];
}

const ANYTHING: readonly Truth[] = [true, false, null];
const EITHER: readonly Truth[] = [true, false];

/** For each operator, the signs of `column - value` for which it holds. */
const HOLDS_FOR: Partial<Record<Call["name"], readonly number[]>> = {
  "<": [-1],
  "<=": [-1, 0],
  ">": [1],
  ">=": [0, 1],
  "===": [0],
  "==": [0],
  "!==": [-1, 1],
  "!=": [-1, 1],
};

/** UTF-8 and UTF-16 put any text on the same side of a text that has none of these. */
const ORDERED_DIFFERENTLY = /[\ud800-\uffff]/;

const isFixed = (expr: Expr | undefined) => expr?.kind === "literal" || expr?.kind === "constant";

const AS_NUMBER: readonly string[] = ["Date#getTime", "Date#valueOf", "unary+", "Number"];

/** The column that `expr` is, or whose time or number it is. */
function subjectOf(expr: Expr | undefined): { path: Path; isNumeric: boolean } | undefined {
  const isNumeric = expr?.kind === "call" && AS_NUMBER.includes(expr.name);
  const path = expr && rowPath(isNumeric ? expr.args[0] : expr);
  return path && { path, isNumeric };
}

/** `value` as something to compare with the bounds, if JavaScript would compare it with the column in that way. */
function asBound(value: unknown, { type }: ColumnBounds, isNumeric: boolean, isOrdering: boolean): Bound | undefined {
  // As numbers, texts and bigints may not keep their order, or stay apart.
  if (isNumeric && type.kind !== "timestamp" && !isNumber(type)) return undefined;
  if (type.kind === "string") {
    const isSafe = typeof value === "string" && (isOrdering ? !ORDERED_DIFFERENTLY.test(value) : value.isWellFormed());
    return isSafe ? utf8Of(value) : undefined;
  }
  if (type.kind === "boolean") return typeof value === "boolean" ? Number(value) : undefined;
  const plain = value instanceof Date && isOrdering ? value.getTime() : value;
  if ((typeof plain !== "number" && typeof plain !== "bigint") || Number.isNaN(plain)) return undefined;
  const isSameKind = typeof plain === "bigint" ? type.kind === "bigint" : isNumeric || isNumber(type);
  return isOrdering || isSameKind ? plain : undefined;
}

function sign(bound: Bound, value: Bound): number {
  if (bound instanceof Uint8Array) return compareBytes(bound, value as Uint8Array);
  return bound < (value as number) ? -1 : bound > (value as number) ? 1 : 0;
}

/** The signs that `column - value` can have. */
function signs({ range }: ColumnBounds, value: Bound | undefined): number[] {
  if (!range || value === undefined) return [-1, 0, 1];
  return [-1, 0, 1].filter((each) => sign(range[0], value) <= each && each <= sign(range[1], value));
}

function comparison({ name, args, propagatesNull }: Call): ColumnTest | undefined {
  const holdsFor = HOLDS_FOR[name];
  const flipped = isFixed(args[0]);
  const [subject, other] = flipped ? [subjectOf(args[1]), args[0]] : [subjectOf(args[0]), args[1]];
  if (!holdsFor || !subject || !isFixed(other)) return undefined;
  const isOrdering = /[<>]/.test(name);
  const { value } = other;
  return {
    path: subject.path,
    ordinary(bounds) {
      if (value == null) return isOrdering || propagatesNull ? ANYTHING : [name.startsWith("!")];
      const possible = signs(bounds, asBound(value, bounds, subject.isNumeric, isOrdering));
      return possible.map((each) => holdsFor.includes(flipped ? -each : each));
    },
  };
}

function membership({ name, args }: Call): ColumnTest | undefined {
  const [list, subject] = [args[0], subjectOf(args[1])];
  if ((name !== "Array#includes" && name !== "Set#has") || args.length !== 2 || !subject) return undefined;
  const isLiteralArray = list.kind === "array" && list.items.every(isFixed);
  const items = isLiteralArray ? list.items.filter(isFixed).map((item) => item.value) : isFixed(list) && list.value;
  if (!Array.isArray(items) && !(items instanceof Set)) return undefined;
  const mayEqual = (bounds: ColumnBounds, item: unknown) =>
    signs(bounds, asBound(item, bounds, subject.isNumeric, false)).includes(0);
  return {
    path: subject.path,
    ordinary: (bounds) => ([...items].some((item) => mayEqual(bounds, item)) ? EITHER : [false]),
  };
}

function prefix({ name, args }: Call): ColumnTest | undefined {
  const path = name === "String#startsWith" && args.length === 2 ? rowPath(args[0]) : undefined;
  const text = args[1];
  if (!path || !isFixed(text)) return undefined;
  return {
    path,
    ordinary(bounds) {
      const start = asBound(text.value, bounds, false, false);
      if (!bounds.range || !(start instanceof Uint8Array)) return EITHER;
      const [min, max] = bounds.range.map((bound) => (bound as Uint8Array).subarray(0, start.length));
      return sign(min, start) <= 0 && sign(max, start) >= 0 ? EITHER : [false];
    },
  };
}

function flag(expr: Expr): ColumnTest | undefined {
  const path = rowPath(expr);
  const ordinary = (bounds: ColumnBounds) =>
    bounds.type.kind === "boolean" ? signs(bounds, 0.5).map((each) => each > 0) : EITHER;
  return path && { path, ordinary };
}

const compiled = new WeakMap<Expr, (row: unknown) => unknown>();

/** Runs the test itself, so that `null > -1` and `NaN !== 0` mean what they do in JavaScript. */
function resultsFor(special: unknown, expr: Expr, path: Path): readonly Truth[] {
  const test = compiled.get(expr) ?? compileExpr(expr);
  compiled.set(expr, test);
  try {
    const result = test(path.reduceRight((value, name) => ({ [name]: value }), special));
    return [result == null ? null : Boolean(result)];
  } catch {
    return ANYTHING;
  }
}

function combine(left: readonly Truth[], right: readonly Truth[], operator: (a: Truth, b: Truth) => Truth): Truth[] {
  return [...new Set(left.flatMap((a) => right.map((b) => operator(a, b))))];
}

const CONNECTIVES: Record<string, ((a: Truth, b: Truth) => Truth) | undefined> = {
  "&&": (a, b) => a && b,
  "||": (a, b) => a || b,
  "??": (a, b) => a ?? b,
  "sql.and": (a, b) => (a === false || b === false ? false : a && b),
  "sql.or": (a, b) => (a || b ? true : a === false ? b : null),
};

/** Every result that `expr` can have for a row of the group, and perhaps more. */
function results(expr: Expr, boundsOf: BoundsOf): readonly Truth[] {
  const operands = expr.kind === "logical" ? [expr.left, expr.right] : expr.kind === "call" ? expr.args : [];
  const name = expr.kind === "logical" ? expr.operator : expr.kind === "call" ? expr.name : "";
  const connective = CONNECTIVES[name];
  if (connective) return combine(results(operands[0], boundsOf), results(operands[1], boundsOf), connective);
  if (expr.kind === "call" && name === "!") {
    return results(operands[0], boundsOf).map((truth) => (truth === null && expr.propagatesNull ? null : !truth));
  }
  const test = expr.kind === "call" ? (comparison(expr) ?? membership(expr) ?? prefix(expr)) : flag(expr);
  const bounds = test && boundsOf(test.path);
  if (!test || !bounds) return ANYTHING;
  const ordinary = bounds.hasOrdinaryValues ? test.ordinary(bounds) : [];
  const all = [...ordinary, ...bounds.specials.flatMap((special) => resultsFor(special, expr, test.path))];
  return all.length > 0 ? all : ANYTHING;
}

/** False only if the statistics prove that some filter keeps no row of the group. */
export function mayMatch(request: ScanRequest, root: ParquetField, group: RowGroup): boolean {
  return request.filters.every((filter) =>
    results(filter, (path) => columnBounds(path, root, request, group)).includes(true),
  );
}
