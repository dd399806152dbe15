import { AwsClient } from "aws4fetch";
import { col, configure, dataset, Encoders as E, opaque, range, read } from "clearset";
import { expect, onTestFinished, test, vi } from "vitest";
import { byKey, encoder, FORMATS, failureOf, keyed, keyedRows, rowsUpTo, table } from "../sources/support.ts";
import { tuned } from "../support/tuned.ts";

const {
  AWS_ENDPOINT_URL: endpoint,
  AWS_ACCESS_KEY_ID: accessKeyId,
  AWS_SECRET_ACCESS_KEY: secretAccessKey,
} = process.env;
const client = new AwsClient({ accessKeyId, secretAccessKey, service: "s3" });
const partitionBy = ["key"];

/** About 17 MB in any format, which is three parts. */
const large = (rows = 850_000) =>
  range(rows).map((n) => ({ n, x: Math.sin(n), y: Math.cos(n) }), E.struct({ n: E.double, x: E.double, y: E.double }));

test.each(FORMATS)("%s goes to an object with an awkward name, and to a folder, and comes back", async (format) => {
  const [rows, path] = [rowsUpTo(3000), `s3://lake/${format}/a b+c=(é)!*'&?#%20`];
  await table(rows).write[format](path);
  expect(await read[format](path, { encoder }).collect()).toEqual(rows);
  expect(await read[format](`s3://lake/${format}`).collect()).toEqual(rows);
  await expect(table(rows).write[format](path, { mode: "error" })).rejects.toThrow("it exists");

  const folder = `s3://lake/folders/${format}`;
  const write = (rows, mode) => dataset(rows, keyed).write[format](folder, { partitionBy, mode });
  await write(keyedRows(50, 9));
  await write(keyedRows(6, 3), "replace");
  await write([{ id: 6, key: 0 }], "append");
  await write([{ id: 7, key: 1 }], "replacePartitions");
  expect((await read[format](folder, { encoder: keyed }).collect()).map(({ id }) => id)).toEqual([0, 3, 6, 7, 2, 5]);
});

test("a large object goes up in parts, and a narrow query fetches under a twentieth of it", async () => {
  await tuned({ batchRows: 16_384 }, () => large().write.parquet("s3://lake/large.parquet"));
  const { headers } = await client.fetch(`${endpoint}/lake/large.parquet`, { method: "HEAD" });
  expect(headers.get("etag")).toMatch(/-\d+"$/);
  expect(await read.parquet("s3://lake/large.parquet").filter("x > 2 OR y > 2 OR n >= 0").count()).toBe(850_000);

  const requests = vi.spyOn(globalThis, "fetch");
  onTestFinished(() => requests.mockRestore());
  const found = await read.parquet("s3://lake/large.parquet").filter("n = 500000").select("n", "y").collect();
  expect(found).toEqual([{ n: 500_000, y: Math.cos(500_000) }]);
  const replies = requests.mock.settledResults.map(({ value }) => value).filter(({ status }) => status === 206);
  const fetched = replies.reduce((sum, reply) => sum + Number(reply.headers.get("content-length")), 0);
  expect(fetched).toBeGreaterThan(100_000);
  expect(fetched).toBeLessThan(headers.get("content-length") / 20);
});

test("an object that is replaced during a read is an error", async () => {
  const path = "s3://lake/changing.parquet";
  await tuned({ batchRows: 1000, threads: 1 }, async () => {
    await large(100_000).write.parquet(path);
    const rows = read.parquet(path)[Symbol.asyncIterator]();
    await rows.next();
    await large(100_001).write.parquet(path);
    const rest = async () => {
      for await (const _ of rows);
    };
    await expect(rest()).rejects.toThrow("changed while it was being read");
  });
});

test("a failed write leaves the old object, and no upload", async () => {
  await range(1).write.csv("s3://lake/kept.csv");
  const failing = large(500_000).filter(opaque(({ n }) => n < 499_999 || JSON.parse("no more")));
  await failureOf(failing.write.csv("s3://lake/kept.csv"));
  await range(1, 3).write.csv("s3://lake/kept.csv", { mode: "append" });
  expect(await read.csv("s3://lake/kept.csv", { encoder: E.int }).collect()).toEqual([0, 1, 2]);
  const uploads = await (await client.fetch(`${endpoint}/lake?uploads&prefix=kept`)).text();
  expect([uploads.includes("ListMultipartUploadsResult"), uploads.includes("<Upload>")]).toEqual([true, false]);
});

test("a folder of more than a page of objects is listed whole, and pruned", async () => {
  const rows = keyedRows(2200, 1100);
  await dataset(rows, keyed).write.json("s3://lake/many", { partitionBy });
  const many = read.json("s3://lake/many", { encoder: keyed });
  expect(await many.collect()).toEqual(byKey(rows));
  expect(await many.filter(col("key").eq(1099)).collect()).toEqual([rows[1099], rows[2199]]);
});

test("a public bucket needs no credentials, and wrong ones are refused without being shown", async () => {
  await table(rowsUpTo(9)).write.parquet("s3://public/a.parquet");
  onTestFinished(() => configure({ s3: undefined }));
  configure({ s3: { endpoint, credentials: () => undefined } });
  expect(await read.parquet(["s3://public/", `${endpoint}/public/a.parquet`]).count()).toBe(18);
  await expect(read.csv("s3://lake/ready").count()).rejects.toThrow("The request was not signed");
  configure({ s3: { endpoint, accessKeyId, secretAccessKey: "wrong-secret" } });
  const { message } = await failureOf(read.csv("s3://lake/ready").count());
  expect(message).toMatch(/403 SignatureDoesNotMatch/);
  expect(message).not.toMatch(new RegExp(`wrong-secret|${accessKeyId}`));
});
