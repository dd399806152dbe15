import type { InputFile } from "../../../plan/input.ts";
import { DECIMAL_DIGITS } from "../../../schema/decimals.ts";
import type { StructType } from "../../../schema/types.ts";
import type { Steps } from "../../../steps.ts";
import { type ByteSource, withFile } from "../columnar/byte-source.ts";
import { fitsNumber, integerFrom } from "../columnar/decimal-digits.ts";
import { inferFromFiles } from "../columnar/infer-type.ts";
import { type RowGroup, readFooter } from "./footer.ts";
import type { ParquetField } from "./schema.ts";

/** Whether the statistics show a decimal that a number would round. */
function hasLongDecimal(field: ParquetField, groups: readonly RowGroup[]): boolean {
  const { type, leaf } = field;
  if (type.kind !== "decimal" || type.precision <= DECIMAL_DIGITS || type.scale === 0) return false;
  const isLong = (bytes: Uint8Array) => !fitsNumber(integerFrom(bytes, leaf?.physical === "int64"), type.scale);
  return groups.some((group) => group.samples(field).some(isLong));
}

const pathTo = (field: ParquetField, above: string): string => `${above}${JSON.stringify(field.name)}`;

function longPaths(field: ParquetField, groups: readonly RowGroup[], path = ""): string[] {
  if (hasLongDecimal(field, groups)) return [path];
  return field.children.flatMap((child) => longPaths(child, groups, pathTo(child, path)));
}

function asText(field: ParquetField, paths: ReadonlySet<string>, path = ""): ParquetField {
  if (field.type.kind === "decimal" && paths.has(path)) return { ...field, type: { kind: "string" } };
  return { ...field, children: field.children.map((child) => asText(child, paths, pathTo(child, path))) };
}

export function infer(files: Iterable<InputFile>): Steps<StructType> {
  const long = new Set<string>();
  const rootOf = (source: ByteSource): ParquetField => {
    const { root, rowGroups } = readFooter(source);
    for (const path of longPaths(root, rowGroups)) long.add(path);
    return root;
  };
  return inferFromFiles(
    files,
    (file) => withFile(file, "Parquet", rootOf),
    (root) => (long.size > 0 ? asText(root, long) : root),
  );
}
