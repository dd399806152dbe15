import { closeSync, fstatSync, openSync, readSync } from "node:fs";

/** A fault in a file's bytes. Whoever knows the file's name adds it, with `explainDamage`. */
export class Damage extends Error {}

export function ensure(condition: unknown, problem: string): asserts condition {
  if (!condition) throw new Damage(problem);
}

/** Decoders trip over damaged bytes in many ways. All become one clear error; the system's own errors pass. */
export function explainDamage(cause: unknown, name: string, format: string): unknown {
  if (!(cause instanceof Error) || "syscall" in cause) return cause;
  const problem = cause instanceof Damage ? cause.message : `it is damaged (${cause.message})`;
  return new Error(`Cannot read ${name} as ${format}: ${problem}.`, { cause });
}

/** A file or a message in memory. Every read is checked against its size before anything is allocated. */
export class ByteSource {
  readonly size: number;
  readonly #from: number | Uint8Array;

  /** Takes a path or the bytes themselves. */
  constructor(from: string | Uint8Array) {
    this.#from = typeof from === "string" ? openSync(from, "r") : from;
    this.size = typeof this.#from === "number" ? fstatSync(this.#from).size : this.#from.length;
  }

  check(position: number, length: number): void {
    ensure(position >= 0 && length >= 0 && position + length <= this.size, "it is cut short or damaged");
  }

  fill<Target extends Uint8Array>(position: number, target: Target): Target {
    this.check(position, target.length);
    if (typeof this.#from !== "number") {
      target.set(this.#from.subarray(position, position + target.length));
      return target;
    }
    for (let done = 0; done < target.length; ) {
      const count = readSync(this.#from, target, done, Math.min(target.length - done, 1 << 30), position + done);
      ensure(count > 0, "it became shorter while it was being read");
      done += count;
    }
    return target;
  }

  read(position: number, length: number): Buffer {
    this.check(position, length);
    return this.fill(position, Buffer.allocUnsafe(length));
  }

  close(): void {
    if (typeof this.#from === "number") closeSync(this.#from);
  }
}

/** Runs `use` on an open file, and explains any damage. */
export function withFile<Result>(path: string, format: string, use: (source: ByteSource) => Result): Result {
  const source = new ByteSource(path);
  try {
    return use(source);
  } catch (error) {
    throw explainDamage(error, path, format);
  } finally {
    source.close();
  }
}

/** As `withFile`, for items that come one by one. Errors in the loop that takes them pass untouched. */
export function* fromFile<Item>(path: string, format: string, use: (source: ByteSource) => Iterable<Item>) {
  const source = new ByteSource(path);
  try {
    yield* use(source);
  } catch (error) {
    throw explainDamage(error, path, format);
  } finally {
    source.close();
  }
}

/** A hint for a file that is not in the format that was asked for. */
export function otherFormatHint(source: ByteSource): string | undefined {
  const start = source.read(0, Math.min(source.size, 32)).toString("latin1");
  if (start === "") return "it is empty";
  if (start.startsWith("PAR1")) return "it is Parquet; use read.parquet";
  if (/^(ARROW1|\xff{4})/.test(start)) return "it is Arrow; use read.arrow";
  if (start.startsWith("\x1f\x8b")) return "it is a gzip archive; unpack it first";
  if (start.startsWith("version https://git-lfs")) return "it is a Git LFS pointer; run git lfs pull";
  return /^(\xef\xbb\xbf)?[\s -~]+$/.test(start) ? "it looks like text; use read.csv or read.json" : undefined;
}
