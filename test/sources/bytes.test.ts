import { createReadStream, readdirSync } from "node:fs";
import { join } from "node:path";
import { PassThrough, Readable } from "node:stream";
import { gzipSync } from "node:zlib";
import { Encoders as E, read } from "clearset";
import { describe, expect, test } from "vitest";
import { tuned } from "../support/tuned.ts";
import { bytesOf, chunksOf, encoder, FORMATS, failureOf, newFolder, pause, rowsUpTo, table } from "./support.ts";

const ROWS = rowsUpTo(300);

async function* slowly(chunks) {
  for (const chunk of chunks) {
    await pause(4);
    yield chunk;
  }
}

const GIVERS = {
  "a Buffer": (bytes) => bytes,
  "an ArrayBuffer": (bytes) => new Uint8Array(bytes).buffer,
  "a Blob": (bytes) => new Blob([bytes]),
  "a Response": (bytes) => new Response(bytes),
  "a web stream": (bytes) => new Blob([bytes]).stream(),
  "a Node.js stream": (bytes) => Readable.from(chunksOf(bytes, 1000)),
  "a slow generator": (bytes) => slowly(chunksOf(bytes, bytes.length >> 3)),
  "a function": (bytes) => async () => new Response(bytes),
  "a data URL": (bytes) => new URL(`data:application/octet-stream;base64,${bytes.toString("base64")}`),
};

describe.each(FORMATS)("%s", (format) => {
  test.each(Object.keys(GIVERS))("is read from %s, twice, with a type and without", async (giver) => {
    const bytes = await bytesOf(table(ROWS), format);
    const typed = read[format](GIVERS[giver](bytes), { encoder });
    expect(await typed.collect()).toEqual(ROWS);
    expect(await typed.filter("id >= 298").select("id").collect()).toEqual([{ id: 298 }, { id: 299 }]);
    expect(await read[format](GIVERS[giver](bytes)).collect()).toEqual(ROWS);
  });

  test("a long stream is read on several threads as it arrives", async () => {
    const rows = rowsUpTo(12_000);
    const bytes = await bytesOf(table(rows), format);
    const stream = slowly(chunksOf(bytes, bytes.length >> 4));
    const found = await tuned({ splitBytes: 30_000, threads: 2 }, () => read[format](stream, { encoder }).collect());
    expect(JSON.stringify(found) === JSON.stringify(rows)).toBe(true);
  });

  test("a stream that fails fails each action", async () => {
    const [bytes, failure] = [await bytesOf(table(ROWS), format), new Error("unplugged")];
    const ds = read[format](
      (async function* () {
        yield bytes;
        throw failure;
      })(),
      { encoder },
    );
    expect([await failureOf(ds.count()), await failureOf(ds.count())]).toEqual([failure, failure]);
  });
});

test("bytes have a schema at once, a name in plans and errors, and can be mixed with files", async () => {
  const path = join(newFolder(), "a.csv");
  await table(ROWS).write.csv(path);
  const bytes = Buffer.from("id,name,score\nx,a,1\n");
  expect(read.csv(bytes).schema).toEqual(read.csv(Buffer.from("id,name,score\nb,c,2\n")).schema);
  expect(await read.csv([path, bytes], { encoder }).explain()).toContain(`[${path}, <bytes>]`);
  await expect(read.csv([path, new File([bytes], "up.csv")], { encoder }).collect()).rejects.toThrow("up.csv, line 2");
  expect(await read.csv([createReadStream(path), path]).count()).toBe(600);
});

test("compressed and textual streams are read", async () => {
  const packed = gzipSync(await bytesOf(table(ROWS), "csv"));
  expect(await read.csv(slowly(chunksOf(packed, 500)), { encoder }).collect()).toEqual(ROWS);
  expect(await read.csv(Readable.from(["a\n\ud83d", "\ude42\n"])).collect()).toEqual([{ a: "🙂" }]);
});

test("an endless stream is read only as far as an action needs", async () => {
  let [next, isClosed] = [0, false];
  async function* endless() {
    try {
      for (;;) yield Array.from({ length: 1000 }, () => `${next++}\n`).join("");
    } finally {
      isClosed = true;
    }
  }
  const options = { encoder: E.int, header: false };
  const kept = read.csv(endless(), options);
  expect([await kept.take(2), await kept.take(3), isClosed]).toEqual([[0, 1], [0, 1, 2], false]);
  next = 0;
  expect(await read.csv(endless, options).take(2)).toEqual([0, 1]);
  await expect.poll(() => isClosed).toBe(true);
  expect(await failureOf(kept.count(AbortSignal.timeout(50)))).toMatchObject({ name: "TimeoutError" });
});

test("rows come before the stream ends, and an abort leaves it for the next action", async () => {
  const stream = new PassThrough();
  stream.write(`value\n${"7\n".repeat(300_000)}`);
  const ds = read.csv(stream, { encoder: E.int });
  const controller = new AbortController();
  const abort = () => controller.abort();
  const stopped = tuned({ threads: 2 }, () => ds.forEach(abort, controller.signal));
  expect(await failureOf(stopped)).toBe(controller.signal.reason);
  stream.end("8\n");
  expect(await ds.count()).toBe(300_001);
});

test("a value late in a stream settles the order of day and month for early rows", async () => {
  const text = `value\n${"01/02/2024\n".repeat(40_000)}13/02/2024\n`;
  const ds = read.csv(slowly(chunksOf(Buffer.from(text), 40_000)), { encoder: E.timestamp });
  expect(await ds.first()).toEqual(new Date("2024-02-01"));
});

test("a function is called for each action, and its stream leaves no file open", async () => {
  const open = () => (process.platform === "linux" ? readdirSync("/proc/self/fd").length : 0);
  let calls = 0;
  const ds = read.csv(() => Readable.from([`value\n${`${++calls}\n`.repeat(600_000)}`]), { encoder: E.int });
  expect([calls, await ds.first()]).toEqual([0, 1]);
  const before = open();
  expect(await ds.first()).toBe(2);
  expect(open()).toBeLessThanOrEqual(before);
});

test("what is not data is refused", async () => {
  const used = new Response("a\n1\n");
  await used.text();
  const once = Readable.from(["a\n1\n"]);
  const missing = read.csv(createReadStream(join(newFolder(), "missing.csv")));
  await pause(10);
  await expect(missing.count()).rejects.toThrow("ENOENT");
  await expect(read.csv(used).count()).rejects.toThrow("it has been read already");
  await expect(read.csv(() => once).count()).rejects.toThrow("it has been read already");
  await expect(read.csv(new Response("a\n", { status: 404 })).count()).rejects.toThrow("the server answered 404");
  await expect(read.csv(Readable.from([{ a: 1 }])).count()).rejects.toThrow("use read.rows");
  await expect(read.csv(() => 5).count()).rejects.toThrow("must give bytes");
  expect(() => read.csv(Promise.resolve(used))).toThrow("Await the promise first");
});
