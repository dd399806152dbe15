import type { Encoder } from "../../encoder/encoder.ts";
import { notedResult } from "../../encoder/result.ts";
import { apply, array, call, conditional, literal, ROW, variable } from "../../expression/build.ts";
import { compiledLambda } from "../../expression/lambda.ts";
import type { Expr, UserFunction } from "../../expression/nodes.ts";
import type { Plan } from "../../plan/nodes.ts";
import { rowType } from "../../plan/row-type.ts";
import { completeType } from "../../schema/complete.ts";
import { typeName } from "../../schema/describe.ts";
import type { DataType } from "../../schema/types.ts";
import { suppliedType } from "./arguments.ts";
import { filter } from "./relational.ts";

/** The type of a function's results, from the types of its arguments. */
export type ResultType = (...args: DataType[]) => DataType;

/** For an encoder parameter that is tagged `result` or `items`, where the compiler may pass more than an encoder. */
export function resultType<T>(supplied: Encoder<T> | undefined, method: string): ResultType {
  const { encoder, origin, keys = [] } = notedResult(supplied) ?? { encoder: supplied as Encoder<unknown> | undefined };
  const declared = encoder || !origin ? suppliedType(encoder, method) : undefined;
  return (...args) => {
    const type = origin ? completeType(origin, declared, { args, keys }) : declared;
    if (type) return type;
    throw new TypeError(
      `The function given to ${method} returns a part that is not in ${args.map(typeName).join(", ")}. ` +
        "Check the column's name, or give the value a type with `as`.",
    );
  };
}

/** What the function of a `flatMap` gives for the row, as an iterable. */
export function itemsOf(fn: UserFunction, supplied: unknown): Expr {
  if (!notedResult(supplied)?.wholeStrings) return apply(fn, ROW);
  const items = variable("items");
  const body = conditional(call("===", call("typeof", items), literal("string")), array([items]), items);
  return { kind: "let", name: "items", value: apply(fn, ROW), body };
}

/** A filter passes on the row's columns. One whose test changes the row must pass on the object that the test had. */
export function changingFilter(input: Plan, test: unknown): Plan {
  if (typeof test !== "function") return filter(input, test);
  const fn = (row: unknown): unknown[] => (test(row) ? [row] : []);
  const at = compiledLambda(test as UserFunction)?.at;
  const values: Expr = { kind: "closure", fn, args: [ROW], reason: "the filter changes its row", at };
  return { kind: "flatMap", input, values, type: rowType(input) };
}
