import { DAY } from "../../../expression/date-text.ts";
import type { Path } from "../../../expression/nodes.ts";
import type { ScanRequest } from "../../../plan/source.ts";
import { isDay, TIMESTAMP } from "../../../schema/build.ts";
import { storedFields } from "../../../schema/columns.ts";
import { dayText, isDayNumber } from "../../../schema/days.ts";
import type { DataType, StructType } from "../../../schema/types.ts";
import { findColumns } from "../../match-columns.ts";
import { Arena, viewAs } from "../columnar/arena.ts";
import { compareBytes, concatBytes, utf8Of } from "../columnar/bytes.ts";
import { findCast } from "../columnar/casts.ts";
import { GREGORIAN_START } from "../columnar/julian.ts";
import { absentValue } from "../columnar/vectors.ts";
import { arrayFor } from "./encodings.ts";
import type { RowGroup, Statistics } from "./footer.ts";
import type { Leaf, ParquetField } from "./schema.ts";

/** Text is bounded in UTF-8, since a bound may be cut in the middle of a character. Dates are milliseconds. */
export type Bound = number | bigint | Uint8Array;

/** What a row group's statistics prove about one column, in terms of its declared type. */
export interface ColumnBounds {
  readonly type: DataType;
  /** Null and NaN, where they may occur. The bounds say nothing of them. */
  readonly specials: readonly unknown[];
  readonly hasOrdinaryValues: boolean;
  readonly range?: readonly [min: Bound, max: Bound];
}

/** No UTF-8 text has this byte, so it sorts after whatever was cut off. */
const PAST_ALL_TEXT = Uint8Array.of(0xff);

function textRange({ min, max, maxIsCut }: Required<Statistics>, { type }: ParquetField): ColumnBounds["range"] {
  const isText = type.kind === "string" || type.kind === "binary";
  return isText && compareBytes(min, max) <= 0 ? [min, maxIsCut ? concatBytes([max, PAST_ALL_TEXT]) : max] : undefined;
}

/** The bounds go through the same conversion as the values, and each such conversion keeps order. */
function numberRange({ min, max }: Required<Statistics>, field: ParquetField, type: DataType): ColumnBounds["range"] {
  const leaf = field.leaf as Leaf;
  if (leaf.physical === "boolean") return type.kind === "boolean" ? [min[0] & 1, max[0] & 1] : undefined;
  const Stored = arrayFor(leaf, field.type);
  const isNumbers = leaf.physical !== "bytes" && leaf.physical !== "fixed";
  if (!isNumbers || min.length !== Stored.BYTES_PER_ELEMENT || max.length !== min.length) return undefined;
  const values = viewAs(Stored, Uint8Array.of(...min, ...max));
  let isRefused = false;
  const refuse = () => {
    isRefused = true;
  };
  const vector = findCast(field.type, type, {})?.({ kind: "numbers", length: 2, values }, refuse, new Arena());
  if (isRefused || vector?.kind !== "fixed") return undefined;
  const [least, most] = vector.values;
  // Two Julian days can become one, which puts their hours out of order.
  if (field.type.kind === "timestamp" && field.type.isJulian && least < GREGORIAN_START) return undefined;
  return least <= most ? [least, most] : undefined;
}

/** A Day is bounded as the text that it is. Stored text would not do, since it may be spelled otherwise. */
function dayRange(statistics: Required<Statistics>, field: ParquetField): ColumnBounds["range"] {
  const days = numberRange(statistics, field, TIMESTAMP)?.map((time) => Number(time) / DAY);
  if (field.type.kind !== "date" || !days?.every(isDayNumber)) return undefined;
  return [utf8Of(dayText(days[0])), utf8Of(dayText(days[1]))];
}

export function rangeOf(
  statistics: Statistics,
  field: ParquetField,
  type: DataType,
  { timeZone }: ScanRequest["options"],
): ColumnBounds["range"] {
  // A zone moves the bounds, and where its clocks skip an hour, out of order.
  const isLocal = field.type.kind === "date" || (field.type.kind === "timestamp" && field.type.isLocal);
  const isRezoned = isLocal && timeZone !== undefined && !isDay(type);
  if (!statistics.min || !statistics.max || isRezoned) return undefined;
  const rangeAs = isDay(type) ? dayRange : type.kind === "string" ? textRange : numberRange;
  return rangeAs(statistics as Required<Statistics>, field, type);
}

export function leafAt(
  path: Path,
  root: ParquetField,
  row: StructType,
): { field: ParquetField; type: DataType } | undefined {
  let field = root;
  let type: DataType = row;
  for (const name of path) {
    if (type.kind !== "struct" || field.type.kind !== "struct") return undefined;
    const index: number = type.fields.findIndex((declared) => declared.name === name);
    const wanted = storedFields(type).map((declared) => declared.name);
    const names = field.children.map((child) => child.name);
    field = field.children[findColumns(wanted, names, "")[index]];
    if (!field) return undefined;
    type = type.fields[index].type;
  }
  return field.leaf && { field, type };
}

export function columnBounds(
  path: Path,
  root: ParquetField,
  { type: row, options }: Pick<ScanRequest, "type" | "options">,
  group: RowGroup,
): ColumnBounds | undefined {
  const { field, type } = leafAt(path, root, row) ?? {};
  const statistics = field && group.statistics(field);
  if (!field || !type || !statistics) return undefined;
  const { nullCount, nanCount, min } = statistics;
  // Such nulls are bad rows, which the user should hear of.
  if (nullCount && !type.absent) return undefined;
  const specials: unknown[] = [];
  if (type.absent && field.levels.definition > 0 && nullCount !== 0) specials.push(absentValue(type));
  if (field.type.kind === "float" && nanCount !== 0) specials.push(Number.NaN);
  const range = rangeOf(statistics, field, type, options);
  return { type, specials, hasOrdinaryValues: nullCount !== group.rows || min !== undefined, range };
}
