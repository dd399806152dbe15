import { AwsV4Signer } from "aws4fetch";
import { nameOf } from "../../plan/location.ts";
import type { S3Credentials } from "../../settings.ts";
import { ahead, unlessAborted } from "../waiting.ts";
import type { RemoteObject } from "./object.ts";
import { Failure, type Reply, Retries, refusal, send } from "./request.ts";
import { bucketUrl, isRegion, s3Access } from "./s3-settings.ts";

/** Credentials are asked for again this long before they expire. */
const RENEW_BEFORE = 60_000;
const TRANSIENT_CODES = ["RequestTimeout", "SlowDown", "InternalError", "ExpiredToken", "ConditionalRequestConflict"];
const ENTITIES: Record<string, string> = { amp: "&", lt: "<", gt: ">", quot: '"', apos: "'" };

export interface S3Request {
  readonly method: "GET" | "HEAD" | "PUT" | "POST" | "DELETE";
  readonly key: string;
  readonly query?: Record<string, string | undefined>;
  readonly headers?: Record<string, string>;
  readonly body?: Uint8Array;
}

export interface StoredObject {
  readonly key: string;
  readonly size: number;
}

/** S3's XML has no attributes below its root, and no element inside another of its name. */
const elements = (xml: string, name: string): string[] =>
  Array.from(xml.matchAll(new RegExp(`<${name}>(.*?)</${name}>`, "gs")), ([, content]) => content);

