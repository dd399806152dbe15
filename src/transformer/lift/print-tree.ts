import { keyCode, literalCode } from "../../runtime/encoder/emit/syntax.ts";
import type { LambdaTree } from "../../runtime/expression/lambda.ts";
import type { Primitive } from "../../runtime/schema/types.ts";
import { type References, sourceOf } from "./stand-ins.ts";

/** `tree` as an object literal on one line, and the user's variables that it names. */
export function printTree(tree: LambdaTree): { code: string; references: References } {
  const references: References = Object.create(null);
  const print = (value: unknown): string => {
    if (Object.is(value, -0)) return "-0";
    if (value === null || (typeof value !== "object" && typeof value !== "function")) {
      return literalCode(value as Primitive);
    }
    const source = sourceOf(value);
    if (source) return source(references);
    if (value instanceof RegExp) return String(value);
    // The file may have a `Set` or `Map` of its own.
    if (value instanceof Set) return `new globalThis.Set(${print([...value])})`;
    if (value instanceof Map) return `new globalThis.Map(${print([...value])})`;
    if (Array.isArray(value)) return `[${value.map(print).join(", ")}]`;
    const entries = Object.entries(value).map(([key, item]) => `${keyCode(key)}: ${print(item)}`);
    return entries.length === 0 ? "{}" : `{ ${entries.join(", ")} }`;
  };
  return { code: print(tree), references };
}
