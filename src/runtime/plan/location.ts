/** Bytes that a program holds, or that are on their way. Strings in a stream count as their UTF-8. */
export type Bytes =
  Uint8Array | ArrayBuffer | Blob | Response | ReadableStream<Uint8Array | string> | AsyncIterable<Uint8Array | string>;

/** Where a read finds its data. A string is a path or a URL, never the data. A function is called for each action. */
export type Location = string | URL | Bytes | (() => Bytes | string | URL | Promise<Bytes | string | URL>);

export const isAddress = (value: unknown): value is string | URL => typeof value === "string" || value instanceof URL;

/** By their shape, since other libraries have their own classes for these. */
export const isResponse = (value: object): value is Response => "ok" in value && "body" in value && "status" in value;
export const isBlob = (value: object): value is Blob => "slice" in value && "arrayBuffer" in value && "size" in value;
export const isBuffer = (value: object): value is ArrayBufferView | ArrayBuffer =>
  ArrayBuffer.isView(value) || value instanceof ArrayBuffer;

export function isLocation(value: unknown): value is Location {
  if (typeof value !== "object" || value === null) return typeof value === "function" || (isAddress(value) && !!value);
  const isStream = Symbol.asyncIterator in value || "getReader" in value;
  return isStream || value instanceof URL || isBuffer(value) || isBlob(value) || isResponse(value);
}

/** In lower case, for an address that is not on this machine's disk. */
export function schemeOf(address: string | URL): string | undefined {
  const match = /^(?:([a-z][a-z0-9+.-]+):\/\/|(blob):[a-z]+:|(data):[\w/+;=.-]*,)/i.exec(String(address));
  const scheme = match?.slice(1).find(Boolean)?.toLowerCase();
  return scheme === "file" ? undefined : scheme;
}

export const isS3 = (address: string | URL): boolean => /^s3[an]?$/.test(schemeOf(address) ?? "");

/** Without the user, the password and the query, which is where addresses hold credentials. */
function redacted(address: string): string {
  const scheme = schemeOf(address);
  if (scheme === undefined) return address;
  if (scheme === "data") return "<data URL>";
  // A password may hold a slash, which makes the address invalid, but no less secret.
  const shown = address.replace(/\/\/(?:[^/?#]*@|[^/@:]*:(?!\d*(?:[/?#]|$))[^@]*@)/, "//");
  return isS3(address) ? shown : shown.replace(/[?#].*/s, "");
}

/** For plans, errors and bad rows. It holds no credential. */
export function nameOf(location: Location): string {
  if (isAddress(location)) return redacted(String(location));
  if (typeof location === "function") return "<function>";
  if (isBuffer(location)) return "<bytes>";
  if (isResponse(location)) return location.url ? redacted(location.url) : "<response>";
  if (isBlob(location)) return (location as File).name || "<blob>";
  const { fd, path } = location as { fd?: unknown; path?: unknown };
  return fd === 0 ? "<stdin>" : fd !== undefined && typeof path === "string" ? path : "<stream>";
}
