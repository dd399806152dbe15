import { inspect } from "node:util";
import { gzipSync } from "node:zlib";
import { dataset, Encoders as E, read } from "clearset";
import { beforeEach, describe, expect, test } from "vitest";
import { tuning } from "../../src/runtime/settings.ts";
import { tuned } from "../support/tuned.ts";
import { bytesOf, encoder, FORMATS, failureOf, listen, pause, rowsUpTo, sendBytes, table } from "./support.ts";

const [ROWS, OTHER_ROWS] = [rowsUpTo(4000), rowsUpTo(4000).reverse()];

beforeEach(() => {
  tuning.retryMilliseconds = 1;
});

/** `optionsFor` gets each request's number, from 1, and may answer it. */
async function serve(bytes, optionsFor = () => ({})) {
  const server = { requests: 0, sent: 0, url: "" };
  server.url = await listen((request, response) => {
    const options = optionsFor(++server.requests, response, request);
    if (options === response) return;
    server.sent += sendBytes(request, response, options?.bytes ?? bytes, { etag: '"1"', ...options });
  });
  return server;
}

describe.each(FORMATS)("%s", (format) => {
  let file: Buffer;
  const rowsFrom = async (optionsFor) => {
    file ??= await bytesOf(table(ROWS), format);
    const { url } = await serve(file, optionsFor);
    return JSON.stringify(await read[format](url, { encoder }).collect());
  };
  const ALL = JSON.stringify(ROWS);

  test("is read with ranges and without, and without a type", async () => {
    expect(await rowsFrom()).toBe(ALL);
    expect(await rowsFrom(() => ({ ranges: false }))).toBe(ALL);
    const { url } = await serve(await bytesOf(table(ROWS), format));
    expect(await read[format](new URL(url)).take(3)).toEqual(ROWS.slice(0, 3));
  });

  test.each([
    ["where it was", {}],
    ["from the start, without ranges", { ranges: false }],
    ["from the start, without a version", { etag: undefined }],
  ])("after a cut connection it goes on %s", async (_, options) => {
    expect(await rowsFrom((n) => ({ ...options, cutAfter: n <= 3 ? n * 900 : undefined }))).toBe(ALL);
  });

  test("a 503 is tried again, but not for ever", async () => {
    expect(await rowsFrom((n, response) => (n % 3 > 0 ? response.writeHead(503).end() : {}))).toBe(ALL);
    await expect(rowsFrom((_, response) => response.writeHead(503).end())).rejects.toThrow(
      /After 6 attempts, cannot read http:.*: the server answered 503/,
    );
  });

  test("an object that changes is an error", async () => {
    const bytes = await bytesOf(table(OTHER_ROWS), format);
    const CHANGED = "changed while it was being read";
    await expect(rowsFrom((n) => (n > 1 ? { bytes, etag: '"2"' } : { cutAfter: 900 }))).rejects.toThrow(CHANGED);
    await expect(rowsFrom((n, out) => (n > 1 ? out.writeHead(404).end() : { cutAfter: 900 }))).rejects.toThrow(CHANGED);
    const unversioned = (n) => ({ etag: undefined, ranges: false, ...(n > 1 ? { bytes } : { cutAfter: 30_000 }) });
    await expect(rowsFrom(unversioned)).rejects.toThrow(CHANGED);
  });
});

