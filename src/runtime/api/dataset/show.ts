import { fieldReader } from "../../io/field-reader.ts";
import { printable } from "../../printable.ts";
import { decimalText } from "../../schema/decimals.ts";
import { memberFor } from "../../schema/mixed.ts";
import type { DataType, Field, OpenType } from "../../schema/types.ts";
import { tagValues } from "../../schema/union.ts";

const LEAST_WIDTH = 3;
const WIDE =
  /^[\u1100-\u115f\u2e80-\u303e\u3041-\ua4cf\ua960-\ua97f\uac00-\ud7a3\uf900-\ufaff\ufe10-\ufe19\ufe30-\ufe6f\uff00-\uff60\uffe0-\uffe6\u{20000}-\u{3fffd}\p{Emoji_Presentation}]|\ufe0f/u;
const INVISIBLE = /^[\p{M}\p{Cf}]+$/u;

const hex = (code: number, digits: number): string => code.toString(16).toUpperCase().padStart(digits, "0");

/** What a terminal draws as single characters. */
function glyphs(text: string): string[] {
  return /^[ -~]*$/.test(text) ? [...text] : Array.from(new Intl.Segmenter().segment(text), (part) => part.segment);
}

function widthOf(text: string): number {
  return glyphs(text).reduce((width, glyph) => width + (INVISIBLE.test(glyph) ? 0 : WIDE.test(glyph) ? 2 : 1), 0);
}

function truncated(text: string, most: number): string {
  // No glyph in real text takes 32 units, so a huge cell need not be segmented whole.
  const parts = most === 0 ? [] : glyphs(text.slice(0, 32 * (most + 1)));
  if (parts.length <= most) return text;
  return most > LEAST_WIDTH ? `${parts.slice(0, most - 3).join("")}...` : parts.slice(0, most).join("");
}

function structText(value: Record<string, unknown>, fields: readonly Field[]): string {
  return `{${fields.map(({ name, type }) => cellText(fieldReader(name)(value), type)).join(", ")}}`;
}

function cellText(value: unknown, type: DataType): string {
  if (value === null || value === undefined) return "NULL";
  if (value instanceof Date)
    return value
      .toISOString()
      .replace("T", " ")
      .replace(/\.?0*Z$/, "");
  if (value instanceof Uint8Array) return `[${Array.from(value, (byte) => hex(byte, 2)).join(" ")}]`;
  if (type.kind === "reference") return cellText(value, type.target());
  if (type.kind === "mixed") return cellText(value, memberFor(type, value) ?? type.members[0]);
  if (type.kind === "open") {
    const entryText = ({ name, type }: Field): string => `${name} -> ${cellText(fieldReader(name)(value), type)}`;
    return `{${keysShown(type, [value]).map(entryText).join(", ")}}`;
  }
  if (type.kind === "struct") return structText(value as Record<string, unknown>, type.fields);
  if (type.kind === "union") {
    const row = value as Record<string, unknown>;
    const variant = type.variants.find((it) => tagValues(it, type.tag).includes(row[type.tag] as string));
    return structText(row, variant?.fields ?? []);
  }
  if (type.kind === "array")
    return `[${Array.from(value as unknown[], (item) => cellText(item, type.element)).join(", ")}]`;
  if (type.kind === "double" && type.places !== undefined) return decimalText(value as number, type.places);
  if (type.kind !== "map") return String(value);
  const entries = value instanceof Map ? [...value] : Object.entries(value);
  return `{${entries.map(([key, item]) => `${cellText(key, type.key)} -> ${cellText(item, type.value)}`).join(", ")}}`;
}

/** A column for each key that these open rows have. */
export function keysShown({ fields, rest }: OpenType, rows: readonly object[]): Field[] {
  const names = new Set([...rows.flatMap(Object.keys), ...fields.map(({ name }) => name)]);
  return Array.from(names, (name) => fields.find((field) => field.name === name) ?? { name, type: rest });
}

/** Spark's table of the first `count` rows. Cells are cut to `most` characters and set right; with 0, whole and left. */
export function formatTable(
  columns: readonly Field[],
  rows: readonly Record<string, unknown>[],
  count: number,
  most: number,
): string {
  const cellsOf = (row: Record<string, unknown>): string[] =>
    columns.map(({ name, type }) => truncated(printable(cellText(fieldReader(name)(row), type)), most));
  const table = [columns.map(({ name }) => printable(name)), ...rows.slice(0, count).map(cellsOf)];
  const widths = columns.map((_, i) => table.reduce((width, cells) => Math.max(width, widthOf(cells[i])), LEAST_WIDTH));
  const pad = (cell: string, index: number): string => {
    const space = " ".repeat(widths[index] - widthOf(cell));
    return most === 0 ? cell + space : space + cell;
  };
  const rule = `+${widths.map((width) => "-".repeat(width)).join("+")}+`;
  const [header, ...body] = table.map((cells) => `|${cells.map(pad).join("|")}|`);
  const footer = rows.length > count ? [`only showing top ${count} ${count === 1 ? "row" : "rows"}`] : [];
  return [rule, header, rule, ...body, rule, ...footer].join("\n");
}
