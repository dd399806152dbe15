// S3 cannot rename, so a folder's new parts appear one by one, and its old ones go one by one. A write therefore keeps a
// marker object that lists the keys to pass over: its new parts at first, and then, by one PUT, the old ones.
import { changedError } from "../bytes/errors.ts";
import type { Bucket, StoredObject } from "./s3-bucket.ts";

const MARKER = /(?:^|\/)_clearset-[0-9a-f]+\.pending$/;

export const markerKey = (prefix: string, writeId: string): string => `${prefix}_clearset-${writeId}.pending`;
export const isMarker = (key: string): boolean => MARKER.test(key);

/** `keys` are below the marker's folder, and are stored relative to it, so that the folder can be copied. */
export async function putMarker(bucket: Bucket, marker: string, keys: readonly string[], signal?: AbortSignal) {
  const below = keys.map((key) => key.slice(marker.lastIndexOf("/") + 1));
  await bucket.call(
    "write",
    { method: "PUT", key: marker, body: new TextEncoder().encode(JSON.stringify(below)) },
    signal,
  );
}

/** Those of `objects` that no unfinished write has marked. */
export async function committed(bucket: Bucket, objects: readonly StoredObject[], signal?: AbortSignal) {
  const hidden = new Set<string>();
  for (const { key } of objects.filter((object) => isMarker(object.key))) {
    const { text } = await bucket.call("read", { method: "GET", key }, signal).catch((error) => {
      throw error.status === 404 ? changedError(bucket.nameOf(key.replace(MARKER, ""))) : error;
    });
    for (const name of JSON.parse(text)) hidden.add(key.slice(0, key.lastIndexOf("/") + 1) + name);
  }
  return objects.filter(({ key }) => !hidden.has(key) && !isMarker(key));
}
