import { viewOf } from "../../../vector/arrays.ts";
import { sameBytes } from "../../../vector/text.ts";
import { type ByteSource, Damage, ensure, otherFormatHint } from "../columnar/byte-source.ts";
import { type ParquetField, readSchema } from "./schema.ts";
import { readThrift, type Thrift } from "./thrift.ts";
import { withWriterHints } from "./writer-hints.ts";

export interface Statistics {
  /** Bounds in the order of the column's type, encoded as plain values. */
  readonly min?: Uint8Array;
  readonly max?: Uint8Array;
  /** Whether `max` may be only the start of the largest value. */
  readonly maxIsCut: boolean;
  readonly nullCount?: number;
  readonly nanCount?: number;
  readonly distinctCount?: number;
}

/** One leaf column's pages in one row group. */
export interface Chunk {
  readonly codec: number;
  readonly start: number;
  readonly size: number;
  readonly uncompressedSize: number;
  /** Nulls and empty lists count too. */
  readonly values: number;
}

export interface RowGroup {
  readonly rows: number;
  chunk(field: ParquetField): Chunk;
  statistics(field: ParquetField): Statistics | undefined;
  /** The stated bounds, as plain values. Even if their order cannot be trusted, they are values of the column. */
  samples(field: ParquetField): Uint8Array[];
}

export interface Footer {
  readonly root: ParquetField;
  readonly rowGroups: readonly RowGroup[];
}

const TRAILER = 8;
/** The column chunks are most of a footer, and a query wants few of them. */
const CHUNK_DEPTH = 3;

function footerBytes(source: ByteSource): Uint8Array {
  const magicAt = (position: number) => (source.size < 12 ? "" : source.latin1(position, 4));
  const magic = magicAt(source.size - 4);
  ensure(magic !== "PARE", "it is encrypted, which is not supported");
  if (magic !== "PAR1") {
    ensure(magicAt(0) !== "PAR1", "it has no footer, so it is cut short or is still being written");
    throw new Damage(otherFormatHint(source) ?? "it does not end with PAR1");
  }
  const length = viewOf(source.read(source.size - TRAILER, 4)).getUint32(0, true);
  return source.read(source.size - TRAILER - length, length);
}

const count = (value: number | undefined) => (value === undefined || value < 0 ? undefined : value);

function readStatistics(raw: Thrift, order: Thrift | undefined, { type, leaf }: ParquetField): Statistics {
  const counts = {
    nullCount: count(raw.field_3),
    distinctCount: count(raw.field_4),
    nanCount: count(raw.field_9),
    maxIsCut: raw.field_7 === false,
  };
  const isBytes = leaf?.physical === "bytes" || leaf?.physical === "fixed";
  // Writers have compared INT96, and numbers held in bytes, in several wrong ways.
  if (leaf?.physical === "int96" || (isBytes && type.kind !== "string" && type.kind !== "binary")) return counts;
  // The deprecated bounds compare everything as signed, and so may new ones that state no order.
  const isSigned = !isBytes && !(type.kind === "integer" && !type.signed);
  const isOrdered = order ? order.field_1 !== undefined || order.field_2 !== undefined : isSigned;
  if (raw.field_5 && raw.field_6) return isOrdered ? { ...counts, max: raw.field_5, min: raw.field_6 } : counts;
  return isSigned ? { ...counts, max: raw.field_1, min: raw.field_2 } : counts;
}

function readChunk(raw: Thrift, fileSize: number): Chunk {
  const [values, uncompressedSize, size, data, dictionary] = [5, 6, 7, 9, 11].map((id) => Number(raw[`field_${id}`]));
  // Some writers put 0 for a page that does not exist.
  const start = dictionary > 0 && (dictionary < data || data === 0) ? dictionary : data;
  ensure(start >= 0 && size >= 0 && start + size <= fileSize, "a column lies outside the file, which is damaged");
  return { codec: raw.field_4, start, size, uncompressedSize, values };
}

function readRowGroup(raw: Thrift, orders: Thrift[] | undefined, fileSize: number): RowGroup {
  const rows = Number(raw.field_3);
  const columns: (Thrift | Uint8Array)[] = raw.field_1;
  const parsed = (index: number): Thrift => {
    const given = columns[index];
    const column = given instanceof Uint8Array ? readThrift(given).value : given;
    ensure(!column.field_3 || column.field_3.field_5 >= rows, "it is damaged (a row group has more rows than values)");
    columns[index] = column;
    return column;
  };
  ensure(Number.isSafeInteger(rows) && rows >= 0, "it is damaged (a row count is impossible)");
  // A count reads no column, and would believe any number of rows.
  if (rows > 0) parsed(0);
  const metadata = ({ leaf, name }: ParquetField): Thrift => {
    const column = parsed(leaf?.index ?? -1);
    ensure(!column.field_8, `the column ${JSON.stringify(name)} is encrypted, which is not supported`);
    ensure(!column.field_1?.length, "it only describes other files; read their folder instead");
    return column.field_3;
  };
  return {
    rows,
    chunk: (field) => readChunk(metadata(field), fileSize),
    samples: (field) => [1, 2, 5, 6].flatMap((id) => metadata(field).field_12?.[`field_${id}`] ?? []),
    statistics(field) {
      const statistics = metadata(field).field_12;
      return statistics && readStatistics(statistics, orders?.[field.leaf?.index ?? -1], field);
    },
  };
}

function parseFooter(bytes: Uint8Array, fileSize: number): Footer {
  const { value } = readThrift(bytes, CHUNK_DEPTH);
  const rowGroups = (value.field_4 as Thrift[]).map((raw) => readRowGroup(raw, value.field_7, fileSize));
  const rows = rowGroups.reduce((sum, group) => sum + group.rows, 0);
  // Some writers leave the file's own count at 0.
  ensure(!value.field_3 || Number(value.field_3) === rows, "it is damaged (its row counts disagree)");
  return { root: withWriterHints(readSchema(value.field_2), value.field_5), rowGroups };
}

/** Footers that were parsed for planning. Each serves the one scan that follows, if the file still has it. */
const previewed: { readonly bytes: Uint8Array; readonly fileSize: number; readonly footer: Footer }[] = [];
const MOST_PREVIEWED_BYTES = 4 << 20;

function findPreviewed(bytes: Uint8Array, fileSize: number): number {
  const isSame = (other: Uint8Array) => sameBytes(viewOf(other), 0, other.length, viewOf(bytes), 0, bytes.length);
  return previewed.findIndex((each) => each.fileSize === fileSize && isSame(each.bytes));
}

export function readFooter(source: ByteSource): Footer {
  const bytes = footerBytes(source);
  const index = findPreviewed(bytes, source.size);
  return index < 0 ? parseFooter(bytes, source.size) : previewed.splice(index, 1)[0].footer;
}

/** As `readFooter`, for a file that is about to be scanned. */
export function previewFooter(source: ByteSource): Footer {
  const [bytes, fileSize] = [footerBytes(source), source.size];
  const footer = previewed[findPreviewed(bytes, fileSize)]?.footer ?? parseFooter(bytes, fileSize);
  previewed.push({ bytes, fileSize, footer });
  while (previewed.reduce((sum, each) => sum + each.bytes.length, 0) > MOST_PREVIEWED_BYTES) previewed.shift();
  return footer;
}
