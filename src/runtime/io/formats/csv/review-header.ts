import type { Warning } from "../../../warn.ts";
import { quoted } from "../../bad-row.ts";
import type { TextFile } from "../text/file.ts";
import { lineAt } from "../text/lines.ts";
import type { TextOptions } from "../text/syntax.ts";
import { isNumeric, looksLikeData, standsOut } from "./header.ts";
import type { Sample } from "./sample.ts";

/** A character that is no usual delimiter, but would cut every row of a one-column table alike. */
function unusualDelimiter({ rows }: Sample): string | undefined {
  const [header] = rows[0].cells;
  const marks = new Set(header.match(/[^\p{L}\p{M}\p{N}"'_.()[\]-]/gu));
  return [...marks].find((mark) => {
    const pieces = header.split(mark).length;
    return (
      rows.length > 1 &&
      (mark !== " " || pieces > 2) &&
      rows.every(({ cells }) => cells[0].split(mark).length === pieces)
    );
  });
}

/** Without declared names, only its looks show which line is the header. This refuses or doubts a close call. */
export function reviewHeader(file: TextFile, sample: Sample, index: number, options: TextOptions): Warning | undefined {
  const [above, header, below] = [sample.rows[index - 1], sample.rows[index], sample.rows.slice(index + 1)];
  const line = (): number => lineAt(file, header.start);
  const warning = (message: string): Warning => ({ topic: "header", message: `${file.path}: ${message}` });
  const mark = header.cells.length === 1 && options.delimiter === undefined ? unusualDelimiter(sample) : undefined;
  if (mark)
    return warning(`it is read as one column. If ${quoted(mark)} separates its columns, set the delimiter option.`);
  const isData = looksLikeData(header, below);
  if (above?.cells.length === header.cells.length && !header.followsBlank && !standsOut(header, below)) {
    const skipped = lineAt(file, above.start) - 1;
    const choice =
      `line ${skipped + 1} could be a title, or a header with empty names. Set the skipLines option to ` +
      `${line() - 1} if it is a title, or to ${skipped} if it is the header.`;
    if (isData) throw new Error(`${file.path}: ${choice}`);
    // Years above numbers are as sure a sign of a header as words are.
    if (!header.texts.some(isNumeric) || !above.texts[0].includes(" "))
      return warning(`${choice} It is taken for a title.`);
  }
  if (!isData || options.header || options.skipLines !== undefined) return undefined;
  return warning(
    `line ${line()} is taken for the header, but looks like a row. Set the header option to false or true.`,
  );
}
