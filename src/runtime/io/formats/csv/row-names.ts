// R starts each row with its name, and leaves that column out of the header.

import { isQuoted } from "./dialect.ts";
import { extent, standsOut } from "./header.ts";
import { nameAt } from "./names.ts";
import type { Sample, SampleRow } from "./sample.ts";

export function isOneNameShort([header, ...rows]: readonly SampleRow[]): boolean {
  const width = header.cells.length + 1;
  return rows.every(({ cells }) => cells.length === width) && rows.some((row) => extent(row) === width);
}

/** R quotes all names, and no two rows have the same. A short header alone could as well lack its last name. */
function isFromR({ rows: [header, ...rows], dialect }: Sample): boolean {
  const names = rows.map(({ texts }) => texts[0]);
  const isAllQuoted = [...header.cells, ...rows.map(({ cells }) => cells[0])].every((cell) => isQuoted(cell, dialect));
  const mayBeTitle =
    rows[0].followsBlank || standsOut(rows[0], rows.slice(1)) || (header.cells.length === 1 && names[0] !== "1");
  return isAllQuoted && new Set(names).size === names.length && !mayBeTitle;
}

/** `sample`, with one more name at the start of its header if its rows have names. */
export function withRowNames(sample: Sample, option: boolean | undefined): Sample {
  const [header, ...rows] = sample.rows;
  if (rows.length === 0) return sample;
  const hasNames =
    option === undefined
      ? isOneNameShort(sample.rows) && isFromR(sample)
      : option && rows[0].cells.length > header.cells.length;
  if (!hasNames) return sample;
  const name = nameAt(0);
  return { ...sample, rows: [{ ...header, cells: [name, ...header.cells], texts: [name, ...header.texts] }, ...rows] };
}
