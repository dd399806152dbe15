// Readers go back in a file, and read it on several threads. So a stream is kept as it is read: a short one in memory,
// and a longer one in a scratch file. It is read no further than some action asks.
import { sharedBuffer } from "#platform/memory";
import type { InputFile, OpenInput, Part } from "../../plan/input.ts";
import { atMost, takingTurns, unlessAborted } from "../waiting.ts";
import { newFileId, sharedBytes } from "./memory.ts";
import { hasDisk, ScratchFile } from "./scratch.ts";

const MOST_IN_MEMORY = 1 << 20;
/** A stream that ends this soon needs no file. */
const SHORT_WAIT = 20;

export class Spool {
  readonly #id = newFileId();
  readonly #name: string;
  readonly #chunks: AsyncIterator<Uint8Array>;
  readonly #hasEnded = new Int32Array(sharedBuffer(4));
  #parts: Part[] = [];
  #scratch: ScratchFile | undefined;
  #length = 0;
  #pulling: Promise<void> | undefined;
  #failure: { readonly error: unknown } | undefined;

  constructor(name: string, chunks: AsyncIterator<Uint8Array>) {
    this.#name = name;
    this.#chunks = chunks;
  }

  /** One action's hold on it. An abort stops the waiting, and leaves the stream for the next action. */
  async open(signal: AbortSignal, close: () => void): Promise<OpenInput> {
    const spool = this;
    const input: OpenInput = {
      get file() {
        return spool.#file();
      },
      load: ({ end }) => this.#load(end, signal),
      readAhead: (milliseconds) => this.#readAhead(milliseconds, Infinity, signal),
      close,
    };
    await this.#load(1, signal);
    if (!this.#scratch) await this.#readAhead(SHORT_WAIT, MOST_IN_MEMORY, signal);
    // Threads keep the storage that they first saw, so it must be one that can grow.
    if (!this.#hasEnded[0]) this.#moveToDisk();
    return input;
  }

  /** Frees what was kept, and cancels the stream. */
  close(error: unknown): void {
    this.#failure = { error };
    this.#hasEnded[0] = this.#length = 0;
    this.#parts = [];
    this.#scratch?.close();
    this.#chunks.return?.().catch(() => {});
  }

  #file(): InputFile {
    const storage = this.#scratch ? { descriptor: this.#scratch.descriptor } : { parts: this.#parts };
    const size = this.#hasEnded[0] ? this.#length : Infinity;
    return { id: this.#id, path: this.#name, size, storage, hasEnded: this.#hasEnded };
  }

  async #load(end: number, signal: AbortSignal): Promise<void> {
    await unlessAborted(this.#pullUntil(end, Infinity, signal), signal);
    if (this.#failure && this.#length < end) throw this.#failure.error;
  }

  #readAhead(milliseconds: number, end: number, signal: AbortSignal): Promise<void> {
    return atMost(milliseconds, this.#pullUntil(end, performance.now() + milliseconds, signal), signal);
  }

  async #pullUntil(end: number, deadline: number, signal: AbortSignal): Promise<void> {
    const turn = takingTurns();
    while (this.#length < end && !this.#hasEnded[0] && !this.#failure && !signal.aborted) {
      if (performance.now() >= deadline) return;
      this.#pulling ??= this.#pull().finally(() => {
        this.#pulling = undefined;
      });
      await this.#pulling;
      await turn();
    }
  }

  async #pull(): Promise<void> {
    try {
      const next = await this.#chunks.next();
      if (this.#failure) return;
      if (next.done) this.#end();
      else this.#append(next.value);
    } catch (error) {
      this.#failure ??= { error };
    }
  }

  #append(bytes: Uint8Array): void {
    if (this.#length + bytes.length > MOST_IN_MEMORY) this.#moveToDisk();
    if (this.#scratch) this.#scratch.append(bytes);
    // A copy, since the stream may use its buffer again.
    else if (bytes.length > 0) this.#parts.push({ start: this.#length, bytes: new Uint8Array(bytes) });
    this.#length += bytes.length;
  }

  #end(): void {
    if (!this.#scratch && hasDisk()) {
      const whole = sharedBytes(this.#length);
      for (const { start, bytes } of this.#parts) whole.set(bytes, start);
      this.#parts = [{ start: 0, bytes: whole }];
    }
    Atomics.store(this.#hasEnded, 0, 1);
  }

  #moveToDisk(): void {
    if (this.#scratch || this.#failure || !hasDisk()) return;
    const scratch = new ScratchFile(this.#name);
    for (const { bytes } of this.#parts) scratch.append(bytes);
    [this.#scratch, this.#parts] = [scratch, []];
  }
}

/** A stream that only this action reads, and that ends with it. */
export async function openOnce(name: string, chunks: AsyncIterator<Uint8Array>, signal: AbortSignal) {
  const spool = new Spool(name, chunks);
  const close = (): void => spool.close(new Error(`${name} was closed.`));
  return spool.open(signal, close).catch((error) => {
    close();
    throw error;
  });
}
