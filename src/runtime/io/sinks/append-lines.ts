// More rows for a CSV or JSON file, spelled as the file spells its own.
import type { OpenInput } from "../../plan/input.ts";
import type { Outgoing } from "../../plan/sink.ts";
import type { FileSpec } from "../../plan/source.ts";
import { structType } from "../../schema/build.ts";
import type { Field } from "../../schema/types.ts";
import { EVERYTHING, readAt } from "../bytes/read-at.ts";
import { findTable } from "../formats/csv/layout.ts";
import { findFrame } from "../formats/json/layout.ts";
import { RecordScanner } from "../formats/json/records.ts";
import { type Json, treeOf } from "../formats/json/tree.ts";
import { CARRIAGE_RETURN, LINE_FEED, SPACE } from "../formats/text/ascii.ts";
import { decodeLeniently } from "../formats/text/charset.ts";
import { describeFile } from "../formats/text/describe.ts";
import { openText, type TextFile } from "../formats/text/file.ts";
import { runsOfFile } from "../formats/text/runs.ts";
import { findColumns, listNames } from "../match-columns.ts";
import { type Chunks, fileBytes, gzipped } from "./file-bytes.ts";

const namesOf = (fields: readonly Field[]): string[] => fields.map(({ name }) => name);

function refuse(file: TextFile, reason: string): never {
  throw new Error(`Cannot append to ${file.path}: ${reason}.`);
}

function disagree(file: TextFile, theirs: readonly string[], fields: readonly Field[]): never {
  return refuse(file, `its columns are ${listNames(theirs)}, but the new rows have ${listNames(namesOf(fields))}`);
}

/** The file's last two bytes before `end`, after decompression. */
function bytesBefore(file: TextFile, end: number): Uint8Array {
  const last = new Uint8Array(2);
  if (!file.isGzip) {
    const at = Math.min(end, file.size);
    readAt(file, last.subarray(Math.max(2 - at, 0)), Math.max(at - 2, 0));
    return last;
  }
  const [source, block] = [openText(file, 0), new Uint8Array(64 << 10)];
  try {
    for (let left = end, count = -1; count !== 0; left -= count) {
      count = source.read(block, 0, Math.min(block.length, left));
      last.set([...last, ...block.subarray(Math.max(count - 2, 0), count)].slice(-2));
    }
    return last;
  } finally {
    source.close();
  }
}

function isBlank(file: TextFile): boolean {
  const [source, head] = [openText(file, file.start), new Uint8Array(64 << 10)];
  source.read(head, 0, head.length);
  source.close();
  return head.every((byte) => byte <= SPACE);
}

function likeCsv(file: TextFile, spec: FileSpec): FileSpec {
  const { fields } = spec.columns;
  const { header, delimiter } = spec.options;
  const table = findTable(file, { header, delimiter });
  if (table === undefined) return spec;
  const { names, layout } = table;
  // Without a header there are no names to compare, but `header: false` is also how people ask for no second one.
  const positions = header === false ? [...fields.keys()] : findColumns(namesOf(fields), names, file.path);
  if (names.length !== fields.length || positions.includes(-1)) disagree(file, names, fields);
  if (layout.dialect.quote !== '"' || layout.dialect.isPadded)
    refuse(file, "it quotes or pads its cells in another way");
  return {
    ...spec,
    columns: structType(names.map((_, position) => fields[positions.indexOf(position)])),
    options: { ...spec.options, header: false, delimiter: layout.dialect.delimiter },
    endsLinesWithCr: bytesBefore(file, header === false ? Infinity : layout.start).includes(CARRIAGE_RETURN),
  };
}

/** Undefined for a file with no rows. */
function firstJsonRow(file: TextFile): Json | undefined {
  const frame = findFrame(file);
  const isArray = frame ? frame.framing === "array" : !isBlank(file);
  if (isArray) refuse(file, "it is one JSON array, and only a file of one object a line can grow");
  if (frame === undefined) return undefined;
  for (const [{ count, marks }, { arena }] of runsOfFile(file, new RecordScanner(frame.framing), frame.start)) {
    if (count > 0) return treeOf(decodeLeniently(arena.bytes, marks[0], marks[1]));
  }
  return refuse(file, "it is not JSON");
}

/** The first row speaks for the file. It may leave out a key whose value is absent. */
function likeJson(file: TextFile, spec: FileSpec): FileSpec {
  const { fields } = spec.columns;
  const first = firstJsonRow(file);
  if (first === undefined) return spec;
  if (!(first instanceof Map)) refuse(file, "its rows are not objects");
  const keys = [...first.keys()];
  const positions = findColumns(namesOf(fields), keys, file.path);
  const lacksOurs = fields.some(({ type }, index) => positions[index] < 0 && !type.absent);
  if (lacksOurs || keys.some((_, position) => !positions.includes(position))) disagree(file, keys, fields);
  return spec;
}

export async function moreLines(old: OpenInput, spec: FileSpec, rows: Outgoing): Promise<Chunks> {
  await old.load(EVERYTHING);
  if (old.file.size === 0) return fileBytes(spec, rows);
  const file = describeFile(old.file, {});
  if (file.encoding !== undefined) refuse(file, `it is in ${file.encoding}, and rows are written in UTF-8`);
  const like = (spec.format === "csv" ? likeCsv : likeJson)(file, spec);
  const lines = await fileBytes({ ...like, options: { ...like.options, compression: undefined } }, rows);
  const [, last] = bytesBefore(file, Infinity);
  const needsBreak = last !== 0 && last !== LINE_FEED && last !== CARRIAGE_RETURN;
  async function* chunks(): Chunks {
    if (needsBreak) yield like.endsLinesWithCr ? Uint8Array.of(CARRIAGE_RETURN, LINE_FEED) : Uint8Array.of(LINE_FEED);
    yield* lines;
  }
  // Gzip files that follow each other are one gzip file.
  return file.isGzip ? gzipped(chunks()) : chunks();
}
