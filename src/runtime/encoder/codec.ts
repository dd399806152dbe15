import type { DataType } from "../schema/types.ts";
import { tagOf } from "./checks.ts";
import { DecodeError, type Read, RowReader } from "./row/reader.ts";
import type { Write } from "./row/writer.ts";

/** What the emitter writes for one row type. Libraries ship this compiled, so the format only ever grows. */
export interface Codec {
  readonly write: Write;
  readonly read: Read;
  /** The prototype of views: a getter for each field. Left out where only a decoded instance would behave rightly. */
  readonly view?: object;
  /** The size of the row's null bitmap and slots. */
  readonly fixedSize: number;
}

export function readRow(read: Read, bytes: Uint8Array, start: number, end: number): unknown {
  const input = new RowReader(bytes, start, end);
  const value = read(input);
  input.finish();
  return value;
}

export function inputBytes(bytes: unknown): Uint8Array {
  if (bytes instanceof Uint8Array || tagOf(bytes) === "Uint8Array") return bytes as Uint8Array;
  throw new DecodeError(`Cannot decode: expected a Uint8Array, got ${tagOf(bytes)}. Wrap a buffer in new Uint8Array()`);
}

const SOURCE: unique symbol = Symbol("bytes");

interface Viewing {
  [SOURCE]: RowReader;
}

/** The reader behind a view, for its getters. */
export const source = (view: Viewing): RowReader => view[SOURCE];

export function viewFunction({ view, read, fixedSize }: Codec, type: DataType): (bytes: Uint8Array) => unknown {
  if (view === undefined) return (bytes) => readRow(read, bytes, 0, bytes.length);
  const ofClass = type.kind === "struct" && !type.absent ? type.class : undefined;
  const prototype = Object.create(ofClass?.prototype() ?? Object.prototype, Object.getOwnPropertyDescriptors(view));
  function allFields(this: Record<string, unknown>): object {
    return Object.fromEntries(Object.keys(view as object).map((name) => [name, this[name]]));
  }
  // The fields are inherited, so JSON and the console would otherwise show none.
  for (const hook of ["toJSON", Symbol.for("nodejs.util.inspect.custom")]) {
    if (!(hook in prototype)) Object.defineProperty(prototype, hook, { value: allFields });
  }
  return (bytes) => {
    const made: Viewing = Object.create(prototype);
    made[SOURCE] = new RowReader(bytes, 0, bytes.length);
    made[SOURCE].take(fixedSize);
    return made;
  };
}
