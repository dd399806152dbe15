import { looseName } from "../../../nearest-name.ts";
import type { Field } from "../../../schema/types.ts";
import { cellText, type Dialect, isQuoted } from "./dialect.ts";
import type { SampleRow } from "./sample.ts";

/** Spark's name for a column that has none. */
export const nameAt = (position: number): string => `_c${position}`;

/** The names in a header. One that repeats gets its number, as in `total_1` and `total_2`. */
export function columnNames(header: SampleRow, dialect: Dialect, fields: readonly Field[] = []): string[] {
  const declared = new Set(fields.map(({ name }) => name));
  const names = header.cells.map((cell, position) => {
    const exact = cellText(cell, dialect) ?? "";
    if (declared.has(exact)) return exact;
    return (isQuoted(cell, dialect) ? exact : exact.trim()) || nameAt(position);
  });
  const taken = new Set<string>();
  const repeated = new Set(names.filter((name) => taken.has(name) || !taken.add(name)));
  return names.map((name) => {
    // A field of this name is ambiguous, which matching reports.
    if (!repeated.has(name) || fields.some((field) => looseName(field.name) === looseName(name))) return name;
    let number = 1;
    while (taken.has(`${name}_${number}`)) number++;
    taken.add(`${name}_${number}`);
    return `${name}_${number}`;
  });
}
