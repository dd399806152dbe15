// Rows become lines in blocks that stay in the processor's cache: each column is spelled, and then the cells are joined.
import type { Batch } from "../../../vector/batch.ts";
import { childOf, sliceBatch } from "../../../vector/vectors.ts";
import type { Encode, Piece } from "../../format-writer.ts";
import { RECORD_LIMIT } from "./window.ts";
import { NoRoom, SLACK, Workspace } from "./workspace.ts";
import { type CellFormat, ColumnSpeller } from "./write-cells.ts";

/** Pages that are never touched cost nothing. Half of it may hold dictionaries. */
const WORKSPACE_BYTES = 32 << 20;
const BLOCK_BYTES = 256 << 10;
const FIRST_BLOCK_ROWS = 256;

export interface LineFormat {
  readonly cells: readonly CellFormat[];
  /** What is written in place of a line whose cells take only `length` bytes, and so hold nothing. */
  readonly blank: { readonly length: number; readonly text: string };
  /** A byte that replaces the first of each line. */
  readonly opening?: number;
  /** At most four bytes. */
  readonly ending: string;
}

/** Refuses a record that could not be read back. */
export function checkRecordSize(bytes: number): void {
  if (bytes <= RECORD_LIMIT) return;
  throw new RangeError(
    `Cannot write a record this long, since CSV and JSON are read only up to ${RECORD_LIMIT >> 20} MiB a record. ` +
      "Write Parquet or Arrow instead.",
  );
}

/** One format's use of a workspace. What lies below its floor outlasts a block. */
class Lines {
  readonly format: LineFormat;
  readonly space: Workspace;
  readonly #columns: ColumnSpeller[];
  readonly #frame: number;
  #floor: number;
  #prepared: Batch | undefined;

  constructor(format: LineFormat, space: Workspace) {
    [this.format, this.space, space.end] = [format, space, SLACK];
    const table = format.cells.find((cell) => cell.shortcuts)?.shortcuts?.special;
    const special = table ? space.put(table) : 0;
    this.#columns = format.cells.map((cell) => new ColumnSpeller(cell, space, special));
    this.#frame = space.cellsOf(format.blank.text, format.ending);
    this.#floor = space.end;
  }

  /** Dictionaries of earlier batches have taken much of the room for them. */
  get isCluttered(): boolean {
    return this.#floor > this.space.limit / 4;
  }

  block(batch: Batch, from: number, to: number): Uint8Array {
    const { space, format } = this;
    const columnOf = ({ length, vector }: Batch, index: number): Batch => ({
      length,
      vector: childOf(vector, format.cells[index].name),
    });
    space.end = this.#floor;
    if (this.#prepared !== batch) {
      for (const [index, column] of this.#columns.entries()) {
        column.prepare(columnOf(batch, index), space.limit / 2 - space.end);
        this.#floor = space.end;
      }
      this.#prepared = batch;
    }
    const [rows, width] = [sliceBatch(batch, from, to), this.#columns.length];
    const cells = space.take(8 * width * rows.length);
    for (const [index, column] of this.#columns.entries())
      column.spell(columnOf(rows, index), [cells + 8 * index, 8 * width]);
    const { blank, opening = 0 } = format;
    const limit = space.limit - 3 * blank.text.length;
    const end = space.kernels.join(space.end, limit, cells, rows.length, width, this.#frame, blank.length, opening);
    if (end === 0) throw new NoRoom();
    if (rows.length === 1) checkRecordSize(end - space.end);
    return space.bytes.slice(space.end, end);
  }
}

/** This thread's workspace, and a token of the encoder whose constants and dictionaries are in it. */
const usual: { space?: Workspace; user?: symbol } = {};

/** Turns rows into lines, in pieces of a size that is good to write. */
export function lineEncoder(format: LineFormat): Encode<undefined> {
  const user = Symbol();
  let blockRows = FIRST_BLOCK_ROWS;
  let kept: Lines | undefined;
  function usualLines(): Lines {
    if (kept && usual.user === user && !kept.isCluttered) return kept;
    usual.space ??= new Workspace(WORKSPACE_BYTES);
    [usual.user, kept] = [user, undefined];
    kept = new Lines(format, usual.space);
    return kept;
  }
  return (batches) => {
    const pieces: Piece<undefined>[] = [];
    for (const batch of batches) {
      let [lines, size] = [undefined as Lines | undefined, WORKSPACE_BYTES];
      for (let from = 0; from < batch.length; ) {
        // A row that needed a larger workspace may be too long to read, so such rows are measured one by one.
        const rows = Math.min(size > WORKSPACE_BYTES ? 1 : blockRows, batch.length - from);
        try {
          lines ??= size > WORKSPACE_BYTES ? new Lines(format, new Workspace(size)) : usualLines();
          const bytes = lines.block(batch, from, from + rows);
          pieces.push({ bytes, details: undefined });
          from += rows;
          blockRows = Math.ceil((rows * BLOCK_BYTES) / (bytes.length + 4 * rows * format.cells.length));
        } catch (error) {
          if (!(error instanceof NoRoom)) throw error;
          if (rows > 1) blockRows = Math.ceil(rows / 4);
          else if (size >= 8 * RECORD_LIMIT) checkRecordSize(Infinity);
          else [lines, size] = [undefined, 4 * size];
        }
      }
    }
    return pieces;
  };
}
