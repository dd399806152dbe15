import type { DataType } from "../schema/types.ts";

interface WithNulls {
  /** One byte a row, 1 where the value is absent. Left out when none is. */
  readonly nulls?: Uint8Array;
}

/** Numbers at their type's width, booleans as bytes, bigints, and timestamps as milliseconds in doubles. */
export interface FixedVector extends WithNulls {
  readonly kind: "fixed";
  readonly values: Int8Array | Uint8Array | Int16Array | Int32Array | Float32Array | Float64Array | BigInt64Array;
}

/** Strings as valid UTF-8, or binary values: row `i` is `bytes[starts[i]..ends[i]]`. There may be gaps between rows. */
export interface BytesVector extends WithNulls {
  readonly kind: "bytes";
  readonly bytes: Uint8Array;
  readonly starts: Int32Array;
  readonly ends: Int32Array;
}

/** Strings that repeat: row `i` is entry `codes[i]`. Batches may share one `entries`, which then never changes. */
export interface DictionaryVector extends WithNulls {
  readonly kind: "dictionary";
  readonly codes: Uint8Array | Uint16Array | Int32Array;
  readonly entries: BytesVector;
}

/** Children by field name. Under an absent struct they hold any harmless value. */
export interface StructVector extends WithNulls {
  readonly kind: "struct";
  readonly children: ReadonlyMap<string, Vector>;
}

/** Valid, decoded JavaScript values of any type, absent ones included. It cannot be shared between threads. */
export interface ValuesVector {
  readonly kind: "values";
  readonly values: readonly unknown[];
}

export type Vector = FixedVector | BytesVector | DictionaryVector | StructVector | ValuesVector;

export interface Batch {
  /** The number of rows. The vector's arrays may be longer. */
  readonly length: number;
  readonly vector: Vector;
}

export interface Table {
  readonly type: DataType;
  readonly batches: readonly Batch[];
}
