import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, vi } from "vitest";
import { tableOf } from "../../src/runtime/engine/index.ts";
import { compileExpr } from "../../src/runtime/expression/evaluate.ts";
import { diskFiles, openDisk } from "../../src/runtime/io/bytes/disk.ts";
import * as csv from "../../src/runtime/io/formats/csv/index.ts";
import { infer as inferCsv } from "../../src/runtime/io/formats/csv/infer.ts";
import * as json from "../../src/runtime/io/formats/json/index.ts";
import { infer as inferJson } from "../../src/runtime/io/formats/json/infer.ts";
import { fileBytes } from "../../src/runtime/io/sinks/file-bytes.ts";
import { typeName } from "../../src/runtime/schema/describe.ts";
import { finish } from "../../src/runtime/steps.ts";
import { warnOfRead } from "../../src/runtime/warn.ts";
import { tuned } from "../support/tuned.ts";

const FORMATS = { csv: { ...csv, infer: inferCsv }, json: { ...json, infer: inferJson } };
const folder = mkdtempSync(join(tmpdir(), "clearset-text-"));
let files = 0;
afterAll(() => rmSync(folder, { recursive: true }));

export function fileOf(content) {
  const path = join(folder, `file-${files++}`);
  writeFileSync(path, content);
  return path;
}

/** A type from a short spelling: "int", "string?" (nullable), ["int"] (an array), { a: "int" }, or a type itself. */
export function typeOf(spelling) {
  if (typeof spelling === "string") {
    return spelling.endsWith("?") ? { kind: spelling.slice(0, -1), absent: "null" } : { kind: spelling };
  }
  if (Array.isArray(spelling)) return { kind: "array", element: typeOf(spelling[0]) };
  if (typeof spelling.kind === "string") return spelling;
  return { kind: "struct", fields: Object.entries(spelling).map(([name, type]) => ({ name, type: typeOf(type) })) };
}

const strictUtf8 = new TextDecoder("utf-8", { fatal: true, ignoreBOM: true });

function valueAt(vector, type, row) {
  if (vector.kind === "values") return vector.values[row];
  if (vector.nulls?.[row]) return type.absent === "undefined" ? undefined : null;
  if (vector.kind === "bytes") return strictUtf8.decode(vector.bytes.subarray(vector.starts[row], vector.ends[row]));
  const value = vector.values[row];
  return type.kind === "boolean" ? value === 1 : type.kind === "timestamp" ? new Date(value) : value;
}

/**
 * Reads a file as the engine does on several threads: each split by a reader that has seen no other, on a guess first.
 * Without `columns` it infers them. Besides read options it takes `splitBytes`, `select` and `filters`.
 */
export async function readPath(format, path, columns, { splitBytes, select, filters = [], ...allOptions } = {}) {
  const { reader, infer } = FORMATS[format];
  const { onBadRow, ...options } = allOptions;
  const declared = columns ? typeOf(columns) : finish(infer(diskFiles([path]), allOptions));
  const type = select ? typeOf(select) : declared;
  const request = { format, options, skipsBadRows: !!onBadRow, columns: declared, type, filters };
  const rows = [];
  let end: number | undefined;
  const input = openDisk(path);
  await tuned(splitBytes ? { splitBytes } : {}, async () => {
    for await (const split of reader.split(input, request)) {
      let result = readSplit(reader, request, split);
      if (result.seam?.start !== undefined && result.seam.start !== end) {
        result = readSplit(reader, request, { ...split, resumeAt: end });
      }
      if (result.error) throw result.error;
      for (const row of result.badRows ?? []) onBadRow(row);
      for (const warning of result.warnings ?? []) warnOfRead(allOptions, warning);
      for (const row of result.rows) rows.push(row);
      end = result.seam?.end;
    }
  }).finally(input.close);
  return rows;
}

function readSplit(format, request, split) {
  const reader = format.open(request);
  const tests = reader.remainingFilters.map((filter) => compileExpr(filter));
  const rows = [];
  const outcome = reader.read(split, ({ length, vector }) => {
    for (let index = 0; index < length; index++) {
      const entries = request.type.fields.map(({ name, type }) => [
        name,
        valueAt(vector.children.get(name), type, index),
      ]);
      const row = Object.fromEntries(entries);
      if (tests.every((test) => test(row))) rows.push(row);
    }
    return true;
  });
  reader.close();
  return { ...outcome, rows };
}

export const readCsv = (content, columns?, options?) => readPath("csv", fileOf(content), columns, options);
export const readJson = (content, columns?, options?) => readPath("json", fileOf(content), columns, options);

/** The inferred type of each column, such as "int" or "string?". */
export function inferred(format, content, options = {}) {
  const { fields } = finish(FORMATS[format].infer(diskFiles([content].flat().map(fileOf)), options));
  return Object.fromEntries(fields.map(({ name, type }) => [name, typeName(type) + (type.absent ? "?" : "")]));
}

export async function written(format, columns, rows, options = {}) {
  const type = typeOf(columns);
  async function* batches() {
    yield* tableOf(rows, type).batches;
  }
  const pieces = [];
  for await (const piece of await fileBytes({ format, columns: type, options }, { columns: type, batches: batches() }))
    pieces.push(piece);
  return Buffer.concat(pieces).toString();
}

/** The rows, and the line and column of each that was skipped. */
export async function skipping(read, content, columns, options = {}) {
  const bad = [];
  const rows = await read(content, columns, { ...options, onBadRow: ({ line, column }) => bad.push([line, column]) });
  return { rows, bad };
}

/** What `work` prints as warnings. */
export async function warningsOf(work) {
  const warn = vi.spyOn(console, "warn").mockImplementation(() => {});
  try {
    await work();
    return warn.mock.calls.map(([message]) => message);
  } finally {
    warn.mockRestore();
  }
}
