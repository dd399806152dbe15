import { viewOf } from "./arrays.ts";
import type { BytesVector } from "./batch.ts";
import { copyBytes } from "./text.ts";

const THREAD = /* @__PURE__ */ Math.random().toString(36);
let named = 0;

export function withId(entries: BytesVector): BytesVector {
  return { ...entries, id: `${THREAD}:${named++}` };
}

/** The rows of `parts`, end to end in new arrays, with no gaps. */
export function packedBytes(parts: readonly (readonly [BytesVector, length: number])[]): BytesVector {
  const offsets = new Int32Array(parts.reduce((rows, [, length]) => rows + length, 1));
  const bytes = new Uint8Array(parts.reduce((size, [vector, length]) => size + textSize(vector, length), 0));
  const target = viewOf(bytes);
  let row = 0;
  for (const [{ bytes: source, starts, ends }, length] of parts) {
    const view = viewOf(source);
    for (let i = 0; i < length; i++, row++)
      offsets[row + 1] = copyBytes(view, starts[i], ends[i], target, offsets[row]);
  }
  return { kind: "bytes", bytes, starts: offsets.subarray(0, -1), ends: offsets.subarray(1) };
}

export function textSize({ starts, ends }: BytesVector, length: number): number {
  let size = 0;
  for (let i = 0; i < length; i++) size += ends[i] - starts[i];
  return size;
}

const copies = new WeakMap<BytesVector, BytesVector>();

/** Entries that outlast the reader that made them. */
export function ownEntries(entries: BytesVector): BytesVector {
  if (entries.id !== undefined) return entries;
  const copy = copies.get(entries) ?? withId(packedBytes([[entries, entries.starts.length]]));
  copies.set(entries, copy);
  return copy;
}

/** What one action has computed so far for each entry of the current dictionary. The last place is for absent rows. */
export class DictionaryMemo<Results = unknown> {
  entries: BytesVector | undefined;
  view: DataView | undefined;
  private results: Results | undefined;
  private readonly blank: (length: number) => Results;

  constructor(blank: (length: number) => Results) {
    this.blank = blank;
  }

  over(entries: BytesVector): Results {
    if (entries !== this.entries && (entries.id === undefined || entries.id !== this.entries?.id)) {
      this.entries = entries;
      this.view = viewOf(entries.bytes);
      this.results = this.blank(entries.starts.length + 1);
    }
    return this.results as Results;
  }

  forget(): void {
    this.entries = undefined;
  }
}
