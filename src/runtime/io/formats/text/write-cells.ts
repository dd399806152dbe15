// Spells one column's cells. The usual types go from the vector to bytes in a kernel, with no string between. The
// format's own function spells every other type, and each value that a kernel misses.
import { rowReader } from "../../../codegen/row-reader.ts";
import { placesOf } from "../../../schema/build.ts";
import type { DataType } from "../../../schema/types.ts";
import { asArray, viewOf } from "../../../vector/arrays.ts";
import type { Batch, BytesVector, DictionaryVector, FixedVector } from "../../../vector/batch.ts";
import { withoutDictionary } from "../../../vector/concat.ts";
import { DictionaryMemo, textSize } from "../../../vector/dictionary.ts";
import { nullsOf } from "../../../vector/vectors.ts";
import { textsIn } from "../columnar/bytes.ts";
import type { Workspace } from "./workspace.ts";

/** `String` gives a smaller fraction an exponent. */
const MOST_PLAIN_PLACES = 6;
/** No number or time that a kernel spells is longer. */
const LONGEST_NUMBER = 40;
/** A dictionary is spelled whole once its column has had a row for each so many entries. */
const ENTRIES_A_ROW = 4;

/** How a byte of text keeps it from being copied as it is. */
export const ANYWHERE = 1;
export const AT_AN_END = 2;

/** Which values need no formatter, since it would give them their plain spelling. */
export interface Shortcuts {
  /** From `specialTable`. */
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

/** The table that the kernel for text takes. `flags` says by byte where it needs the formatter, if anywhere. */
export function specialTable(flags: Uint8Array): Uint8Array {
  const table = new Uint8Array(256 + 32);
  table.set(flags);
  for (const [byte, flag] of flags.entries()) {
    if (flag !== ANYWHERE) continue;
    const bit = 1 << ((byte >> 4) & 7);
    table[256 + (byte & 15)] |= bit;
    table[272 + (byte >> 4)] = bit;
  }
  return table;
}

/** Where a column's cells go: the first one's address, and the distance to the next. */
export type Cells = readonly [first: number, stride: number];

/** Copies a vector's text, which may lie anywhere in its bytes. Gives the arguments by which the kernel finds it. */
function putText(space: Workspace, { bytes, starts, ends }: BytesVector, length: number) {
  let [from, to, size] = [bytes.length, 0, 0];
  for (let row = 0; row < length; row++) {
    if (starts[row] < from) from = starts[row];
    if (ends[row] > to) to = ends[row];
    size += ends[row] - starts[row];
  }
  if (to - from <= 4 * size + 64 * length) {
    const shift = space.put(bytes.subarray(from, to)) - from;
    return { starts: space.put(starts.subarray(0, length)), ends: space.put(ends.subarray(0, length)), shift, size };
  }
  const [offsets, source, { ints, view }] = [space.take(4 * (length + 1)), viewOf(bytes), space];
  let at = space.take(size);
  for (let row = 0; row < length; row++) {
    ints[(offsets >> 2) + row] = at;
    const end = ends[row];
    let next = starts[row];
    for (; next + 4 <= end; next += 4, at += 4) view.setInt32(at, source.getInt32(next, true), true);
    for (; next < end; next++) view.setUint8(at++, bytes[next]);
  }
  ints[(offsets >> 2) + length] = at;
  return { starts: offsets, ends: offsets + 4, shift: 0, size };
}

/** One column, for as long as what it has put in one workspace stays there. */
export class ColumnSpeller {
  readonly #cell: CellFormat;
  readonly #space: Workspace;
  readonly #special: number;
  readonly #isQuoted: boolean;
  /** The cells of what comes before a kernel's value, of no value, and of false and true. */
  readonly #constants: number;
  readonly #dictionaries = new DictionaryMemo<{ rows: number; cells?: number }>(() => ({ rows: 0 }));
  /** The cells of the current batch's dictionary, if it has been spelled. */
  #entryCells: number | undefined;

