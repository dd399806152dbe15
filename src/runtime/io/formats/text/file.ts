import { Gunzip } from "#platform/gunzip";
import type { ReadOptions } from "../../../plan/file-options.ts";
import type { InputFile } from "../../../plan/input.ts";
import { readAt } from "../../bytes/read-at.ts";
import { type Rewrite, rewritten, withDelimiter } from "./rewrite.ts";

/**
 * How to get a file's text. Offsets count the bytes that `openText` gives, which are UTF-8 or Windows-1252: the
 * file's own, unless it is compressed, has an `encoding` or is rewritten.
 */
export interface TextFile extends InputFile {
  readonly isGzip: boolean;
  /** Set where the text must be converted to UTF-8. */
  readonly encoding?: string;
  /** Whether a byte-order mark, an option or that conversion rules out Windows-1252. */
  readonly isUtf8: boolean;
  /** The offset after the byte-order mark. */
  readonly start: number;
  /** Where the text is taken to end, before a footer. */
  readonly end?: number;
  readonly rewrite?: Rewrite;
}

export interface ByteSource {
  /** Copies up to `length` more bytes to `target`, and gives their number, which is 0 only at the end. */
  read(target: Uint8Array, at: number, length: number): number;
  close(): void;
}

// Gzip expands by at most about a thousand times, so this also bounds what one step holds.
const PIECE_BYTES = 32 << 10;

const OTHER_FORMATS: readonly (readonly [signature: RegExp, what: string])[] = [
  [/^504b0304/, "a zip archive or an Excel workbook. Unpack it, or save the sheet as CSV"],
  [/^d0cf11e0/, "an Excel workbook. Save the sheet as CSV"],
  [/^5041523115/, "a Parquet file. Use read.parquet"],
  [/^(4152524f57310000|ffffffff)/, "an Arrow file. Use read.arrow"],
  [/^(28b52ffd|fd377a58|425a683.314159)/, "compressed, and not with gzip. Decompress it first"],
  [/^(fffe0000|0000feff)/, "UTF-32. Save it as UTF-8"],
];

function openRaw(file: InputFile, from: number): ByteSource {
  let position = from;
  return {
    read(target, at, length) {
      const count = readAt(file, target.subarray(at, at + length), position);
      position += count;
      return count;
    },
    close() {},
  };
}

function* rawPieces(file: InputFile, onRead?: (bytes: number) => void): Generator<Uint8Array> {
  for (let position = 0; ; position += PIECE_BYTES) {
    const piece = Buffer.allocUnsafe(PIECE_BYTES);
    const count = readAt(file, piece, position);
    if (count === 0) return;
    onRead?.(count);
    yield piece.subarray(0, count);
  }
}

function* gunzipped(pieces: Iterable<Uint8Array>, path: string): Generator<Uint8Array> {
  const gunzip = new Gunzip({});
  const output: Uint8Array[] = [];
  gunzip.on("data", (piece) => output.push(piece));
  gunzip.on("error", (cause) => {
    const reason = cause instanceof Error ? cause.message : cause;
    throw new Error(`${path}: the gzip data is damaged or cut short (${reason}). Fetch the file again.`, { cause });
  });
  try {
    for (const piece of pieces) {
      gunzip.write(piece as Buffer);
      yield* output.splice(0);
    }
    gunzip.end();
    yield* output;
  } finally {
    gunzip.close();
  }
}

function* asUtf8(pieces: Iterable<Uint8Array>, encoding: string, path: string): Generator<Uint8Array> {
  const decoder = new TextDecoder(encoding, { fatal: true });
  const decode = (piece?: Uint8Array): Uint8Array => {
    try {
      return Buffer.from(decoder.decode(piece, { stream: piece !== undefined }));
    } catch (cause) {
      throw new Error(`${path}: the text is not valid ${encoding}. Name its encoding in the encoding option.`, {
        cause,
      });
    }
  };
  for (const piece of pieces) yield decode(piece);
  yield decode();
}

