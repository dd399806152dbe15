import { spawnSync } from "node:child_process";
import { chmodSync, lstatSync, readdirSync, readFileSync, statSync, symlinkSync } from "node:fs";
import { open } from "node:fs/promises";
import { join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { gunzipSync } from "node:zlib";
import { dataset, Encoders as E, range, read } from "clearset";
import { buildSync } from "esbuild";
import { describe, expect, test, vi } from "vitest";
import { writeFile } from "#platform/files";
import { encoderType } from "../../src/runtime/encoder/encoder.ts";
import { tableOf } from "../../src/runtime/engine/index.ts";
import { tuned } from "../support/tuned.ts";
import { dataFile, folderOf } from "./support.ts";

const encoder = E.struct({ id: E.int });
const rowsUpTo = (length) => Array.from({ length }, (_, id) => ({ id }));
const batchesOf = (length) => tableOf(rowsUpTo(length), encoderType(encoder)).batches;
const ids = (length) => dataset(rowsUpTo(length), encoder);

describe.each(["csv", "json", "parquet", "arrow", "csv.gz"])("%s", (extension) => {
  const format = extension.split(".")[0];
  const name = `out.${extension}`;

  /** Writes over an old file, from rows that call `midway` after their first chunks. */
  async function interrupted(midway, signal?) {
    const folder = folderOf({ [name]: "old" });
    async function* rows() {
      for (let chunk = 0; chunk < 10; chunk++) yield* batchesOf(20);
      midway();
      yield* batchesOf(20);
    }
    const target = { format, path: join(folder, name), options: {} };
    const error = await tuned({ batchRows: 5 }, () =>
      writeFile(target, { columns: encoderType(encoder), batches: rows(), signal }),
    ).catch((e) => e);
    expect(readdirSync(folder)).toEqual([name]);
    expect(readFileSync(target.path, "utf8")).toBe("old");
    return error;
  }

  test("a failure leaves the old file, and nothing else", async () => {
    const failure = new Error("no more");
    const fail = () => {
      throw failure;
    };
    expect(await interrupted(fail)).toBe(failure);
  });

  test("so does an abort", async () => {
    const controller = new AbortController();
    expect(await interrupted(() => controller.abort(), controller.signal)).toBe(controller.signal.reason);
  });

  test("the input can be the output", async () => {
    const path = join(folderOf(), "new", "folder", name);
    await tuned({ batchRows: 16, splitBytes: 128, threads: 1 }, async () => {
      await ids(500).write[format](pathToFileURL(path));
      await read[format](path, { encoder }).filter("id < 400").write[format](path);
    });
    expect(await read[format](path, { encoder }).collect()).toEqual(rowsUpTo(400));
  });
});

test.each(["parquet", "arrow"])("%s is written as the rows come", async (format) => {
  const folder = folderOf();
  const sizes = [];
  async function* rows() {
    for (let chunk = 0; chunk < 3; chunk++) {
      yield* batchesOf(10);
      const size = () => statSync(join(folder, readdirSync(folder)[0])).size;
      // A write may still be under way.
      await vi.waitUntil(() => size() > (sizes.at(-1) ?? 0), { timeout: 10_000, interval: 5 });
      sizes.push(size());
    }
  }
  await tuned({ batchRows: 5 }, () =>
    writeFile({ format, path: join(folder, "a"), options: {} }, { columns: encoderType(encoder), batches: rows() }),
  );
  expect(sizes[0] < sizes[1] && sizes[1] < sizes[2]).toBe(true);
});

test("flat Arrow is encoded on the calling thread", async () => {
  const [path, share] = [join(folderOf(), "a"), vi.fn()];
  const batches = (async function* () {
    yield* batchesOf(10);
  })();
  await writeFile({ format: "arrow", path, options: {} }, { columns: encoderType(encoder), batches, share });
  expect([share.mock.calls, await read.arrow(path, { encoder }).count()]).toEqual([[], 10]);
});

test("a disk that fails behind the write's back fails the write", async () => {
  const folder = folderOf({ "a.csv": "old" });
  const path = join(folder, "a.csv");
  const handle = await open(path);
  await handle.close();
  const sync = vi.spyOn(Object.getPrototypeOf(handle), "datasync");
  sync.mockRejectedValueOnce(Object.assign(new Error("no space"), { code: "ENOSPC" }));
  const large = dataset(Array(20).fill("x".repeat(1 << 20)), E.string);
  await expect(large.write.csv(path).finally(() => sync.mockRestore())).rejects.toThrow("the disk is full");
  expect([readdirSync(folder), readFileSync(path, "utf8")]).toEqual([["a.csv"], "old"]);
});

test("a long .gz file is whole, though the writer reuses its buffer", async () => {
  const path = join(folderOf(), "a.csv.gz");
  await range(0, 400_000).write.csv(path, { header: false });
  const expected = Array.from({ length: 400_000 }, (_, id) => `${id}\n`).join("");
  expect(gunzipSync(readFileSync(path)).toString() === expected).toBe(true);
});

test("a name that ends in .gz is compressed", async () => {
  const path = join(folderOf(), "a.csv.gz");
  await ids(2).write.csv(path);
  expect(gunzipSync(readFileSync(path)).toString()).toBe("id\n0\n1\n");
});

test("a link stays a link, and a private file stays private", async () => {
  const folder = folderOf({ "real.csv": "old" });
  const [real, link] = [join(folder, "real.csv"), join(folder, "link.csv")];
  chmodSync(real, 0o600);
  symlinkSync(real, link);
  await ids(1).write.csv(link);
  expect([lstatSync(link).isSymbolicLink(), statSync(real).mode & 0o777]).toEqual([true, 0o600]);
  expect(readFileSync(real, "utf8")).toBe("id\n0\n");
});

test("a path that cannot be written is named", async () => {
  const folder = folderOf({ "a.csv": "old" });
  await expect(ids(1).write.csv(folder)).rejects.toThrow(`Cannot write ${folder}: it is a folder`);
  await expect(ids(1).write.csv(join(folder, "a.csv", "b.csv"))).rejects.toThrow(/Cannot write .*b\.csv/);
});

describe("a minified bundle with no node_modules", () => {
  const program = `import { configure, Encoders as E, range, read } from "clearset";
    import { tuning } from "./src/runtime/settings.ts";
    const [task, path] = process.argv.slice(2);
    Object.assign(tuning, { batchRows: 2, splitBytes: 512, callerWorks: false });
    configure({ threads: 2 });
    async function copy() {
      await read.parquet(path, { infer: true }).write.arrow("copy.arrow");
      await read.arrow("copy.*", { infer: true }).write.parquet("copy.parquet");
      console.log(await read.parquet("copy.parquet", { infer: true }).filter("double >= 0").count());
    }
    const stop = () => (task === "kill" ? process.kill(process.pid, "SIGKILL") : process.exit(3));
    if (task === "copy") copy();
    else range(0, 1000).map((id) => (id === 900 ? stop() : { id }), E.struct({ id: E.int })).write.csv(path);`;

  const bundles = new Map();

  function bundle(format) {
    const outfile = join(folderOf(), format === "esm" ? "main.mjs" : "main.cjs");
    const stdin = { contents: program, resolveDir: fileURLToPath(new URL("../..", import.meta.url)) };
    const conditions = ["clearset-source"];
    buildSync({ stdin, outfile, format, conditions, bundle: true, minify: true, platform: "node" });
    return outfile;
  }

  function run(format, ...words) {
    if (!bundles.has(format)) bundles.set(format, bundle(format));
    return spawnSync(process.execPath, [bundles.get(format), ...words], { cwd: folderOf(), encoding: "utf8" });
  }

  test.each(["esm", "cjs"])("reads and writes Parquet and Arrow as %s", async (format) => {
    const path = dataFile("polars.parquet");
    const expected = await read.parquet(path).filter("double >= 0").count();
    expect(run(format, "copy", path)).toMatchObject({ stdout: `${expected}\n`, stderr: "" });
  });

  test("a kill leaves the old file whole, and a folder read sees only that", async () => {
    const folder = folderOf({ "a.csv": "id\n7\n" });
    expect(run("esm", "kill", join(folder, "a.csv")).signal).toBe("SIGKILL");
    expect(readdirSync(folder)).toHaveLength(2);
    expect(await read.csv([folder, join(folder, "*")], { encoder }).collect()).toEqual([{ id: 7 }, { id: 7 }]);
  });

  test("process.exit leaves no temporary file", () => {
    const folder = folderOf();
    expect(run("esm", "exit", join(folder, "a.csv")).status).toBe(3);
    expect(readdirSync(folder)).toEqual([]);
  });
});
