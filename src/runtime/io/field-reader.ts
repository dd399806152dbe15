import { own } from "../encoder/checks.ts";
import type { FileRow } from "./format-writer.ts";

/** An optional field named `constructor` must not find the one that every object inherits. */
export function fieldReader(name: string): (object: unknown) => unknown {
  return name in Object.prototype ? (object) => own(object as FileRow, name) : (object) => (object as FileRow)[name];
}
