import type { DataType } from "../schema/types.ts";

interface WithNulls {
  /** One byte a row, 1 where the value is absent. Left out when none is. */
  readonly nulls?: Uint8Array;
}

/** Numbers at their type's width or less, booleans as bytes, bigints, and timestamps as milliseconds in doubles. */
export interface FixedVector extends WithNulls {
  readonly kind: "fixed";
  readonly values: Int8Array | Uint8Array | Int16Array | Int32Array | Float32Array | Float64Array | BigInt64Array;
}

/**
 * Row `i` is `bytes[starts[i]..ends[i]]`, and there may be gaps between rows. Strings are valid UTF-8, binary values
 * are themselves, and arrays, maps, unions and recursive types are in the row format.
 */
export interface BytesVector extends WithNulls {
  readonly kind: "bytes";
  readonly bytes: Uint8Array;
  readonly starts: Int32Array;
  readonly ends: Int32Array;
  /** Set where the bytes are a table's. They then outlast any action, and another thread's view is known as the same. */
  readonly id?: string;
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
  /** The WebAssembly memory that holds the vector, if one does. */
  readonly memory?: object;
  /** Which partition the rows belong to; the first by default. */
  readonly partition?: number;
}

export interface Table {
  readonly type: DataType;
  /** Its segments: batches of up to a few hundred megabytes, each with dictionaries of its own. */
  readonly batches: readonly Batch[];
  /** How many partitions it has, empty ones included; one by default. */
  readonly partitions?: number;
}

/** What a loop reads: a batch, or with `order`, those of its rows in that order. */
export interface Input extends Batch {
  readonly order?: Int32Array;
}
