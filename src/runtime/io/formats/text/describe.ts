import type { InputFile } from "../../../plan/input.ts";
import { NotAtHand } from "../../bytes/errors.ts";
import { EVERYTHING } from "../../bytes/read-at.ts";
import { CARRIAGE_RETURN, LINE_FEED, SPACE } from "./ascii.ts";
import { headOf, isSeekable, openText, recogniseFile, type TextFile } from "./file.ts";
import { needsStandIn } from "./rewrite.ts";
import type { TextOptions } from "./syntax.ts";

const BLOCK_BYTES = 64 << 10;

/** The delimiter as the file spells it: in UTF-8, or in one byte if the head of the file is Windows-1252. */
function delimiterBytes(file: TextFile, delimiter: string): Uint8Array {
  const utf8 = new TextEncoder().encode(delimiter);
  if (file.isUtf8) return utf8;
  const head = headOf(file, BLOCK_BYTES);
  if (new TextDecoder().decode(head).includes(delimiter)) return utf8;
  const upperHalf = Uint8Array.from({ length: 128 }, (_, index) => 128 + index);
  const byte = 128 + new TextDecoder("windows-1252").decode(upperHalf, { stream: true }).indexOf(delimiter);
  // Alone between ASCII, a byte cannot be part of a character of UTF-8.
  const isAlone = (other: number, at: number): boolean => other === byte && !(head[at - 1] > 127 || head[at + 1] > 127);
  return byte >= 128 && head.some(isAlone) ? Uint8Array.of(byte) : utf8;
}

/** Where the last `count` lines start, not counting blank ones at the end; or undefined if fewer start after `from`. */
function startOfLastLines(file: TextFile, count: number, from: number): number | undefined {
  const source = openText(file, from);
  const block = new Uint8Array(BLOCK_BYTES);
  const starts: number[] = [];
  let found: number | undefined;
  let [lines, previous, isBlank] = [0, 0, true];
  try {
    for (let offset = from, length = 1; length > 0; offset += length) {
      length = source.read(block, 0, BLOCK_BYTES);
      for (let at = 0; at < length; at++) {
        const byte = block[at];
        if (previous === LINE_FEED || (previous === CARRIAGE_RETURN && byte !== LINE_FEED)) {
          starts[lines++ % count] = offset + at;
          isBlank = true;
        }
        if (isBlank && byte > SPACE) [found, isBlank] = [starts[lines % count], false];
        previous = byte;
      }
    }
    return found;
  } finally {
    source.close();
  }
}

function footerStart(file: TextFile, lines: number): number {
  if (file.size === Infinity) throw new NotAtHand(EVERYTHING);
  for (let length = isSeekable(file) ? BLOCK_BYTES : Infinity; ; length *= 4) {
    const from = Math.max(file.start, file.size - length);
    const start = startOfLastLines(file, lines, from);
    if (start !== undefined || from === file.start) return start ?? from;
  }
}

/** How to get the text that `options` ask for. */
export function describeFile(input: InputFile, options: TextOptions): TextFile {
  const { at, delimiter = ",", skipFooter } = options;
  let file = recogniseFile(input, options);
  if (at !== undefined) return { ...file, start: 0, rewrite: { at } };
  if (needsStandIn(delimiter)) file = { ...file, rewrite: { delimiter, bytes: delimiterBytes(file, delimiter) } };
  return skipFooter ? { ...file, end: footerStart(file, skipFooter) } : file;
}
