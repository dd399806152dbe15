import type { FormatWriter } from "../format-writer.ts";
import { inPieces } from "../text/pieces.ts";
import { jsonFormatter } from "./format.ts";

/** One object a line. */
export const writer: FormatWriter = (columns, rows) => inPieces(rows, jsonFormatter(columns));
