import { gunzipSync } from "node:zlib";
import { tableFromIPC } from "@uwdata/flechette";
import { Encoders as E, opaque, range, read } from "clearset";
import { expect, test, vi } from "vitest";
import { Helper } from "../../src/runtime/engine/threads/pool.ts";
import { tuned } from "../support/tuned.ts";
import { bytesOf, encoder, FORMATS, failureOf, pause, rowsUpTo, table } from "./support.ts";

const ROWS = rowsUpTo(500);
const whole = async (stream) => Buffer.from(await new Response(stream).arrayBuffer());

/** Far more rows than a test could read, and how many of them have been. */
function counted() {
  const seen = { rows: 0 };
  return [range(1e12).filter(opaque(() => ++seen.rows)), seen];
}

test.each(FORMATS)("a %s stream has the bytes of the file, and reads back", async (format) => {
  await tuned({ batchRows: 64 }, async () => {
    expect((await whole(table(ROWS).stream[format]())).equals(await bytesOf(table(ROWS), format))).toBe(true);
    expect(await read[format](table(ROWS).stream[format](), { encoder }).collect()).toEqual(ROWS);
    expect(await read[format](table([]).stream[format](), { encoder }).collect()).toEqual([]);
  });
});

test.each(FORMATS)("a %s stream goes at its reader's pace, and cancelling it ends the query", async (format) => {
  await tuned({ batchRows: 64 }, async () => {
    const [ds, seen] = counted();
    const reader = ds.stream[format]().getReader();
    for (let chunk = 0; chunk < 5; chunk++) await reader.read();
    await pause(30);
    expect(seen.rows).toBeLessThan(5000);
    await reader.cancel();
    const before = seen.rows;
    await pause(10);
    expect(seen.rows).toBe(before);
  });
});

test("cancelling ends a query that has given nothing yet, and so does a signal", async () => {
  const [ds, seen] = counted();
  const reader = ds.groupBy().count().stream.csv().getReader();
  const waiting = reader.read();
  await expect.poll(() => seen.rows).toBeGreaterThan(0);
  await reader.cancel();
  expect(await waiting).toMatchObject({ done: true });
  const signal = AbortSignal.timeout(20);
  expect(await failureOf(whole(ds.stream.json(signal)))).toBe(signal.reason);
});

test("a query that fails errors its stream before the header", async () => {
  const stream = read.csv(Buffer.from("value\nx\n"), { encoder: E.int }).stream.csv();
  await expect(stream.getReader().read()).rejects.toThrow("line 2");
});

test("streams take the options of their format", async () => {
  const text = async (stream) => (await whole(stream)).toString();
  expect(await text(range(2).stream.csv({ header: false }))).toBe("0\n1\n");
  expect(gunzipSync(await whole(range(1).stream.csv({ compression: "gzip" }))).toString()).toBe("value\n0\n");
  expect(await text(range(0).stream.json({ array: true }))).toBe("[]\n");
  const array = await tuned({ batchRows: 64 }, () => text(table(ROWS).stream.json({ array: true })));
  expect(JSON.parse(array)).toEqual(ROWS);
  expect(() => range(1).stream.csv({ compression: "zstd" })).toThrow('takes one of "gzip", "none"');
});

test("toArrow gives bytes that another library and read.arrow take", async () => {
  const bytes = await table(ROWS).toArrow();
  expect(tableFromIPC(bytes).toArray()).toEqual(ROWS);
  expect(await read.arrow(bytes).collect()).toEqual(ROWS);
});

test("batches have the size asked for, and the query goes at the loop's pace", async () => {
  const sizes = [];
  for await (const rows of table(ROWS).batches(200)) sizes.push([rows[0].id, rows.length]);
  expect(sizes).toEqual([
    [0, 200],
    [200, 200],
    [400, 100],
  ]);
  const [ds, seen] = counted();
  for await (const rows of ds.batches(3)) {
    expect(rows).toEqual([0, 1, 2]);
    await pause(20);
    break;
  }
  expect(seen.rows).toBeLessThan(5000);
  await expect(table(ROWS).batches(0).next()).rejects.toThrow("at least 1");
});

test.each(FORMATS)("%s has the same bytes when workers encode it, and two streams take turns", async (format) => {
  const bytesOn = (settings) =>
    tuned({ batchRows: 32, ...settings }, () =>
      Promise.all([table(ROWS), table(ROWS).orderBy("name")].map((ds) => whole(ds.stream[format]()))),
    );
  const alone = await bytesOn({ threads: 1 });
  const sent = vi.spyOn(Helper.prototype, "send");
  expect(await bytesOn({ threads: 2, callerWorks: false })).toEqual(alone);
  // Flat Arrow costs less to encode than to copy between threads.
  expect(sent.mock.calls.some(([{ job }]) => job?.kind === "encode")).toBe(format !== "arrow");
  sent.mockRestore();
  expect(await read[format](alone[1], { encoder }).collect()).toEqual(await table(ROWS).orderBy("name").collect());
});
