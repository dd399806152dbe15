// Enough of S3 to put faults in. test/servers checks the same code against a real server.
import { createHash, randomUUID } from "node:crypto";
import { buffer } from "node:stream/consumers";
import { configure } from "clearset";
import { onTestFinished } from "vitest";
import { listen, sendBytes } from "./support.ts";

export const CREDENTIALS = { accessKeyId: "test-key-id", secretAccessKey: "test-secret", sessionToken: "test-token" };
const PAGE = 3;

const etagOf = (bytes) => `"${createHash("md5").update(bytes).digest("hex")}"`;

export const refuse = (response, status, code, headers = {}) =>
  response
    .writeHead(status, headers)
    .end(`<Error><Code>${code}</Code><Token>${CREDENTIALS.sessionToken}</Token></Error>`);

function listing(objects, query) {
  const after = query.get("continuation-token") ?? "";
  const keys = [...objects.keys()].filter((key) => key.startsWith(query.get("prefix")) && key > after).sort();
  const page = keys.slice(0, PAGE);
  const spelled = (key) => encodeURIComponent(key).replaceAll("%20", "+");
  const entries = page.map(
    (key) => `<Contents><Key>${spelled(key)}</Key><Size>${objects.get(key).length}</Size></Contents>`,
  );
  const next = `<IsTruncated>true</IsTruncated><NextContinuationToken>${page.at(-1)?.replaceAll("&", "&amp;")}</NextContinuationToken>`;
  return `<ListBucketResult><EncodingType>url</EncodingType>${entries.join("")}${keys.length > PAGE ? next : ""}</ListBucketResult>`;
}

/** Serves the bucket `lake`, and points clearset at it. A `fault` that gives a truthy value has answered the request. */
export async function fakeS3() {
  const s3 = { objects: new Map(), uploads: new Map(), calls: [], fault: undefined, endpoint: "" };
  const { objects, uploads } = s3;
  s3.endpoint = await listen(async (request, response) => {
    const { pathname, searchParams: query } = new URL(request.url, "http://127.0.0.1");
    const { method, headers } = request;
    const [key, body] = [decodeURIComponent(pathname).slice("/lake/".length), await buffer(request).catch(() => {})];
    const call = { method, key, query, headers };
    s3.calls.push(call);
    if (body === undefined || (await s3.fault?.(call, response))) return;
    const store = (bytes) => {
      const old = objects.get(key);
      if ((headers["if-none-match"] && old) || (headers["if-match"] && headers["if-match"] !== etagOf(old ?? ""))) {
        return refuse(response, 412, "PreconditionFailed");
      }
      objects.set(key, bytes);
      response.writeHead(200, { etag: etagOf(bytes) }).end();
    };
    const id = query.get("uploadId");
    if (query.has("list-type")) return response.end(listing(objects, query));
    if (query.has("uploads")) {
      const id = randomUUID();
      uploads.set(id, []);
      return response.end(`<Result><UploadId>${id}</UploadId></Result>`);
    }
    if (id && !uploads.has(id)) return refuse(response, 404, "NoSuchUpload");
    if (id && method === "PUT") {
      uploads.get(id)[query.get("partNumber") - 1] = body;
      return response.writeHead(200, { etag: etagOf(body) }).end();
    }
    if (id && method === "POST") store(Buffer.concat(uploads.get(id)));
    if (method === "DELETE") response.writeHead(204).end();
    if (id) return (response.statusCode < 300 && uploads.delete(id)) || undefined;
    if (method === "DELETE") return objects.delete(key);
    if (method === "PUT") return store(body);
    if (!objects.has(key)) return refuse(response, 404, "NoSuchKey");
    sendBytes(request, response, objects.get(key), { etag: etagOf(objects.get(key)) });
  });
  configure({ s3: { endpoint: s3.endpoint, ...CREDENTIALS } });
  onTestFinished(() => configure({ s3: undefined }));
  return s3;
}
