import { rowReader } from "../../../codegen/row-reader.ts";
import { placesOf } from "../../../schema/build.ts";
import type { DataType } from "../../../schema/types.ts";
import type { Batch, BytesVector, DictionaryVector, FixedVector, Vector } from "../../../vector/batch.ts";
import { DictionaryMemo } from "../../../vector/dictionary.ts";
import { childOf, nullsOf } from "../../../vector/vectors.ts";
import { QUOTE } from "./ascii.ts";
import { TextOutput } from "./output.ts";
import { hasFourDigitYear, writeIsoTime } from "./write-time.ts";

/** Which values need no formatter, since it would give them their plain spelling. */
export interface Shortcuts {
  /** By byte, where it makes text need the formatter: `ANYWHERE` or `AT_AN_END`. */
  readonly special: Uint8Array;
  /** Whether plain text and timestamps stand in quotes. */
  readonly quotes: boolean;
  readonly fractions: boolean;
  /** Whether a Decimal keeps the zeros at its end. */
  readonly allPlaces?: boolean;
}

/** How a format spells one column. */
export interface CellFormat {
  readonly name: string;
  readonly type: DataType;
  /** What comes before each value. */
  readonly before: string;
  /** All that is written where there is no value. */
  readonly absent: string;
  readonly format: (value: unknown) => string;
  readonly shortcuts?: Shortcuts;
}

/** It must be called for each row in turn. */
export type CellWriter = (row: number) => void;

type Direct = (vector: Vector, cell: Required<CellFormat>, output: TextOutput) => CellWriter;

const texts: Direct = (vector, { format, shortcuts: { special, quotes } }, output) => {
  const { bytes, starts, ends } = vector as BytesVector;
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  return (row) => {
    const { end } = output;
    if (quotes) output.byte(QUOTE);
    if (!output.plainText(buffer, starts[row], ends[row], special)) {
      output.end = end;
      output.text(format(buffer.toString("utf8", starts[row], ends[row])));
    } else if (quotes) output.byte(QUOTE);
  };
};

const numbers: Direct = (vector, { type, format, shortcuts: { fractions, allPlaces } }, output) => {
  const { values } = vector as FixedVector;
  const places = allPlaces ? placesOf(type) : undefined;
  if (places) {
    return (row) => {
      if (!fractions || !output.plainDecimal(values[row] as number, places)) output.text(format(values[row]));
    };
  }
  return (row) => {
    if (!output.plainNumber(values[row] as number, fractions)) output.text(format(values[row]));
  };
};

const timestamps: Direct = (vector, { format, shortcuts: { quotes } }, output) => {
  const { values } = vector as FixedVector;
  return (row) => {
    const time = values[row] as number;
    if (!hasFourDigitYear(time)) return output.text(format(new Date(time)));
    if (quotes) output.byte(QUOTE);
    writeIsoTime(time, output);
    if (quotes) output.byte(QUOTE);
  };
};

const DIRECT: Partial<Record<DataType["kind"], Direct>> = {
  string: texts,
  byte: numbers,
  short: numbers,
  int: numbers,
  double: numbers,
  timestamp: timestamps,
};

/** The cells of a dictionary's entries. Each is spelled when a row first needs it, and until then its end is 0. */
interface SpelledEntries {
  readonly cells: TextOutput;
  /** By entry, a start and an end. */
  readonly places: Int32Array;
}

/** How one column goes to `output`. The usual types go from the vector to bytes, with no string between. */
export class ColumnWriter {
  private readonly cell: CellFormat;
  private readonly output: TextOutput;
  private readonly before = new TextOutput();
  private readonly decode: (column: Batch) => Generator<unknown>;
  private readonly spelled = new DictionaryMemo<SpelledEntries>((length) => ({
    cells: new TextOutput(),
    places: new Int32Array(length * 2),
  }));

  constructor(cell: CellFormat, output: TextOutput) {
    this.cell = cell;
    this.output = output;
    this.before.text(cell.before);
    this.decode = rowReader(cell.type);
  }

  cellsOf({ length, vector: rows }: Batch): CellWriter {
    const { cell, output, before } = this;
    const { shortcuts, absent } = cell;
    const [vector, direct] = [childOf(rows, cell.name), DIRECT[cell.type.kind]];
    if (!direct || !shortcuts) return this.decodedCells({ length, vector });
    if (vector.kind === "dictionary") return this.entryCells(vector, { ...cell, shortcuts });
    const [nulls, write] = [nullsOf(vector), direct(vector, { ...cell, shortcuts }, output)];
    return (row) => {
      if (nulls?.[row]) return output.text(absent);
      output.append(before, 0, before.end);
      write(row);
    };
  }

  private entryCells({ codes, entries, nulls }: DictionaryVector, cell: Required<CellFormat>): CellWriter {
    const { output, before } = this;
    const { cells, places } = this.spelled.over(entries);
    const write = texts(entries, cell, cells);
    const spell = (entry: number): void => {
      places[entry * 2] = cells.end;
      cells.append(before, 0, before.end);
      write(entry);
      places[entry * 2 + 1] = cells.end;
    };
    return (row) => {
      if (nulls?.[row]) return output.text(cell.absent);
      const entry = codes[row];
      if (places[entry * 2 + 1] === 0) spell(entry);
      output.append(cells, places[entry * 2], places[entry * 2 + 1]);
    };
  }

  private decodedCells(column: Batch): CellWriter {
    const { cell, output, before } = this;
    const values = this.decode(column);
    return () => {
      const { value } = values.next();
      if (value == null) return output.text(cell.absent);
      output.append(before, 0, before.end);
      output.text(cell.format(value));
    };
  }
}
