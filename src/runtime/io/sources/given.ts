// Bytes that the program hands over: a buffer, a Blob, a Response or a stream.
import type { OpenInput } from "../../plan/input.ts";
import { type Bytes, isBlob, isBuffer, isResponse, nameOf } from "../../plan/location.ts";
import { isShared } from "../../vector/arrays.ts";
import { SourceError } from "../bytes/errors.ts";
import { bytesIn, memoryFile, sharedBytes, wholeInput } from "../bytes/memory.ts";
import { rangedInput } from "../bytes/ranged.ts";
import { openOnce, Spool } from "../bytes/spool.ts";
import { iteratorOf, type Stream } from "./iterate.ts";

/** By stream, and for as long as the program or a Dataset holds it. */
const spools = /* @__PURE__ */ new WeakMap<object, { readonly spool: Spool; holders: number }>();
const usedUp = /* @__PURE__ */ new WeakSet<object>();

function chunksOf(stream: Stream, name: string): AsyncIterator<Uint8Array> {
  const { locked, readableEnded } = stream as { locked?: boolean; readableEnded?: boolean };
  if (locked || readableEnded || usedUp.has(stream)) {
    throw new SourceError(
      `Cannot read ${name}: it has been read already. Pass a stream before anything else reads it, and have a ` +
        "function give a new one each time.",
    );
  }
  usedUp.add(stream);
  const iterator = iteratorOf(stream);
  // A string can end in the first half of a character.
  let half = "";
  const asBytes = (chunk: unknown): Uint8Array => {
    if (typeof chunk === "object" && chunk !== null && isBuffer(chunk)) return bytesIn(chunk);
    if (typeof chunk !== "string") {
      throw new TypeError(`Cannot read ${name}: its chunks are not bytes or text. For objects, use read.rows.`);
    }
    const text = half + chunk;
    half = /[\ud800-\udbff]/.test(text.slice(-1)) ? text.slice(-1) : "";
    return new TextEncoder().encode(half ? text.slice(0, -1) : text);
  };
  return {
    async next() {
      const next = await iterator.next();
      return next.done ? next : { value: asBytes(next.value) };
    },
    return: async () => ({ done: true, value: await iterator.return?.() }),
  };
}

/** An open stdin would keep the process alive after the last action. */
function keepAlive(stream: Stream, isNeeded: boolean): void {
  const stdin = stream as { fd?: number; ref?: () => void; unref?: () => void };
  if (stdin.fd === 0) stdin[isNeeded ? "ref" : "unref"]?.();
}

async function openKept(stream: Stream, name: string, signal: AbortSignal): Promise<OpenInput> {
  const kept = spools.get(stream) ?? { spool: new Spool(name, chunksOf(stream, name)), holders: 0 };
  spools.set(stream, kept);
  keepAlive(stream, ++kept.holders > 0);
  const release = (): void => keepAlive(stream, --kept.holders > 0);
  return kept.spool.open(signal, release).catch((error) => {
    release();
    throw error;
  });
}

export interface Opening {
  /** The format reads only some ranges, where it can. */
  readonly byRanges: boolean;
  /** A later action will be given the same bytes, so a stream must be kept. */
  readonly isKept: boolean;
  readonly signal: AbortSignal;
}

function inSharedMemory(bytes: Uint8Array): Uint8Array {
  if (isShared(bytes)) return bytes;
  const copy = sharedBytes(bytes.length);
  copy.set(bytes);
  return copy;
}

export async function openGiven(given: Bytes, opening: Opening, name = nameOf(given)): Promise<OpenInput> {
  if (isBuffer(given)) return wholeInput(memoryFile(name, inSharedMemory(bytesIn(given))));
  if (isBlob(given)) {
    const read = async (start: number, target: Uint8Array): Promise<void> =>
      target.set(new Uint8Array(await given.slice(start, start + target.length).arrayBuffer()));
    if (opening.byRanges) return rangedInput(name, given.size, read);
    const input = await openGiven(given.stream(), { ...opening, isKept: false }, name);
    return Object.assign(input, { expectedSize: given.size });
  }
  if (isResponse(given)) {
    const { ok, status, body } = given;
    if (ok) return openGiven(body ?? new Uint8Array(0), opening, name);
    body?.cancel?.().catch(() => {});
    throw Object.assign(new SourceError(`Cannot read ${name}: the server answered ${status}.`), { status });
  }
  return opening.isKept ? openKept(given, name, opening.signal) : openOnce(name, chunksOf(given, name), opening.signal);
}
