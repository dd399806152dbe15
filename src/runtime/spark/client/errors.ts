import { type ServiceError, status } from "@grpc/grpc-js";
import { SparkError } from "../errors.ts";
import type { Address } from "./address.ts";

export const isUnavailable = (error: unknown): boolean => error instanceof SparkError && error.code === "UNAVAILABLE";

function withoutToken(text: string, { token }: Address): string {
  return token === undefined ? text : text.replaceAll(token, "***");
}

/** Spark appends the unresolved plan, or a JVM stack, to some messages. */
const withoutTrace = (details: string): string => details.split(/;\n(?=['\w])|\n\tat |\n== SQL/)[0].trim();

/** The result holds nothing of `error` but its text, since gRPC's errors carry headers. */
export function sparkError(error: ServiceError, address: Address, cause = ""): SparkError {
  const [outer, inner] = [error.details ?? error.message, cause].map((text) =>
    withoutToken(withoutTrace(text), address),
  );
  const details = outer.includes(inner) ? outer : `${outer}\nCaused by: ${inner}`;
  const condition = /\[([A-Z][A-Z\d_.]+)\]/.exec(details)?.[1];
  const server = `Spark at ${address.target}`;

  if (error.code === status.UNAUTHENTICATED || error.code === status.PERMISSION_DENIED) {
    const problem = address.token === undefined ? "needs a token" : "refused the token";
    const remedy = `Give a valid one as sc://${address.target}/;token=...`;
    return new SparkError(`${server} ${problem} (${details}). ${remedy}`, status[error.code]);
  }
  const broken = [status.UNAVAILABLE, status.DEADLINE_EXCEEDED, status.CANCELLED].includes(error.code);
  if (condition === undefined && cause === "" && (broken || /RST_STREAM|ECONNRESET/.test(details))) {
    const remedy = `Check that a Spark Connect server runs there, ${address.tls ? "with" : "without"} TLS.`;
    return new SparkError(`Cannot reach ${server} (${details}). ${remedy}`, "UNAVAILABLE");
  }
  if (condition === "INVALID_HANDLE.SESSION_CLOSED") {
    const why =
      "Spark ends a session that has been idle for a time, 60 minutes by default, and drops its caches and views";
    return new SparkError(`${server} has closed this session. ${why}. Call connect() for another.`, condition);
  }
  return new SparkError(`${server} failed: ${details}`, condition ?? status[error.code] ?? "UNKNOWN");
}
