import { inspect } from "node:util";
import { configure, Encoders as E, read } from "clearset";
import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { bucketUrl } from "../../src/runtime/io/remote/s3-settings.ts";
import { tuning } from "../../src/runtime/settings.ts";
import { CREDENTIALS, fakeS3, refuse } from "./fake-s3.ts";
import { failureOf, listen } from "./support.ts";

beforeEach(() => {
  tuning.retryMilliseconds = 1;
  for (const name of Object.keys(process.env)) if (name.startsWith("AWS_")) vi.stubEnv(name, "");
});
afterEach(() => vi.unstubAllEnvs());

async function bucketOf(ids) {
  const s3 = await fakeS3();
  for (const [key, id] of Object.entries(ids)) s3.objects.set(key, Buffer.from(id === "" ? "" : `id\n${id}\n`));
  return s3;
}

const ids = async (path) => (await read.csv(path, { encoder: E.struct({ id: E.int }) }).collect()).map(({ id }) => id);

test("keys, folders and globs are found as on a disk, over several pages", async () => {
  await bucketOf({
    "t/part-10.csv": 3,
    "t/part-2.csv": 2,
    "t/a b+c/#1?%20&é.csv": 1,
    "t/": "",
    "t/empty.csv": "",
    "t/_temporary/x.csv": 9,
    "t/notes.md": 9,
    "t2/x.csv": 4,
    "odd [1].csv": 5,
    "done/_SUCCESS": "",
    "delta/_delta_log/0.json": 9,
  });
  expect(await ids("s3://lake/t")).toEqual([1, 2, 3]);
  expect(await ids(["s3://lake/t2/", "s3://lake/t/a b+c/#1?%20&é.csv", new URL("s3://lake/odd [1].csv")])).toEqual([
    4, 1, 5,
  ]);
  expect(await ids("s3://lake/t*/{x,part-?}.csv")).toEqual([2, 4]);
  expect([await ids("s3://lake/done"), await ids("s3://lake/t/empty.csv")]).toEqual([[], []]);
  await expect(ids("s3://lake/t3")).rejects.toThrow("No such object or folder: s3://lake/t3.");
  await expect(ids("s3://lake/t/*.tsv")).rejects.toThrow("No object matches");
  await expect(ids("s3://lake/delta")).rejects.toThrow("Delta Lake");
  await expect(ids("s3://lake/t/../t2/x.csv")).rejects.toThrow('".."');
});

test("a filter on folders decides which objects are fetched", async () => {
  const s3 = await bucketOf(Object.fromEntries(Array.from({ length: 20 }, (_, n) => [`t/year=${n}/a.csv`, n])));
  expect((await read.csv("s3://lake/t").collect()).map(({ id, year }) => id - year)).toEqual(Array(20).fill(0));
  s3.calls.length = 0;
  const typed = read.csv("s3://lake/t", { encoder: E.struct({ id: E.int, year: E.int }) });
  expect(await typed.filter("year = 7").collect()).toEqual([{ id: 7, year: 7 }]);
  expect(s3.calls.filter(({ method, key }) => method === "GET" && key).map(({ key }) => key)).toEqual([
    "t/year=7/a.csv",
  ]);
});

test("credentials come from the settings, a function or the variables, or else nothing is signed", async () => {
  const s3 = await bucketOf({ "a.csv": 1 });
  const { endpoint } = s3;
  const signer = async (settings) => {
    configure({ s3: settings });
    await ids("s3://lake/a.csv");
    return /Credential=([^/]+)\/\d+\/([^/]+)/.exec(s3.calls.at(-1).headers.authorization)?.slice(1);
  };
  expect(await signer({ endpoint })).toBeUndefined();
  expect(await signer({ endpoint, region: "eu-west-1", ...CREDENTIALS })).toEqual(["test-key-id", "eu-west-1"]);
  expect(s3.calls.at(-1).headers["x-amz-security-token"]).toBe("test-token");
  const credentials = vi.fn(async () => ({ accessKeyId: "asked", secretAccessKey: "x" }));
  expect([await signer({ endpoint, credentials }), credentials.mock.calls.length]).toEqual([["asked", "us-east-1"], 1]);
  const variables = { ENDPOINT_URL: endpoint, ACCESS_KEY_ID: "set", SECRET_ACCESS_KEY: "x", REGION: "ap-south-1" };
  for (const [name, value] of Object.entries(variables)) vi.stubEnv(`AWS_${name}`, value);
  expect(await signer(undefined)).toEqual(["set", "ap-south-1"]);
  expect(await signer(credentials)).toEqual(["asked", "ap-south-1"]);
  expect(() => configure({ s3: { endpont: endpoint } })).toThrow("endpoint");
});

test("a slow-down, an expired token and another region are tried again", async () => {
  const s3 = await bucketOf({ "t/a.csv": 1 });
  const credentials = vi.fn(() => CREDENTIALS);
  configure({ s3: { endpoint: s3.endpoint, credentials } });
  const faults = [
    [503, "SlowDown"],
    [400, "ExpiredToken"],
    [301, "PermanentRedirect", { "x-amz-bucket-region": "eu-north-1" }],
  ];
  s3.fault = (_, response) => faults.length > 0 && refuse(response, ...faults.shift());
  expect([await ids("s3://lake/t/"), credentials.mock.calls.length]).toEqual([[1], 2]);
  expect(s3.calls.at(-1).headers.authorization).toContain("/eu-north-1/");
});

test("no credential is shown, or sent on to another server", async () => {
  const s3 = await bucketOf({ "a.csv": 1 });
  const elsewhere = vi.fn((_, response) => response.end());
  const location = await listen(elsewhere);
  s3.fault = (_, response) => refuse(response, 307, "TemporaryRedirect", { location });
  const errors = [await failureOf(ids("s3://lake/a.csv"))];
  s3.fault = (_, response) => refuse(response, 403, "AccessDenied");
  errors.push(await failureOf(ids("s3://lake/a.csv")), await failureOf(ids("s3://me:test-secret@lake/a.csv")));
  configure({ s3: { ...CREDENTIALS, endpoint: s3.endpoint, sessionToken: "test-token\nx" } });
  errors.push(await failureOf(ids("s3://lake/a.csv")));
  expect(errors[1].message).toContain("403 AccessDenied. Check the credentials");
  expect(inspect(errors, { depth: 9 })).not.toMatch(/test-(key-id|secret|token)/);
  expect(elsewhere).not.toHaveBeenCalled();
});

test("Amazon's addresses are spelled as its certificates need", () => {
  expect(bucketUrl("lake", "eu-west-1", undefined)).toBe("https://lake.s3.eu-west-1.amazonaws.com");
  expect(bucketUrl("my.lake", "cn-north-1", undefined)).toBe("https://s3.cn-north-1.amazonaws.com.cn/my.lake");
});
