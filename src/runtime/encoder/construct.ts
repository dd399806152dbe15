import type { StructType } from "../schema/types.ts";
import { isLiteral, literalOf, returnObject, variableFor } from "./emit/objects.ts";
import { block } from "./emit/syntax.ts";
import { evaluate, perType } from "./evaluate.ts";

/** A function from the values of a struct's fields, in order, to the decoded object, tuple or instance. */
export const constructFunction: (struct: StructType) => (...fields: unknown[]) => object = /* @__PURE__ */ perType(
  (struct: StructType) => {
    const variables = struct.fields.map(variableFor);
    return evaluate((unit) =>
      block(`function construct(${variables.join(", ")}) {`, returnObject(unit, struct, variables)),
    );
  },
);

/** An expression that builds a decoded struct. It evaluates each of `fieldCodes` once, in order. */
export function emitConstruct(
  struct: StructType,
  fieldCodes: readonly string[],
  value: (value: unknown) => string,
): string {
  if (isLiteral(struct)) return `(${literalOf(struct, fieldCodes)})`;
  return `${value(constructFunction(struct))}(${fieldCodes.join(", ")})`;
}
