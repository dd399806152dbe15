import { type S3Credentials, type S3Settings, settings } from "../../settings.ts";

/** Where requests go, and who signs them. It is fixed when an action starts. */
export interface S3Access {
  readonly region: string;
  readonly endpoint: URL | undefined;
  /** Undefined for requests that are not signed. */
  credentials(): Promise<S3Credentials | undefined>;
}

export const isRegion = (text: string): boolean => /^[\w-]+$/.test(text);

const variable = (name: string): string | undefined => globalThis.process?.env?.[name] || undefined;

/** Its errors do not show the values, as those of `Headers` would. */
function checked(given: Partial<S3Credentials> | undefined): S3Credentials | undefined {
  const [accessKeyId, secretAccessKey, sessionToken] = [
    given?.accessKeyId,
    given?.secretAccessKey,
    given?.sessionToken,
  ];
  if (!accessKeyId && !secretAccessKey) return undefined;
  if (!accessKeyId || !secretAccessKey) {
    throw new Error("S3 needs both an access key ID and a secret access key, but only one is set.");
  }
  if (![accessKeyId, secretAccessKey, sessionToken || "-"].every((text) => /^[ -~]+$/.test(text))) {
    throw new Error("An S3 credential holds a line break, or another character that is not printable ASCII.");
  }
  return { accessKeyId, secretAccessKey, sessionToken, expiration: given?.expiration };
}

function endpointOf(given: string | URL | undefined): URL | undefined {
  if (given === undefined) return undefined;
  const url = URL.canParse(String(given)) ? new URL(given) : undefined;
  if (url && /^https?:$/.test(url.protocol) && !url.username && !url.password) return url;
  throw new Error('The S3 endpoint must be an address such as "https://storage.example.com", with no password in it.');
}

/** From `configure({ s3 })`, and for what that leaves out, the usual variables. No host is asked for credentials. */
export function s3Access(): S3Access {
  const given: S3Settings = typeof settings.s3 === "function" ? { credentials: settings.s3 } : (settings.s3 ?? {});
  const region = given.region ?? variable("AWS_REGION") ?? variable("AWS_DEFAULT_REGION") ?? "us-east-1";
  if (!isRegion(region)) throw new Error(`The S3 region ${JSON.stringify(region)} is not a name such as "eu-west-1".`);
  const fromVariables = {
    accessKeyId: variable("AWS_ACCESS_KEY_ID"),
    secretAccessKey: variable("AWS_SECRET_ACCESS_KEY"),
    sessionToken: variable("AWS_SESSION_TOKEN"),
  };
  const { credentials = given.accessKeyId || given.secretAccessKey ? given : fromVariables } = given;
  return {
    region,
    endpoint: endpointOf(given.endpoint ?? variable("AWS_ENDPOINT_URL_S3") ?? variable("AWS_ENDPOINT_URL")),
    credentials: async () => checked(typeof credentials === "function" ? await credentials() : credentials),
  };
}

/** A name with a dot would not match the certificate as part of the host. Other servers expect it in the path. */
export function bucketUrl(bucket: string, region: string, endpoint: URL | undefined): string {
  if (endpoint) return `${endpoint.origin}${endpoint.pathname.replace(/\/+$/, "")}/${bucket}`;
  const host = `s3.${region}.amazonaws.com${region.startsWith("cn-") ? ".cn" : ""}`;
  return /^[a-z0-9-]+$/.test(bucket) ? `https://${bucket}.${host}` : `https://${host}/${bucket}`;
}
