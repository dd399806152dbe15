import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { deserializeTCompactProtocol } from "hyparquet/src/thrift.js";
import { ByteWriter } from "hyparquet-writer";
import { serializeTCompactProtocol } from "hyparquet-writer/src/thrift.js";
import { afterAll } from "vitest";

const root = mkdtempSync(join(tmpdir(), "clearset-columnar-"));
let made = 0;
afterAll(() => rmSync(root, { recursive: true }));

export const newPath = (extension) => join(root, `file-${made++}.${extension}`);
export const dataFile = (name) => fileURLToPath(new URL(`data/${name}`, import.meta.url));

/** A new folder that holds `files`, by their paths inside it. */
export function folderOf(files = {}) {
  const folder = join(root, `folder-${made++}`);
  mkdirSync(folder);
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

export function fileOf(extension, content) {
  const path = newPath(extension);
  writeFileSync(path, content);
  return path;
}

let connection: Promise<import("@duckdb/node-api").DuckDBConnection> | undefined;

/** The result's rows, as JavaScript values. */
export async function duck(sql) {
  connection ??= import("@duckdb/node-api")
    .then(({ DuckDBInstance }) =>
      DuckDBInstance.create(":memory:", { threads: "1", autoinstall_known_extensions: "false" }),
    )
    .then((instance) => instance.connect());
  return (await (await connection).runAndReadAll(sql)).getRowObjectsJS();
}

/** The result of `query`, as DuckDB writes it. */
export async function duckParquet(query, options = "", path = newPath("parquet")) {
  await duck(`COPY (${query}) TO '${path}' (FORMAT parquet ${options && `, ${options}`})`);
  return path;
}

/** A copy of a Parquet file whose footer `edit` has changed. It gets the thrift struct, with fields by number. */
export function withFooter(path, edit) {
  const bytes = readFileSync(path);
  const start = bytes.length - 8 - bytes.readUint32LE(bytes.length - 8);
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const footer = deserializeTCompactProtocol({ view, offset: start });
  edit(footer);
  const writer = new ByteWriter();
  serializeTCompactProtocol(writer, footer);
  writer.appendUint32(writer.offset);
  return fileOf("parquet", Buffer.concat([bytes.subarray(0, start), writer.getBytes(), Buffer.from("PAR1")]));
}

/** A value in terms that JSON has. */
export function plain(value) {
  if (value instanceof Uint8Array) return Buffer.from(value).toString("hex");
  if (value instanceof Date) return value.toISOString();
  if (value instanceof Map || value instanceof Set || Array.isArray(value)) return Array.from(value, plain);
  if (typeof value === "bigint") return String(value);
  if (typeof value !== "object" || value === null) return value;
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, plain(item)]));
}

export const typesOf = (dataset) => Object.fromEntries(dataset.schema.fields.map(({ name, type }) => [name, type]));
