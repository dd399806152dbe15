import type { FormatWriter } from "../../format-writer.ts";
import { BACKSLASH, CLOSE_BRACE, OPEN_BRACE, QUOTE, SPACE } from "../text/ascii.ts";
import { ANYWHERE } from "../text/output.ts";
import { writeLines } from "../text/write-lines.ts";
import { jsonFormatter } from "./format.ts";

const isEscaped = (byte: number): boolean => byte < SPACE || byte === QUOTE || byte === BACKSLASH;

/** One object a line. */
export const writer: FormatWriter = ({ fields }, batches) => {
  const special = new Uint8Array(256).map((_, byte) => (isEscaped(byte) ? ANYWHERE : 0));
  const shortcuts = { special, quotes: true, fractions: true };
  const cells = fields.map(({ name, type }) => {
    const before = `,${JSON.stringify(name)}:`;
    const absent = type.absent === "undefined" ? "" : `${before}null`;
    return { name, type, before, absent, format: jsonFormatter(type), shortcuts };
  });
  return writeLines(batches, {
    heading: "",
    cells,
    finish(output, start) {
      // The brace takes the place of the first member's comma.
      if (output.end === start) output.byte(OPEN_BRACE);
      else output.bytes[start] = OPEN_BRACE;
      output.byte(CLOSE_BRACE);
    },
  });
};
