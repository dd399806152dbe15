import type { Batch } from "../../../vector/batch.ts";
import { LINE_FEED } from "./ascii.ts";
import { TextOutput } from "./output.ts";
import { type CellFormat, type CellWriter, ColumnWriter } from "./write-cells.ts";

const PIECE_BYTES = 512 << 10;

export interface LineFormat {
  readonly heading: string;
  readonly cells: readonly CellFormat[];
  /** Completes the line whose cells were written from `start` on. */
  finish(output: TextOutput, start: number): void;
}

/** Writes rows until the piece is full, and gives the next row. */
function fill(output: TextOutput, format: LineFormat, writers: CellWriter[], from: number, to: number): number {
  let row = from;
  for (; row < to && output.end < PIECE_BYTES; row++) {
    const start = output.end;
    for (let column = 0; column < writers.length; column++) writers[column](row);
    format.finish(output, start);
    output.byte(LINE_FEED);
  }
  return row;
}

/** The rows as lines, in pieces of a size that is good to write. */
export async function* writeLines(batches: AsyncIterable<Batch>, format: LineFormat): AsyncGenerator<Uint8Array> {
  const output = new TextOutput();
  const columns = format.cells.map((cell) => new ColumnWriter(cell, output));
  output.text(format.heading);
  for await (const batch of batches) {
    const writers = columns.map((column) => column.cellsOf(batch));
    for (let row = 0; row < batch.length; ) {
      row = fill(output, format, writers, row, batch.length);
      if (output.end >= PIECE_BYTES) yield output.take();
    }
  }
  yield output.take();
}
