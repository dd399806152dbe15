// Generated code names no global, since the user's file may declare its own `Map` or `Object`. It builds with these.
import type { ClassInfo } from "../schema/types.ts";
import { asObject, type Entries } from "./checks.ts";

/** Assigns a property, even one named `__proto__`. */
export function define(object: object, name: string, value: unknown): void {
  Object.defineProperty(object, name, { value, writable: true, enumerable: true, configurable: true });
}

export const toSet = (items: Iterable<unknown>): Set<unknown> => new Set(items);

export function toMap([keys, values]: Entries): Map<unknown, unknown> {
  const map = new Map();
  for (let i = 0; i < keys.length; i++) map.set(keys[i], values[i]);
  return map;
}

export function toRecord([keys, values]: Entries): Record<string, unknown> {
  const record: Record<string, unknown> = {};
  for (let i = 0; i < keys.length; i++) {
    if (keys[i] === "__proto__") define(record, "__proto__", values[i]);
    else record[keys[i] as string] = values[i];
  }
  return record;
}

/** Shares the memory of `bytes`. */
export const toBuffer = (bytes: Uint8Array): Uint8Array => Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);

/** An open object, as `openLayout` has it. */
type OpenParts = readonly [known: Record<string, unknown>, keys: string[], others: unknown[]];

export function splitOpen(value: unknown, fields: ReadonlySet<string>): OpenParts {
  const object = asObject(value);
  const keys = Object.keys(object);
  return [object, keys, keys.filter((key) => !fields.has(key)).map((key) => object[key])];
}

export function joinOpen([known, keys, others]: OpenParts, fields: ReadonlySet<string>): Record<string, unknown> {
  const kept = keys.filter((key) => !fields.has(key) || Object.hasOwn(known, key));
  let next = 0;
  return { ...toRecord([kept, kept.map((key) => (fields.has(key) ? known[key] : others[next++]))]), ...known };
}

/** Drops a tuple's optional items from the end while they are `undefined`. */
export function trimTuple(items: unknown[], required: number): unknown[] {
  while (items.length > required && items.at(-1) === undefined) items.pop();
  return items;
}

export type Constructor = new (...args: unknown[]) => object;

/** The class comes from a function, because it may be declared after the code that describes it. */
export function classInfo(
  name: string,
  getClass: () => Constructor,
  details: Pick<ClassInfo, "parameters" | "targets"> = {},
): ClassInfo {
  const prototype = (): object => getClass().prototype;
  const create = details.parameters
    ? (...args: unknown[]): object => new (getClass())(...args)
    : (): object => Object.create(getClass().prototype);
  return { name, prototype, create, ...details };
}
