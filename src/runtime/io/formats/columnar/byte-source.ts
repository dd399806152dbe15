import type { InputFile } from "../../../plan/input.ts";
import { printable } from "../../../printable.ts";
import { SourceError } from "../../bytes/errors.ts";
import { memoryFile } from "../../bytes/memory.ts";
import { lengthAtHand, readAt } from "../../bytes/read-at.ts";

/** A fault in a file's bytes. Whoever knows the file's name adds it, with `explainDamage`. */
export class Damage extends Error {}

export function ensure(condition: unknown, problem: string): asserts condition {
  if (!condition) throw new Damage(problem);
}

/** Decoders trip over damaged bytes in many ways. All become one clear error; the system's own errors pass. */
export function explainDamage(cause: unknown, name: string, format: string): unknown {
  if (!(cause instanceof Error) || cause instanceof SourceError || "syscall" in cause) return cause;
  const problem = cause instanceof Damage ? cause.message : `it is damaged (${cause.message})`;
  return new Error(printable(`Cannot read ${name} as ${format}: ${problem}.`), { cause });
}

/** A file or a message in memory. Every read is checked against its size before anything is allocated. */
export class ByteSource {
  readonly size: number;
  readonly #file: InputFile;

  constructor(from: InputFile | Uint8Array) {
    this.#file = from instanceof Uint8Array ? memoryFile("", from) : from;
    this.size = this.#file.size;
  }

  /** The most that can be read at `position`. Of a remote file, that ends with the range that was fetched. */
  lengthAt(position: number): number {
    return lengthAtHand(this.#file, position);
  }

  check(position: number, length: number): void {
    ensure(position >= 0 && length >= 0 && position + length <= this.size, "it is cut short or damaged");
  }

  fill<Target extends Uint8Array>(position: number, target: Target): Target {
    this.check(position, target.length);
    readAt(this.#file, target, position);
    return target;
  }

  read(position: number, length: number): Uint8Array {
    this.check(position, length);
    return this.fill(position, new Uint8Array(length));
  }

  /** For the few bytes that mark a format. */
  latin1(position: number, length: number): string {
    return String.fromCharCode(...this.read(position, length));
  }
}

/** Runs `use` on a file, and explains any damage. */
export function withFile<Result>(file: InputFile, format: string, use: (source: ByteSource) => Result): Result {
  try {
    return use(new ByteSource(file));
  } catch (error) {
    throw explainDamage(error, file.path, format);
  }
}

/** As `withFile`, for items that come one by one. Errors in the loop that takes them pass untouched. */
export function* fromFile<Item>(file: InputFile, format: string, use: (source: ByteSource) => Iterable<Item>) {
  try {
    yield* use(new ByteSource(file));
  } catch (error) {
    throw explainDamage(error, file.path, format);
  }
}

/** A hint for a file that is not in the format that was asked for. */
export function otherFormatHint(source: ByteSource): string | undefined {
  const start = source.latin1(0, Math.min(source.size, 32));
  if (start === "") return "it is empty";
  if (start.startsWith("PAR1")) return "it is Parquet; use read.parquet";
  if (/^(ARROW1|\xff{4})/.test(start)) return "it is Arrow; use read.arrow";
  if (start.startsWith("\x1f\x8b")) return "it is a gzip archive; unpack it first";
  if (start.startsWith("version https://git-lfs")) return "it is a Git LFS pointer; run git lfs pull";
  return /^(\xef\xbb\xbf)?[\s -~]+$/.test(start) ? "it looks like text; use read.csv or read.json" : undefined;
}
