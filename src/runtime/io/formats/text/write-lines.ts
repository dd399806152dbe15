import type { Encode, Piece } from "../../format-writer.ts";
import { LINE_FEED } from "./ascii.ts";
import { TextOutput } from "./output.ts";
import { RECORD_LIMIT } from "./window.ts";
import { type CellFormat, type CellWriter, ColumnWriter } from "./write-cells.ts";

const PIECE_BYTES = 512 << 10;

export interface LineFormat {
  readonly cells: readonly CellFormat[];
  /** Completes the line whose cells were written from `start` on. */
  finish(output: TextOutput, start: number): void;
}

/** Refuses a record that could not be read back. */
export function checkRecordSize(bytes: number): void {
  if (bytes <= RECORD_LIMIT) return;
  throw new RangeError(
    `Cannot write a record of ${Math.ceil(bytes / 2 ** 20)} MiB, since CSV and JSON are read only up to ` +
      `${RECORD_LIMIT >> 20} MiB a record. Write Parquet or Arrow instead.`,
  );
}

/** Writes rows until the piece is full, and gives the next row. */
function fill(output: TextOutput, format: LineFormat, writers: CellWriter[], from: number, to: number): number {
  let row = from;
  for (; row < to && output.end < PIECE_BYTES; row++) {
    const start = output.end;
    for (let column = 0; column < writers.length; column++) writers[column](row);
    format.finish(output, start);
    output.byte(LINE_FEED);
    checkRecordSize(output.end - start);
  }
  return row;
}

/** Turns rows into lines, in pieces of a size that is good to write. */
export function lineEncoder(format: LineFormat): Encode<undefined> {
  const output = new TextOutput();
  const columns = format.cells.map((cell) => new ColumnWriter(cell, output));
  const take = (): Piece<undefined> => ({ bytes: output.take().slice(), details: undefined });
  return (batches) => {
    const pieces: Piece<undefined>[] = [];
    output.end = 0;
    for (const batch of batches) {
      const writers = columns.map((column) => column.cellsOf(batch));
      for (let row = 0; row < batch.length; ) {
        row = fill(output, format, writers, row, batch.length);
        if (output.end >= PIECE_BYTES) pieces.push(take());
      }
    }
    return output.end > 0 ? [...pieces, take()] : pieces;
  };
}
