import { isAscii, isUtf8 } from "node:buffer";
import { openText, type TextFile } from "./file.ts";
import { lineAt } from "./lines.ts";
import { Mismatch } from "./mismatch.ts";

const BLOCK_BYTES = 64 << 10;
export const ENCODING_REMEDY =
  'Name the file\'s encoding in the encoding option, such as "utf-8", "windows-1252" or "shift_jis".';

// The patterns are escaped: one character past ASCII would make V8 hold a whole bundle at two bytes a character.

/** What É or ß before a curly quote or the like would be in UTF-8: valid, but rare in real text. */
const ACCIDENTAL_UTF8 = /^[^\u0080-\u023f\u0280-\u07bf\u0800-\uffff]*$/;
/** How the most common characters of UTF-8 come out. */
const GARBLED_UTF8 = /[\xc2\xc3][\xa0-\xbf]|\xe2\u20ac/;
/** Bytes that Windows-1252 leaves unused, and what Japanese kana turn into. */
const NOT_WESTERN = /[\x80-\x9f]|(?:\u0192.){2}|(?:\u201a[\xa0-\xff]){2}/;
/** Seldom neighbours in Western words, but what the common letters of Cyrillic, Greek and Asian code pages turn into. */
const TELLTALES = /[\xec-\xf2\xfe\xff\xcc-\xd2\xde\xd7\xf7\xa4-\xaa\xac-\xba\xbc-\xbe]/g;

function isWestern(text: string): boolean {
  const isForeign = (word: string): boolean => /[\xc0-\xff]/.test(word) && new Set(word.match(TELLTALES)).size > 1;
  return !NOT_WESTERN.test(text) && !text.match(/[\xa1-\xff]{4,}/g)?.some(isForeign);
}

let windows1252: InstanceType<typeof TextDecoder> | undefined;

function decodeWindows1252(bytes: Buffer, start: number, end: number): string {
  const latin1 = bytes.toString("latin1", start, end);
  if (!/[\x80-\x9f]/.test(latin1)) return latin1;
  windows1252 ??= new TextDecoder("windows-1252");
  // Without `stream`, some versions of Node decode this range as Latin-1 too.
  return windows1252.decode(bytes.subarray(start, end), { stream: true });
}

/** Whether `text`, which was decoded from these bytes as UTF-8, is true to them. */
function isValidUtf8(text: string, bytes: Buffer, start: number, end: number): boolean {
  return !text.includes("\ufffd") || (Buffer.byteLength(text) === end - start && isUtf8(bytes.subarray(start, end)));
}

/** For names and messages, where a wrong letter does no harm. */
export function decodeLeniently(bytes: Buffer, start: number, end: number): string {
  const text = bytes.toString("utf8", start, end);
  return isValidUtf8(text, bytes, start, end) ? text : decodeWindows1252(bytes, start, end);
}

interface Evidence {
  readonly isUtf8: boolean;
  readonly offset?: number;
}

/** The first bytes beyond ASCII that only one of the two encodings would have. */
function findEvidence(file: TextFile): Evidence {
  const source = openText(file, 0);
  const buffer = Buffer.allocUnsafe(BLOCK_BYTES);
  try {
    for (let offset = 0, kept = 0; ; ) {
      const count = source.read(buffer, kept, BLOCK_BYTES - kept);
      const block = buffer.subarray(0, kept + count);
      // A character that the block's end may have cut waits for the next block.
      const lastLead = block.findLastIndex((byte, at) => byte >= 0xc0 || at < block.length - 3);
      const whole = count > 0 && block[lastLead] >= 0xc0 ? lastLead : block.length;
      const runs = isAscii(block) ? [] : block.toString("latin1", 0, whole).matchAll(/[\x80-\xff]+/g);
      for (const { index, 0: run } of runs) {
        const bytes = block.subarray(index, index + run.length);
        const isValid = isUtf8(bytes);
        if (!isValid || !ACCIDENTAL_UTF8.test(bytes.toString())) return { isUtf8: isValid, offset: offset + index };
      }
      if (count === 0) return { isUtf8: true };
      kept = block.copy(buffer, 0, whole);
      offset += whole;
    }
  } finally {
    source.close();
  }
}

/**
 * Whether a file is UTF-8 or Windows-1252. Its first letter beyond ASCII decides, however deep it lies and whichever
 * split asks, and text that disagrees with it is refused.
 */
export class Charset {
  readonly #file: TextFile;
  #evidence: Evidence | undefined;
  #line: number | undefined;

  constructor(file: TextFile) {
    this.#file = file;
    if (file.isUtf8) this.#evidence = { isUtf8: true };
  }

  /** Whether every part of `bytes` can be delivered as it is. */
  isClean(bytes: Uint8Array): boolean {
    return isAscii(bytes) || (isUtf8(bytes) && this.#settle().isUtf8);
  }

  decode(bytes: Buffer, start: number, end: number): string {
    const asUtf8 = bytes.toString("utf8", start, end);
    const isValid = isValidUtf8(asUtf8, bytes, start, end);
    if (isValid && (asUtf8.length === end - start || this.#settle().isUtf8)) return asUtf8;
    if (this.#settle().isUtf8) throw this.#refusal("UTF-8", asUtf8);
    const text = decodeWindows1252(bytes, start, end);
    if (isValid ? !ACCIDENTAL_UTF8.test(asUtf8) : GARBLED_UTF8.test(text)) throw this.#refusal("Windows-1252", asUtf8);
    if (isWestern(text)) return text;
    throw new Mismatch({ expected: "text in UTF-8 or Windows-1252", value: text, remedy: ENCODING_REMEDY });
  }

  #settle(): Evidence {
    this.#evidence ??= findEvidence(this.#file);
    return this.#evidence;
  }

  #refusal(name: string, value: string): Mismatch {
    const { offset } = this.#settle();
    if (offset !== undefined) this.#line ??= lineAt(this.#file, offset);
    const cause = offset === undefined ? "" : `The file mixes encodings: line ${this.#line} is in ${name}. `;
    return new Mismatch({ expected: `text in ${name}`, value, remedy: cause + ENCODING_REMEDY });
  }
}
