import type { FileSpec } from "../../../plan/source.ts";
import type { Assembler, Encode, FormatWriter } from "../../format-writer.ts";
import { BACKSLASH, OPEN_BRACE, QUOTE, SPACE } from "../text/ascii.ts";
import { ANYWHERE, specialTable } from "../text/write-cells.ts";
import { lineEncoder } from "../text/write-lines.ts";
import { jsonFormatter } from "./format.ts";

const isEscaped = (byte: number): boolean => byte < SPACE || byte === QUOTE || byte === BACKSLASH;

/** One object a line. In an array, a comma follows each. */
function encoder({ columns: { fields }, options: { array } }: FileSpec): Encode<undefined> {
  const special = specialTable(new Uint8Array(256).map((_, byte) => (isEscaped(byte) ? ANYWHERE : 0)));
  const shortcuts = { special, quotes: true, fractions: true };
  const cells = fields.map(({ name, type }) => {
    const before = `,${JSON.stringify(name)}:`;
    const absent = type.absent === "undefined" ? "" : `${before}null`;
    return { name, type, before, absent, format: jsonFormatter(type, 1), shortcuts };
  });
  // The brace takes the place of the first member's comma.
  return lineEncoder({ cells, blank: { length: 0, text: "{" }, opening: OPEN_BRACE, ending: array ? "},\n" : "}\n" });
}

const encoded = (text: string): Uint8Array => new TextEncoder().encode(text);

function assembler({ options: { array } }: FileSpec): Assembler<undefined> {
  if (!array) return { start: () => [], add: ({ bytes }) => [bytes], finish: () => [] };
  let isEmpty = true;
  return {
    start: () => [encoded("[")],
    add({ bytes }) {
      // A piece's last comma is held back, since no row may follow it.
      const before = isEmpty ? "\n" : ",\n";
      isEmpty = false;
      return [encoded(before), bytes.subarray(0, -2)];
    },
    finish: () => [encoded(isEmpty ? "]\n" : "\n]\n")],
  };
}

export const writer: FormatWriter<undefined> = { encoder, assembler };
