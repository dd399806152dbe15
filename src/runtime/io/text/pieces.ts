import type { FileRow } from "../format-writer.ts";

const PIECE_LENGTH = 64 << 10;

/** The rows as lines, in pieces of a size that is good to write. */
export async function* inPieces(
  chunks: AsyncIterable<readonly FileRow[]>,
  line: (row: FileRow) => string,
  heading = "",
): AsyncGenerator<string> {
  let piece = heading;
  for await (const rows of chunks) {
    for (const row of rows) {
      piece += `${line(row)}\n`;
      if (piece.length < PIECE_LENGTH) continue;
      yield piece;
      piece = "";
    }
  }
  yield piece;
}
