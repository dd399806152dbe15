import type { Piece } from "../../plan/sink.ts";
import { settings, tuning } from "../../settings.ts";
import { ScratchFile } from "../bytes/scratch.ts";

/** About what a piece's details and bookkeeping weigh. */
const PIECE_OVERHEAD = 512;

interface Partition {
  readonly inMemory: Piece[];
  /** The start and the length of each list of pieces in the scratch file. */
  readonly stored: number[];
}

/**
 * The pieces of a partitioned write, until the query has ended. Its files can then be written a few at a time, however
 * many there are. What does not fit in memory waits in one scratch file.
 */
export class HeldPieces {
  readonly #partitions = new Map<string, Partition>();
  readonly #limit = Math.min(tuning.heldPieceBytes, settings.memoryLimit ?? Infinity);
  #bytesInMemory = 0;
  #scratch: ScratchFile | undefined;

  get folders(): string[] {
    return [...this.#partitions.keys()];
  }

  add({ folder = "", ...piece }: Piece): void {
    const partition = this.#partitions.get(folder) ?? { inMemory: [], stored: [] };
    this.#partitions.set(folder, partition);
    partition.inMemory.push(piece);
    this.#bytesInMemory += piece.bytes.length + PIECE_OVERHEAD * (piece.details ? 8 : 1);
    if (this.#bytesInMemory > this.#limit) this.#store();
  }

  /** In order, once. */
  *take(folder: string): Generator<readonly Piece[]> {
    const { inMemory, stored } = this.#partitions.get(folder) as Partition;
    const { deserialize } = process.getBuiltinModule("node:v8");
    for (let at = 0; this.#scratch && at < stored.length; at += 2) {
      yield deserialize(this.#scratch.read(stored[at], stored[at + 1]));
    }
    yield inMemory.splice(0);
  }

  close(): void {
    this.#scratch?.close();
  }

  #store(): void {
    const { serialize } = process.getBuiltinModule("node:v8");
    this.#scratch ??= new ScratchFile("the partitions' rows");
    for (const { inMemory, stored } of this.#partitions.values()) {
      while (inMemory.length > 0) {
        // Several partitions are read back at once, so each list stays short.
        let [count, bytes] = [0, 0];
        while (count < inMemory.length && bytes < 1 << 20) bytes += inMemory[count++].bytes.length;
        const record = serialize(inMemory.splice(0, count));
        stored.push(this.#scratch.append(record), record.length);
      }
    }
    this.#bytesInMemory = 0;
  }
}
