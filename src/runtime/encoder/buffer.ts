import type { DataType } from "../schema/types.ts";
import { readRow } from "./codec.ts";
import { codecOf } from "./evaluate.ts";
import { explainFailure } from "./fault.ts";
import { RowReader } from "./row/reader.ts";
import { RowWriter, type Write } from "./row/writer.ts";

/** Values of one type, encoded one after another. Equal values, as `Object.is` sees their parts, give equal bytes. */
export class RowBuffer {
  private readonly type: DataType;
  private readonly write: Write;
  private readonly out = new RowWriter(4096);

  constructor(type: DataType) {
    this.type = type;
    this.write = codecOf(type).write;
  }

  /** The bytes written so far, which is also where the next value will start. */
  get size(): number {
    return this.out.end;
  }

  /** Checks and appends a value, and returns where it ends. */
  append(value: unknown): number {
    const start = this.out.end;
    try {
      this.write(this.out, value);
    } catch (thrown) {
      this.out.rewind(start, this.out.bytes.length);
      throw explainFailure(thrown, this.type, value, "");
    }
    return this.out.end;
  }

  /** Not a copy: it is valid until `clear`. */
  bytes(): Uint8Array {
    return this.out.bytes.subarray(0, this.out.end);
  }

  clear(): void {
    this.out.rewind(0, this.out.end);
  }
}

/** Decodes the one value that lies from `start` to `end`. */
export function rowDecoder(type: DataType): (bytes: Uint8Array, start: number, end: number) => unknown {
  const { read } = codecOf(type);
  return (bytes, start, end) => readRow(read, bytes, start, end);
}

/** Decodes `count` values that lie one after another. A row shows its own end, so no offsets need to be kept. */
export function decodeRows(type: DataType, bytes: Uint8Array, count: number): unknown[] {
  const { read } = codecOf(type);
  const input = new RowReader(bytes, 0, bytes.length);
  const values = Array.from({ length: count }, () => read(input));
  input.finish();
  return values;
}
