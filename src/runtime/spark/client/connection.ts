import { randomUUID } from "node:crypto";
import { setMaxListeners } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { Client, type ClientReadableStream, credentials, Metadata, type ServiceError, status } from "@grpc/grpc-js";
import { SparkError } from "../errors.ts";
import type { ConnectOptions } from "../options.ts";
import type { Address } from "./address.ts";
import { sparkError } from "./errors.ts";
import { decode, type ExecuteResponse, encode, errorInfo, type Message, type Responses } from "./messages.ts";
import { BorrowedSettings } from "./settings.ts";

const SERVICE = "/spark.connect.SparkConnectService/";
const unchanged = (bytes: Buffer): Buffer => bytes;

export const RETRY_MILLISECONDS = 200;
/** A proxy can restart in this time. A server that is gone for longer has lost the session anyway. */
const MAX_OUTAGE_MILLISECONDS = 5000;
/** Before the first answer, a wrong address is likelier than an outage. */
const FIRST_OUTAGE_MILLISECONDS = 1000;

/** One session on one server. */
export class Connection {
  readonly address: Address;
  readonly timeout: number;
  readonly #client: Client;
  readonly #headers = new Metadata();
  readonly #closing = new AbortController();
  readonly #releases = new Set<Promise<unknown>>();
  /** The fields of every request. */
  readonly #identity: Record<string, unknown>;
  #borrowed: BorrowedSettings | undefined;
  #outage = FIRST_OUTAGE_MILLISECONDS;

