// One HTTP request, with a timeout, and the rules for trying again. No error here shows an address or a header.
import { tuning } from "../../settings.ts";
import { SourceError } from "../bytes/errors.ts";
import { childController, sleep } from "../waiting.ts";

const TRANSIENT_STATUSES = [408, 429, 500, 502, 503, 504];
/** A wrong name, certificate or protocol stays wrong. */
const LASTING_CODES = /^ENOTFOUND$|CERT|SSL|TLS|SIGNATURE|INVALID/;
const MOST_ATTEMPTS = 6;
const LONGEST_PAUSE = 20_000;
/** Bytes a millisecond. An upload shows no progress, so it is given the time that this pace would take. */
const SLOWEST_UPLOAD = 32;

/** Why a request failed, as a clause. `Retries` adds what was being done. */
export class Failure extends Error {
  readonly isTransient: boolean;
  readonly status: number | undefined;
  /** Milliseconds that the server asked us to wait. */
  readonly pause: number;

  constructor(problem: string, { isTransient = false, status = undefined as number | undefined, pause = 0 } = {}) {
    super(problem);
    [this.isTransient, this.status, this.pause] = [isTransient, status, pause];
  }
}

export interface Reply {
  readonly status: number;
  readonly headers: Headers;
  /** Can be read once. Leaving early closes the connection. */
  chunks(): AsyncGenerator<Uint8Array>;
  text(): Promise<string>;
  cancel(): void;
}

function networkFailure(error: unknown): Failure {
  const { cause } = error as { cause?: { code?: string; message?: string } };
  const reason = cause?.code ?? /redirect count exceeded|bad port/.exec(cause?.message ?? "")?.[0];
  // A browser tells no more, even of a refusal by CORS.
  const detail = reason ?? ("document" in globalThis ? "the network, or CORS" : "no reason given");
  return new Failure(`the connection failed (${detail})`, {
    isTransient: cause?.code ? !LASTING_CODES.test(cause.code) : reason === undefined,
  });
}

/** The failure that a reply's status means. `detail` follows it in the message. */
export function refusal({ status, headers }: Reply, detail = "", isTransient = false): Failure {
  const after = headers.get("retry-after") ?? "";
  const pause = (/^\d+$/.test(after) ? Number(after) * 1000 : Date.parse(after) - Date.now()) || 0;
  isTransient ||= TRANSIENT_STATUSES.includes(status);
  return new Failure(`the server answered ${status}${detail}`, { isTransient, status, pause });
}

export async function send(url: URL, init: RequestInit & { body?: Uint8Array }, signal?: AbortSignal): Promise<Reply> {
  const controller = childController(signal);
  const cancel = (): void => controller.abort();
  /** The clock runs only while we wait for the server, not while the reader is slow. */
  async function watched<T>(step: Promise<T>, milliseconds = tuning.stallMilliseconds): Promise<T> {
    const stall = (): void =>
      controller.abort(
        new Failure(`the server sent nothing for ${Math.round(milliseconds / 1000)} s`, { isTransient: true }),
      );
    const timer = setTimeout(stall, milliseconds);
    try {
      return await step;
    } catch (error) {
      const reason = controller.signal.aborted ? controller.signal.reason : networkFailure(error);
      cancel();
      throw reason;
    } finally {
      clearTimeout(timer);
    }
  }
  const allowed = tuning.stallMilliseconds + (init.body?.length ?? 0) / SLOWEST_UPLOAD;
  const { status, headers, body } = await watched(fetch(url, { ...init, signal: controller.signal }), allowed);
  async function* chunks(): AsyncGenerator<Uint8Array> {
    try {
      for (const reader = body?.getReader(); reader; ) {
        const { done, value } = await watched(reader.read());
        if (done) return;
        yield value;
      }
    } finally {
      cancel();
    }
  }
  async function text(): Promise<string> {
    const decoder = new TextDecoder();
    let all = "";
    for await (const chunk of chunks()) all += decoder.decode(chunk, { stream: true });
    return all;
  }
  return { status, headers, chunks, text, cancel };
}

/** Counts one job's failures in a row, and waits longer after each. */
export class Retries {
  readonly #doing: string;
  readonly #signal: AbortSignal | undefined;
  #failures = 0;
  #firstFailure = 0;

  /** `doing` is as in "read s3://bucket/key". */
  constructor(doing: string, signal?: AbortSignal) {
    [this.#doing, this.#signal] = [doing, signal];
  }

  progressed(): void {
    this.#failures = 0;
  }

  /** Returns when it is time to try again, or throws. */
  async after(error: unknown): Promise<void> {
    if (!(error instanceof Failure)) throw error;
    if (this.#failures++ === 0) this.#firstFailure = performance.now();
    const isLate = performance.now() - this.#firstFailure >= 2 * tuning.stallMilliseconds;
    if (!error.isTransient || isLate || this.#failures === MOST_ATTEMPTS) {
      const tries = this.#failures > 1 ? `After ${this.#failures} attempts, cannot` : "Cannot";
      const { status, message } = error;
      throw Object.assign(new SourceError(`${tries} ${this.#doing}: ${message}.`), status && { status });
    }
    const backoff = tuning.retryMilliseconds * 2 ** this.#failures * (0.5 + Math.random() / 2);
    await sleep(Math.min(Math.max(backoff, error.pause), LONGEST_PAUSE), this.#signal);
  }

  async run<T>(attempt: () => Promise<T>): Promise<T> {
    for (;;) {
      try {
        return await attempt();
      } catch (error) {
        await this.after(error);
      }
    }
  }
}
