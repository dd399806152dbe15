import type { FileRow } from "./format-writer.ts";

/** An optional field that is left out may be named like something that every object inherits, such as `constructor`. */
export function fieldReader(name: string): (object: unknown) => unknown {
  if (!(name in Object.prototype)) return (object) => (object as FileRow)[name];
  return (object) => {
    const value = (object as FileRow)[name];
    return typeof value === "function" || value === Object.getPrototypeOf(object) ? undefined : value;
  };
}
