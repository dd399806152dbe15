// Format version 1, which docs/stored-format.md describes. Data in it must stay readable forever.
import { printable } from "../../printable.ts";
import type { DataType } from "../../schema/types.ts";
import { tagOf } from "../checks.ts";
import { explainFailure } from "../fault.ts";
import { pad8 } from "../row/layout.ts";
import { DecodeError, type Read, RowReader } from "../row/reader.ts";
import { anyText } from "../row/text.ts";
import { RowWriter, type Write } from "../row/writer.ts";
import { checksum } from "./checksum.ts";
import { type StoredSchema, schemaDifference, storedSchema } from "./stored-schema.ts";

/** "CLRS", read as a little-endian integer. */
const MAGIC = 0x5352_4c43;
const VERSION = 1;

/** The header's fields, each of 4 bytes. The checksum covers all that follows it. */
const AT = { magic: 0, version: 4, size: 8, checksum: 12, count: 16, schemaSize: 20 };
const HEADER_SIZE = 24;

function refuse(problem: string): never {
  throw new DecodeError(printable(`Cannot decode: ${problem}`));
}

/** Writes and reads many rows of one type, with their schema. */
export class Container {
  private readonly name: string;
  private readonly type: DataType;
  private readonly schema: StoredSchema;
  private readonly schemaText: string;

  constructor(name: string, type: DataType) {
    this.name = name;
    this.type = type;
    this.schema = storedSchema(type);
    this.schemaText = JSON.stringify(this.schema);
  }

  write(writeRow: Write, values: Iterable<unknown>): Uint8Array {
    if (typeof values?.[Symbol.iterator] !== "function") {
      throw new TypeError(`encodeMany takes an array or another iterable of rows, got ${tagOf(values)}`);
    }
    const schema = new TextEncoder().encode(this.schemaText);
    const out = new RowWriter(4096);
    out.reserve(HEADER_SIZE + pad8(schema.length));
    out.bytes.set(schema, HEADER_SIZE);
    let count = 0;
    for (const value of values) {
      const sizeAt = out.reserve(4);
      try {
        writeRow(out, value);
      } catch (thrown) {
        throw explainFailure(thrown, this.type, value, `${this.name}[${count}]`);
      }
      out.int(sizeAt, out.end - sizeAt - 4);
      count++;
    }
    out.int(AT.magic, MAGIC);
    out.int(AT.version, VERSION);
    out.int(AT.size, out.end);
    out.int(AT.count, count);
    out.int(AT.schemaSize, schema.length);
    out.int(AT.checksum, checksum(out.bytes.subarray(AT.count, out.end)));
    return out.bytes.slice(0, out.end);
  }

  read(readRow: Read, bytes: Uint8Array): unknown[] {
    const input = new RowReader(bytes, 0, bytes.length);
    checkHeader(input);
    const schemaSize = input.int(AT.schemaSize);
    if (schemaSize < 0) input.fail("the schema's size is wrong", AT.schemaSize);
    this.checkSchema(anyText(bytes, input.take(pad8(schemaSize)), schemaSize));
    const rows: unknown[] = [];
    while (input.position < bytes.length) {
      const end = input.int(input.take(4)) + input.position;
      rows.push(readRow(input));
      if (input.position !== end) input.fail("a row's size is wrong");
    }
    return rows.length === input.int(AT.count) ? rows : input.fail("the number of rows is wrong", AT.count);
  }

  private checkSchema(text: string | undefined): void {
    if (text === this.schemaText) return;
    let difference: string | undefined;
    try {
      difference = schemaDifference(this.schema, JSON.parse(text ?? ""), this.name);
    } catch {
      refuse("the schema in the data is damaged");
    }
    if (difference)
      refuse(`the data has another schema: ${difference}. Decode it with the type that wrote it, then convert`);
  }
}

function checkHeader(input: RowReader): void {
  const { bytes } = input;
  if (input.int(AT.magic) !== MAGIC) refuse("these bytes are not from encodeMany. For a single row, use decode");
  input.take(HEADER_SIZE);
  const version = input.int(AT.version);
  if (version !== VERSION)
    refuse(`the data has format version ${version}, and this clearset reads ${VERSION}. Upgrade clearset`);
  const size = input.int(AT.size);
  if (size !== bytes.length) {
    refuse(
      `the data ${size > bytes.length ? "is truncated" : "has bytes after its end"}: it has ${bytes.length} bytes, and should have ${size}`,
    );
  }
  if (size % 4 !== 0 || checksum(bytes.subarray(AT.count)) !== input.int(AT.checksum)) {
    refuse("the data is damaged: its checksum is wrong");
  }
}
