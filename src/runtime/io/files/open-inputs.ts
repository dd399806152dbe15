import type { OpenInput } from "../../plan/input.ts";
import type { Split } from "../../plan/source.ts";

/** Keeps each of a scan's files open until the last of its splits has been read, on whichever thread. */
export class OpenInputs {
  /** In order. `lastSplit` counts over all files, and is unknown until a file has been cut to its end. */
  readonly #open: { readonly input: OpenInput; lastSplit: number }[] = [];
  #given = 0;
  #finished = 0;
  #isClosed = false;

  async *holding(input: OpenInput, cut: (input: OpenInput) => AsyncIterable<Split>): AsyncGenerator<Split> {
    if (this.#isClosed) return input.close();
    const held = { input, lastSplit: Infinity };
    this.#open.push(held);
    const before = this.#given;
    for await (const split of cut(input)) {
      this.#given++;
      yield split;
    }
    held.lastSplit = this.#given;
    // A file without splits need not wait for those before it.
    if (this.#given === before) this.#open.pop()?.input.close();
    this.#closeFinished();
  }

  /** Splits finish in the order in which they were given. */
  finishSplit(): void {
    this.#finished++;
    this.#closeFinished();
  }

  close(): void {
    this.#isClosed = true;
    for (const { input } of this.#open.splice(0)) input.close();
  }

  #closeFinished(): void {
    while (this.#open[0]?.lastSplit <= this.#finished) this.#open.shift()?.input.close();
  }
}
