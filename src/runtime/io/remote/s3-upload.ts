import { tuning } from "../../settings.ts";
import { concatBytes } from "../formats/columnar/bytes.ts";
import { ahead, childController } from "../waiting.ts";
import { type Bucket, textOf } from "./s3-bucket.ts";

const PARTS_AT_ONCE = 4;
/** An upload has at most 10,000 parts, so they double in size after each so many. */
const PARTS_OF_A_SIZE = 1000;

/** Parts of equal size, which some servers require, and then the rest. That may be empty only if it is all. */
async function* partsOf(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<{ body: Uint8Array; isLast: boolean }> {
  const waiting: Uint8Array[] = [];
  let [length, count] = [0, 0];
  for await (let chunk of chunks) {
    for (;;) {
      const size = tuning.uploadPartBytes * 2 ** Math.floor(count / PARTS_OF_A_SIZE);
      if (length + chunk.length <= size) break;
      yield { body: concatBytes([...waiting.splice(0), chunk.subarray(0, size - length)]), isLast: false };
      [chunk, length, count] = [chunk.subarray(size - length), 0, count + 1];
    }
    waiting.push(chunk);
    length += chunk.length;
  }
  yield { body: concatBytes(waiting), isLast: true };
}

/**
 * The object appears whole or not at all, and after a failure no parts are left. `conditions` are headers such as
 * If-None-Match, which S3 checks as the object appears.
 */
export async function upload(
  bucket: Bucket,
  key: string,
  chunks: AsyncIterable<Uint8Array>,
  signal: AbortSignal | undefined,
  conditions: Record<string, string> = {},
): Promise<void> {
  const ending = childController(signal);
  const tags: Promise<string | null>[] = [];
  // A request that was tried again may have succeeded the first time. This tells our object from another's.
  const mark = { "x-amz-meta-clearset-upload": crypto.randomUUID() };
  let uploadId: string | undefined;
  try {
    for await (const { body, isLast } of partsOf(chunks)) {
      if (isLast && uploadId === undefined) {
        return void (await bucket.call(
          "write",
          { method: "PUT", key, body, headers: { ...conditions, ...mark } },
          signal,
        ));
      }
      if (uploadId === undefined) {
        // Not ended by an abort, which would leave an upload whose ID we never hear.
        const { text } = await bucket.call("write", { method: "POST", key, query: { uploads: "" }, headers: mark });
        uploadId = textOf(text, "UploadId") ?? "";
      }
      const query = { partNumber: String(tags.length + 1), uploadId };
      const sent = bucket.call("write", { method: "PUT", key, query, body }, ending.signal);
      tags.push(ahead(sent.then(({ headers }) => headers.get("etag"))));
      await tags.at(-PARTS_AT_ONCE);
    }
    const parts = (await Promise.all(tags)).map(
      (tag, index) => `<Part><PartNumber>${index + 1}</PartNumber><ETag>${tag}</ETag></Part>`,
    );
    const body = new TextEncoder().encode(`<CompleteMultipartUpload>${parts.join("")}</CompleteMultipartUpload>`);
    await bucket.call("write", { method: "POST", key, query: { uploadId }, body, headers: conditions }, signal);
  } catch (error) {
    ending.abort();
    await Promise.allSettled(tags);
    if ([404, 412].includes((error as { status?: number })?.status ?? 0)) {
      const found = await bucket.call("read", { method: "HEAD", key }).catch(() => undefined);
      if (Object.entries(mark).every(([name, value]) => found?.headers.get(name) === value)) return;
    }
    if (uploadId) await bucket.call("write", { method: "DELETE", key, query: { uploadId } }).catch(() => {});
    throw error;
  } finally {
    ending.abort();
  }
}