test("two columns of one row group take under a twentieth of the file, and a whole read asks for several at once", async () => {
  const names = ["a", "b", "c", "d", "e", "f"];
  const wide = E.struct({ id: E.int, ...Object.fromEntries(names.map((name) => [name, E.double])) });
  const rows = Array.from({ length: 40_000 }, (_, id) => ({
    id,
    ...Object.fromEntries(names.map((name, index) => [name, Math.sin(id + index)])),
  }));
  const bytes = await tuned({ batchRows: 2000 }, () => bytesOf(dataset(rows, wide), "parquet"));
  const server = await serve(bytes);
  const found = await read.parquet(server.url, { encoder: wide }).filter("id = 9000").select("id", "e").collect();
  expect(found).toEqual([{ id: 9000, e: rows[9000].e }]);
  expect(server.sent).toBeLessThan(bytes.length / 20);

  let [waiting, most] = [0, 0];
  const slow = await listen(async (request, response) => {
    most = Math.max(most, ++waiting);
    await pause(20);
    waiting--;
    sendBytes(request, response, bytes);
  });
  const all = await tuned({ threads: 2, splitBytes: 1000 }, () => read.parquet(slow).select("a", "f").collect());
  expect(all.map(({ f }) => f)).toEqual(rows.map(({ f }) => f));
  expect(most).toBeGreaterThan(2);
});

test("servers that refuse a range from the end, ignore it, or compress it, are read", async () => {
  const bytes = await bytesOf(table(ROWS), "parquet");
  const fromTheEnd = (request) => request.headers.range?.startsWith("bytes=-");
  const servers = [
    (_, response, request) => (fromTheEnd(request) ? response.writeHead(416).end() : {}),
    (_, response, request) => response.setHeader("accept-ranges", "bytes") && { ranges: !fromTheEnd(request) },
    (_, response) => response.setHeader("content-encoding", "gzip") && { bytes: gzipSync(bytes) },
  ];
  for (const optionsFor of servers) {
    expect(await read.parquet((await serve(bytes, optionsFor)).url, { encoder }).collect()).toEqual(ROWS);
  }
});

test("a server that stalls is asked again, then given up, and an abort ends the wait and the connection", async () => {
  const bytes = Buffer.from("value\n1\n");
  let closed = 0;
  const stalled = await listen((_, response) => response.on("close", () => closed++).write("value\n"));
  const signal = AbortSignal.timeout(100);
  expect(await failureOf(read.csv(stalled, { encoder: E.int }).count(signal))).toBe(signal.reason);
  expect(await failureOf(read.csv(stalled).count(AbortSignal.timeout(100)))).toMatchObject({ name: "TimeoutError" });
  await expect.poll(() => closed).toBe(2);
  await tuned({ stallMilliseconds: 200 }, async () => {
    const { url } = await serve(bytes, (n, response) => (n === 1 ? response : {}));
    expect(await read.csv(url, { encoder: E.int }).collect()).toEqual([1]);
    await expect(read.csv(stalled).count()).rejects.toThrow("the server sent nothing");
  });
});

test("a 404 is not tried again, and Retry-After is heeded", async () => {
  const missing = await serve(undefined, (_, response) => response.writeHead(404).end());
  expect([(await failureOf(read.csv(missing.url).count())).status, missing.requests]).toEqual([404, 1]);
  const busy = await serve(undefined, (_, response) => response.writeHead(429, { "retry-after": "9" }).end());
  await failureOf(read.csv(busy.url).count(AbortSignal.timeout(300)));
  expect(busy.requests).toBeLessThanOrEqual(1);
});

test("a password is sent, but is in no plan or error, and does not follow a redirect to another server", async () => {
  const seen = [];
  const other = await listen((request, response) => {
    seen.push(request.headers.authorization);
    response.end("value\nx\n");
  });
  const first = await listen((request, response) => {
    seen.push(request.headers.authorization);
    response.writeHead(request.url.startsWith("/moved") ? 302 : 403, { location: other }).end();
  });
  const secret = (path) => read.csv(`${first.replace("//", "//me:s3cret%2F@")}/${path}?key=s3cret`, { encoder: E.int });
  const shown = [await secret("moved").explain({ extended: true }), await failureOf(secret("moved").collect())];
  expect(seen).toEqual([`Basic ${btoa("me:s3cret/")}`, undefined]);
  shown.push(await failureOf(secret("closed").count()), await failureOf(read.csv("http://me:s3cret/x@[").count()));
  expect(inspect(shown, { depth: 9 })).not.toContain("s3cret");
  expect(shown[1].message).toContain(`${first}/moved, line 2`);
});
