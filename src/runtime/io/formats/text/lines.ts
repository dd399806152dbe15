import { CARRIAGE_RETURN, LINE_FEED } from "./ascii.ts";
import { type ByteSource, openText, type TextFile } from "./file.ts";

const BLOCK_BYTES = 64 << 10;

interface Place {
  readonly offset: number;
  readonly line: number;
  readonly previousByte: number;
}

/** Turns offsets into line numbers by reading the file again, so that a read without errors never counts lines. */
export class LineCounter {
  readonly #file: TextFile;
  readonly #blockStarts: Place[] = [];
  #place: Place = { offset: 0, line: 1, previousByte: 0 };
  #source: ByteSource | undefined;
  #buffer: Uint8Array | undefined;
  /** What has been read past `#place`. */
  #unread: Uint8Array = new Uint8Array(0);

  constructor(file: TextFile) {
    this.#file = file;
  }

  lineAt(offset: number): number {
    if (offset < this.#place.offset) {
      this.close();
      const index = this.#blockStarts.findLastIndex((start) => start.offset <= offset);
      [this.#place] = this.#blockStarts.splice(index);
    }
    while (this.#place.offset < offset && (this.#unread.length > 0 || this.#readBlock())) {
      const bytes = this.#unread.subarray(0, offset - this.#place.offset);
      this.#unread = this.#unread.subarray(bytes.length);
      this.#place = advance(this.#place, bytes);
    }
    return this.#place.line;
  }

  close(): void {
    this.#source?.close();
    this.#source = undefined;
    this.#unread = new Uint8Array(0);
  }

  #readBlock(): boolean {
    this.#blockStarts.push(this.#place);
    this.#buffer ??= new Uint8Array(BLOCK_BYTES);
    this.#source ??= openText(this.#file, this.#place.offset);
    this.#unread = this.#buffer.subarray(0, this.#source.read(this.#buffer, 0, BLOCK_BYTES));
    return this.#unread.length > 0;
  }
}

function advance({ offset, line, previousByte }: Place, bytes: Uint8Array): Place {
  for (let at = 0; at < bytes.length; at++) {
    const byte = bytes[at];
    if (byte === CARRIAGE_RETURN || (byte === LINE_FEED && previousByte !== CARRIAGE_RETURN)) line++;
    previousByte = byte;
  }
  return { offset: offset + bytes.length, line, previousByte };
}

export function lineAt(file: TextFile, offset: number): number {
  const counter = new LineCounter(file);
  try {
    return counter.lineAt(offset);
  } finally {
    counter.close();
  }
}
