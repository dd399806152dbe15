import { spawn } from "node:child_process";
import { once } from "node:events";
import fs, { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { syncBuiltinESMExports } from "node:module";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { DuckDBInstance } from "@duckdb/node-api";
import { dataset, Encoders as E, opaque, read } from "clearset";
import { buildSync } from "esbuild";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { tuned } from "../support/tuned.ts";
import { byKey, FORMATS, failureOf, filesIn, keyed, keyedRows, newFolder } from "./support.ts";

const partitionBy = ["key"];
const write = (rows, format, path, options) => dataset(rows, keyed).write[format](path, options);
const rowsIn = (format, path) => read[format](path, { encoder: keyed }).collect();

/** Makes the `nth` call of one of node:fs's functions fail as on a full disk, after doing `first`. */
function failCall(name, nth, first = () => {}) {
  const real = fs[name];
  let calls = 0;
  const spy = vi.spyOn(fs, name).mockImplementation((...args) => {
    if (++calls !== nth) return real(...args);
    first(real, ...args);
    throw Object.assign(new Error("no space"), { code: "ENOSPC" });
  });
  const restore = () => [spy.mockRestore(), syncBuiltinESMExports()];
  syncBuiltinESMExports();
  onTestFinished(restore);
  return restore;
}

describe.each(FORMATS)("%s", (format) => {
  test("a partitioned write keeps each partition's order, also through the scratch file and on two threads", async () => {
    const [rows, path] = [keyedRows(1500, 7), join(newFolder(), "new", "out")];
    await tuned({ batchRows: 32, heldPieceBytes: 20_000, threads: 2 }, () =>
      write(rows, format, path, { partitionBy }),
    );
    expect(await rowsIn(format, path)).toEqual(byKey(rows));
    expect(filesIn(path)).toEqual([0, 1, 2, 3, 4, 5, 6].map((key) => `key=${key}/part-00000.${format}`));
    expect(await read[format](join(path, "key=3")).first()).toEqual({ id: 3 });
    expect(readdirSync(join(path, ".."))).toEqual(["out"]);
  });

  test("each mode does what it says to a folder", async () => {
    const path = join(newFolder(), "out");
    const idsAfter = async (pairs, mode) => {
      await write(
        pairs.map(([key, id]) => ({ id, key })),
        format,
        path,
        { partitionBy, mode },
      );
      return (await rowsIn(format, path)).map(({ id }) => id);
    };
    expect(
      await idsAfter(
        [
          [1, 1],
          [2, 2],
        ],
        "error",
      ),
    ).toEqual([1, 2]);
    await expect(idsAfter([[1, 9]], "error")).rejects.toMatchObject({ code: "EEXIST" });
    expect(
      await idsAfter(
        [
          [1, 3],
          [3, 4],
        ],
        "append",
      ),
    ).toEqual([1, 3, 2, 4]);
    expect(
      await idsAfter(
        [
          [1, 5],
          [4, 6],
        ],
        "replacePartitions",
      ),
    ).toEqual([5, 2, 4, 6]);
    expect(await idsAfter([], "replacePartitions")).toEqual([5, 2, 4, 6]);
    expect(await idsAfter([[2, 7]], undefined)).toEqual([7]);
    expect(filesIn(path)).toEqual([`key=2/part-00000.${format}`]);
    expect(await idsAfter([], "replace")).toEqual([]);
  });

  test("appending makes a folder of parts, which a plain write replaces, even with its own rows", async () => {
    const [rows, path] = [keyedRows(12, 3), join(newFolder(), "out")];
    await Promise.all(rows.map((row) => write([row], format, path, { mode: "append" })));
    expect(await rowsIn(format, path)).toEqual(rows);
    await read[format](path, { encoder: keyed }).filter("id < 2").write[format](path);
    expect([await rowsIn(format, path), filesIn(path).length]).toEqual([rows.slice(0, 2), 1]);
  });
});

test("any value stays a value, for our reader and for DuckDB", async () => {
  const texts = [
    "../x",
    "..",
    ".",
    "",
    " ",
    "a=b/c\\",
    "%41",
    "é🙂",
    "NULL",
    "__HIVE_DEFAULT_PARTITION__",
    "\n\0",
    null,
  ];
  const cases = [
    [E.nullable(E.string), texts],
    [E.double, [0, -0, 1.5, 1e21, 2 ** 60, Number.NaN, -Infinity]],
    [E.bigint, [-(2n ** 63n), 5n]],
    [E.nullable(E.boolean), [true, false, null]],
    [E.timestamp, [new Date(0), new Date("2024-02-29T01:02:03.004Z")]],
  ];
  for (const [type, values] of cases) {
    const [folder, encoder] = [newFolder(), E.struct({ id: E.int, ".a/b": E.int, key: type })];
    const rows = [...values, ...values].map((key, id) => ({ id, ".a/b": id % 2, key }));
    await dataset(rows, encoder).write.parquet(join(folder, "out"), { partitionBy: ["key", ".a/b"] });
    expect(await read.parquet(join(folder, "out"), { encoder }).orderBy("id").collect()).toEqual(rows);
    expect(readdirSync(folder)).toEqual(["out"]);
    if (values !== texts) continue;
    const duck = await (await DuckDBInstance.create()).connect();
    const found = await duck.runAndReadAll(`SELECT key FROM '${folder}/out/**/*.parquet' ORDER BY id`);
    expect(found.getRows().flat()).toEqual([...texts, ...texts]);
  }
});

test("a partition that another writer spelled its own way is replaced", async () => {
  const path = newFolder();
  mkdirSync(join(path, "key=007"));
  writeFileSync(join(path, "key=007", "data_0.csv"), "id\n1\n");
  writeFileSync(join(path, "key=007", ".data_0.csv.crc"), "");
  await write([{ id: 2, key: 7 }], "csv", path, { partitionBy, mode: "replacePartitions", compression: "gzip" });
  expect([readdirSync(path), filesIn(path)]).toEqual([["key=7"], ["key=7/part-00000.csv.gz"]]);
});

test("a write that would lose files, or leave a folder unreadable, is refused", async () => {
  const path = newFolder();
  const attempt = (options, format = "csv", to = path) => expect(write(keyedRows(2, 2), format, to, options)).rejects;
  writeFileSync(join(path, "mine.csv"), "id,key\n");
  await attempt({}).toThrow("it is a folder");
  await attempt({ partitionBy, mode: "append" }).toThrow('"mine.csv" is partitioned by [], but partitionBy is ["key"]');
  await attempt({ mode: "append" }, "parquet").toThrow("no parquet files");
  await attempt({ partitionBy }, "json").toThrow('it holds "mine.csv", which is not a json file');
  await attempt({ partitionBy }, "csv", join(path, "mine.csv")).toThrow("it is a file");
  await attempt({ mode: "error" }, "csv", join(path, "mine.csv")).toThrow("it exists");
  await attempt({ mode: "append" }, "parquet", join(path, "mine.csv")).toThrow("cannot grow");
  await attempt({ mode: "overwrite" }).toThrow('takes one of "replace"');
  await attempt({ mode: "replacePartitions" }).toThrow("needs partitionBy");
  await attempt({ partitionBy: ["kye"] }).toThrow('the columns are "id", "key"');
  await attempt({ partitionBy: ["key", "id"] }).toThrow("must leave some column");
  writeFileSync(join(path, ".env"), "");
  await attempt({ partitionBy }).toThrow('it holds ".env"');
  expect(filesIn(path)).toEqual([".env", "mine.csv"]);
});

describe("appending to a file", () => {
  async function appended(name, old, options) {
    const path = join(newFolder(), name);
    if (old !== undefined) writeFileSync(path, old);
    const append = (id) => write([{ id, key: 0 }], name.split(".")[1], path, { mode: "append", ...options });
    await Promise.all([append(1), append(2)]);
    return name.endsWith(".gz") ? (await rowsIn("csv", path)).map(({ id }) => id) : readFileSync(path, "utf8");
  }

  test("follows the file's columns, delimiter and line ends", async () => {
    expect(await appended("a.csv")).toBe("id,key\n1,0\n2,0\n");
    expect(await appended("a.csv", "")).toBe("id,key\n1,0\n2,0\n");
    expect(await appended("a.csv", "\ufeffKey;ID\r\n5;6")).toBe("\ufeffKey;ID\r\n5;6\r\n0;1\r\n0;2\r\n");
    expect(await appended("a.csv", "5,6\n", { header: false })).toBe("5,6\n1,0\n2,0\n");
    expect(await appended("a.json", '{"key":5,"id":6}')).toBe('{"key":5,"id":6}\n{"id":1,"key":0}\n{"id":2,"key":0}\n');
    expect(await appended("a.csv.gz")).toEqual([1, 2]);
  });

  test("is refused where the rows would not fit", async () => {
    await expect(appended("a.csv", "id,other\n")).rejects.toThrow('its columns are "id", "other", but the new rows');
    await expect(appended("a.csv", "id,key,more\n")).rejects.toThrow("its columns are");
    await expect(appended("a.json", '{"id":1}\n')).rejects.toThrow("its columns are");
    await expect(appended("a.json", "[]")).rejects.toThrow("one JSON array");
    await expect(appended("a.csv", Buffer.from("\ufeffid,key\n", "utf16le"))).rejects.toThrow("utf-16le");
  });

  test("leaves no half row when the disk fills", async () => {
    const path = join(newFolder(), "a.csv");
    writeFileSync(path, "id,key\n");
    failCall("writeFileSync", 1, (real, file, bytes) => real(file, bytes.subarray(0, 5)));
    await expect(write(keyedRows(9, 2), "csv", path, { mode: "append" })).rejects.toThrow("the disk is full");
    expect(readFileSync(path, "utf8")).toBe("id,key\n");
  });
});

describe.each(["replace", "append", "replacePartitions"])("in the mode %s, the old folder is whole", (mode) => {
  const OLD = keyedRows(6, 3);
  async function oldFolder() {
    const path = join(newFolder(), "out");
    await write(OLD, "csv", path, { partitionBy });
    return path;
  }

  test("after a query that fails, and a rename that does", async () => {
    const path = await oldFolder();
    const before = filesIn(join(path, ".."));
    const fail = opaque(({ id }) => id < 40 || JSON.parse("no more"));
    await failureOf(dataset(keyedRows(50, 5), keyed).filter(fail).write.csv(path, { partitionBy, mode }));
    const restore = failCall("renameSync", 2);
    await expect(write(keyedRows(50, 5), "csv", path, { partitionBy, mode })).rejects.toThrow("the disk is full");
    restore();
    expect([await rowsIn("csv", path), filesIn(join(path, ".."))]).toEqual([byKey(OLD), before]);
  });

  test("after a kill between two renames", async () => {
    const path = await oldFolder();
    const child = spawn(process.execPath, [program(), path, mode], { stdio: "inherit" });
    expect((await once(child, "exit"))[1]).toBe("SIGKILL");
    expect(await rowsIn("csv", path)).toEqual(byKey(OLD));
    await write([{ id: 9, key: 9 }], "csv", path, { partitionBy, mode: "append" });
    expect(await rowsIn("csv", path)).toEqual([...byKey(OLD), { id: 9, key: 9 }]);
  });
});

let bundle: string;

/** Writes into five partitions, and is killed at its second rename. */
function program() {
  const contents = `import fs from "node:fs";
    import { col, range } from "clearset";
    const real = fs.renameSync;
    let calls = 0;
    fs.renameSync = (...args) => (++calls === 2 ? process.kill(process.pid, "SIGKILL") : real(...args));
    const [path, mode] = process.argv.slice(2);
    range(5).withColumn("key", col("value")).write.csv(path, { partitionBy: ["key"], mode });`;
  const stdin = { contents, resolveDir: fileURLToPath(new URL("../..", import.meta.url)) };
  const options = { stdin, bundle: true, write: false, platform: "node", conditions: ["clearset-source"] };
  bundle ??= buildSync(options).outputFiles[0].text;
  const path = join(newFolder(), "program.cjs");
  writeFileSync(path, bundle);
  return path;
}
