import { constructFunction } from "../../../encoder/construct.ts";
import { toBuffer } from "../../../encoder/objects.ts";
import { decodeText } from "../../../encoder/row/text.ts";
import type { DataType, StructType } from "../../../schema/types.ts";
import type { BytesVector, Vector } from "../../../vector/batch.ts";
import { textsIn } from "./bytes.ts";
import { absentValue } from "./vectors.ts";

type Reader = (row: number) => unknown;

const decodedEntries = new WeakMap<BytesVector, (string | undefined)[]>();

function textReader({ bytes, starts, ends }: BytesVector): (row: number) => string {
  const decode = textsIn(bytes);
  return (row) => decodeText(bytes, starts[row], ends[row] - starts[row]) ?? decode(starts[row], ends[row]);
}

function presentReader(vector: Vector, type: DataType): Reader {
  if (vector.kind === "values") return (row) => vector.values[row];
  if (vector.kind === "fixed") {
    const { values } = vector;
    if (type.kind === "boolean") return (row) => values[row] === 1;
    return type.kind === "timestamp" ? (row) => new Date(values[row] as number) : (row) => values[row];
  }
  if (vector.kind === "bytes") {
    const { bytes, starts, ends } = vector;
    if (type.kind === "string") return textReader(vector);
    const copy = (row: number): Uint8Array => new Uint8Array(bytes.subarray(starts[row], ends[row]));
    return "buffer" in type && type.buffer ? (row) => toBuffer(copy(row)) : copy;
  }
  if (vector.kind === "dictionary") {
    const { codes, entries } = vector;
    const decode = textReader(entries);
    const texts = decodedEntries.get(entries) ?? new Array(entries.starts.length);
    decodedEntries.set(entries, texts);
    return (row) => {
      texts[codes[row]] ??= decode(codes[row]);
      return texts[codes[row]];
    };
  }
  const construct = constructFunction(type as StructType);
  const fields = (type as StructType).fields.map((field) =>
    valueReader(vector.children.get(field.name) as Vector, field.type),
  );
  const values: unknown[] = [];
  return (row) => {
    for (let index = 0; index < fields.length; index++) values[index] = fields[index](row);
    return construct(...values);
  };
}

/** A function from a row's number to its decoded value. */
export function valueReader(vector: Vector, type: DataType): Reader {
  const read = presentReader(vector, type);
  const nulls = vector.kind === "values" ? undefined : vector.nulls;
  const absent = absentValue(type);
  return nulls ? (row) => (nulls[row] ? absent : read(row)) : read;
}

export function valuesBetween(read: Reader, from: number, to: number): unknown[] {
  const values = [];
  for (let row = from; row < to; row++) values.push(read(row));
  return values;
}
