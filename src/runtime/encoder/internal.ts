// All that generated encoders use. Libraries ship those compiled, so nothing here, nor any method of `RowWriter` or
// `RowReader` that they call, is ever removed or changed. The emitter must stay out of this file's imports.
import type { DataType } from "../schema/types.ts";
import type { Codec } from "./codec.ts";
import { createEncoder, type Encoder } from "./create.ts";

export { sortOf } from "../schema/mixed.ts";
export {
  asArray,
  asObject,
  asText,
  asTuple,
  mapEntries,
  oneOf,
  own,
  recordEntries,
  reject,
  setItems,
} from "./checks.ts";
export { source } from "./codec.ts";
export { classInfo, define, joinOpen, splitOpen, toBuffer, toMap, toRecord, toSet, trimTuple } from "./objects.ts";
export { result } from "./result.ts";
export { firstItem } from "./row/layout.ts";

export function compiledEncoder(name: string, type: DataType, codec: Codec): Encoder<unknown> {
  return createEncoder(name, type, () => codec);
}

const tables = /* @__PURE__ */ new WeakMap<object, unknown>();

/** A file's encoders are made by a hoisted function on first use, so that they work in a cycle of imports too. */
export function once<T>(makeTable: () => T): T {
  if (!tables.has(makeTable)) tables.set(makeTable, makeTable());
  return tables.get(makeTable) as T;
}
