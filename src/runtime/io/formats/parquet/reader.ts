import type { InputFile } from "../../../plan/input.ts";
import type { FormatReader, ScanRequest } from "../../../plan/source.ts";
import { tuning } from "../../../settings.ts";
import { EVERYTHING, loadingAsNeeded } from "../../bytes/read-at.ts";
import { Arena } from "../columnar/arena.ts";
import { ByteSource, ensure, fromFile, withFile } from "../columnar/byte-source.ts";
import { lazyBatch, type StoredBatch } from "../columnar/column.ts";
import type { Heap } from "../columnar/kernels.ts";
import { neededFields } from "../columnar/needed-fields.ts";
import { type ColumnarSplit, type SplitDecoder, splitReader } from "../columnar/split-reader.ts";
import { allFields } from "../columnar/stored-type.ts";
import { assemble } from "./assemble.ts";
import { withChunks } from "./fetch-chunks.ts";
import { type Chunk, type Footer, readFooter } from "./footer.ts";
import { LeafMemory, LeafReader, type LeafRows } from "./leaf-reader.ts";
import type { ParquetField } from "./schema.ts";
import { mayMatch } from "./skipping.ts";

/** Some rows of one row group. A large group is cut, since many files have only one. */
interface ParquetSplit extends ColumnarSplit<ParquetField> {
  /** One for each leaf of `root`. */
  readonly chunks: readonly Chunk[];
  readonly groupRows: number;
  readonly from: number;
  readonly to: number;
}

interface OpenGroup {
  readonly key: string;
  readonly leaves: readonly LeafReader[];
  /** The next row that the leaves will give. */
  row: number;
}

const BATCHES_PER_SPLIT = 4;
/** Long lists make batches shorter, so that none holds more items than about this. */
const ITEMS_PER_BATCH = 1 << 20;

const leavesOf = (root: ParquetField) => allFields(root).filter((field) => field.leaf);

function* splitsOf(file: InputFile, footer: Footer, root: ParquetField, request: ScanRequest) {
  const leaves = leavesOf(root);
  const allRows = footer.rowGroups.reduce((sum, group) => sum + group.rows, 0);
  let firstRow = 0;
  for (const group of footer.rowGroups) {
    const { rows } = group;
    if (rows > 0 && mayMatch(request, root, group)) {
      const chunks = leaves.map(group.chunk);
      const step = Math.ceil(rows / Math.ceil(rows / (BATCHES_PER_SPLIT * tuning.batchRows)));
      for (let from = 0; from < rows; from += step) {
        const to = Math.min(from + step, rows);
        const share = (file.size * (to - from)) / allRows;
        yield {
          path: file.path,
          file,
          size: share,
          root,
          firstRow: firstRow + from,
          chunks,
          groupRows: rows,
          from,
          to,
        } satisfies ParquetSplit;
      }
    }
    firstRow += rows;
  }
}

/** It keeps its place in a row group, so that the group's later splits decode no page or dictionary twice. */
class ParquetDecoder implements SplitDecoder<ParquetSplit> {
  readonly format = "Parquet";
  readonly #heap: Heap;
  readonly #scratch: Arena;
  readonly #memories: LeafMemory[] = [];
  #group: OpenGroup | undefined;

  constructor(heap: Heap) {
    this.#heap = heap;
    this.#scratch = new Arena(heap);
  }

  *batches(split: ParquetSplit): Iterable<StoredBatch> {
    const { root, from, to, chunks, groupRows } = split;
    const fields = leavesOf(root);
    const group = this.#open(split, fields);
    const { leaves } = group;
    const readers = new Map(fields.map((field, index) => [field, leaves[index]]));
    const itemsPerRow = chunks.reduce((most, chunk) => Math.max(most, chunk.values / groupRows), 1);
    const mostRows = Math.min(tuning.batchRows, Math.ceil(ITEMS_PER_BATCH / itemsPerRow));
    const skipped = from - group.row;
    // An error or an early stop leaves the leaves at no known row.
    group.row = Infinity;
    for (const leaf of leaves) leaf.skip(skipped);
    for (let row = from; row < to; ) {
      const length = leaves.reduce((least, leaf) => Math.min(least, leaf.available()), Math.min(mostRows, to - row));
      const taken = new Map<ParquetField, LeafRows>();
      const rowsOf = (field: ParquetField): LeafRows => {
        if (!taken.has(field)) taken.set(field, (readers.get(field) as LeafReader).take(length));
        return taken.get(field) as LeafRows;
      };
      yield lazyBatch(length, (position) => {
        const column = assemble(root.children[position], rowsOf);
        ensure(column.length === length, "it is damaged (its columns differ in length)");
        return column;
      });
      for (const [field, leaf] of readers) if (!taken.has(field)) leaf.skip(length);
      row += length;
    }
    group.row = to;
  }

  #open({ file, firstRow, from, chunks }: ParquetSplit, fields: readonly ParquetField[]): OpenGroup {
    const key = `${firstRow - from}:${file.id}`;
    if (this.#group?.key === key && this.#group.row <= from) return this.#group;
    const leaves: LeafReader[] = [];
    const source = new ByteSource(file);
    this.#group = { key, leaves, row: Infinity };
    for (const [index, field] of fields.entries()) {
      this.#memories[index] ??= new LeafMemory(this.#heap, this.#scratch);
      leaves.push(new LeafReader(source, field, chunks[index], this.#memories[index]));
    }
    this.#group.row = 0;
    return this.#group;
  }
}

export const reader: FormatReader = {
  async *split(input, request) {
    if (!input.extract) await input.load(EVERYTHING);
    const footer = await loadingAsNeeded(input, (file) => withFile(file, "Parquet", readFooter));
    const { file } = input;
    const root = neededFields(footer.root, request, file.path);
    const splits = fromFile(file, "Parquet", () => splitsOf(file, footer, root, request));
    yield* withChunks(input, splits);
  },
  open: (request) => splitReader(request, (heap) => new ParquetDecoder(heap)),
};