export function textOf(xml: string, name: string): string | undefined {
  return elements(xml, name)[0]?.replace(/&(#?)(x?)(\w+);/g, (whole, isNumber, isHex, text) =>
    isNumber ? String.fromCodePoint(Number.parseInt(text, isHex ? 16 : 10)) : (ENTITIES[text] ?? whole),
  );
}

/** As the signature spells it. */
const escaped = (text: string): string =>
  encodeURIComponent(text).replace(/[!'()*]/g, (mark) => `%${mark.charCodeAt(0).toString(16).toUpperCase()}`);

/** In a string, the key stands as it is: `?`, `#` and `%` are part of it. */
export function splitS3Address(address: string | URL): { bucket: Bucket; key: string } {
  const text = address instanceof URL ? decodeURIComponent(address.href) : address;
  const [, name, key = ""] = /^\w+:\/\/(\w[\w.-]*)(?:\/(.*))?$/s.exec(text) ?? [];
  if (name !== undefined) return { bucket: new Bucket(name), key };
  throw new Error(
    `${nameOf(address)} is not an address such as s3://bucket/key. ` +
      "Credentials and endpoints go in the AWS_ variables, or in configure({ s3 }).",
  );
}

/** One action's requests to one bucket. */
export class Bucket {
  readonly #name: string;
  readonly #access = s3Access();
  readonly #signingKeys = new Map<string, ArrayBuffer>();
  #region = this.#access.region;
  #credentials: Promise<S3Credentials | undefined> | undefined;

  constructor(name: string) {
    this.#name = name;
  }

  nameOf(key: string): string {
    return `s3://${this.#name}/${key}`;
  }

  object(key: string): RemoteObject {
    return { name: this.nameOf(key), get: (headers, signal) => this.#send({ method: "GET", key, headers }, signal) };
  }

  /** A request and its whole reply, tried again if that may help. `verb` says in an error what was being done. */
  call(verb: string, request: S3Request, signal?: AbortSignal): Promise<{ headers: Headers; text: string }> {
    return new Retries(`${verb} ${this.nameOf(request.query?.prefix ?? request.key)}`, signal).run(async () => {
      const reply = await this.#send(request, signal);
      const text = await reply.text();
      // Completing an upload can fail after its status has been sent.
      if (request.method === "POST" && text.includes("<Error>")) throw await this.#refusal(reply, text);
      return { headers: reply.headers, text };
    });
  }

  /** Undefined if there is no such object. S3 says 403 of one to whoever may not list the bucket. */
  async head(key: string, signal?: AbortSignal): Promise<{ size: number; etag: string } | undefined> {
    try {
      const { headers } = await this.call("read", { method: "HEAD", key }, signal);
      return { size: Number(headers.get("content-length")), etag: headers.get("etag") ?? "" };
    } catch (error) {
      if ([400, 403, 404].includes((error as Failure).status ?? 0)) return undefined;
      throw error;
    }
  }

  /** The objects whose keys start with `prefix`, less those that stand for folders. It stops once it has `enough`. */
  async list(prefix: string, signal?: AbortSignal, enough = Infinity): Promise<StoredObject[]> {
    const all: StoredObject[] = [];
    let token: string | undefined;
    do {
      const query = { "list-type": "2", prefix, "encoding-type": "url", "continuation-token": token };
      const { text } = await this.call("list", { method: "GET", key: "", query }, signal);
      if (!text.includes("</ListBucketResult>")) {
        throw new Error(`Cannot list ${this.nameOf(prefix)}: the reply is not one of S3's. Check the endpoint.`);
      }
      const isEscaped = textOf(text, "EncodingType") === "url";
      for (const entry of elements(text, "Contents")) {
        const spelled = textOf(entry, "Key") ?? "";
        const key = isEscaped ? decodeURIComponent(spelled.replaceAll("+", " ")) : spelled;
        if (!key.endsWith("/")) all.push({ key, size: Number(textOf(entry, "Size")) });
      }
      token = textOf(text, "IsTruncated") === "true" ? (textOf(text, "NextContinuationToken") ?? "") : undefined;
      if (token === "") throw new Error(`Cannot list ${this.nameOf(prefix)}: the server gives only the first page.`);
    } while (token !== undefined && all.length < enough);
    return all;
  }

  async delete(key: string): Promise<void> {
    await this.call("delete", { method: "DELETE", key }).catch((error) => {
      if (error.status !== 404) throw error;
    });
  }

  async #send(request: S3Request, signal?: AbortSignal): Promise<Reply> {
    const { method, body } = request;
    const region = this.#region;
    const url = this.#urlOf(request);
    const credentials = await unlessAborted(this.#currentCredentials(), signal);
    const unsigned = { method, url: url.href, headers: request.headers };
    const signer = credentials && { ...unsigned, ...credentials, service: "s3", region, cache: this.#signingKeys };
    const { headers } = signer ? await new AwsV4Signer(signer).sign() : unsigned;
    // A redirect that was followed would carry the session token to the other host.
    const reply = await send(url, { method, headers, body, redirect: "manual" }, signal);
    if (reply.status >= 200 && reply.status < 300) return reply;
    const text = await reply.text();
    const home = reply.headers.get("x-amz-bucket-region") ?? textOf(text, "Region") ?? region;
    if (home === region || !isRegion(home)) throw await this.#refusal(reply, text);
    this.#region = home;
    throw new Failure(`the bucket is in the region ${home}`, { isTransient: true });
  }

  #urlOf({ key, query = {} }: S3Request): URL {
    const names = key.split("/");
    if (names.includes(".") || names.includes("..")) {
      throw new Failure('a key with "." or ".." between its slashes cannot be asked for');
    }
    const pairs = Object.entries(query).flatMap(([name, value]) =>
      value === undefined ? [] : `${name}=${escaped(value)}`,
    );
    const base = bucketUrl(this.#name, this.#region, this.#access.endpoint);
    return new URL(`${base}/${names.map(escaped).join("/")}${pairs.length > 0 ? `?${pairs.join("&")}` : ""}`);
  }

  async #currentCredentials(): Promise<S3Credentials | undefined> {
    this.#credentials ??= ahead(this.#access.credentials());
    const asked = this.#credentials;
    const expiration = (await asked)?.expiration;
    const expiresSoon = expiration !== undefined && +new Date(expiration) - Date.now() < RENEW_BEFORE;
    if (expiresSoon && asked === this.#credentials) this.#credentials = ahead(this.#access.credentials());
    return this.#credentials ?? asked;
  }

  /** Only the code is shown, since the rest of an error's body repeats the request's credentials. */
  async #refusal(reply: Reply, text: string): Promise<Failure> {
    const code = /^[A-Za-z]+$/.exec(textOf(text, "Code") ?? "")?.[0];
    let remedy = reply.status >= 300 && reply.status < 400 ? ". Redirects are not followed: check the endpoint" : "";
    if (reply.status === 403) {
      remedy = (await this.#currentCredentials())
        ? ". Check the credentials, and what they may do"
        : ". The request was not signed: set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, or configure({ s3 })";
    }
    if (code === "ExpiredToken") this.#credentials = undefined;
    return refusal(reply, `${code ? ` ${code}` : ""}${remedy}`, TRANSIENT_CODES.includes(code ?? ""));
  }
}
