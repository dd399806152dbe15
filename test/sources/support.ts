import { mkdtempSync, readdirSync, readFileSync, rmSync, statSync } from "node:fs";
import { createServer } from "node:http";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { dataset, Encoders as E } from "clearset";
import { onTestFinished } from "vitest";

export const FORMATS = ["csv", "json", "parquet", "arrow"];

export const encoder = E.struct({ id: E.int, name: E.string, score: E.double });
export const rowsUpTo = (length, tag = "é") =>
  Array.from({ length }, (_, id) => ({ id, name: `${tag}, "${id % 97}"\n`, score: id / 8 }));
export const table = (rows) => dataset(rows, encoder);

export function newFolder() {
  const folder = mkdtempSync(join(tmpdir(), "clearset-"));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

export async function bytesOf(ds, format) {
  const path = join(newFolder(), "data");
  await ds.write[format](path);
  return readFileSync(path);
}

export function* chunksOf(bytes, size) {
  for (let at = 0; at < bytes.length; at += size) yield bytes.subarray(at, at + size);
}

export const pause = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));
export const failureOf = (work) =>
  work.then(
    () => Promise.reject(new Error("It should have failed.")),
    (error) => error,
  );

/** The address of a server on loopback that lives as long as the test. */
export async function listen(handle) {
  const server = createServer(handle);
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  onTestFinished(() => {
    server.closeAllConnections();
    server.close();
  });
  return `http://127.0.0.1:${server.address().port}`;
}

/** Answers as a file server does, and gives the number of bytes sent. With `cutAfter` it drops the connection. */
export function sendBytes(request, response, bytes, { etag, ranges = true, cutAfter } = {}) {
  const [, from, to] = (ranges && /^bytes=(\d*)-(\d*)$/.exec(request.headers.range ?? "")) || [];
  const start = from === undefined ? 0 : from === "" ? Math.max(bytes.length - to, 0) : Number(from);
  const body = bytes.subarray(start, from && to ? Number(to) + 1 : undefined);
  if (from !== undefined && body.length === 0) return response.writeHead(416).end() && 0;
  response.writeHead(from === undefined ? 200 : 206, {
    "content-length": body.length,
    ...(etag && { etag }),
    ...(from !== undefined && { "content-range": `bytes ${start}-${start + body.length - 1}/${bytes.length}` }),
  });
  if (cutAfter < body.length) response.write(body.subarray(0, cutAfter), () => response.destroy());
  else response.end(body);
  return body.length;
}

export const keyed = E.struct({ id: E.int, key: E.int });
export const keyedRows = (length, keys) => Array.from({ length }, (_, id) => ({ id, key: id % keys }));
export const byKey = (rows) => rows.toSorted((a, b) => a.key - b.key);

/** Without the random part of a part's name. */
export const steadyNames = (paths) => paths.map((path) => path.replace(/(part-\d+)-\w+/, "$1")).sort();
export const filesIn = (folder) =>
  steadyNames(readdirSync(folder, { recursive: true }).filter((path) => statSync(join(folder, path)).isFile()));
