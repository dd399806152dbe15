import { isBuiltin } from "../../expression/builtins/index.ts";
import { typeOf } from "../../expression/typing.ts";
import type { ExprRule } from "./rule.ts";

/** Where TypeScript does not know a receiver's type, `includes` is named as an array's. The row's type says better. */
export const pickMethod: ExprRule = (expr, scope) => {
  if (expr.kind !== "call" || !expr.name.startsWith("Array#")) return undefined;
  const name = expr.name.replace("Array#", "String#");
  return isBuiltin(name) && typeOf(expr.args[0], scope)?.kind === "string" ? { ...expr, name } : undefined;
};
