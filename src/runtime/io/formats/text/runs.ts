import { decodeLeniently } from "./charset.ts";
import { openText, type TextFile } from "./file.ts";
import type { Run, Scanner } from "./syntax.ts";
import { RECORD_LIMIT, TextWindow } from "./window.ts";

/** How far to read past a split's end, for the record that crosses it. */
const OVERHANG = 4096;
const SHOWN_BYTES = 200;

function tooLong(window: TextWindow, scanner: Scanner): Run {
  const expected = `a record of at most ${RECORD_LIMIT >> 20} MiB`;
  const fault = {
    row: 0,
    at: window.start,
    expected,
    text: decodeLeniently(window.arena.bytes, window.start, window.start + SHOWN_BYTES),
    found: "a longer one",
    remedy: scanner.runawayHint,
    isFatal: true,
  };
  return { count: 0, marks: new Int32Array(0), bases: new Int32Array(0), faults: [fault], hasEscapes: false };
}

/** The records from the window's start that start before the offset `to`. Each run is valid until the next. */
export function* runsIn(window: TextWindow, scanner: Scanner, to: number): Generator<Run> {
  const overhang = Math.min(OVERHANG, to - window.offset);
  while (window.offset < to) {
    const before = window.start;
    if (before < window.end) {
      const run = scanner.scan(window, Math.min(to - window.origin, window.end));
      if (run.count > 0 || run.faults.length > 0) yield run;
      if (run.faults.at(-1)?.isFatal) return;
      if (window.start > before) continue;
    }
    if (window.isLast) return;
    if (!window.extend(Math.max(to - window.origin - window.end, 0) + overhang)) {
      yield tooLong(window, scanner);
      return;
    }
  }
}

/** As `runsIn`, with a window of its own. */
export function* runsOfFile(
  file: TextFile,
  scanner: Scanner,
  from: number,
  to = Number.POSITIVE_INFINITY,
): Generator<readonly [Run, TextWindow]> {
  const window = new TextWindow(openText(file, from), from);
  try {
    for (const run of runsIn(window, scanner, to)) yield [run, window];
  } finally {
    window.close();
  }
}
