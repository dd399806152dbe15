import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { showProgress } from "../../src/runtime/io/files/progress.ts";
import { tuned } from "../support/tuned.ts";

beforeEach(() => vi.useFakeTimers().stubEnv("TERM", "xterm"));
afterEach(() => vi.useRealTimers().unstubAllEnvs());

/** What a scan of 400 MB prints if it takes `milliseconds` over its first quarter. */
function printed(milliseconds, terminal) {
  const writes = [];
  const progress = showProgress(400e6, { ...terminal, write: (text) => writes.push(text) });
  vi.advanceTimersByTime(milliseconds);
  progress.advance(100e6);
  progress.advance(1);
  progress.close();
  return writes;
}

test("a long scan draws a bar on a terminal, and wipes it", () => {
  const bar = "Reading [######------------------] 25% of 400 MB, 6 s left";
  expect(printed(2000, { isTTY: true })).toEqual([`\r\x1b[K${bar}\r`, "\r\x1b[K"]);
  expect(printed(2000, { isTTY: true, columns: 12 })[0]).toBe("\r\x1b[KReading [##\r");
});

test("a short scan, a pipe and progress: false print nothing", async () => {
  expect(printed(500, { isTTY: true })).toEqual([]);
  expect(printed(2000, {})).toEqual([]);
  expect(await tuned({ progress: false }, () => printed(2000, { isTTY: true }))).toEqual([]);
});
