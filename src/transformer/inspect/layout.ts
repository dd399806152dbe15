import { fixedSize, fixedWidth, structSlots } from "../../runtime/encoder/emit/slots.ts";
import { bitmapSize } from "../../runtime/encoder/row/layout.ts";
import { present } from "../../runtime/schema/build.ts";
import { columnsOf } from "../../runtime/schema/columns.ts";
import { typeName } from "../../runtime/schema/describe.ts";
import { mixedLayout } from "../../runtime/schema/mixed.ts";
import type { DataType } from "../../runtime/schema/types.ts";

/** A run of bytes in an encoded row. */
export interface Region {
  readonly kind: "bitmap" | "value" | "pointer" | "data";
  readonly name: string;
  readonly type: string;
  readonly offset: number;
  /** Undefined for the data at the end, which varies. */
  readonly size: number | undefined;
  /** How many of the bytes are not padding. */
  readonly used: number | undefined;
}

export interface Layout {
  readonly name: string;
  readonly regions: readonly Region[];
}

/** The layout of a row type, then of each row nested in it. */
export function layoutsOf(name: string, type: DataType): Layout[] {
  const row = columnsOf(type);
  const bitmap = bitmapSize(row.fields.length);
  const regions: Region[] = [{ kind: "bitmap", name: "(null bits)", type: "", offset: 0, size: bitmap, used: bitmap }];
  for (const { field, offset } of structSlots(row)) {
    const width = field.type.kind === "void" ? 0 : fixedWidth(field.type);
    const described = typeName(field.type) + (field.type.absent ? ", nullable" : "");
    const kind = width === undefined ? "pointer" : "value";
    regions.push({ kind, name: field.name, type: described, offset, size: 8, used: width ?? 8 });
  }
  if (regions.some(({ kind }) => kind === "pointer")) {
    regions.push({ kind: "data", name: "(data)", type: "", offset: fixedSize(row), size: undefined, used: undefined });
  }
  return [{ name, regions }, ...row.fields.flatMap((field) => nestedLayouts(`${name}.${field.name}`, field.type))];
}

function nestedLayouts(path: string, type: DataType): Layout[] {
  if (type.kind === "array") return nestedLayouts(`${path}[]`, type.element);
  if (type.kind === "map")
    return [...nestedLayouts(`${path} keys`, type.key), ...nestedLayouts(`${path} values`, type.value)];
  if (type.kind === "mixed") return layoutsOf(path, mixedLayout(type));
  return type.kind === "struct" || type.kind === "union" ? layoutsOf(path, present(type)) : [];
}

const CONTENTS: Record<Region["kind"], (region: Region) => string> = {
  bitmap: () => "one bit a field",
  value: ({ used }) => (used === 8 ? "the value" : `the value, in the first ${used}`),
  pointer: () => "size and offset of the data",
  data: () => "in field order, each padded to 8",
};

export const contentsOf = (region: Region): string => CONTENTS[region.kind](region);
