import { closeSync, existsSync, mkdirSync, openSync, renameSync, writeSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

/** Raise the version when a generator changes, so that no stale file is read. */
const FOLDER = join(tmpdir(), "clearset-bench-data-1");

/** The path of a generated input, which `write` makes unless an earlier run left it. */
export async function inputFile(name: string, write: (path: string) => unknown): Promise<string> {
  const path = join(FOLDER, name);
  if (existsSync(path)) return path;
  mkdirSync(FOLDER, { recursive: true });
  const unfinished = `${path}.${process.pid}`;
  await write(unfinished);
  renameSync(unfinished, path);
  return path;
}

export function writeLines(path: string, lines: Iterable<string>): void {
  const file = openSync(path, "w");
  let pending = "";
  for (const line of lines) {
    pending += `${line}\n`;
    if (pending.length < 1 << 20) continue;
    writeSync(file, pending);
    pending = "";
  }
  writeSync(file, pending);
  closeSync(file);
}

/** For rows whose values need no quotes. */
export function* csvLines(rows: Iterable<object>): Iterable<string> {
  let isFirst = true;
  for (const row of rows) {
    if (isFirst) yield Object.keys(row).join(",");
    isFirst = false;
    yield Object.values(row).join(",");
  }
}

export function* jsonLines(rows: Iterable<object>): Iterable<string> {
  for (const row of rows) yield JSON.stringify(row);
}

/** Whole numbers below a bound, from a seed (xorshift, scrambled by a multiplication). */
export function randomBelow(seed: number): (bound: number) => number {
  let state = seed;
  return (bound) => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return Math.floor(((Math.imul(state, 0x2c1b3c6d) >>> 0) / 2 ** 32) * bound);
  };
}

/** ISO dates, one for each day from `first`. */
export function isoDays(first: string, count: number): string[] {
  return Array.from({ length: count }, (_, day) =>
    new Date(Date.parse(first) + day * 86_400_000).toISOString().slice(0, 10),
  );
}
