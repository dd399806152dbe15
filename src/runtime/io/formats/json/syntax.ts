import type { DataType, Field, ScalarKind } from "../../../schema/types.ts";
import { BACKSLASH, nextLine, QUOTE } from "../text/ascii.ts";
import type { Conventions, Step } from "../text/conventions.ts";
import type { TextFile } from "../text/file.ts";
import type { Run, Syntax, TextOptions } from "../text/syntax.ts";
import type { TextWindow } from "../text/window.ts";
import type { JsonLayout } from "./layout.ts";
import { Members } from "./members.ts";
import { KeyBinding } from "./names.ts";
import { rowObjects } from "./object-sources.ts";
import { textsAt } from "./paths.ts";
import { RecordScanner } from "./records.ts";
import { skipSpace } from "./skipper.ts";
import { treeOf } from "./tree.ts";
import { unescapeString } from "./unescape.ts";
import { valueReader } from "./values.ts";

const LETTER_N = 0x6e;

export class JsonSyntax extends RecordScanner implements Syntax {
  readonly emitIsAbsent = `start === end || bytes[start] === ${LETTER_N}`;
  readonly unescape = unescapeString;
  readonly escapeByte = BACKSLASH;
  readonly fixesDecimalPoint = true;
  readonly hasSemicolons = false;
  readonly #layout: JsonLayout;
  readonly #fields: readonly Field[];

  constructor(file: TextFile, layout: JsonLayout, fields: readonly Field[], options: TextOptions) {
    const wanted = fields.map(({ name, type }) => ({ name, isRequired: !type.absent }));
    super(
      layout.framing,
      layout.isBare ? undefined : new Members(fields, new KeyBinding(wanted, rowObjects(file, layout, options))),
    );
    this.#layout = layout;
    this.#fields = fields;
  }

  guessStart({ arena: { bytes }, start, end }: TextWindow): number {
    const { lead } = this.#layout;
    if (lead) {
      const at = bytes.subarray(start, end).indexOf(lead.join(""), 0, "latin1");
      return at < 0 ? -1 : start + at + lead[0].length;
    }
    const line = nextLine(bytes, start, end);
    return line >= 0 && skipSpace(bytes, line) < end ? skipSpace(bytes, line) : -1;
  }

  span({ marks, bases }: Run, _: Uint8Array, row: number, column: number): readonly [number, number] {
    return [marks[bases[row] + 2 * column], marks[bases[row] + 2 * column + 1]];
  }

  converter(column: number, type: DataType, conventions: Conventions): (cell: string) => unknown {
    const read = valueReader(type, this.#fields[column].type, conventions);
    return (cell) => read(cell === "" ? undefined : treeOf(cell));
  }

  textsIn(cell: string, path: readonly Step[]): readonly string[] {
    return textsAt(treeOf(cell), path);
  }

  emitSpan(column: number): string {
    return `start = marks[base + ${2 * column}]; end = marks[base + ${2 * column + 1}];`;
  }

  emitContent(kind: ScalarKind): string {
    return kind === "string" || kind === "timestamp" ? `bytes[start] === ${QUOTE} && (start++, end--, true)` : "true";
  }
}
