import type { BadRow } from "../../plan/file-options.ts";
import { atMost } from "../waiting.ts";
import { Refused } from "./convert-row.ts";
import { iteratorOf, type Rows, type Stream } from "./iterate.ts";

/** Chunks start short, so that a query that stops early takes few rows. */
const [FIRST_CHUNK, LONGEST_CHUNK] = [16, 4096];
/** How long a row waits for others to fill its chunk. */
const PATIENCE = 20;

/** Good rows, and then at most one thing that needs attention. */
export interface Chunk {
  rows: unknown[];
  bad?: BadRow;
  failure?: { readonly error: unknown };
  isLast?: boolean;
}

/** Takes objects from an iterator in chunks. Each is converted as it comes, since a driver may use it again. */
export class Cursor {
  readonly #iterator: Iterator<unknown> | AsyncIterator<unknown>;
  readonly #convert: (given: unknown) => unknown;
  #chunk: Chunk = { rows: [] };
  #size = FIRST_CHUNK;
  #filling: Promise<void> | undefined;
  #hasEnded = false;
  #onRow: (() => void) | undefined;

  constructor(rows: Rows, convert: (given: unknown) => unknown) {
    this.#iterator =
      Symbol.asyncIterator in rows || "getReader" in rows ? iteratorOf(rows as Stream) : rows[Symbol.iterator]();
    this.#convert = convert;
  }

  /** One call at a time. */
  async next(): Promise<Chunk> {
    if (this.#wantsMore()) {
      this.#filling ??= this.#fill().finally(() => {
        this.#filling = undefined;
      });
      const filling = this.#filling;
      const hasRow = new Promise<void>((resolve) => {
        this.#onRow = resolve;
      });
      if (this.#chunk.rows.length === 0) await Promise.race([filling, hasRow]);
      if (this.#wantsMore()) await atMost(PATIENCE, filling);
    }
    const chunk = this.#chunk;
    this.#chunk = { rows: [] };
    this.#size = Math.min(2 * this.#size, LONGEST_CHUNK);
    const isEmpty = chunk.rows.length === 0 && !chunk.bad && !chunk.failure && !chunk.isLast;
    return isEmpty ? this.next() : chunk;
  }

  /** It waits for the driver to let go, unless that is itself waiting for a row. */
  async close(): Promise<void> {
    if (this.#hasEnded) return;
    this.#hasEnded = true;
    const closed = (async () => this.#iterator.return?.())();
    await (this.#filling ? atMost(PATIENCE, closed) : closed);
  }

  #wantsMore(): boolean {
    const { rows, bad, failure } = this.#chunk;
    return rows.length < this.#size && !bad && !failure && !this.#hasEnded;
  }

  async #fill(): Promise<void> {
    try {
      while (this.#wantsMore()) {
        const step = this.#iterator.next();
        const { done, value } = "then" in step ? await step : step;
        if (done) this.#hasEnded = this.#chunk.isLast = true;
        else this.#add(this.#convert(value));
      }
    } catch (error) {
      this.#chunk.failure = { error };
    }
  }

  #add(row: unknown): void {
    if (row instanceof Refused) this.#chunk.bad = row.row;
    else if (this.#chunk.rows.push(row) === 1) this.#onRow?.();
  }
}
