import type { InputFile } from "../../plan/input.ts";
import { readAt } from "../bytes/read-at.ts";
import { type Destination, existsError } from "../sinks/destination.ts";
import type { Chunks } from "../sinks/file-bytes.ts";
import { eachAtOnce } from "../waiting.ts";
import { openObject } from "./object.ts";
import { splitS3Address } from "./s3-bucket.ts";
import { upload } from "./s3-upload.ts";

const UPLOADS_AT_ONCE = 4;
const DELETES_AT_ONCE = 16;
const BLOCK_BYTES = 1 << 20;

async function* followedBy(file: InputFile, more: Chunks): Chunks {
  for (let position = 0; position < file.size; position += BLOCK_BYTES) {
    const block = new Uint8Array(BLOCK_BYTES);
    yield block.subarray(0, readAt(file, block, position));
  }
  yield* more;
}

export function s3Destination(address: string | URL, signal?: AbortSignal): Destination {
  const { bucket, key } = splitS3Address(address);
  const name = bucket.nameOf(key);
  const prefix = key === "" || key.endsWith("/") ? key : `${key}/`;
  const unlessRefused = (error: () => Error) => (cause: { status?: number }) => {
    throw cause?.status === 412 ? error() : cause;
  };
  return {
    name,
    async kind() {
      const object = key === prefix ? undefined : await bucket.head(key, signal);
      if (object && object.size > 0) return "file";
      // Someone who may only put objects can still write one.
      const below = await bucket.list(prefix, signal, 1).catch((error) => {
        if (error?.status === 403) return [];
        throw error;
      });
      return below.length > 0 ? "folder" : object ? "file" : "nothing";
    },
    writeFile: (chunks, replaces) =>
      upload(bucket, key, chunks, signal, replaces ? {} : { "if-none-match": "*" }).catch(
        unlessRefused(() => existsError(name)),
      ),
    // An object cannot grow, so it is written anew, unless another writer has done that first.
    async appendToFile(more) {
      const etag = (await bucket.head(key, signal))?.etag;
      const old = await openObject(bucket.object(key), false, signal);
      try {
        const lines = await more(old);
        await upload(bucket, key, followedBy(old.file, lines), signal, etag ? { "if-match": etag } : {}).catch(
          unlessRefused(() => new Error(`Cannot append to ${name}: it changed meanwhile. Nothing was added.`)),
        );
      } finally {
        old.close();
      }
    },
    list: async () => (await bucket.list(prefix, signal)).map((object) => object.key.slice(prefix.length)),
    stage: (parts, commit) =>
      commit({
        publish: () =>
          eachAtOnce(parts, UPLOADS_AT_ONCE, ({ path, chunks }) => upload(bucket, prefix + path, chunks(), signal)),
      }),
    async put(path, text) {
      await bucket.call("write", { method: "PUT", key: prefix + path, body: new TextEncoder().encode(text) });
    },
    remove: (paths) => eachAtOnce(paths, DELETES_AT_ONCE, (path) => bucket.delete(prefix + path)),
  };
}
