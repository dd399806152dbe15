import { conditional, field } from "../../expression/build.ts";
import type { Typed } from "../../plan/nodes.ts";
import { resolved } from "../../schema/build.ts";
import type { StructType } from "../../schema/types.ts";
import { columnsIn, type NamedTerm, tagTest } from "../dsl/resolve.ts";
import { record } from "./rows.ts";

function withAdded(row: Typed, added: readonly NamedTerm[]): Typed {
  const columns = new Map([...columnsIn(row), ...added].map((column) => [column.name, column]));
  return record([...columns.values()]);
}

/** `{ ...row, ...added }`, where a row that is no object gives its columns. A union stays one, unless its tag is replaced. */
export function extended(row: Typed, added: readonly NamedTerm[]): Typed {
  const union = resolved(row.type);
  if (union.kind !== "union" || union.absent || added.some(({ name }) => name === union.tag)) {
    return withAdded(row, added);
  }
  const variants = union.variants.map((type) => withAdded({ value: row.value, type }, added));
  const isVariant = (index: number) => tagTest(field(row.value, union.tag), union, [union.variants[index]]);
  return {
    value: variants.map(({ value }) => value).reduceRight((no, yes, index) => conditional(isVariant(index), yes, no)),
    type: { ...union, variants: variants.map(({ type }) => type as StructType) },
  };
}