  constructor(address: Address, { timeout = 30_000, ca }: ConnectOptions) {
    if (!(timeout > 0 && timeout < 2 ** 30)) throw new RangeError(`timeout must be milliseconds, not ${timeout}.`);
    this.address = address;
    this.timeout = timeout;
    setMaxListeners(0, this.#closing.signal);
    this.#identity = {
      sessionId: address.sessionId ?? randomUUID(),
      // A session is known by its user and its id together, so the default is PySpark's.
      userContext: { userId: address.userId ?? process.env.SPARK_USER ?? process.env.USER ?? "" },
      clientType: address.userAgent ?? "clearset",
    };
    for (const [name, value] of address.headers) this.#headers.set(name, value);
    if (address.token !== undefined) this.#headers.set("authorization", `Bearer ${address.token}`);
    const security = address.tls ? credentials.createSsl(ca ? Buffer.from(ca) : null) : credentials.createInsecure();
    this.#client = new Client(address.target, security, {
      "grpc.max_receive_message_length": -1,
      "grpc.initial_reconnect_backoff_ms": 100,
      "grpc.max_reconnect_backoff_ms": 1000,
      "grpc.use_local_subchannel_pool": 1,
      "grpc.service_config_disable_resolution": 1,
      "grpc.enable_http_proxy": address.loopback ? 0 : 1,
      ...(address.keepalive && {
        "grpc.keepalive_time_ms": address.keepalive.time,
        "grpc.keepalive_timeout_ms": address.keepalive.timeout,
        "grpc.keepalive_permit_without_calls": Number(address.keepalive.withoutCalls),
      }),
    });
  }

  get isClosed(): boolean {
    return this.#closing.signal.aborted;
  }

  /** Milliseconds for which a call is tried again while the server cannot be reached. */
  get outage(): number {
    return Math.min(this.timeout, this.#outage);
  }

  /** Starts the session. From then on, a server that has restarted and lost it reports so. */
  async open(settings: Readonly<Record<string, string>>): Promise<void> {
    const isJoined = this.address.sessionId !== undefined;
    const pairs = Object.entries(settings).map(([key, value]) => ({ key, value }));
    const { serverSideSessionId } = await this.call("Config", { operation: { set: { pairs: isJoined ? [] : pairs } } });
    this.#identity.clientObservedServerSideSessionId = serverSideSessionId;
    this.#outage = MAX_OUTAGE_MILLISECONDS;
    if (isJoined) this.#borrowed = new BorrowedSettings(pairs, (operation) => this.call("Config", { operation }));
  }

  /** Puts our settings in force, until the function that it gives is called. */
  async borrow(): Promise<() => Promise<void>> {
    return (await this.#borrowed?.borrow()) ?? (async () => {});
  }

  async version(): Promise<string> {
    return (await this.call("AnalyzePlan", { sparkVersion: {} })).sparkVersion?.version ?? "";
  }

  /** For a request that the server answers at once. */
  call<Method extends keyof Responses>(method: Method, request: Message): Promise<Responses[Method]> {
    return this.#retrying(method, request, Date.now() + this.timeout);
  }

  /** This takes as long as listing and sampling the files does. */
  async analyze(request: Message, signal: AbortSignal | undefined): Promise<Responses["AnalyzePlan"]> {
    this.check(signal);
    const giveBack = await this.borrow();
    const over = new AbortController();
    try {
      return await this.wait(this.#retrying("AnalyzePlan", request, Number.POSITIVE_INFINITY, over.signal), signal);
    } finally {
      over.abort();
      await giveBack();
    }
  }

  /** `onArrival` sees each response as it comes in, which may be long before the stream is asked for it. */
  stream(
    method: "ExecutePlan" | "ReattachExecute",
    request: Message,
    onArrival?: (response: ExecuteResponse) => void,
  ): ClientReadableStream<ExecuteResponse> {
    const bytes = encode(`${method}Request`, { ...this.#identity, ...request });
    const read = (received: Buffer): ExecuteResponse => {
      const response = decode<ExecuteResponse>("ExecutePlanResponse", received);
      onArrival?.(response);
      return response;
    };
    return this.#client.makeServerStreamRequest(SERVICE + method, unchanged, read, bytes, this.#headers);
  }

  /** Tells the server what it may forget. It forgets in time anyway, so a failure is no error. */
  release(method: "Interrupt" | "ReleaseExecute", request: Message): void {
    if (this.isClosed) return;
    const sent: Promise<unknown> = this.call(method, request)
      .catch(() => undefined)
      .finally(() => this.#releases.delete(sent));
    this.#releases.add(sent);
  }

  /** Throws the error of a failed call. Spark sends only the outermost message, such as "error while reading file". */
  async fail(error: ServiceError): Promise<never> {
    const [trailer] = error.metadata?.get("grpc-status-details-bin") ?? [];
    const errorId = trailer instanceof Uint8Array ? errorInfo(trailer).errorId : undefined;
    // This call's own failure has an id too, which must not be asked about in turn.
    const asked = errorId ? this.#send("FetchErrorDetails", { errorId }, Date.now() + this.timeout) : undefined;
    const details = await asked?.catch(() => undefined);
    throw sparkError(error, this.address, details?.errors?.findLast(({ message }) => message)?.message);
  }

  check(signal: AbortSignal | undefined): void {
    signal?.throwIfAborted();
    this.#closing.signal.throwIfAborted();
  }

  /** Waits for `work` for as long as the server answers other requests, since a slow query and a dead link look alike. */
  wait<T>(work: Promise<T>, signal: AbortSignal | undefined): Promise<T> {
    const signals = signal ? [signal, this.#closing.signal] : [this.#closing.signal];
    let cleanUp = (): void => {};
    return new Promise<T>((resolve, reject) => {
      work.then(resolve, reject);
      this.check(signal);
      const stop = (): void => reject(signals.find((each) => each.aborted)?.reason);
      const probe = setInterval(() => this.version().catch(reject), this.timeout / 2);
      for (const each of signals) each.addEventListener("abort", stop);
      cleanUp = () => {
        clearInterval(probe);
        for (const each of signals) each.removeEventListener("abort", stop);
      };
    }).finally(cleanUp);
  }

  /** Fails the running actions, and releases the session unless it was another client's. */
  async close({ release }: { release: boolean }): Promise<void> {
    if (this.isClosed) return;
    this.#closing.abort(new SparkError("This Spark session is closed. Call connect() for another.", "SESSION_CLOSED"));
    const owned = release && this.address.sessionId === undefined;
    await Promise.allSettled([...this.#releases, this.#borrowed?.end(), owned && this.call("ReleaseSession", {})]);
    this.#client.close();
  }

  async #retrying<Method extends keyof Responses>(
    method: Method,
    request: Message,
    deadline: number,
    signal?: AbortSignal,
  ): Promise<Responses[Method]> {
    for (let giveUpAt: number | undefined; ; await sleep(RETRY_MILLISECONDS, undefined, { signal })) {
      try {
        return await this.#send(method, request, deadline, signal);
      } catch (error) {
        if (!(error instanceof Error && "metadata" in error)) throw error;
        giveUpAt ??= Math.min(deadline, Date.now() + this.outage);
        const isLast = this.isClosed || Date.now() + RETRY_MILLISECONDS >= giveUpAt;
        if (isLast || (error as ServiceError).code !== status.UNAVAILABLE) await this.fail(error as ServiceError);
      }
    }
  }

  /** Rejects with gRPC's own error. */
  #send<Method extends keyof Responses>(method: Method, request: Message, deadline: number, signal?: AbortSignal) {
    const bytes = encode(`${method}Request`, { ...this.#identity, ...request });
    const read = (response: Buffer): Responses[Method] => decode(`${method}Response`, response);
    return new Promise<Responses[Method]>((resolve, reject) => {
      const path = SERVICE + method;
      const call = this.#client.makeUnaryRequest(path, unchanged, read, bytes, this.#headers, { deadline }, (e, got) =>
        e ? reject(e) : resolve(got as Responses[Method]),
      );
      signal?.addEventListener("abort", () => call.cancel());
    });
  }
}
