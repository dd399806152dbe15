import type { ScanRequest } from "../../../plan/source.ts";
import { quoted } from "../../bad-row.ts";
import { decodeLeniently } from "./charset.ts";
import type { ColumnSource, Step, Witness } from "./conventions.ts";
import type { TextFile } from "./file.ts";
import { lineAt } from "./lines.ts";
import { isPlainInteger } from "./plain-numbers.ts";
import { runsOfFile } from "./runs.ts";
import type { Layout, Syntax } from "./syntax.ts";

/** A place in the declared columns where a file's `1.250` was read with a decimal point for want of evidence. */
export interface Presumption {
  readonly column: number;
  readonly path: readonly Step[];
}

/** One declared column of a file. Each look at it takes a `newSyntax`, since it may come in the middle of a run. */
export function columnSource(
  file: TextFile,
  layout: Layout,
  { options, columns }: ScanRequest,
  { hasSemicolons }: Syntax,
  newSyntax: () => Syntax,
  column: number,
): ColumnSource {
  function* texts(path: readonly Step[], bytes = Infinity): Generator<Witness> {
    const syntax = newSyntax();
    for (const [run, { arena, origin }] of runsOfFile(file, syntax, layout.start, layout.start + bytes)) {
      for (let row = 0; row < run.count; row++) {
        const [start, end] = syntax.span(run, arena.bytes, row, column);
        if (start === end || isPlainInteger(arena.bytes, start, end)) continue;
        const line = (): number => lineAt(file, origin + start);
        for (const text of syntax.textsIn(decodeLeniently(arena.bytes, start, end), path)) yield { text, line };
      }
    }
  }
  const place = `${file.path}, column ${quoted(columns.fields[column].name)}`;
  return { place, options, hasSemicolons, texts, presume() {} };
}
