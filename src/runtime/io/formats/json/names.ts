import { looseName } from "../../../nearest-name.ts";

/** For a member's name, the position of the field that it stands for, or -1: exactly, or else loosely if that is unique. */
export function fieldFinder(fields: readonly string[]): (name: string) => number {
  const exact = new Map(fields.map((name, position) => [name, position]));
  const loose = new Map<string, number>();
  for (const [position, name] of fields.entries())
    loose.set(looseName(name), loose.has(looseName(name)) ? -1 : position);
  return (name) => exact.get(name) ?? loose.get(looseName(name)) ?? -1;
}

export const MISSING_KEY = {
  found: "no such key",
  remedy: "If it may be missing, declare the field as optional (name?: T) or add | null to its type.",
};

export const RIVAL_KEYS = {
  found: "several keys that differ only in case, spaces or underscores",
  remedy: "Give the field the exact name of one.",
};
