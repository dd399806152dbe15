import type { ByteRange, InputFile, OpenInput, Part } from "../../plan/input.ts";
import { limiter } from "../waiting.ts";
import { newFileId, sharedBytes } from "./memory.ts";

const REQUESTS_AT_ONCE = 8;
const LONGEST_REQUEST = 8 << 20;
/** Fetching a gap is quicker than asking twice, but must stay a small part of the file. */
const longestGap = (size: number): number => Math.min(size / 1000, 256 << 10);

/** Fills `target` with the bytes from `start` on. */
export type FetchRange = (start: number, target: Uint8Array) => Promise<void>;

/** In order, and within `size`. Those that are at most `gap` apart become one. */
function joined(ranges: readonly ByteRange[], size: number, gap: number): ByteRange[] {
  const all: { start: number; end: number }[] = [];
  for (const { start, end } of ranges.toSorted((a, b) => a.start - b.start)) {
    const last = all.at(-1);
    if (last && start <= last.end + gap) last.end = Math.max(last.end, Math.min(end, size));
    else if (start < size) all.push({ start, end: Math.min(end, size) });
  }
  return all;
}

const rangeOf = ({ start, bytes }: Part): ByteRange => ({ start, end: start + bytes.length });

/** A file of which any range can be fetched. `known` is a part that came with its size. */
export function rangedInput(path: string, size: number, fetchRange: FetchRange, known?: Part): OpenInput {
  const id = newFileId();
  const inTurn = limiter(REQUESTS_AT_ONCE);
  const fileOf = (parts: readonly Part[]): InputFile => ({ id, path, size, storage: { parts, isSparse: true } });
  let loaded = known ? [known] : [];

  /** Copies what is loaded already, and fetches the rest. */
  async function fill({ start, bytes }: Part): Promise<void> {
    const requests: Promise<void>[] = [];
    let at = 0;
    const fetchUpTo = (end: number): void => {
      for (; at < end; at = Math.min(at + LONGEST_REQUEST, end)) {
        const [from, target] = [start + at, bytes.subarray(at, Math.min(at + LONGEST_REQUEST, end))];
        requests.push(inTurn(() => fetchRange(from, target)));
      }
    };
    for (const part of loaded) {
      const [from, to] = [Math.max(part.start - start, 0), Math.min(rangeOf(part).end - start, bytes.length)];
      if (from >= to) continue;
      fetchUpTo(from);
      bytes.set(part.bytes.subarray(start + from - part.start, start + to - part.start), from);
      at = to;
    }
    fetchUpTo(bytes.length);
    await Promise.all(requests);
  }

  async function partsFor(ranges: readonly ByteRange[]): Promise<Part[]> {
    let room = sharedBytes(ranges.reduce((sum, { start, end }) => sum + end - start, 0));
    const parts = ranges.map(({ start, end }) => {
      const bytes = room.subarray(0, end - start);
      room = room.subarray(bytes.length);
      return { start, bytes };
    });
    await Promise.all(parts.map(fill));
    return parts;
  }

  return {
    get file() {
      return fileOf(loaded);
    },
    async load(range) {
      loaded = await partsFor(joined([...loaded.map(rangeOf), range], size, 0));
    },
    extract: async (ranges) => fileOf(await partsFor(joined(ranges, size, longestGap(size)))),
    close() {},
  };
}
