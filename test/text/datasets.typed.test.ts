import { readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { type Int, read } from "clearset";
import { describe, expect, test } from "vitest";
import { describeShared, sharedFile } from "../support/shared-data.ts";
import { tuned } from "../support/tuned.ts";
import { fileOf } from "./support.ts";

interface Note {
  id: Int;
  text: string;
  price: number | null;
  state: "open" | "closed";
}

const notes: Note[] = Array.from({ length: 600 }, (_, id) => ({
  id,
  text: `note "${id}"\n7,x,1,open\né`,
  price: id % 7 === 0 ? null : id / 8,
  state: id % 2 ? "open" : "closed",
}));
const quote = (text) => `"${text.replaceAll('"', '""')}"`;
const CSV = `id,text,price,state\n${notes.map((note) => `${note.id},${quote(note.text)},${note.price ?? ""},${note.state}\n`).join("")}`;

const testOnWorkers = (name, body) =>
  test(name, () => tuned({ threads: 3, splitBytes: 1000, callerWorks: false }, body));

describe("on workers, in small splits", () => {
  testOnWorkers("quoted lines that look like rows are not taken for rows", async () => {
    for (const content of [CSV, gzipSync(CSV)]) expect(await read.csv<Note>(fileOf(content)).collect()).toEqual(notes);
  });

  testOnWorkers("a pretty array is filtered as a plain one is", async () => {
    const path = fileOf(JSON.stringify(notes, null, 2));
    const found = await read
      .json<Note>(path)
      .filter((note) => note.state === "open" && (note.price ?? 0) > 9)
      .collect();
    expect(found).toEqual(notes.filter((note) => note.state === "open" && (note.price ?? 0) > 9));
  });

  testOnWorkers("bad rows are reported once each, in order, with their lines", async () => {
    const path = fileOf(CSV.replace("\n100,", "\nx,").replace("\n500,", "\n500,extra,"));
    const lines: number[] = [];
    expect(await read.csv<Note>(path, { onBadRow: ({ line }) => lines.push(line) }).collect()).toHaveLength(598);
    expect(lines).toEqual([302, 1502]);
    await expect(read.csv<Note>(path).collect()).rejects.toMatchObject({
      file: path,
      line: 302,
      column: "id",
      value: "x",
    });
  });
});

test("take reads no further than it needs", async () => {
  const path = fileOf(CSV.replace("\n5,", "\nbad,"));
  expect(await read.csv<Note>(path).take(5)).toEqual(notes.slice(0, 5));
});

test("a file can be rewritten from itself, in another format", async () => {
  const path = fileOf(CSV);
  await read.csv<Note>(path).write.json(path);
  await read.json<Note>(path).write.csv(path);
  expect(readFileSync(path, "utf8")).toBe(CSV);
});

describeShared("public files", () => {
  test("the flights of 2010 are the same rows from CSV, JSON and Parquet", async () => {
    type Flight = { destCountryName: string; originCountryName: string; count: number };
    const path = (extension: string) => sharedFile("learning-spark-v2/flights", `2010-summary.${extension}`);
    const rows = await read.csv<Flight>(path("csv")).collect();
    expect(rows).toHaveLength(255);
    expect(await read.json<Flight>(path("json")).collect()).toEqual(rows);
    expect(await read.parquet<Flight>(path("gz.parquet")).collect()).toEqual(rows);
  });
});
