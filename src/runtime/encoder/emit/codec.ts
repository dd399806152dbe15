import { resolved } from "../../schema/build.ts";
import { encodedColumns, isEncodedAsField } from "../../schema/columns.ts";
import { isOpenRow } from "../../schema/open.ts";
import type { DataType, StructType, UnionType } from "../../schema/types.ts";
import { readFunction, readSingleColumn } from "./read.ts";
import { fixedSize } from "./slots.ts";
import { block, listCode } from "./syntax.ts";
import type { Unit } from "./unit.ts";
import { viewCode } from "./view.ts";
import { writeFunction, writeSingleColumn } from "./write.ts";

/** Declares the functions for rows of `type` in `unit`, and returns the code of their `Codec`. */
export function emitCodec(unit: Unit, type: DataType, hint: string): string {
  const isSingle = isEncodedAsField(type);
  const row = isSingle ? encodedColumns(type) : (resolved(type) as StructType | UnionType);
  const functions = isSingle
    ? [
        block("write(out, value) {", writeSingleColumn(unit, encodedColumns(type))),
        block("read(input) {", readSingleColumn(unit, encodedColumns(type))),
      ]
    : [`write: ${writeFunction(unit, row, hint)}`, `read: ${readFunction(unit, row, hint)}`];
  const view = isOpenRow(type) ? undefined : viewCode(unit, row);
  return listCode("{", [...functions, `fixedSize: ${fixedSize(row)}`, ...(view ? [`view: ${view}`] : [])], "}");
}
