import { execFileSync } from "node:child_process";
import { randomUUID } from "node:crypto";
import { readFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { inspect } from "node:util";
import { afterEach, expect, onTestFinished, test, vi } from "vitest";
import { freePort } from "../../scripts/spark-server.mjs";
import { Encoders } from "../../src/index.ts";
import { parseAddress } from "../../src/runtime/spark/client/address.ts";
import { Connection } from "../../src/runtime/spark/client/connection.ts";
import { runCommand } from "../../src/runtime/spark/client/execution.ts";
import { connect, SparkError } from "../../src/spark.ts";
import { startProxy } from "./support/proxy.ts";
import { openSession, port, temporaryFolder, urlOf } from "./support/session.ts";
import { TOKEN } from "./support/settings.ts";

const spark = await openSession();
const path = temporaryFolder();
afterEach(() => vi.restoreAllMocks());

const Wide = Encoders.struct({ id: Encoders.int, text: Encoders.string });

/** A kilobyte a row. */
const wide = (session, rows) =>
  session.sql("SELECT id, repeat('x', 1000) AS text FROM range(0, ?, 1, 8)", [rows], Wide);

/** It takes both cores for hours. */
const endless = (session) =>
  session.sql("SELECT max(hash(id)) AS id, '' AS text FROM range(0, 1000000000000000, 1, 2)", [], Wide);

async function open(url, options) {
  const session = await connect(url, options);
  onTestFinished(() => session.close());
  return session;
}

async function expectEveryRowOnce(rows, count, onRow = () => {}) {
  let next = 0;
  for await (const { id } of rows) {
    if (id !== next++) expect.fail(`Row ${next - 1} is ${id}.`);
    await onRow(id);
  }
  expect(next).toBe(count);
}

const reattaches = (spy) => spy.mock.calls.filter(([method]) => method === "ReattachExecute").length;

test("a result larger than the largest message arrives whole, over the reattaches that the server forces", async () => {
  const streams = vi.spyOn(Connection.prototype, "stream");
  await expectEveryRowOnce(wide(spark, 140_000), 140_000);
  expect(reattaches(streams)).toBeGreaterThan(3);
});

test("a link that breaks in mid-message is reattached, and no row is lost or repeated", async () => {
  const proxy = await startProxy(port);
  const session = await open(urlOf(proxy.port));
  const streams = vi.spyOn(Connection.prototype, "stream");
  proxy.cutAt = 3e6;
  await expectEveryRowOnce(wide(session, 6000), 6000);
  expect(proxy.cutAt).toBe(Number.POSITIVE_INFINITY);
  expect(reattaches(streams)).toBeGreaterThan(0);
});

test("a slow reader holds the server back, and leaving the loop ends the query", async () => {
  const proxy = await startProxy(port);
  const session = await open(urlOf(proxy.port));
  const releases = vi.spyOn(Connection.prototype, "release");
  for await (const _ of wide(session, 200_000)) {
    await sleep(1500);
    expect(proxy.received).toBeLessThan(40e6);
    break;
  }
  expect(releases.mock.calls.map(([method]) => method)).toContain("Interrupt");
});

test("an error whose details cannot be fetched is reported at once", async () => {
  const query = spark.sql("SELECT java_method('java.lang.Integer', 'parseInt', 'x') AS n");
  await expect(query.collect({ signal: AbortSignal.timeout(30_000) })).rejects.toBeInstanceOf(SparkError);
});

test("results may be compressed", async () => {
  const session = await open(urlOf());
  await session.sql("SET spark.sql.execution.arrow.compression.codec = zstd").collect();
  await expectEveryRowOnce(wide(session, 100), 100);
});

test("a short outage is waited out, whatever the call", async () => {
  const proxy = await startProxy(port);
  const session = await open(urlOf(proxy.port));
  const outage = setInterval(proxy.cut, 1);
  setTimeout(() => clearInterval(outage), 300);
  await sleep(10);
  expect(await session.sql("SELECT 1 AS n").explain()).toContain("Physical Plan");
});

test("many uploads in one plan stay under the largest message", async () => {
  const rows = spark.dataset(["x".repeat(7.8e6)], Encoders.string);
  const all = Array.from({ length: 17 }).reduce((union) => union.union(rows), rows);
  expect(await all.count()).toBe(18);
});

test("a joined session has our settings only while our query runs, and is found by PySpark's user", async () => {
  const url = urlOf(port, `token=${TOKEN};session_id=${randomUUID()}`);
  vi.stubEnv("SPARK_USER", "ada");
  onTestFinished(vi.unstubAllEnvs);
  const owner = new Connection(parseAddress(`${url};user_id=ada`), {});
  onTestFinished(() => owner.close({ release: false }));
  const settings = async () => (await owner.call("Config", { operation: { getAll: {} } })).pairs;
  await owner.call("Config", {
    operation: { set: { pairs: [{ key: "spark.sql.session.timeZone", value: "Asia/Tokyo" }] } },
  });
  await runCommand(owner, { sqlCommand: { input: { sql: { query: "CREATE TEMP VIEW zone AS SELECT 1 AS n" } } } });
  const before = await settings();
  const guest = await open(url);
  expect(await guest.sql("SELECT current_timezone() AS zone FROM zone").collect()).toEqual([{ zone: "UTC" }]);
  expect(await settings()).toEqual(expect.arrayContaining(before));
  expect(await settings()).toHaveLength(before.length);
});

test("a session that the server has closed says what to do", async () => {
  const id = randomUUID();
  const session = await open(urlOf(port, `token=${TOKEN};session_id=${id}`));
  const other = new Connection(parseAddress(urlOf(port, `token=${TOKEN};session_id=${id}`)), {});
  await other.call("ReleaseSession", {});
  await other.close({ release: false });
  await expect(session.range(3).count()).rejects.toThrow(/idle.*Call connect\(\)/);
});

test("an abort stops the job, which frees the cores for the next", async () => {
  const signal = AbortSignal.timeout(2000);
  await expect(endless(spark).collect({ signal })).rejects.toMatchObject({ name: "TimeoutError" });
  await expect(spark.range(3).count({ signal })).rejects.toBe(signal.reason);
  expect(await spark.range(3).count()).toBe(3);
});

test("closing stops running actions, and releases the session on the server", async () => {
  const opened = vi.spyOn(Connection.prototype, "stream");
  const session = await connect(urlOf());
  const running = endless(session)
    .collect()
    .catch((error) => error);
  await sleep(1500);
  const calls = vi.spyOn(Connection.prototype, "call");
  await session.close();
  await session.close();
  expect(await running).toMatchObject({ code: "SESSION_CLOSED" });
  expect(opened).toHaveBeenCalled();
  expect(calls.mock.calls.map(([method]) => method)).toEqual(["ReleaseSession"]);
  expect(calls.mock.settledResults[0].type).toBe("fulfilled");
  await expect(session.range(3).count()).rejects.toThrow(/session is closed/);
  expect(await spark.range(3).count()).toBe(3);
});

test("a session that the connection string names outlives close()", async () => {
  const url = urlOf(port, `token=${TOKEN};session_id=${randomUUID()};user_id=ada`);
  const first = await connect(url);
  await first.sql("CREATE TEMPORARY VIEW shared AS SELECT 1 AS n").collect();
  await first.close();
  expect(await (await open(url)).table("shared").collect()).toEqual([{ n: 1 }]);
});

test("an unreachable server is an error that names it", async () => {
  const closed = await freePort();
  const error = await connect(urlOf(closed)).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(SparkError);
  expect(error.message).toContain(`Cannot reach Spark at 127.0.0.1:${closed}`);
  expect(inspect(error, { showHidden: true })).not.toContain(TOKEN);
});

test("a wrong token or none is an error, which does not show it", async () => {
  const error = await connect(urlOf(port, "token=wrong-secret")).catch((thrown) => thrown);
  expect(error).toMatchObject({ code: "UNAUTHENTICATED", message: expect.stringContaining("refused the token") });
  expect(inspect(error, { showHidden: true })).not.toContain("wrong-secret");
  await expect(connect(urlOf(port, ""))).rejects.toThrow(/needs a token/);
});

test("the token is not in a plan, nor in a printed session or Dataset", async () => {
  const rows = wide(spark, 1);
  const plan = await rows.explain({ extended: true, codegen: true });
  expect(plan).toMatch(/== Spark's Physical Plan ==\n.*Range.*== Spark's Generated Code ==/s);
  expect(plan + inspect([spark, rows], { depth: null, showHidden: true })).not.toContain(TOKEN);
});

test("a server that falls silent is an error, and a slow query is not", async () => {
  const proxy = await startProxy(port);
  const session = await open(urlOf(proxy.port), { timeout: 1500 });
  expect(await session.sql("SELECT reflect('java.lang.Thread', 'sleep', 2500L) AS slept").collect()).toHaveLength(1);
  const rows = expectEveryRowOnce(wide(session, 60_000), 60_000, () => {
    proxy.silent = true;
  });
  await expect(rows).rejects.toThrow(/Lost Spark at 127\.0\.0\.1:\d+ before the result was complete/);
  await expect(connect(urlOf(proxy.port), { timeout: 300 })).rejects.toThrow(/Cannot reach Spark/);
});

test("TLS works with a trusted certificate, and only then", async () => {
  const subject = ["-subj", "/CN=localhost", "-addext", "subjectAltName=DNS:localhost"];
  const files = ["-keyout", path("key.pem"), "-out", path("cert.pem")];
  execFileSync("openssl", ["req", "-x509", "-newkey", "rsa:2048", "-nodes", ...subject, ...files], { stdio: "pipe" });
  const [key, cert] = ["key.pem", "cert.pem"].map((name) => readFileSync(path(name), "utf8"));
  const proxy = await startProxy(port, { key, cert });
  const url = `sc://localhost:${proxy.port}/;use_ssl=true;token=${TOKEN}`;
  expect(await (await open(url, { ca: cert })).range(3).count()).toBe(3);
  await expect(connect(url)).rejects.toThrow(/Cannot reach Spark.*with TLS/s);
  await expect(connect(urlOf(proxy.port))).rejects.toThrow(/without TLS/);
});
