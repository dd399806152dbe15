import type { StructType } from "../../../schema/types.ts";
import { memoryFile } from "../../bytes/memory.ts";
import { fieldReader } from "../../field-reader.ts";
import type { FileRow } from "../../format-writer.ts";
import { ByteSource, explainDamage } from "../columnar/byte-source.ts";
import { inferType } from "../columnar/infer-type.ts";
import { lowered, loweredColumns, withAField } from "../columnar/lower.ts";
import { neededFields } from "../columnar/needed-fields.ts";
import { splitReader } from "../columnar/split-reader.ts";
import { valueReader } from "../columnar/values.ts";
import { encodeTable, type TimeUnit } from "./encode.ts";
import { readContents } from "./messages.ts";
import { ArrowDecoder, splitsOf } from "./reader.ts";

function explained<Result>(name: string, read: () => Result): Result {
  try {
    return read();
  } catch (error) {
    throw explainDamage(error, name, "Arrow");
  }
}

/** The columns of an Arrow stream in memory. `name` stands for the file in errors. */
export function arrowColumns(bytes: Uint8Array, name: string): StructType {
  return inferType(explained(name, () => readContents(new ByteSource(bytes))).root) as StructType;
}

/** The rows of an Arrow stream in memory, as plain objects of `columns`, bound and checked as a file's are. */
export function arrowToRows(bytes: Uint8Array, columns: StructType, name: string): FileRow[] {
  const file = memoryFile(name, bytes);
  const source = new ByteSource(file);
  const request = { columns, type: columns, options: {}, filters: [], skipsBadRows: false };
  const contents = explained(name, () => readContents(source));
  const root = neededFields(contents.root, request, name);
  const reader = splitReader(request, (heap) => new ArrowDecoder(heap));
  const rows: FileRow[] = [];
  for (const split of explained(name, () => [...splitsOf(file, contents.messages(source), root)])) {
    const { error } = reader.read(split, ({ length, vector }) => {
      const read = valueReader(vector, columns);
      for (let row = 0; row < length; row++) rows.push(read(row) as FileRow);
      return true;
    });
    if (error) throw error;
  }
  reader.close();
  return rows;
}

/** Valid `rows` as an Arrow stream of one batch, without dictionaries. */
export function rowsToArrow(rows: Iterable<FileRow>, columns: StructType, unit: TimeUnit = "MICROSECOND"): Uint8Array {
  const all = [...rows];
  const { fields } = withAField(columns);
  const column = (index: number) => {
    const [read, { lower }] = [fieldReader(fields[index].name), lowered(fields[index].type)];
    return { values: all.map((row) => lower(read(row))) };
  };
  return encodeTable(loweredColumns(columns), { length: all.length, column }, "stream", unit);
}
