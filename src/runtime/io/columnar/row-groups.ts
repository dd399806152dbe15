import { structType } from "../../schema/build.ts";
import type { DataType, StructType } from "../../schema/types.ts";
import { tuning } from "../../settings.ts";
import type { FileRow } from "../format-writer.ts";
import { fieldReader, lowered, withAField } from "./lower.ts";

/** A group ends early at about this size, so that wide rows and long texts need no more memory than others. */
const GROUP_BYTES = 32 << 20;
const BYTES_PER_VALUE = 16;

function roughSize(value: unknown): number {
  if (typeof value === "string" || value instanceof Uint8Array) return BYTES_PER_VALUE + value.length;
  if (typeof value !== "object" || value === null || value instanceof Date) return BYTES_PER_VALUE;
  let size = BYTES_PER_VALUE;
  for (const part of Array.isArray(value) ? value : Object.values(value)) size += roughSize(part);
  return size;
}

/** Turns rows into lowered columns, in groups that are written one at a time. */
export class RowGrouper {
  /** The columns, lowered. */
  readonly type: StructType;
  readonly #parts: readonly { type: DataType; lower: (value: unknown) => unknown; read: (row: FileRow) => unknown }[];
  #columns: unknown[][];
  #bytes = 0;

  constructor(columns: StructType) {
    const { fields } = withAField(columns);
    this.#parts = fields.map(({ name, type }) => ({ ...lowered(type), read: fieldReader(name) }));
    this.type = structType(fields.map(({ name }, index) => ({ name, type: this.#parts[index].type })));
    this.#columns = fields.map(() => []);
  }

  add(row: FileRow): void {
    for (let index = 0; index < this.#parts.length; index++) {
      const { lower, read } = this.#parts[index];
      const value = lower(read(row));
      this.#columns[index].push(value);
      this.#bytes += roughSize(value);
    }
  }

  /** The rows since the last call. */
  take(): unknown[][] {
    const group = this.#columns;
    this.#columns = group.map(() => []);
    this.#bytes = 0;
    return group;
  }

  async *groups(chunks: AsyncIterable<readonly FileRow[]>): AsyncIterable<unknown[][]> {
    for await (const rows of chunks) {
      for (const row of rows) {
        this.add(row);
        if (this.#bytes >= GROUP_BYTES || this.#columns[0].length >= 2 * tuning.batchRows) yield this.take();
      }
    }
    if (this.#columns[0].length > 0) yield this.take();
  }
}
