import { gzip } from "pako";
import { concatBytes } from "../../io/formats/columnar/bytes.ts";
import { Gunzip } from "./gunzip.ts";

export const gzipSync = (input: Uint8Array): Uint8Array => gzip(input);

export function gunzipSync(input: Uint8Array, { maxOutputLength = Infinity } = {}): Uint8Array {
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
