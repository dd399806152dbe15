import { type Schema, schemaOf } from "../schema/describe.ts";
import type { DataType } from "../schema/types.ts";
import { type Codec, inputBytes, readRow, viewFunction } from "./codec.ts";
import { Container } from "./container/format.ts";
import { explainFailure } from "./fault.ts";
import { writePooled } from "./row/pool.ts";

type OneColumn =
  | string
  | number
  | bigint
  | boolean
  | null
  | undefined
  | Date
  | Uint8Array
  | ReadonlySet<unknown>
  | ReadonlyMap<unknown, unknown>;

/** What `view` gives: the row's fields, read-only. A row that is not an object or a tuple has one, named `value`. */
export type View<T> = [Extract<T, OneColumn>] extends [never]
  ? [T] extends [readonly unknown[]]
    ? number extends T["length"]
      ? { readonly value: T }
      : Readonly<Omit<T, keyof unknown[]>>
    : string extends keyof T
      ? { readonly value: T }
      : Readonly<T>
  : { readonly value: T };

/**
 * Turns values of `T` into bytes in Spark's row format, and back. Its functions can be passed around on their own.
 * @example
 * const people = encoderFor<Person>();
 * const copy = people.decode(people.encode(ada));
 */
export interface Encoder<T> {
  readonly schema: Schema;
  /** Checks a value and writes it as one row. Small rows share an `ArrayBuffer`; `slice()` gives a row its own. */
  encode(value: T): Uint8Array;
  decode(bytes: Uint8Array): T;
  /**
   * Reads each field from `bytes` when it is asked for, and leaves the others alone.
   * @example people.view(bytes).salary
   */
  view(bytes: Uint8Array): View<T>;
  /** Writes rows with their schema and a checksum, in a format that every later version of clearset reads. */
  encodeMany(values: Iterable<T>): Uint8Array;
  /** Refuses data of another schema, and says which field differs. */
  decodeMany(bytes: Uint8Array): T[];
}

// Registered, so that a library's copy of clearset and the app's understand each other.
const TYPE: unique symbol = Symbol.for("clearset.encoder");

export function isEncoder(value: unknown): value is Encoder<unknown> {
  return typeof value === "object" && value !== null && TYPE in value;
}

export function encoderType<T>(encoder: Encoder<T>): DataType {
  if (isEncoder(encoder)) return (encoder as unknown as { [TYPE]: DataType })[TYPE];
  throw new TypeError("Expected an encoder: the result of encoderFor<T>(), or one built with Encoders");
}

function lazy<T>(make: () => T): () => T {
  let made: T | undefined;
  return () => {
    made ??= make();
    return made;
  };
}

/** `name` starts the paths in errors. `load` is called when bytes are first needed, which a query may never do. */
export function createEncoder<T>(name: string, type: DataType, load: () => Codec): Encoder<T> {
  const codec = lazy(load);
  const schema = lazy(() => schemaOf(type));
  const viewer = lazy(() => viewFunction(codec(), type));
  const container = lazy(() => new Container(name, type));

  const encoder: Encoder<T> = {
    get schema() {
      return schema();
    },
    encode(value) {
      try {
        return writePooled(codec().write, value);
      } catch (thrown) {
        throw explainFailure(thrown, type, value, name);
      }
    },
    decode: (bytes) => readRow(codec().read, inputBytes(bytes), 0, bytes.length) as T,
    view: (bytes) => viewer()(inputBytes(bytes)) as View<T>,
    encodeMany: (values) => container().write(codec().write, values),
    decodeMany: (bytes) => container().read(codec().read, inputBytes(bytes)) as T[],
  };
  return Object.defineProperty(encoder, TYPE, { value: type });
}
