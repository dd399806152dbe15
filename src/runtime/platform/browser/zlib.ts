// What the formats use of zlib. A browser's DecompressionStream cannot serve, since readers do not wait.
import { gzip, Inflate } from "pako";
import { SourceError } from "../../io/bytes/errors.ts";
import { concatBytes } from "../../io/formats/columnar/bytes.ts";

interface Listeners {
  data: (bytes: Uint8Array) => void;
  error: (error: Error) => void;
}

export class Gunzip {
  readonly #listeners: Partial<Listeners> = {};
  #member: Inflate | undefined;

  on<Event extends keyof Listeners>(event: Event, listener: Listeners[Event]): void {
    this.#listeners[event] = listener;
  }

  write(bytes: Uint8Array): void {
    // Zeros may pad the end. Anything else after a member starts another.
    if (this.#member?.ended && bytes[0] === 0) return;
    if (!this.#member || this.#member.ended) {
      this.#member = new Inflate();
      this.#member.onData = (chunk) => this.#listeners.data?.(chunk);
    }
    if (!this.#member.push(bytes)) this.#listeners.error?.(new Error(this.#member.msg));
  }

  end(): void {
    if (!this.#member?.ended) this.#listeners.error?.(new Error("unexpected end of file"));
  }

  close(): void {}
}

function gunzipSync(input: Uint8Array, { maxOutputLength = Infinity } = {}): Uint8Array {
  const [gunzip, chunks] = [new Gunzip(), [] as Uint8Array[]];
  let length = 0;
  gunzip.on("data", (chunk) => {
    length += chunk.length;
    if (length > maxOutputLength) throw new RangeError("it is longer than it claims");
    chunks.push(chunk);
  });
  gunzip.on("error", (error) => {
    throw error;
  });
  gunzip.write(input);
  gunzip.end();
  return concatBytes(chunks);
}

export default {
  gunzipSync,
  gzipSync: (input: Uint8Array): Uint8Array => gzip(input),
  brotliDecompressSync(): never {
    throw new SourceError("Parquet that is compressed with Brotli can be read only in Node.js.");
  },
};
