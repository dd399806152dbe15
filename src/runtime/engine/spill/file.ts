import type { Execution } from "../execution.ts";

const fs = process.getBuiltinModule("node:fs");
const { tmpdir } = process.getBuiltinModule("node:os");
const { join } = process.getBuiltinModule("node:path");

function explained(cause: unknown, folder: string): Error {
  const { code, message } = cause as NodeJS.ErrnoException;
  const problem = code === "ENOSPC" || code === "EDQUOT" ? "the disk is full" : message;
  return new Error(
    `This query needs more than its memory limit, and cannot spill to ${folder}: ${problem}. ` +
      "Free some space, set TMPDIR to another folder, or raise the limit with configure({ memoryLimit }).",
    { cause },
  );
}

/** One action's temporary file. It loses its name as soon as it is open, so not even a kill leaves it behind. */
export class SpillFile {
  private readonly folder = tmpdir();
  private readonly descriptor: number;
  private size = 0;

  constructor() {
    const path = join(this.folder, `clearset-${crypto.randomUUID()}.spill`);
    try {
      this.descriptor = fs.openSync(path, "wx+", 0o600);
      fs.unlinkSync(path);
    } catch (cause) {
      throw explained(cause, this.folder);
    }
  }

  /** Returns where the bytes start. */
  append(bytes: Uint8Array): number {
    const start = this.size;
    try {
      for (let done = 0; done < bytes.length; )
        done += fs.writeSync(this.descriptor, bytes, done, bytes.length - done, start + done);
    } catch (cause) {
      throw explained(cause, this.folder);
    }
    this.size += bytes.length;
    return start;
  }

  read(start: number, length: number): Uint8Array {
    const bytes = new Uint8Array(length);
    for (let done = 0; done < length; ) {
      const count = fs.readSync(this.descriptor, bytes, done, length - done, start + done);
      if (count === 0) throw new Error(`A temporary file in ${this.folder} was cut short while a query used it.`);
      done += count;
    }
    return bytes;
  }

  close(): void {
    fs.closeSync(this.descriptor);
  }
}

const files = new WeakMap<Execution, SpillFile>();

export function spillFileOf(execution: Execution): SpillFile {
  const file = files.get(execution) ?? new SpillFile();
  if (!files.has(execution)) execution.cleanUps.push(() => file.close());
  files.set(execution, file);
  return file;
}
