import type { Call, Expr } from "../../expression/nodes.ts";
import { absenceTest } from "../../expression/scope.ts";
import { isNumber } from "../../schema/build.ts";
import type { Column, Value } from "../values.ts";

/** An expression over two rows at once, as doubles. A test gives all ones or all zeros in each lane. */
export type Lanes =
  | { readonly kind: "column"; readonly column: Column; readonly values: Float64Array | Float32Array | Int32Array }
  | { readonly kind: "number"; readonly value: number }
  | { readonly kind: "operation"; readonly opcode: number; readonly operands: readonly Lanes[] };

/** A function can have only so many parameters. */
export const MOST_NODES = 200;

type Resolve = (expr: Expr) => Value | undefined;
type Opcodes = Partial<Record<Call["name"], number>>;

// Each of these gives what JavaScript gives, for NaN and -0 too.
const UNARY: Opcodes = {
  "Math.ceil": 0x74,
  "Math.floor": 0x75,
  "Math.trunc": 0x7a,
  "Math.abs": 0xec,
  "unary-": 0xed,
  "Math.sqrt": 0xef,
};
const BINARY: Opcodes = { "+": 0xf0, "-": 0xf1, "*": 0xf2, "/": 0xf3, "Math.min": 0xf4, "Math.max": 0xf5 };
const [EQUAL, UNEQUAL, LESS, GREATER, AT_MOST, AT_LEAST] = [0x47, 0x48, 0x49, 0x4a, 0x4b, 0x4c];
const COMPARISONS: Opcodes = {
  "===": EQUAL,
  "==": EQUAL,
  "!==": UNEQUAL,
  "!=": UNEQUAL,
  "<": LESS,
  ">": GREATER,
  "<=": AT_MOST,
  ">=": AT_LEAST,
};
const [NOT, OR, SELECT] = [0x4d, 0x50, 0x52];
export const AND = 0x4e;

export function operation(opcode: number | undefined, ...operands: (Lanes | undefined)[]): Lanes | undefined {
  if (opcode === undefined || operands.includes(undefined)) return undefined;
  return { kind: "operation", opcode, operands: operands as Lanes[] };
}

function columnLanes(value: Value | undefined): Lanes | undefined {
  if (value?.kind !== "column" || value.vector.kind !== "fixed" || value.vector.nulls) return undefined;
  const { values } = value.vector;
  const fits = values instanceof Float64Array || values instanceof Float32Array || values instanceof Int32Array;
  return fits ? { kind: "column", column: value, values } : undefined;
}

/** `expr`, if it is arithmetic on columns without nulls. */
export function numberLanes(expr: Expr, resolve: Resolve): Lanes | undefined {
  const of = (part: Expr): Lanes | undefined => numberLanes(part, resolve);
  if (expr.kind === "literal")
    return typeof expr.value === "number" ? { kind: "number", value: expr.value } : undefined;
  if (expr.kind === "conditional") return operation(SELECT, of(expr.yes), of(expr.no), testLanes(expr.test, resolve));
  if (expr.kind !== "call") return isNumber(resolve(expr)?.type) ? columnLanes(resolve(expr)) : undefined;
  if (expr.name === "Date#getTime") {
    const date = resolve(expr.args[0]);
    return date?.type?.kind === "timestamp" ? columnLanes(date) : undefined;
  }
  const opcode = [undefined, UNARY, BINARY][expr.args.length]?.[expr.name];
  return opcode === undefined ? undefined : operation(opcode, ...expr.args.map(of));
}

const ZERO: Lanes = { kind: "number", value: 0 };

/** `expr`, if it is logic over comparisons of such arithmetic. */
export function testLanes(expr: Expr, resolve: Resolve): Lanes | undefined {
  const of = (part: Expr): Lanes | undefined => testLanes(part, resolve);
  if (expr.kind === "logical") {
    return expr.operator === "??"
      ? undefined
      : operation(expr.operator === "&&" ? AND : OR, of(expr.left), of(expr.right));
  }
  if (expr.kind !== "call") return undefined;
  if (expr.name === "!") return operation(NOT, of(expr.args[0]));
  const absent = absenceTest(expr);
  if (absent) return columnLanes(resolve(absent.value)) && operation(absent.whenAbsent ? UNEQUAL : EQUAL, ZERO, ZERO);
  const opcode = COMPARISONS[expr.name];
  return opcode === undefined ? undefined : operation(opcode, ...expr.args.map((arg) => numberLanes(arg, resolve)));
}

/** From each comparison of doubles to the same of 32-bit integers. */
const ON_INTEGERS: Partial<Record<number, number>> = {
  [EQUAL]: 0x37,
  [UNEQUAL]: 0x38,
  [LESS]: 0x39,
  [GREATER]: 0x3b,
  [AT_MOST]: 0x3d,
  [AT_LEAST]: 0x3f,
};

function isInteger(lanes: Lanes): boolean {
  return lanes.kind === "column"
    ? lanes.values instanceof Int32Array
    : lanes.kind === "number" && (lanes.value | 0) === lanes.value;
}

/** The same test over four rows at once, if it only compares 32-bit integers. */
export function asIntegerTest(test: Lanes): Lanes | undefined {
  if (test.kind !== "operation") return undefined;
  const { opcode, operands } = test;
  if ([NOT, AND, OR].includes(opcode)) return operation(opcode, ...operands.map(asIntegerTest));
  return operands.every(isInteger) ? operation(ON_INTEGERS[opcode], ...operands) : undefined;
}
