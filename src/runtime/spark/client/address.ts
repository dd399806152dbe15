/** What a connection string says. */
export interface Address {
  /** `host:port`, the only part that an error may show. */
  readonly target: string;
  readonly loopback: boolean;
  readonly tls: boolean;
  readonly token?: string;
  readonly userId?: string;
  readonly userAgent?: string;
  readonly sessionId?: string;
  /** Pings that find a dead link. Absent if they are turned off. */
  readonly keepalive?: { readonly time: number; readonly timeout: number; readonly withoutCalls: boolean };
  /** The parameters that Spark gives no meaning, which travel as gRPC headers. */
  readonly headers: ReadonlyMap<string, string>;
}

const DEFAULT_PORT = 15002;
const FORM = /^sc:\/\/(\[[\da-f:.]+\]|[\w.-]+)(?::(\d{1,5}))?(?:\/(?:;(.*))?)?$/is;
const KNOWN = ["token", "use_ssl", "user_id", "user_agent", "session_id", "grpc_max_message_size"];
const KEEPALIVE = /^grpc_keepalive_(enabled|time_ms|timeout_ms|without_calls)$/;

// No message repeats the string, since a token in the wrong place is still a secret.
function invalid(problem: string): Error {
  const example = "sc://host:15002 or sc://host:443/;use_ssl=true;token=...";
  return new Error(`Invalid Spark connection string: ${problem}. Write it as ${example}`);
}

function parseParameter(text: string, index: number): [string, string] {
  const [, name, value] = /^([\w.-]+)=(.*)$/s.exec(text) ?? [];
  if (name === undefined) throw invalid(`parameter ${index + 1} is not name=value`);
  try {
    return [name.toLowerCase(), decodeURIComponent(value)];
  } catch {
    throw invalid(`parameter ${index + 1} has a % that starts no escape (write it as %25)`);
  }
}

/** The names and defaults are PySpark's. */
function keepaliveOf(parameters: ReadonlyMap<string, string>): Address["keepalive"] {
  const read = (name: string, form: RegExp, expected: string): string | undefined => {
    const value = parameters.get(`grpc_keepalive_${name}`)?.toLowerCase();
    if (value !== undefined && !form.test(value)) throw invalid(`grpc_keepalive_${name} is not ${expected}`);
    return value;
  };
  const isOn = (name: string): boolean => read(name, /^(true|false)$/, "true or false") !== "false";
  const milliseconds = (name: string, usual: number): number =>
    Number(read(name, /^[1-9]\d{0,8}$/, "milliseconds") ?? usual);
  if (!isOn("enabled")) return undefined;
  return {
    time: milliseconds("time_ms", 60_000),
    timeout: milliseconds("timeout_ms", 20_000),
    withoutCalls: isOn("without_calls"),
  };
}

export function parseAddress(url: string): Address {
  const [, host, port = DEFAULT_PORT, rest = ""] = FORM.exec(String(url).trim()) ?? [];
  if (host === undefined) throw invalid("it is not sc://, a host, a port, and any parameters after /;");
  if (Number(port) < 1 || Number(port) > 65_535) throw invalid("the port is not between 1 and 65535");

  const parameters = new Map(rest.split(";").filter(Boolean).map(parseParameter));
  const headers = new Map([...parameters].filter(([name]) => !KNOWN.includes(name) && !KEEPALIVE.test(name)));
  const token = parameters.get("token") || undefined;
  if (![token ?? "", ...headers.values()].every((value) => /^[ -~]*$/.test(value))) {
    throw invalid("a token or header holds a character that is not printable ASCII");
  }

  const loopback = /^(localhost|127(\.\d+){3}|\[::1\])$/i.test(host);
  const needsTls = token !== undefined && !loopback;
  const ssl = parameters.get("use_ssl")?.toLowerCase() ?? String(needsTls);
  if (ssl !== "true" && ssl !== "false") throw invalid("use_ssl is neither true nor false");
  if (ssl === "false" && needsTls) throw invalid("use_ssl=false would send the token to another machine unencrypted");

  return {
    target: `${host}:${port}`,
    loopback,
    tls: ssl === "true",
    token,
    userId: parameters.get("user_id"),
    userAgent: parameters.get("user_agent"),
    sessionId: parameters.get("session_id"),
    keepalive: keepaliveOf(parameters),
    headers,
  };
}
