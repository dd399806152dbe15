import type { OpenInput } from "../../plan/input.ts";
import type { Split } from "../../plan/source.ts";
import type { Located } from "../sources/locate.ts";
import { ahead } from "../waiting.ts";

const MOST_FILES_AHEAD = 8;
const MOST_BYTES_AHEAD = 64 << 20;
const ASSUMED_BYTES = 16 << 20;

/** A file that is being cut into splits. */
interface Begun {
  readonly input: OpenInput;
  readonly first: IteratorResult<Split>;
  readonly rest: AsyncIterator<Split>;
}

/** Opens a scan's files, and keeps each open until the last of its splits has been read, on whichever thread. */
export class OpenInputs<File extends Located> {
  readonly #files: readonly File[];
  readonly #opening = new Map<File, Promise<OpenInput>>();
  readonly #open = new Set<OpenInput>();
  /** In order. `lastSplit` counts over all files. */
  readonly #cut: { readonly input: OpenInput; readonly lastSplit: number }[] = [];
  #finished = 0;
  #isClosed = false;

  constructor(files: readonly File[]) {
    this.#files = files;
  }

  /** Files of unknown size are taken to be like the first of them. A stream that has not ended counts as Infinity. */
  async totalBytes(): Promise<number> {
    const unknown = this.#files.find(({ size }) => size === undefined);
    const input = unknown && (await this.#openFile(unknown));
    const usual = input?.expectedSize ?? input?.file.size ?? 0;
    return this.#files.reduce((sum, { size }) => sum + (size ?? usual), 0);
  }

  /** More remote files are begun ahead as more are taken, so a query that stops early wastes little. */
  async *splits(cut: (input: OpenInput) => AsyncIterable<Split>): AsyncGenerator<[Split, File]> {
    const files = this.#files;
    const begin = async (file: File): Promise<Begun> => {
      const input = await this.#openFile(file);
      this.#opening.delete(file);
      const rest = cut(input)[Symbol.asyncIterator]();
      return { input, rest, first: await rest.next() };
    };
    const begun: Promise<Begun>[] = [];
    let [next, bytesAhead, given] = [0, 0, 0];
    for (const [index, file] of files.entries()) {
      const last = Math.min(index + Math.min(2 * index, MOST_FILES_AHEAD), files.length - 1);
      for (; next <= last && (next === index || (!files[next].isOnDisk && bytesAhead < MOST_BYTES_AHEAD)); next++) {
        begun.push(ahead(begin(files[next])));
        bytesAhead += files[next].size ?? ASSUMED_BYTES;
      }
      const { input, first, rest } = await (begun.shift() as Promise<Begun>);
      bytesAhead -= file.size ?? ASSUMED_BYTES;
      try {
        for (let step = first; !step.done; step = await rest.next()) {
          given++;
          yield [step.value, file];
        }
      } finally {
        await rest.return?.();
      }
      // A file without splits need not wait for those before it.
      if (first.done) this.#release(input);
      else this.#cut.push({ input, lastSplit: given });
      this.#releaseFinished();
    }
  }

  /** Splits finish in the order in which they were given. */
  finishSplit(): void {
    this.#finished++;
    this.#releaseFinished();
  }

  close(): void {
    this.#isClosed = true;
    for (const input of this.#open) this.#release(input);
  }

  #openFile(file: File): Promise<OpenInput> {
    const opening =
      this.#opening.get(file) ??
      file.open().then((input) => {
        this.#open.add(input);
        if (!this.#isClosed) return input;
        this.#release(input);
        throw new Error("The scan has ended.");
      });
    this.#opening.set(file, opening);
    return opening;
  }

  #release(input: OpenInput): void {
    if (this.#open.delete(input)) input.close();
  }

  #releaseFinished(): void {
    while (this.#cut[0]?.lastSplit <= this.#finished) this.#release(this.#cut.splice(0, 1)[0].input);
  }
}
