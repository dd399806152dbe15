import { symlinkSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { gzipSync } from "node:zlib";
import { Encoders as E, read } from "clearset";
import { describe, expect, test } from "vitest";
import { folderOf } from "./support.ts";

const encoder = E.struct({ id: E.int });
const ids = async (paths) => (await read.csv(paths, { encoder }).collect()).map((row) => row.id);
const csv = (id) => `id\n${id}\n`;

describe("paths", () => {
  const folder = folderOf({ "a b.csv": csv(1), "b.csv": csv(2), "report [final].csv": csv(3), "report f.csv": csv(4) });

  test("takes a path, a file URL, and a list in its own order", async () => {
    const url = pathToFileURL(join(folder, "a b.csv"));
    expect(await ids(url)).toEqual([1]);
    expect(await ids([join(folder, "b.csv"), url.href, join(folder, "b.csv")])).toEqual([2, 1, 2]);
  });

  test("a name that exists is not a glob", async () => {
    expect(await ids(join(folder, "report [final].csv"))).toEqual([3]);
  });

  test("says what is missing", async () => {
    await expect(ids("nowhere.csv")).rejects.toThrow(
      `No such file or folder: nowhere.csv (looked in ${process.cwd()})`,
    );
    await expect(ids([join(folder, "b.csv"), join(folder, "*.tsv")])).rejects.toThrow(/No file matches .*\*\.tsv/);
    await expect(ids(folderOf({ "a.json": "{}" }))).rejects.toThrow("has no csv files");
    await expect(ids("ftp://127.0.0.1/a.csv")).rejects.toThrow("ftp:// is not supported");
  });
});

describe("globs", () => {
  const folder = folderOf({
    "2023/a.csv": csv(1),
    "2024/a.csv": csv(2),
    "2024/b.csv": csv(3),
    "2024/deep/c.csv": csv(4),
    "2024/_SUCCESS": "",
    "2024/.a.csv": "hidden",
    "2024/notes.md": "# notes",
    "_staged/d.csv": csv(5),
    "copy (1)/e.csv": csv(6),
  });

  test.each([
    ["20*/a.csv", [1, 2]],
    ["2024/?.csv", [2, 3]],
    ["2024/[b-z].csv", [3]],
    ["2024/[!a].csv", [3]],
    ["{2023/a,2024/b}.csv", [1, 3]],
    ["**/*.csv", [1, 2, 3, 4, 6]],
    ["2024/*", [2, 3, 4]],
    ["2024/**", [2, 3, 4]],
    ["20*/", [1, 2, 3, 4]],
    ["_st*/*.csv", [5]],
    ["copy (1)/*.csv", [6]],
    ["*(1)/*.csv", [6]],
    ["*/{a,_none}.csv", [1, 2]],
  ])("%s", async (glob, expected) => {
    expect(await ids(join(folder, glob))).toEqual(expected);
  });
});

describe("folders", () => {
  test("reads part files in numeric order, and leaves out what is not data", async () => {
    const folder = folderOf({
      "part-10.csv": csv(10),
      "part-2.csv.gz": gzipSync(csv(2)),
      "part-3": csv(3),
      "part-4.csv": "",
      ".part-10.csv.crc": "x",
      ".clearset-0123.tmp": "x",
      _SUCCESS: "",
      "_temporary/0/part-0.csv": csv(0),
      "README.txt": "About these files",
      "schema.json": "{}",
    });
    expect(await ids(folder)).toEqual([2, 3, 10]);
  });

  test("a job that wrote no rows gives none", async () => {
    const folder = folderOf({ _SUCCESS: "" });
    expect(await ids(folder)).toEqual([]);
    expect(() => read.csv(folder).schema).toThrow("Declare the row type");
  });

  test("a table whose log says which files count is not read as a plain folder", async () => {
    const folder = folderOf({ "_delta_log/0.json": "{}", "a.csv": csv(1) });
    await expect(ids(folder)).rejects.toThrow("Delta Lake");
    expect(await ids(join(folder, "**", "*.csv"))).toEqual([1]);
  });

  test("follows links, but not in circles", async () => {
    const [folder, other] = [folderOf({ "a.csv": csv(1) }), folderOf({ "b.csv": csv(2) })];
    symlinkSync(other, join(folder, "linked"));
    symlinkSync(folder, join(other, "back"));
    expect(await ids(folder)).toEqual([1, 2]);
  });
});
