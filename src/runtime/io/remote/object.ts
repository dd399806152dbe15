// Reads one version of an object over HTTP, whole or by ranges. Each reply is compared with the first, rather than asked
// for with If-Match, which some servers ignore and a browser must ask leave to send.
import type { OpenInput } from "../../plan/input.ts";
import { changedError } from "../bytes/errors.ts";
import { rangedInput } from "../bytes/ranged.ts";
import { openOnce } from "../bytes/spool.ts";
import { childController } from "../waiting.ts";
import { Failure, type Reply, Retries } from "./request.ts";

/** Most footers are shorter. */
const TAIL_BYTES = 16 << 10;

export interface RemoteObject {
  readonly name: string;
  /** One attempt. It throws a `Failure` unless the status is 2xx. */
  get(headers: Record<string, string>, signal: AbortSignal): Promise<Reply>;
}

/** What a reply's headers say of its bytes, and of the object. */
interface Extent {
  readonly start: number;
  readonly size: number | undefined;
  /** Changes when the object does. */
  readonly version: string | undefined;
  /** The body was compressed on its way, so its offsets are not the object's. */
  readonly isEncoded: boolean;
}

function extentOf({ status, headers }: Reply): Extent {
  const isEncoded = !/^(identity)?$/i.test(headers.get("content-encoding") ?? "");
  const version = headers.get("etag")?.replace(/^W\//, "") ?? headers.get("last-modified") ?? undefined;
  const range = /^bytes (\d+)-\d+\/(\d+|\*)$/i.exec(headers.get("content-range") ?? "");
  const size = Number((status === 206 ? range?.[2] : headers.get("content-length")) ?? Number.NaN);
  const start = status === 206 ? Number(range?.[1]) : 0;
  return { start, size: isEncoded || Number.isNaN(size) ? undefined : size, version, isEncoded };
}

const differ = <T>(a: T | undefined, b: T | undefined): boolean => a !== undefined && b !== undefined && a !== b;

/** FNV-1a. */
function hashed(hash: number, bytes: Uint8Array): number {
  for (let at = 0; at < bytes.length; at++) hash = Math.imul(hash ^ bytes[at], 0x01000193);
  return hash;
}

/** An object as its first reply showed it. */
class Version {
  readonly extent: Extent;
  readonly #object: RemoteObject;
  readonly #signal: AbortSignal;

  constructor(object: RemoteObject, first: Reply, signal: AbortSignal) {
    [this.#object, this.extent, this.#signal] = [object, extentOf(first), signal];
  }

  /** The bytes from `start` up to `end`, or to the object's. After a cut it goes on where it was. */
  async *bytes(start: number, end: number, first?: Reply): AsyncGenerator<Uint8Array> {
    const { name } = this.#object;
    const retries = new Retries(`read ${name}`, this.#signal);
    // With nothing to tell versions apart, it starts again, and what comes must be what came before.
    const isCompared = end === Infinity && this.extent.version === undefined;
    const canSkip = !isCompared && !this.extent.isEncoded;
    let [position, hash] = [start, 1];
    for (let reply = first; position < end; reply = undefined) {
      try {
        reply ??= await this.#again(canSkip ? `bytes=${position}-${end === Infinity ? "" : end - 1}` : undefined);
        const before = position;
        let [at, hashAgain] = [extentOf(reply).start, 1];
        if (!(at <= position)) throw new Failure("the server sent another range than the one asked for");
        for await (const chunk of reply.chunks()) {
          const old = chunk.subarray(0, position - at);
          const fresh = chunk.subarray(old.length, Math.min(end - at, chunk.length));
          at += chunk.length;
          if (isCompared) hashAgain = hashed(hashAgain, old);
          if (isCompared && at >= position && hashAgain !== hash) throw changedError(name);
          if (fresh.length === 0) continue;
          if (isCompared) hash = hashAgain = hashed(hash, fresh);
          position += fresh.length;
          retries.progressed();
          yield fresh;
          // The rest of a range is read to its end, which keeps the connection for the next.
          if (position === end && reply.status !== 206) return;
        }
        if (reply.status !== 206 && at < position) throw changedError(name);
        if (end === Infinity && (reply.status !== 206 || position === this.extent.size)) return;
        if (position === before) throw new Failure("the server sent too few bytes", { isTransient: true });
      } catch (error) {
        reply?.cancel();
        if (error instanceof Failure && position === (end === Infinity ? this.extent.size : end)) return;
        await retries.after(error);
      }
    }
  }

  async fill(start: number, target: Uint8Array, first?: Reply): Promise<void> {
    let at = 0;
    for await (const chunk of this.bytes(start, start + target.length, first)) {
      target.set(chunk, at);
      at += chunk.length;
    }
  }

  async #again(range: string | undefined): Promise<Reply> {
    const reply = await this.#object.get(range ? { range } : {}, this.#signal).catch((error) => {
      throw [404, 410, 416].includes(error?.status) ? changedError(this.#object.name) : error;
    });
    const { size, version } = extentOf(reply);
    if (!differ(size, this.extent.size) && !differ(version, this.extent.version)) return reply;
    reply.cancel();
    throw changedError(this.#object.name);
  }
}

/** A reply with the object's last bytes, or else with all of them. */
async function tailOrWhole(object: RemoteObject, signal: AbortSignal): Promise<Reply> {
  const get = (range?: string): Promise<Reply> => object.get(range ? { range } : {}, signal);
  let reply = await get(`bytes=-${TAIL_BYTES}`).catch((error) => {
    // Some servers refuse a range, and some refuse a browser the leave to ask for this kind.
    const mayBeTheRange = [400, 416, 501].includes(error?.status) || (!error?.status && "document" in globalThis);
    if (error instanceof Failure && mayBeTheRange) return get();
    throw error;
  });
  const { size = 0 } = extentOf(reply);
  if (reply.status === 200 && size > TAIL_BYTES && reply.headers.get("accept-ranges") === "bytes") {
    // It takes ranges, but none that counts from the end.
    reply.cancel();
    reply = await get(`bytes=${size - TAIL_BYTES}-${size - 1}`);
  }
  if (reply.status !== 206 || extentOf(reply).size !== undefined) return reply;
  reply.cancel();
  return get();
}

/** With `byRanges`, only the ranges that a reader asks for are fetched, if the server allows that. */
export async function openObject(object: RemoteObject, byRanges: boolean, signal?: AbortSignal): Promise<OpenInput> {
  const controller = childController(signal);
  try {
    const retries = new Retries(`read ${object.name}`, controller.signal);
    const first = await retries.run(() =>
      byRanges ? tailOrWhole(object, controller.signal) : object.get({}, controller.signal),
    );
    const version = new Version(object, first, controller.signal);
    const { start, size } = version.extent;
    let input: OpenInput;
    if (byRanges && first.status === 206 && size !== undefined) {
      const tail = { start, bytes: new Uint8Array(Math.min(size - start, TAIL_BYTES)) };
      await version.fill(start, tail.bytes, first);
      input = rangedInput(object.name, size, (from, target) => version.fill(from, target), tail);
    } else input = await openOnce(object.name, version.bytes(0, Infinity, first), controller.signal);
    const { close } = input;
    return Object.assign(input, {
      expectedSize: size,
      close() {
        controller.abort();
        close();
      },
    });
  } catch (error) {
    controller.abort();
    throw error;
  }
}
