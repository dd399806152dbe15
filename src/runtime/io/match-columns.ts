import { isNearMiss, looseName, nearestName } from "../nearest-name.ts";
import type { ReadOptions } from "../plan/file-options.ts";
import type { Field } from "../schema/types.ts";
import { quoted } from "./bad-row.ts";

const LISTED_NAMES = 30;

/** Whether a file may lack this column altogether: it is declared as `name?: T` or `T | undefined`. */
export function mayBeMissing({ type }: Field): boolean {
  return type.absent === "undefined" || type.absent === "both";
}

export function listNames(names: readonly string[]): string {
  const more = names.length > LISTED_NAMES ? ` and ${names.length - LISTED_NAMES} more` : "";
  return names.slice(0, LISTED_NAMES).map(quoted).join(", ") + more;
}

function positionsBy(names: readonly string[], key: (name: string) => string | undefined): Map<unknown, number[]> {
  const positions = new Map<unknown, number[]>();
  names.forEach((name, index) => {
    const found = key(name);
    if (found !== undefined && !positions.get(found)?.push(index)) positions.set(found, [index]);
  });
  return positions;
}

/**
 * For each wanted name, its position in `names`, or -1. Names match exactly, or else by `looseName` among those that
 * have no exact match. It throws where that is not unique; `place` starts the message.
 */
export function findColumns(wanted: readonly string[], names: readonly string[], place: string): number[] {
  const exact = positionsBy(names, (name) => name);
  const taken = new Set(wanted);
  const loose = positionsBy(names, (name) => (taken.has(name) ? undefined : looseName(name)));
  const rivals = positionsBy(wanted, (name) => (exact.has(name) ? undefined : looseName(name)));
  return wanted.map((name) => {
    const candidates = exact.get(name) ?? loose.get(looseName(name)) ?? [];
    if (candidates.length > 1) {
      const all = listNames(candidates.map((index) => names[index]));
      const remedy = exact.has(name) ? "Rename all but one in the file." : "Give the field the exact name of one.";
      throw new Error(`${place}: the field ${quoted(name)} matches several columns: ${all}. ${remedy}`);
    }
    const fields = exact.has(name) ? [] : (rivals.get(looseName(name)) ?? []);
    if (candidates.length === 1 && fields.length > 1) {
      const all = listNames(fields.map((index) => wanted[index]));
      const column = quoted(names[candidates[0]]);
      throw new Error(`${place}: the column ${column} matches several fields: ${all}. Give one its exact name.`);
    }
    return candidates[0] ?? -1;
  });
}

/** The sentences for a field that has nothing in the file, where `name` is probably what was meant. */
export function nearMissRemedy(field: string, name: string): string {
  const [key, near] = [/^[a-z_$][\w$]*$/i.test(field) ? field : quoted(field), quoted(name)];
  return (
    `Did you mean ${near}? To bind it, set the columns option to { ${key}: ${near} }. ` +
    `If the two are unrelated, set it to { ${key}: ${quoted(field)} }.`
  );
}

/** Whether the `columns` option binds `field` to its own name, so that no other name may stand for it. */
export const isPinned = (field: string, { columns }: Pick<ReadOptions, "columns">): boolean =>
  columns?.[field] === field;

/**
 * As `findColumns`, but only a field that `mayBeMissing` can give -1, and only if no spare column nearly has its name.
 * The error lists all other fields that have no column.
 */
export function matchColumns(
  fields: readonly Field[],
  names: readonly string[],
  place: string,
  options: Pick<ReadOptions, "columns"> = {},
): number[] {
  const wanted = fields.map((field) => field.name);
  const positions = findColumns(wanted, names, place);
  const unbound = fields.filter((_, index) => positions[index] < 0);
  if (unbound.length === 0) return positions;
  const bound = new Set(positions);
  const spare = names.filter((_, position) => !bound.has(position));
  const missing = unbound.filter((field) => !mayBeMissing(field)).map(({ name }) => name);
  if (missing.length > 0) {
    const present = names.length === 0 ? "It has no columns." : `Its columns are ${listNames(names)}.`;
    const near = spare.find((name) => isNearMiss(missing[0], name)) ?? nearestName(missing[0], spare);
    throw new Error(
      `${place}: ${missing.length === 1 ? "missing column" : "missing columns"} ${listNames(missing)}. ${present} ` +
        `${near === undefined ? "" : `Did you mean ${quoted(near)}? `}Rename the field, bind it with the columns ` +
        "option, or declare it optional (name?: T) if files may lack it.",
    );
  }
  for (const { name: field } of unbound) {
    const near = isPinned(field, options) ? undefined : spare.find((name) => isNearMiss(field, name));
    if (near !== undefined)
      throw new Error(`${place}: there is no column ${quoted(field)}. ${nearMissRemedy(field, near)}`);
  }
  return positions;
}
