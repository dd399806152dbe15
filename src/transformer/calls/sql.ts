import { ts } from "ts-morph";
import { checkSql } from "../../runtime/api/dsl/sql/check.ts";
import type { DataType } from "../../runtime/schema/types.ts";
import type { FileContext } from "../context.ts";
import { errorAt } from "../diagnostics/entry.ts";
import { CALL_ERRORS } from "../diagnostics/lambdas.ts";
import { isAccess, isCallee, unwrap } from "../syntax/nodes.ts";
import { slotsFor, type TaggedCall } from "./recognize.ts";
import { tagsOf } from "./tags.ts";

/** The row type, if `type` is a Dataset: something whose `filter` takes SQL. */
function rowTypeOf(type: ts.Type, { resolver: { checker } }: FileContext): ts.Type | undefined {
  const filters = checker.getPropertyOfType(type, "filter")?.declarations ?? [];
  if (!filters.flatMap(tagsOf).some(({ action }) => action === "sql")) return undefined;
  return checker.getTypeArguments(type as ts.TypeReference)[0];
}

/** The rows of the Dataset among whose method's arguments `text` stands, if their columns are known. */
function rowAround(text: ts.Node, file: FileContext): DataType | undefined {
  for (let node = text; ts.isExpression(node.parent) && !ts.isFunctionLike(node.parent); node = node.parent) {
    const callee = ts.isCallExpression(node.parent) && !isCallee(node) ? unwrap(node.parent.expression) : undefined;
    const receiver = callee && isAccess(callee) ? file.resolver.typeOf(callee.expression) : undefined;
    const row = receiver && rowTypeOf(file.resolver.checker.getNonNullableType(receiver), file);
    // A DataFrame's row is a record, and says nothing of its columns.
    if (row)
      return row.getStringIndexType() ? undefined : file.encoders.dataType(file.wrapType(row), file.wrapNode(text));
  }
  return undefined;
}

/** Checks each literal string that is passed for a parameter tagged `sql`. */
export function checkSqlArguments(call: TaggedCall, file: FileContext): void {
  for (const text of slotsFor(call, "sql").flatMap(({ args }) => args.map(unwrap))) {
    const problem = ts.isStringLiteralLike(text) ? checkSql(text.text, rowAround(text, file)) : undefined;
    if (problem !== undefined) file.diagnostics.push(errorAt(text, CALL_ERRORS.invalidSql, problem));
  }
}
