import { resolved } from "../../../schema/build.ts";
import { memberOfSort } from "../../../schema/mixed.ts";
import type { DataType, Field, ScalarKind } from "../../../schema/types.ts";
import { mixedCell } from "../json/mixed.ts";
import { textsAt } from "../json/paths.ts";
import { parseJson, tryParseJson } from "../json/tree.ts";
import { valueReader } from "../json/values.ts";
import { APOSTROPHE, CARRIAGE_RETURN, nextLine, SPACE } from "../text/ascii.ts";
import { isStoredAsBytes } from "../text/cells.ts";
import type { Conventions, Step } from "../text/conventions.ts";
import { absentValue, explained, mayBeEmpty, NULL_MARKER, scalarReader } from "../text/scalars.ts";
import type { Doubt, Place, Run, Syntax, TextOptions } from "../text/syntax.ts";
import type { TextWindow } from "../text/window.ts";
import { cellText } from "./dialect.ts";
import { doubtOf } from "./doubts.ts";
import type { CsvLayout } from "./layout.ts";
import { fieldEnd } from "./rows.ts";
import { demandsOf, ShapeScanner } from "./shape.ts";

/** A nested value is JSON inside its cell. */
function nestedReader(type: DataType, declared: DataType, conventions: Conventions): (text: string) => unknown {
  const read = valueReader(type, declared, conventions);
  const shape = resolved(type);
  const parse = shape.kind === "mixed" ? (text: string) => mixedCell(shape, text) : parseJson;
  const takesText = shape.kind === "mixed" && memberOfSort(shape, "string") !== undefined;
  return (text) => {
    try {
      const isMarker = takesText ? text === "" && type.absent : NULL_MARKER.test(text.trim());
      if (!isMarker && !conventions.nullValues.has(text.trim())) return read(parse(text));
      if (type.absent) return absentValue(type);
      throw mayBeEmpty();
    } catch (error) {
      throw explained(error, type, text);
    }
  };
}

export class CsvSyntax extends ShapeScanner implements Syntax {
  readonly emitIsAbsent = "start === end";
  readonly fixesDecimalPoint = false;
  readonly escapeByte: number;
  readonly hasSemicolons: boolean;
  readonly #layout: CsvLayout;
  readonly #fields: readonly Field[];
  readonly #options: TextOptions;
  /** The bytes besides the quote that, inside quotes, do not stand for themselves. */
  readonly #rewritten: readonly number[];

  constructor(layout: CsvLayout, fields: readonly Field[], options: TextOptions) {
    super(layout, demandsOf(fields, layout));
    this.#layout = layout;
    this.#fields = fields;
    this.#options = options;
    const { escape: mark, standsFor, delimiter } = layout.dialect;
    this.#rewritten = [mark, standsFor && delimiter].flatMap((text) => (text ? [text.charCodeAt(0)] : []));
    this.escapeByte = this.rows.quote;
    this.hasSemicolons = layout.dialect.delimiter === ";";
  }

  guessStart({ arena, start, end }: TextWindow): number {
    return nextLine(arena.bytes, start, end);
  }

  span({ marks, bases }: Run, bytes: Uint8Array, row: number, column: number): readonly [number, number] {
    const position = this.#layout.positions[column];
    if (position < 0) return [0, 0];
    return [marks[bases[row] + position] + 1, fieldEnd(bytes, marks, bases[row] + position + 1)];
  }

  doubt(text: string, place: Place): Doubt | undefined {
    return doubtOf(text, place, this.#layout, this.#options.skipFooter);
  }

  unescape(bytes: Uint8Array, start: number, end: number, to: number): number {
    const { quote } = this.rows;
    if (this.#rewritten.length > 0) return -1;
    if (start === end || bytes[start] !== quote || bytes[end - 1] !== quote || bytes[start + 1] === APOSTROPHE)
      return -1;
    let out = to;
    for (let at = start + 1; at < end - 1; at += bytes[at] === quote ? 2 : 1) bytes[out++] = bytes[at];
    return out;
  }

  converter(column: number, type: DataType, conventions: Conventions): (cell: string) => unknown {
    const isScalar = isStoredAsBytes(type) || type.kind === "binary";
    const read = isScalar
      ? scalarReader(type, conventions)
      : nestedReader(type, this.#fields[column].type, conventions);
    return (cell) => {
      const text = cellText(cell, this.#layout.dialect);
      return text === null && type.absent ? absentValue(type) : read(text ?? "");
    };
  }

  textsIn(cell: string, path: readonly Step[]): readonly string[] {
    const text = cellText(cell, this.#layout.dialect) ?? "";
    return path.length === 0 ? [text] : textsAt(tryParseJson(text), path);
  }

  emitSpan(column: number): string {
    const { positions, width, dialect } = this.#layout;
    const position = positions[column];
    if (position < 0) return "start = end = 0;";
    return [
      `start = marks[base + ${position}] + 1; end = marks[base + ${position + 1}];`,
      position === width - 1 && `if (bytes[end - 1] === ${CARRIAGE_RETURN} && start < end) end--;`,
      dialect.isPadded && `while (bytes[start] === ${SPACE} && start < end) start++;`,
      dialect.isPadded && `while (bytes[end - 1] === ${SPACE} && start < end) end--;`,
    ]
      .filter(Boolean)
      .join(" ");
  }

  emitContent(kind: ScalarKind): string {
    const { quote } = this.rows;
    const isText = kind === "string";
    const isPlain = [
      `bytes[start] !== ${APOSTROPHE}`,
      ...this.#rewritten.map((byte) => `isPlainText(bytes, start, end, ${byte}, 255)`),
    ];
    const unquote = `bytes[end - 1] === ${quote} && start < end && (start++, end--, ${isText ? isPlain.join(" && ") : true})`;
    // A leading space may come before a quote.
    return `(bytes[start] === ${quote} ? ${unquote} : ${isText ? `bytes[start] !== ${SPACE}` : true})`;
  }
}