/** The bytes of `pieces`, less the first `skip`. */
export function sourceOf(pieces: Iterable<Uint8Array>, skip = 0): ByteSource {
  const iterator = pieces[Symbol.iterator]();
  let piece: Uint8Array = new Uint8Array(0);
  let position = skip;
  return {
    read(target, at, length) {
      let count = 0;
      while (count < length) {
        if (position >= piece.length) {
          const next = iterator.next();
          if (next.done) break;
          position -= piece.length;
          piece = next.value;
          continue;
        }
        const part = piece.subarray(position, position + length - count);
        target.set(part, at + count);
        position += part.length;
        count += part.length;
      }
      return count;
    },
    close: () => void iterator.return?.(),
  };
}

/** Whether reading can start anywhere, without decoding all that comes before. */
export const isSeekable = (file: TextFile): boolean =>
  !file.isGzip && file.encoding === undefined && file.rewrite === undefined;

/** `onRead` hears of the bytes taken from a file that is not seekable. */
export function openText(file: TextFile, from: number, onRead?: (bytes: number) => void): ByteSource {
  const source = isSeekable(file) ? openRaw(file, from) : sourceOf(decoded(file, onRead), from);
  if (file.end === undefined) return source;
  let left = Math.max(0, file.end - from);
  return {
    read(target, at, length) {
      const count = source.read(target, at, Math.min(length, left));
      left -= count;
      return count;
    },
    close: () => source.close(),
  };
}

function decoded(file: TextFile, onRead?: (bytes: number) => void): Iterable<Uint8Array> {
  let pieces = rawPieces(file, onRead);
  if (file.isGzip) pieces = gunzipped(pieces, file.path);
  if (file.encoding !== undefined) pieces = asUtf8(pieces, file.encoding, file.path);
  return file.rewrite ? rewritten(pieces, file.rewrite, file.path) : pieces;
}

/** Text that `openText` gave, as the file has it. */
export function asWritten({ rewrite }: TextFile, text: string): string {
  return rewrite && "delimiter" in rewrite ? withDelimiter(text, rewrite.delimiter) : text;
}

/** The first `length` bytes of the text, or all if there are fewer. */
export function headOf(file: TextFile, length: number): Uint8Array {
  const source = openText(file, 0);
  try {
    const bytes = new Uint8Array(length);
    return bytes.subarray(0, source.read(bytes, 0, length));
  } finally {
    source.close();
  }
}

const firstBytesInHex = (file: TextFile): string =>
  Array.from(headOf(file, 8), (byte) => byte.toString(16).padStart(2, "0")).join("");

function encodingOf(hex: string, label: string | undefined): string | undefined {
  if (hex.startsWith("efbbbf")) return "utf-8";
  if (hex.startsWith("fffe")) return "utf-16le";
  if (hex.startsWith("feff")) return "utf-16be";
  if (label === undefined) {
    // UTF-16 without its mark shows in the zero half of each ASCII character.
    return /^(..00){2}/.test(hex) ? "utf-16le" : /^(00..){2}/.test(hex) ? "utf-16be" : undefined;
  }
  try {
    return new TextDecoder(label).encoding;
  } catch (cause) {
    const examples = '"utf-8", "utf-16le", "windows-1251" or "shift_jis"';
    throw new Error(`The encoding ${JSON.stringify(label)} is unknown. Use a name such as ${examples}.`, { cause });
  }
}

/** Looks at the first bytes, which tell more than the file's name. */
export function recogniseFile(input: InputFile, options: Pick<ReadOptions, "encoding">): TextFile {
  const { path } = input;
  const raw: TextFile = { ...input, isGzip: false, isUtf8: false, start: 0 };
  const stored = firstBytesInHex(raw);
  const file = { ...raw, isGzip: stored.startsWith("1f8b") };
  const hex = file.isGzip ? firstBytesInHex(file) : stored;
  const other = OTHER_FORMATS.find(([signature]) => signature.test(hex));
  if (other) throw new Error(`${path} cannot be read as text: it is ${other[1]}.`);
  const encoding = encodingOf(hex, options.encoding);
  if (encoding === undefined) return file;
  if (encoding !== "utf-8") return { ...file, encoding, isUtf8: true };
  return { ...file, isUtf8: true, start: hex.startsWith("efbbbf") ? 3 : 0 };
}
