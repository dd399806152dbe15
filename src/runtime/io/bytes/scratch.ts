import { SourceError } from "./errors.ts";

/** Not in a browser, where what would go to a scratch file stays in memory. */
export const hasDisk = (): boolean => globalThis.process?.getBuiltinModule !== undefined;

const fileSystem = () => process.getBuiltinModule("node:fs");

/** Closes the files that nothing can read any more. */
const forgotten = /* @__PURE__ */ new FinalizationRegistry((descriptor: number) => fileSystem().closeSync(descriptor));

/** A temporary file. It loses its name as soon as it is open, so not even a kill leaves it behind. */
export class ScratchFile {
  readonly descriptor: number;
  size = 0;
  readonly #folder = process.getBuiltinModule("node:os").tmpdir();
  readonly #holds: string;

  /** `holds` says in an error what the file was for. */
  constructor(holds: string) {
    this.#holds = holds;
    const path = `${this.#folder}/clearset-${crypto.randomUUID()}.tmp`;
    this.descriptor = this.#explained(() => fileSystem().openSync(path, "wx+", 0o600));
    forgotten.register(this, this.descriptor, this);
    fileSystem().unlinkSync(path);
  }

  /** Gives the place where the bytes start. */
  append(bytes: Uint8Array): number {
    const start = this.size;
    for (let done = 0; done < bytes.length; ) {
      const length = Math.min(bytes.length - done, 1 << 30);
      done += this.#explained(() => fileSystem().writeSync(this.descriptor, bytes, done, length, start + done));
    }
    this.size += bytes.length;
    return start;
  }

  read(start: number, length: number): Uint8Array {
    const bytes = new Uint8Array(length);
    for (let done = 0; done < length; ) {
      const count = fileSystem().readSync(this.descriptor, bytes, done, length - done, start + done);
      if (count === 0) throw new SourceError(`A temporary file in ${this.#folder} was cut short while it was in use.`);
      done += count;
    }
    return bytes;
  }

  close(): void {
    if (forgotten.unregister(this)) fileSystem().closeSync(this.descriptor);
  }

  #explained<T>(step: () => T): T {
    try {
      return step();
    } catch (cause) {
      const { code, message } = cause as NodeJS.ErrnoException;
      const problem = code === "ENOSPC" || code === "EDQUOT" ? "the disk is full" : message;
      throw new SourceError(
        `Cannot keep ${this.#holds} in ${this.#folder}: ${problem}. Free some space, or set TMPDIR to another folder.`,
        { cause },
      );
    }
  }
}