  /** `special` is the address of the shortcuts' table. */
  constructor(cell: CellFormat, space: Workspace, special: number) {
    const { type, before, absent, format, shortcuts } = cell;
    [this.#cell, this.#space, this.#special] = [cell, space, special];
    this.#isQuoted = !!shortcuts?.quotes && (type.kind === "string" || type.kind === "timestamp");
    const truths = type.kind === "boolean" ? [before + format(false), before + format(true)] : [];
    this.#constants = space.cellsOf(this.#isQuoted ? `${before}"` : before, absent, ...truths);
  }

  /** Spells what all the blocks of a batch will share, if that fits in `room` bytes. */
  prepare({ vector, length }: Batch, room: number): void {
    this.#entryCells = undefined;
    if (vector.kind !== "dictionary" || this.#cell.type.kind !== "string") return;
    const { entries } = vector;
    const [count, known] = [entries.starts.length, this.#dictionaries.over(entries)];
    known.rows += length;
    if (known.cells === undefined && count > 0 && known.rows * ENTRIES_A_ROW >= count) {
      const most = count * (96 + 3 * this.#cell.before.length) + 12 * textSize(entries, count);
      if (most > room) return;
      const cells = this.#space.take(8 * count);
      this.#texts(entries, count, [cells, 8]);
      known.cells = cells;
    }
    this.#entryCells = known.cells;
  }

  spell(block: Batch, cells: Cells): void {
    const { vector, length } = block;
    const { type, shortcuts } = this.#cell;
    if (
      !shortcuts ||
      (vector.kind !== "fixed" && type.kind !== "string") ||
      type.kind === "float" ||
      type.kind === "void"
    ) {
      this.#decoded(block, cells);
      return;
    }
    if (vector.kind === "fixed") this.#fixed(vector, length, cells, shortcuts);
    else if (vector.kind === "dictionary") this.#entries(vector, length, cells);
    else this.#texts(vector as BytesVector, length, cells);
    const [nulls, { ints }] = [nullsOf(vector), this.#space];
    for (let row = 0, at = cells[0] >> 2; nulls && row < length; row++, at += cells[1] >> 2) {
      if (!nulls[row]) continue;
      ints[at] = ints[(this.#constants >> 2) + 2];
      ints[at + 1] = ints[(this.#constants >> 2) + 3];
    }
  }

  /** Readies the kernels for these cells, whose values take at most `size` bytes. Gives the place for their text. */
  #begin([first, stride]: Cells, length: number, size: number): number {
    const space = this.#space;
    const [start, end] = [space.ints[this.#constants >> 2], space.ints[(this.#constants >> 2) + 1]];
    space.ensure(size + length * (end - start + 1));
    space.kernels.column(first, stride, start, end - start, this.#isQuoted ? 1 : 0);
    return space.end;
  }

  #spellMisses([first, stride]: Cells, nulls: Uint8Array | undefined, valueAt: (row: number) => unknown): void {
    const [space, { before, format }] = [this.#space, this.#cell];
    for (let left = space.kernels.misses(), row = 0, cell = first; left > 0; row++, cell += stride) {
      if (space.ints[(cell >> 2) + 1] !== 0) continue;
      left--;
      if (!nulls?.[row]) space.setCell(cell, before + format(valueAt(row)));
    }
  }

  #texts(vector: BytesVector, length: number, cells: Cells): void {
    const space = this.#space;
    const { starts, ends, shift, size } = putText(space, vector, length);
    space.end = space.kernels.texts(this.#begin(cells, length, size), starts, ends, length, shift, this.#special);
    const textAt = textsIn(vector.bytes);
    this.#spellMisses(cells, vector.nulls, (row) => textAt(vector.starts[row], vector.ends[row]));
  }

  #entries(vector: DictionaryVector, length: number, cells: Cells): void {
    if (this.#entryCells !== undefined) this.#pick(vector.codes.subarray(0, length), this.#entryCells, cells);
    else this.#texts({ ...withoutDictionary([vector, length])[0], nulls: vector.nulls }, length, cells);
  }

  #pick(codes: DictionaryVector["codes"], entries: number, cells: Cells): void {
    const at = this.#space.put(codes);
    this.#begin(cells, 0, 0);
    this.#space.kernels.pick(at, codes.length, codes.BYTES_PER_ELEMENT, entries);
  }

  #fixed({ values: all, nulls }: FixedVector, length: number, cells: Cells, { fractions, allPlaces }: Shortcuts): void {
    const [space, { type }, values] = [this.#space, this.#cell, all.subarray(0, length)];
    if (type.kind === "boolean") {
      this.#pick(asArray(values, Uint8Array), this.#constants + 16, cells);
      return;
    }
    const places = (allPlaces && placesOf(type)) || 0;
    const isTime = type.kind === "timestamp";
    const isInteger = !isTime && places === 0 && !(values instanceof Float64Array || values instanceof Float32Array);
    const Wanted = type.kind === "bigint" ? BigInt64Array : isInteger ? Int32Array : Float64Array;
    const at = space.put(asArray<FixedVector["values"]>(values, Wanted));
    const out = this.#begin(cells, length, length * LONGEST_NUMBER);
    if (isTime) space.end = space.kernels.times(out, at, length);
    else if (isInteger) space.end = space.kernels.integers(out, at, length, Wanted.BYTES_PER_ELEMENT);
    else {
      // Without fractions, a scale of NaN makes a miss of all that would have a point.
      const shown = places || MOST_PLAIN_PLACES;
      space.end = space.kernels.doubles(out, at, length, fractions ? 10 ** shown : Number.NaN, shown, places ? 1 : 0);
    }
    this.#spellMisses(cells, nulls, (row) => (isTime ? new Date(values[row] as number) : values[row]));
  }

  #decoded(block: Batch, [first, stride]: Cells): void {
    const { before, absent, format } = this.#cell;
    let cell = first;
    for (const value of decoderOf(this.#cell)(block)) {
      this.#space.setCell(cell, value == null ? absent : before + format(value));
      cell += stride;
    }
  }
}

const decoders = /* @__PURE__ */ new WeakMap<CellFormat, (column: Batch) => Iterable<unknown>>();

function decoderOf(cell: CellFormat): (column: Batch) => Iterable<unknown> {
  const decode = decoders.get(cell) ?? rowReader(cell.type);
  decoders.set(cell, decode);
  return decode;
}
