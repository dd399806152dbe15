import type { BadRow } from "../../../plan/file-options.ts";
import type { InputFile } from "../../../plan/input.ts";
import type { ScanRequest, Split, SplitReader } from "../../../plan/source.ts";
import { structType } from "../../../schema/build.ts";
import { badRow, badRowError } from "../../bad-row.ts";
import { matchColumns } from "../../match-columns.ts";
import { Arena } from "./arena.ts";
import { explainDamage } from "./byte-source.ts";
import type { Column } from "./column.ts";
import { bindColumn } from "./convert.ts";
import { type Converter, faultCollector } from "./converter.ts";
import { Heap } from "./kernels.ts";
import { pruneField, type StoredField } from "./stored-type.ts";
import { gather } from "./vectors.ts";

export interface ColumnarSplit<Field extends StoredField> extends Split {
  readonly file: InputFile;
  /** The file's schema, less what the request does not need. */
  readonly root: Field;
  /** The number of the file's rows that come before it. */
  readonly firstRow: number;
}

/** One format's way from a split to its decoded batches. */
export interface SplitDecoder<FormatSplit> {
  /** As errors name it. */
  readonly format: string;
  /** Each is a struct with the children of the split's `root`, valid until the next. */
  batches(split: FormatSplit): Iterable<Column>;
}

type Wanted = Pick<ScanRequest, "columns" | "type" | "options">;

/** Checks a file's schema against a request, and keeps only the fields that it needs. */
export function neededFields<Field extends StoredField>(
  root: Field,
  { columns, type, options }: Wanted,
  file: string,
): Field {
  const names = root.children.map((child) => child.name);
  const positions = matchColumns(columns.fields, names, file, options);
  const needed = new Set(type.fields.map((field) => field.name));
  const kept = new Set(positions.filter((_, index) => needed.has(columns.fields[index].name)));
  const narrowed = { ...root, children: root.children.filter((_, position) => kept.has(position)) };
  const used = new Set<StoredField>();
  bindColumn(narrowed, structType(type.fields), { file, path: "", options, used });
  return pruneField(narrowed, used);
}

/** Errors in the loop that takes the batches are the query's own, and pass untouched. */
function* explained(
  batches: () => Iterable<Column>,
  path: string,
  format: string,
): Iterable<Column | { error: unknown }> {
  try {
    yield* batches();
  } catch (error) {
    yield { error: explainDamage(error, path, format) };
  }
}

/** Converts what `decoder` gives to the request's type, and deals with bad rows. All filters are left to the engine. */
export function splitReader<FormatSplit extends ColumnarSplit<StoredField>>(
  request: Wanted & Pick<ScanRequest, "filters" | "skipsBadRows">,
  decoderIn: (heap: Heap) => SplitDecoder<FormatSplit>,
): SplitReader {
  const heap = new Heap();
  const [decoder, arena] = [decoderIn(heap), new Arena(heap)];
  let bound: { id: number; convert: Converter } | undefined;
  return {
    remainingFilters: request.filters,
    read(given, deliver) {
      const split = given as FormatSplit;
      const file = split.path;
      if (bound?.id !== split.file.id) {
        const binding = { file, path: "", options: request.options, used: new Set<StoredField>() };
        bound = { id: split.file.id, convert: bindColumn(split.root, structType(request.type.fields), binding) };
      }
      const badRows: BadRow[] = [];
      let rowsBefore = split.firstRow;
      for (const column of explained(() => decoder.batches(split), file, decoder.format)) {
        if ("error" in column) return { badRows, error: column.error };
        arena.reset();
        const { faults, report } = faultCollector();
        const vector = bound.convert(column, report, arena);
        const bad = [...faults].sort(([a], [b]) => a - b);
        const describe = ([row, fault]: (typeof bad)[number]) =>
          badRow({ ...fault, file, line: rowsBefore + row + 1, unit: "row" });
        let batch = { length: bad[0]?.[0] ?? column.length, vector };
        if (bad.length > 0 && request.skipsBadRows) {
          for (const fault of bad) badRows.push(describe(fault));
          const good = Int32Array.from({ length: column.length }, (_, row) => row).filter((row) => !faults.has(row));
          batch = { length: good.length, vector: gather(vector, good, arena) };
        }
        if (batch.length > 0 && !deliver(batch)) break;
        if (bad.length > 0 && !request.skipsBadRows) return { error: badRowError(describe(bad[0])) };
        rowsBefore += column.length;
      }
      return { badRows };
    },
    close: () => heap.release(),
  };
}
