import { OPEN_BRACE } from "../text/ascii.ts";
import type { Conventions } from "../text/conventions.ts";
import type { TextFile } from "../text/file.ts";
import { runsOfFile } from "../text/runs.ts";
import type { TextOptions } from "../text/syntax.ts";
import type { Frame } from "./layout.ts";
import { partsOf } from "./members.ts";
import type { ObjectSource } from "./names.ts";
import { RecordScanner } from "./records.ts";
import { Skipper } from "./skipper.ts";

export function rowObjects(file: TextFile, { framing, start }: Frame, options: TextOptions): ObjectSource {
  function* keysBeside(key: string | undefined, length = Infinity): Generator<readonly string[]> {
    // Writers spell such a key in one way only, so text that lacks it need not be taken apart.
    const spelling = key !== undefined && /^[\w ]*$/.test(key) ? `"${key}"` : "";
    for (const [{ count, marks }, { arena }] of runsOfFile(file, new RecordScanner(framing), start, start + length)) {
      if (count === 0 || !arena.bytes.subarray(marks[0], marks[2 * count - 1]).includes(spelling)) continue;
      for (let row = 0; row < count; row++) {
        if (arena.bytes[marks[2 * row]] !== OPEN_BRACE) continue;
        const keys = Array.from(partsOf(Skipper.of(arena), marks[2 * row]), ({ name = "" }) => name);
        if (key === undefined || keys.includes(key)) yield keys;
      }
    }
  }
  return { place: file.path, options, keysBeside };
}

/** The objects inside a column, at the place that `conventions` are for. */
export function nestedObjects(conventions: Conventions): ObjectSource {
  function* keysBeside(key: string | undefined, length?: number): Generator<readonly string[]> {
    for (const { text } of conventions.within({ each: "keys" }).texts(length)) {
      const keys: string[] = JSON.parse(text);
      if (key === undefined || keys.includes(key)) yield keys;
    }
  }
  return { place: conventions.place, keysBeside };
}
