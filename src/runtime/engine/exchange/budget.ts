import { openSpillFile } from "#platform/spill";
import type { SpillFile } from "./slices.ts";

/** The rest of the limit is for the tasks in hand, and for the readers' buffers. */
const CHUNK_SHARE = 0.3;
const TOTAL_SHARE = 0.6;

/** One action's memory limit. All its exchanges and join tables draw on it as they fill. */
export class MemoryBudget {
  readonly limit: number;
  private used = 0;
  private file: SpillFile | undefined;

  constructor(limit: number) {
    this.limit = limit;
  }

  /** About how many bytes of input one task may hold. */
  get taskBytes(): number {
    return this.limit / 32;
  }

  get spillFile(): SpillFile {
    this.file ??= openSpillFile();
    return this.file;
  }

  /** Chunks can spill, so they stop short, and leave room for join tables. */
  admitsChunk(bytes: number): boolean {
    return this.used + bytes <= this.limit * CHUNK_SHARE;
  }

  admitsTable(bytes: number): boolean {
    return this.used + bytes <= this.limit * TOTAL_SHARE;
  }

  /** A negative number gives memory back. */
  take(bytes: number): void {
    this.used += bytes;
  }

  close(): void {
    this.file?.close();
    this.file = undefined;
  }
}
