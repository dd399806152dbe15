import { call } from "../../expression/build.ts";
import { isPrimitive } from "../../expression/builtins/builtin.ts";
import type { BuiltinName } from "../../expression/builtins/index.ts";
import { typeOf } from "../../expression/typing.ts";
import { isNumber } from "../../schema/build.ts";
import type { ExprRule } from "./rule.ts";

type Operators = Partial<Record<BuiltinName, BuiltinName>>;

const ORDERINGS: Operators = { "<": ">", "<=": ">=", ">": "<", ">=": "<=" };
const MIRRORED: Operators = { ...ORDERINGS, "===": "===", "!==": "!==", "==": "==", "!=": "!=" };
// `!(a > b)` is not `a <= b`, because of NaN.
const NEGATED: Operators = { "===": "!==", "!==": "===", "==": "!=", "!=": "==" };
const STRICT: Operators = { "==": "===", "!=": "!==" };

export const isComparison = (name: BuiltinName): boolean => name in MIRRORED;

/** `5 < x` becomes `x > 5`, the one form that scans look for. */
export const putLiteralLast: ExprRule = (expr) => {
  if (expr.kind !== "call") return undefined;
  const [name, [left, right]] = [MIRRORED[expr.name], expr.args];
  return name && left.kind === "literal" && right.kind !== "literal"
    ? { ...expr, name, args: [right, left] }
    : undefined;
};

/** `!(a === b)` becomes `a !== b`, if both treat null alike. */
export const negateEquality: ExprRule = (expr) => {
  if (expr.kind !== "call" || expr.name !== "!") return undefined;
  const [inner] = expr.args;
  if (inner.kind !== "call" || inner.propagatesNull !== expr.propagatesNull) return undefined;
  const name = NEGATED[inner.name];
  return name && { ...inner, name };
};

/** `a == b` becomes `a === b` when nothing can be converted: one kind of primitive, and at most one side absent. */
export const tightenEquality: ExprRule = (expr, scope) => {
  const name = expr.kind === "call" ? STRICT[expr.name] : undefined;
  if (expr.kind !== "call" || name === undefined) return undefined;
  const [a, b] = expr.args.map((arg) => typeOf(arg, scope));
  const isAlike = (isPrimitive(a) && a?.kind === b?.kind) || (isNumber(a) && isNumber(b));
  return isAlike && !(a?.absent && b?.absent) ? { ...expr, name } : undefined;
};

/** An ordering converts a Date to its time. Saying so lets scans compare numbers. */
export const compareTimes: ExprRule = (expr, scope) => {
  if (expr.kind !== "call" || !ORDERINGS[expr.name]) return undefined;
  const args = expr.args.map((arg) => {
    const type = typeOf(arg, scope);
    return type?.kind === "timestamp" && !type.absent ? call("Date#getTime", arg) : arg;
  });
  return args.some((arg, index) => arg !== expr.args[index]) ? { ...expr, args } : undefined;
};

const OF_TIME: Operators = { "clearset.dayOf": "time.dayOf", "clearset.clockOf": "time.clockOf" };

/** A zone function needs only a Date's time. Saying so saves building the Date. */
export const passTime: ExprRule = (expr, scope) => {
  const name = expr.kind === "call" ? OF_TIME[expr.name] : undefined;
  if (expr.kind !== "call" || name === undefined || expr.args.length === 0) return undefined;
  const [at, ...rest] = expr.args;
  const type = typeOf(at, scope);
  return type?.kind === "timestamp" && !type.absent
    ? { ...expr, name, args: [call("Date#getTime", at), ...rest] }
    : undefined;
};
