import { appendFileSync, readFileSync, rmSync, truncateSync, utimesSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { read } from "clearset";
import { describe, expect, test } from "vitest";
import { tuned } from "../support/tuned.ts";
import { bytesOf, encoder, FORMATS, newFolder, rowsUpTo, table } from "./support.ts";

const [OLD, NEW] = [rowsUpTo(2000, "old"), rowsUpTo(2000, "new")];

describe.each(FORMATS.flatMap((format) => [1, 2].map((threads) => [format, threads])))(
  "%s on %i",
  (format, threads) => {
    let old: Buffer;
    /** The rows of a file that `change` meets after the first of them. */
    const readWhile = (change) =>
      tuned({ batchRows: 16, splitBytes: 1000, threads }, async () => {
        const path = join(newFolder(), "data");
        old ??= await bytesOf(table(OLD), format);
        writeFileSync(path, old);
        utimesSync(path, 1, 1);
        const rows = [];
        for await (const row of read[format](path, { encoder })) if (rows.push(row) === 1) await change(path);
        return rows;
      });

    test("a file that is replaced or deleted is read whole", async () => {
      expect(await readWhile((path) => table(NEW).write[format](path))).toEqual(OLD);
      expect(await readWhile(async (path) => rmSync(path))).toEqual(OLD);
    });

    test("one that grows is read as it was", async () => {
      expect(await readWhile(async (path) => appendFileSync(path, "more"))).toEqual(OLD);
    });

    test("one that is cut short or written over is an error", async () => {
      const other = await bytesOf(table(NEW), format);
      const changes = [
        (path) => truncateSync(path, 0),
        (path) => truncateSync(path, readFileSync(path).length - 100),
        (path) => writeFileSync(path, other, { flag: "r+" }),
        (path) => writeFileSync(path, Buffer.concat([other, other, other, other, other, other])),
      ];
      for (const change of changes) await expect(readWhile(change)).rejects.toThrow("changed while it was being read");
    });
  },
);
