import type { InputFile } from "../../../plan/input.ts";
import type { FormatReader } from "../../../plan/source.ts";
import { tuning } from "../../../settings.ts";
import { EVERYTHING } from "../../bytes/read-at.ts";
import { Arena } from "../columnar/arena.ts";
import { ByteSource, ensure, fromFile, withFile } from "../columnar/byte-source.ts";
import { type Column, joinColumns, lazyBatch, type StoredBatch } from "../columnar/column.ts";
import type { Heap } from "../columnar/kernels.ts";
import { neededFields } from "../columnar/needed-fields.ts";
import { type ColumnarSplit, type SplitDecoder, splitReader } from "../columnar/split-reader.ts";
import { readColumn, readValues } from "./arrays.ts";
import { type Message, readContents, readMessage } from "./messages.ts";
import { isCompressed, RecordBatch, rowCount } from "./record-batch.ts";
import type { ArrowField } from "./schema.ts";

/** Some rows of the batch whose message starts at `start`. */
interface Piece {
  readonly start: number;
  readonly from: number;
  readonly to: number;
}

/** Several small batches, or a part of a large one. */
interface ArrowSplit extends ColumnarSplit<ArrowField> {
  readonly pieces: readonly Piece[];
  /** For each dictionary's id, where the messages start that make it up at this point. */
  readonly dictionaries: ReadonlyMap<number, readonly number[]>;
}

export function* splitsOf(file: InputFile, messages: Iterable<Message>, root: ArrowField): Iterable<ArrowSplit> {
  let dictionaries = new Map<number, readonly number[]>();
  let pieces: Piece[] = [];
  let [size, firstRow, rowsSeen] = [0, 0, 0];
  function* flush(): Iterable<ArrowSplit> {
    if (pieces.length > 0) yield { path: file.path, file, size, root, firstRow, pieces, dictionaries };
    [pieces, size, firstRow] = [[], 0, rowsSeen];
  }
  for (const message of messages) {
    const { kind, header, start, end } = message;
    if (kind === "dictionary") {
      yield* flush();
      const [id, isDelta] = [header.integer(0, 8), header.integer(2, 1)];
      dictionaries = new Map(dictionaries).set(id, [...((isDelta && dictionaries.get(id)) || []), start]);
      continue;
    }
    ensure(kind === "batch", "it has a message that is not a table's");
    const rows = rowCount(message);
    // A compressed buffer is decompressed whole, so cutting its batch would repeat the work.
    const cuts = isCompressed(message) ? 1 : Math.max(Math.floor((end - start) / tuning.splitBytes), 1);
    const step = Math.ceil(rows / cuts);
    for (let from = 0; from < rows; from += step) {
      const to = Math.min(from + step, rows);
      pieces.push({ start, from, to });
      size += ((end - start) * (to - from)) / rows;
      rowsSeen += to - from;
      if (size >= tuning.splitBytes / 2) yield* flush();
    }
  }
  yield* flush();
}

export class ArrowDecoder implements SplitDecoder<ArrowSplit> {
  readonly format = "Arrow";
  readonly #batchArena: Arena;
  readonly #sliceArena: Arena;
  /** The parts of the dictionaries last used, by the layout that reads them and the position of their message. */
  readonly #dictionaries = new Map<string, { key: string; parts: Map<number, Column>; joined: Column }>();
  #fileId: number | undefined;

  constructor(heap: Heap) {
    this.#batchArena = new Arena(heap);
    this.#sliceArena = new Arena(heap);
  }

  *batches(split: ArrowSplit): Iterable<StoredBatch> {
    if (this.#fileId !== split.file.id) this.#dictionaries.clear();
    this.#fileId = split.file.id;
    const source = new ByteSource(split.file);
    const dictionary = (field: ArrowField) => this.#dictionary(field, split, source);
    for (const piece of split.pieces) {
      this.#batchArena.reset();
      const batch = new RecordBatch(source, readMessage(source, piece.start) as Message, this.#batchArena);
      for (let from = piece.from; from < piece.to; from += tuning.batchRows) {
        this.#sliceArena.reset();
        const to = Math.min(from + tuning.batchRows, piece.to);
        const slice = { batch, from, to, arena: this.#sliceArena, dictionary };
        yield lazyBatch(to - from, (position) => readColumn(split.root.children[position], slice));
      }
    }
  }

  #dictionary(field: ArrowField, split: ArrowSplit, source: ByteSource): Column {
    const starts = split.dictionaries.get(field.indexes?.dictionary as number) ?? [];
    const [name, key] = [JSON.stringify(field.indexes), starts.join()];
    const known = this.#dictionaries.get(name);
    if (known?.key === key) return known.joined;
    const read = (start: number): Column => {
      const [message, arena] = [readMessage(source, start) as Message, new Arena()];
      const dictionary = (inner: ArrowField) => this.#dictionary(inner, split, source);
      return readValues(field, {
        batch: new RecordBatch(source, message, arena),
        from: 0,
        to: rowCount(message),
        arena,
        dictionary,
      });
    };
    const parts = new Map(starts.map((start) => [start, known?.parts.get(start) ?? read(start)]));
    const joined = joinColumns([...parts.values()]);
    this.#dictionaries.set(name, { key, parts, joined });
    return joined;
  }
}

export const reader: FormatReader = {
  async *split(input, request) {
    await input.load(EVERYTHING);
    const { file } = input;
    const contents = withFile(file, "Arrow", readContents);
    const root = neededFields(contents.root, request, file.path);
    yield* fromFile(file, "Arrow", (source) => splitsOf(file, contents.messages(source), root));
  },
  open: (request) => splitReader(request, (heap) => new ArrowDecoder(heap)),
};
