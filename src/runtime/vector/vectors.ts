import type { Expr, Path } from "../expression/nodes.ts";
import { rowPath } from "../expression/paths.ts";
import type { DataType } from "../schema/types.ts";
import { fixedArrayOf, type TypedArray } from "./arrays.ts";
import type { Batch, Input, StructVector, Vector } from "./batch.ts";
import { textSize } from "./dictionary.ts";

/** A guess at what a decoded value weighs. */
export const OBJECT_BYTES = 64;

export const structOf = (children: Iterable<readonly [string, Vector]>): StructVector => ({
  kind: "struct",
  children: new Map(children),
});

export const childOf = (vector: Vector, name: string): Vector => (vector as StructVector).children.get(name) as Vector;

export const valuesBatch = (values: readonly unknown[]): Batch => ({
  length: values.length,
  vector: { kind: "values", values },
});

export const nullsOf = (vector: Vector): Uint8Array | undefined =>
  vector.kind === "values" ? undefined : vector.nulls;

export function emptyVector(type: DataType): Vector {
  const Values = fixedArrayOf(type);
  if (Values) return { kind: "fixed", values: new Values(0) };
  if (type.kind === "struct") return structOf(type.fields.map((field) => [field.name, emptyVector(field.type)]));
  return { kind: "bytes", bytes: new Uint8Array(0), starts: new Int32Array(0), ends: new Int32Array(0) };
}

/** Whether no part of it is JavaScript values. */
export function isColumnar(vector: Vector): boolean {
  return vector.kind === "struct" ? [...vector.children.values()].every(isColumnar) : vector.kind !== "values";
}

const ROW_ARRAYS = ["nulls", "values", "codes", "starts", "ends"] as const;

/** Replaces each typed array that has an item for each row. */
export function mapRowArrays(vector: Vector, replace: (array: TypedArray) => TypedArray): Vector {
  const copy: Record<string, unknown> = { ...vector };
  for (const name of ROW_ARRAYS) if (ArrayBuffer.isView(copy[name])) copy[name] = replace(copy[name] as TypedArray);
  if (vector.kind === "struct") {
    copy.children = new Map([...vector.children].map(([name, child]) => [name, mapRowArrays(child, replace)]));
  }
  return copy as unknown as Vector;
}

/** A view of some of the rows. */
function sliceVector(vector: Vector, from: number, to: number): Vector {
  if (vector.kind === "values") return { kind: "values", values: vector.values.slice(from, to) };
  if (vector.kind !== "struct") return mapRowArrays(vector, (array) => array.subarray(from, to));
  const children = [...vector.children].map(([name, child]) => [name, sliceVector(child, from, to)] as const);
  return { ...structOf(children), nulls: vector.nulls?.subarray(from, to) };
}

export function sliceBatch<B extends Input>(batch: B, from: number, to: number): B {
  if (from === 0 && to === batch.length) return batch;
  const rows = batch.order
    ? { order: batch.order.subarray(from, to) }
    : { vector: sliceVector(batch.vector, from, to) };
  return { ...batch, ...rows, length: to - from };
}

/** Without the children that `type` lacks. */
export function pruneVector(vector: Vector, type: DataType): Vector {
  if (vector.kind !== "struct" || type.kind !== "struct") return vector;
  const children = type.fields.map(({ name, type }) => [name, pruneVector(childOf(vector, name), type)] as const);
  return { ...vector, children: new Map(children) };
}

/** The column at `path`, and its type, unless a struct on the way can be absent or is not in columns. */
export function columnAt(vector: Vector, type: DataType, path: Path): [Vector, DataType] | undefined {
  if (path.length === 0) return [vector, type];
  if (vector.kind !== "struct" || type.kind !== "struct" || type.absent) return undefined;
  const field = type.fields.find(({ name }) => name === path[0]);
  return field && columnAt(childOf(vector, field.name), field.type, path.slice(1));
}

/** The result of `expr` with no loop and no copy, if it only picks and renames columns. */
export function rearranged(vector: Vector, type: DataType, expr: Expr, result: DataType): Vector | undefined {
  const path = rowPath(expr);
  if (path) {
    const [column, columnType] = columnAt(vector, type, path) ?? [];
    return columnType === result || (columnType?.kind === result.kind && isScalar(result)) ? column : undefined;
  }
  if (result.kind !== "struct" || (expr.kind !== "object" && expr.kind !== "array")) return undefined;
  const parts = new Map<string | undefined, Expr>(
    expr.kind === "array" ? expr.items.map((item, i) => [`${i}`, item]) : expr.entries.map((e) => [e.name, e.value]),
  );
  const children = new Map<string, Vector>();
  for (const field of result.fields) {
    const part = parts.get(field.name);
    const child = part && rearranged(vector, type, part, field.type);
    if (child === undefined || parts.size !== result.fields.length) return undefined;
    children.set(field.name, child);
  }
  return structOf(children);
}

/** Whether its values are in neither child columns nor the row format. */
export function isScalar(type: DataType): boolean {
  return type.kind === "string" || type.kind === "binary" || fixedArrayOf(type) !== undefined;
}

const presentTypes = new WeakMap<DataType, DataType>();

/** The type that a nested column's values are encoded as. Absent ones are marked beside them. */
export function storedAs(type: DataType): DataType {
  if (!presentTypes.has(type))
    presentTypes.set(type, type.absent ? ({ ...type, absent: undefined } as DataType) : type);
  return presentTypes.get(type) as DataType;
}

/** About how much memory the rows take. A table's text is there anyway. */
export function vectorSize(vector: Vector, length: number): number {
  if (vector.kind === "values") return length * OBJECT_BYTES;
  const nulls = vector.nulls ? length : 0;
  if (vector.kind === "fixed") return nulls + length * vector.values.BYTES_PER_ELEMENT;
  if (vector.kind === "bytes") return nulls + length * 8 + (vector.id ? 0 : textSize(vector, length));
  if (vector.kind === "struct") {
    return [...vector.children.values()].reduce((size, child) => size + vectorSize(child, length), nulls);
  }
  const { codes, entries } = vector;
  const entriesSize = entries.id ? 0 : entries.bytes.length + entries.starts.byteLength;
  return nulls + length * codes.BYTES_PER_ELEMENT + entriesSize;
}

/** Equal for vectors that the same generated code can read. */
export function layoutOf(vector: Vector): string {
  if (vector.kind === "values") return "values";
  const nulls = vector.nulls ? "?" : "";
  if (vector.kind === "fixed") return vector.values[Symbol.toStringTag] + nulls;
  if (vector.kind === "dictionary") return `codes${vector.codes.BYTES_PER_ELEMENT}${nulls}`;
  if (vector.kind === "bytes") return `bytes${nulls}`;
  let layout = "{";
  for (const [name, child] of vector.children) layout += `${name.length}:${name}:${layoutOf(child)},`;
  return `${layout}}${nulls}`;
}
