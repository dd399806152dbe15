import { randomUUID } from "node:crypto";
import { setMaxListeners } from "node:events";
import { Client, type ClientReadableStream, credentials, Metadata, type ServiceError } from "@grpc/grpc-js";
import { SparkError } from "../errors.ts";
import type { ConnectOptions } from "../options.ts";
import type { Address } from "./address.ts";
import { sparkError } from "./errors.ts";
import { decode, type ExecuteResponse, encode, errorInfo, type Message, type Responses } from "./messages.ts";

const SERVICE = "/spark.connect.SparkConnectService/";
const unchanged = (bytes: Buffer): Buffer => bytes;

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

  constructor(address: Address, { timeout = 30_000, ca }: ConnectOptions) {
    if (!(timeout > 0 && timeout < 2 ** 30)) throw new RangeError(`timeout must be milliseconds, not ${timeout}.`);
    this.address = address;
    this.timeout = timeout;
    setMaxListeners(0, this.#closing.signal);
    this.#identity = {
      sessionId: address.sessionId ?? randomUUID(),
      userContext: { userId: address.userId ?? "" },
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
    });
  }

  /** Starts the session. From then on, a server that has restarted and lost it reports so. */
  async open(settings: Readonly<Record<string, string>>): Promise<void> {
    const pairs = Object.entries(settings).map(([key, value]) => ({ key, value }));
    const { serverSideSessionId } = await this.call("Config", { operation: { set: { pairs } } });
    this.#identity.clientObservedServerSideSessionId = serverSideSessionId;
  }

  async version(): Promise<string> {
    return (await this.call("AnalyzePlan", { sparkVersion: {} })).sparkVersion?.version ?? "";
  }

  /** For a request that the server answers at once. */
  call<Method extends keyof Responses>(method: Method, request: Message): Promise<Responses[Method]> {
    return this.#send(method, request, Date.now() + this.timeout).response;
  }

  /** This takes as long as listing and sampling the files does. */
  async analyze(request: Message, signal: AbortSignal | undefined): Promise<Responses["AnalyzePlan"]> {
    this.check(signal);
    const { response, cancel } = this.#send("AnalyzePlan", request, Number.POSITIVE_INFINITY);
    return this.wait(response, signal).finally(cancel);
  }

  stream(method: "ExecutePlan" | "ReattachExecute", request: Message): ClientReadableStream<ExecuteResponse> {
    const bytes = encode(`${method}Request`, { ...this.#identity, ...request });
    const read = (response: Buffer): ExecuteResponse => decode("ExecutePlanResponse", response);
    return this.#client.makeServerStreamRequest(SERVICE + method, unchanged, read, bytes, this.#headers);
  }

  /** Tells the server what it may forget. It forgets in time anyway, so a failure is no error. */
  release(method: "Interrupt" | "ReleaseExecute", request: Message): void {
    if (this.#closing.signal.aborted) return;
    const sent: Promise<unknown> = this.call(method, request)
      .catch(() => undefined)
      .finally(() => this.#releases.delete(sent));
    this.#releases.add(sent);
  }

  /** Throws the error of a failed call. Spark sends only the outermost message, such as "error while reading file". */
  async fail(error: ServiceError): Promise<never> {
    const [trailer] = error.metadata?.get("grpc-status-details-bin") ?? [];
    const errorId = trailer instanceof Uint8Array ? errorInfo(trailer).errorId : undefined;
    const details = errorId ? await this.call("FetchErrorDetails", { errorId }).catch(() => undefined) : undefined;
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
    if (this.#closing.signal.aborted) return;
    this.#closing.abort(new SparkError("This Spark session is closed. Call connect() for another.", "SESSION_CLOSED"));
    const owned = release && this.address.sessionId === undefined;
    await Promise.allSettled([...this.#releases, owned && this.call("ReleaseSession", {})]);
    this.#client.close();
  }

  #send<Method extends keyof Responses>(method: Method, request: Message, deadline: number) {
    const bytes = encode(`${method}Request`, { ...this.#identity, ...request });
    const read = (response: Buffer): Responses[Method] => decode(`${method}Response`, response);
    let cancel = (): void => {};
    const response = new Promise<Responses[Method]>((resolve, reject) => {
      const path = SERVICE + method;
      const call = this.#client.makeUnaryRequest(path, unchanged, read, bytes, this.#headers, { deadline }, (e, got) =>
        e ? this.fail(e).catch(reject) : resolve(got as Responses[Method]),
      );
      cancel = () => call.cancel();
    });
    return { response, cancel };
  }
}
