import { dataset, read } from "clearset";
import { beforeEach, expect, test } from "vitest";
import { tuning } from "../../src/runtime/settings.ts";
import { fakeS3, refuse } from "./fake-s3.ts";
import { byKey, FORMATS, failureOf, keyed, keyedRows, steadyNames } from "./support.ts";

const partitionBy = ["key"];
const write = (rows, format, key, options) => dataset(rows, keyed).write[format](`s3://lake/${key}`, options);
const rowsIn = (format, key) => read[format](`s3://lake/${key}`, { encoder: keyed }).collect();
const isCompletion = ({ method, query }) => method === "POST" && query.has("uploadId");

beforeEach(() => {
  Object.assign(tuning, { retryMilliseconds: 1, uploadPartBytes: 1000 });
});

test.each(FORMATS)("%s goes up in parts, through 503s and cut connections", async (format) => {
  const [s3, rows] = [await fakeS3(), keyedRows(1000, 1000)];
  const tried = new Set();
  s3.fault = ({ method, query }, response) => {
    if (tried.size === tried.add(method + query).size) return false;
    return tried.size % 2 ? refuse(response, 503, "SlowDown") : response.destroy();
  };
  await write(rows, format, "a");
  expect(s3.calls.filter(({ query }) => query.get("partNumber") === "3")).toHaveLength(2);
  expect([await rowsIn(format, "a"), s3.uploads.size]).toEqual([rows, 0]);
});

test("a refused part, an error inside a 200, and an abort leave the old object and no upload", async () => {
  const s3 = await fakeS3();
  await write(keyedRows(1, 1), "csv", "a.csv");
  const controller = new AbortController();
  const faults = [
    [({ query }, response) => query.get("partNumber") === "3" && refuse(response, 403, "AccessDenied"), /403/],
    [(call, response) => isCompletion(call) && refuse(response, 200, "InvalidPart"), /InvalidPart/],
    [({ query }) => query.get("partNumber") === "2" && !controller.abort(), /abort/],
  ];
  for (const [fault, message] of faults) {
    s3.fault = fault;
    await expect(write(keyedRows(2000, 9), "csv", "a.csv", { signal: controller.signal })).rejects.toThrow(message);
    expect([await rowsIn("csv", "a.csv"), s3.uploads.size]).toEqual([keyedRows(1, 1), 0]);
  }
});

test("an object is appended to, unless another writer comes between", async () => {
  const [s3, rows] = [await fakeS3(), keyedRows(400, 9)];
  await write(rows.slice(0, 1), "csv", "a.csv", { mode: "append" });
  await write(rows.slice(1), "csv", "a.csv", { mode: "append" });
  expect(await rowsIn("csv", "a.csv")).toEqual(rows);
  await expect(write(rows, "csv", "a.csv", { mode: "error" })).rejects.toThrow("it exists");
  s3.fault = (call) => isCompletion(call) && !s3.objects.set("a.csv", Buffer.from("id,key\n"));
  await expect(write(rows, "csv", "a.csv", { mode: "append" })).rejects.toThrow("it changed meanwhile");
  expect(s3.uploads.size).toBe(0);
});

test.each([
  ["replace", [3, 4]],
  ["append", [0, 1, 3, 4]],
  ["replacePartitions", [0, 3, 4]],
])("in the mode %s, a read sees the old folder or the new, wherever the write stops", async (mode, after) => {
  const s3 = await fakeS3();
  const rows = [
    { id: 3, key: 1 },
    { id: 4, key: 2 },
  ];
  const ids = async () => (await rowsIn("json", "t")).map(({ id }) => id);
  await write(keyedRows(2, 2), "json", "t", { partitionBy });
  const [old, states] = [[...s3.objects], []];
  const restore = (entries) => [s3.objects.clear(), entries.map(([key, bytes]) => s3.objects.set(key, bytes))];
  s3.fault = ({ method }) => (method === "PUT" || method === "DELETE") && !states.push([...s3.objects]);
  await write(rows, "json", "t", { partitionBy, mode });
  expect([await ids(), s3.objects.size]).toEqual([after, after.length]);
  s3.fault = undefined;
  for (const state of states) {
    restore(state);
    expect([[0, 1], after]).toContainEqual(await ids());
  }

  restore(old);
  s3.fault = ({ method, key }, response) =>
    method === "PUT" && key.includes("key=2") && refuse(response, 403, "Denied");
  await failureOf(write(rows, "json", "t", { partitionBy, mode }));
  expect([...s3.objects]).toEqual(old);
});

test("a folder that holds other objects is not replaced", async () => {
  const [s3, rows] = [await fakeS3(), keyedRows(9, 2)];
  await write(rows, "parquet", "t/", { partitionBy });
  s3.objects.set("t/notes.txt", Buffer.from("mine"));
  await expect(write([], "parquet", "t", { partitionBy })).rejects.toThrow('it holds "notes.txt"');
  s3.objects.delete("t/notes.txt");
  expect(steadyNames([...s3.objects.keys()])).toEqual(["t/key=0/part-00000.parquet", "t/key=1/part-00000.parquet"]);
  expect(await rowsIn("parquet", "t")).toEqual(byKey(rows));
});
