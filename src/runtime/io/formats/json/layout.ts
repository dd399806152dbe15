import { looseName } from "../../../nearest-name.ts";
import { isScalar } from "../../../schema/build.ts";
import type { Field } from "../../../schema/types.ts";
import { quoted } from "../../bad-row.ts";
import { CLOSE_BRACKET, OPEN_BRACE, OPEN_BRACKET } from "../text/ascii.ts";
import { decodeLeniently } from "../text/charset.ts";
import { openText, type TextFile } from "../text/file.ts";
import { runsOfFile } from "../text/runs.ts";
import type { Layout } from "../text/syntax.ts";
import { TextWindow } from "../text/window.ts";
import { partsOf } from "./members.ts";
import { type Framing, RecordScanner } from "./records.ts";
import { Skipper, skipSpace } from "./skipper.ts";
import { type Json, treeOf } from "./tree.ts";

const HEAD_BYTES = 64 << 10;
const LONGEST_LEAD = 64;

export interface Frame extends Layout {
  readonly framing: Framing;
}

export interface JsonLayout extends Frame {
  /** Each row is itself the value of the one column, rather than an object that has it. */
  readonly isBare: boolean;
  /** The text, as Latin-1, on either side of the second row's start. Where it recurs, another row probably starts. */
  readonly lead?: readonly [before: string, after: string];
}

/** Moves past white space. False at the end of the file. */
function findText(window: TextWindow): boolean {
  for (;;) {
    window.start = Math.min(skipSpace(window.arena.bytes, window.start), window.end);
    if (window.isLast || window.end - window.start >= HEAD_BYTES) return window.start < window.end;
    window.extend(HEAD_BYTES);
  }
}

/** Undefined for a file with no rows. */
export function findFrame(file: TextFile): Frame | undefined {
  const window = new TextWindow(openText(file, file.start), file.start);
  try {
    if (!findText(window)) return undefined;
    const {
      arena: { bytes },
      start,
      end,
    } = window;
    const firstEnd = Skipper.of(window.arena).kernels.value(start, 0);
    const hasMore = firstEnd >= 0 && skipSpace(bytes, firstEnd) < end;
    if (bytes[start] !== OPEN_BRACKET || (hasMore && bytes[skipSpace(bytes, firstEnd)] === OPEN_BRACKET)) {
      const first = bytes.toString("latin1", start, firstEnd >= 0 ? firstEnd : start + LONGEST_LEAD);
      const spansLines = (firstEnd >= 0 ? /[\r\n]/ : /^\{\s*[\r\n]\s*"/).test(first);
      return { start: window.offset, framing: spansLines ? "sequence" : "lines" };
    }
    window.start++;
    if (!findText(window))
      throw new Error(`${file.path}: the array that starts the file never ends. It may have been cut short.`);
    const frame: Frame = { start: window.offset, framing: "array" };
    if (window.arena.bytes[window.start++] !== CLOSE_BRACKET) return frame;
    return findText(window) ? frame : undefined;
  } finally {
    window.close();
  }
}

/** Whether a file whose first row is `row` holds `field`'s values themselves. */
function holdsBareValues(row: string, { name, type }: Field): boolean {
  if (name !== "value") return false;
  if (!row.startsWith("{")) return true;
  const keys = [...(treeOf(row) as Map<string, unknown>).keys()];
  return !isScalar(type) && type.kind !== "array" && !keys.some((key) => looseName(key) === name);
}

function hasField(tree: Json, names: ReadonlySet<string>): boolean {
  return tree instanceof Map && [...tree.keys()].some((key) => names.has(looseName(key)));
}

/** The path to an array of objects that have some of `names`, a few levels down at most. */
function pathToRows(tree: Json, names: ReadonlySet<string>, levels: number): string | undefined {
  for (const [key, value] of tree instanceof Map && levels > 0 ? tree : []) {
    if (Array.isArray(value) && hasField(value[0] ?? null, names)) return key;
    const rest = pathToRows(value, names, levels - 1);
    if (rest !== undefined) return `${key}.${rest}`;
  }
  return undefined;
}

/** Refuses a first row that has none of the fields, but wraps rows that do. With nullable fields it would pass for one. */
function checkForWrapper(file: TextFile, keys: readonly string[], row: () => string, fields: readonly Field[]): void {
  const names = new Set(fields.map(({ name }) => looseName(name)));
  if (keys.some((key) => names.has(looseName(key)))) return;
  const path = pathToRows(treeOf(row()), names, 3);
  if (path === undefined) return;
  throw new Error(
    `${file.path}: the declared fields are inside an array. To read its items, set the at option to ${quoted(path)}.`,
  );
}

function leadOf(bytes: Buffer, [start, end, nextStart, nextEnd]: Int32Array): JsonLayout["lead"] {
  const opening = (from: number, to: number): string =>
    /^(?:\{[^:]*:|[{["])?/.exec(bytes.toString("latin1", from, Math.min(to, from + LONGEST_LEAD)))?.[0] ?? "";
  const [first, second] = [opening(start, end), opening(nextStart, nextEnd)];
  const before = bytes.toString("latin1", first === "" ? end : end - 1, nextStart);
  return [before, first === second ? first : second.slice(0, 1)];
}

export function findLayout(file: TextFile, fields: readonly Field[]): JsonLayout | undefined {
  const frame = findFrame(file);
  if (frame === undefined) return undefined;
  const scanner = new RecordScanner(frame.framing);
  for (const [{ count, marks }, { arena }] of runsOfFile(file, scanner, frame.start, frame.start + HEAD_BYTES)) {
    if (count === 0) continue;
    const first = (): string => decodeLeniently(arena.bytes, marks[0], marks[1]);
    const isBare = fields.length === 1 && holdsBareValues(first(), fields[0]);
    if (!isBare && arena.bytes[marks[0]] === OPEN_BRACE && file.rewrite === undefined) {
      const keys = Array.from(partsOf(Skipper.of(arena), marks[0]), ({ name = "" }) => name);
      checkForWrapper(file, keys, first, fields);
    }
    return { ...frame, isBare, lead: count > 1 && frame.framing !== "lines" ? leadOf(arena.bytes, marks) : undefined };
  }
  return { ...frame, isBare: false };
}
