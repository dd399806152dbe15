import { randomUUID } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { SparkError } from "../errors.ts";
import { type Connection, RETRY_MILLISECONDS } from "./connection.ts";
import { isUnavailable } from "./errors.ts";
import type { ExecuteResponse, Message } from "./messages.ts";

const HEARTBEAT_MILLISECONDS = 2000;

/**
 * Spark abandons an operation that has had no stream for some minutes, and ends a stream that is not read. So while the
 * consumer holds a response, this attaches now and then, and lets go at once. That ends the stream that is being read,
 * after all that was sent on it. Gives the function that stops it.
 */
function keepAttached(
  connection: Connection,
  operationId: string,
  latest: () => ExecuteResponse | undefined,
): () => void {
  let cancel = (): void => {};
  const timer = setInterval(() => {
    const { responseId: lastResponseId, resultComplete } = latest() ?? {};
    cancel();
    if (resultComplete || connection.isClosed) return;
    const stream = connection.stream("ReattachExecute", { operationId, lastResponseId }).on("error", () => {});
    cancel = () => stream.cancel();
    stream.on("metadata", cancel);
  }, HEARTBEAT_MILLISECONDS).unref();
  return () => {
    clearInterval(timer);
    cancel();
  };
}

/** The responses of one gRPC call. The next is read only when it is asked for, which holds the server back. */
async function* attach(
  connection: Connection,
  method: "ExecutePlan" | "ReattachExecute",
  request: Message & { readonly operationId: string },
  signal: AbortSignal | undefined,
): AsyncGenerator<ExecuteResponse> {
  connection.check(signal);
  let latest: ExecuteResponse | undefined;
  const stream = connection.stream(method, request, (response) => {
    latest = response;
  });
  const responses: AsyncIterator<ExecuteResponse> = stream[Symbol.asyncIterator]();
  try {
    for (;;) {
      const next = await connection.wait(
        responses.next().catch((error) => connection.fail(error)),
        signal,
      );
      if (next.done) return;
      const stop = keepAttached(connection, request.operationId, () => latest);
      signal?.addEventListener("abort", stop);
      try {
        yield next.value;
      } finally {
        signal?.removeEventListener("abort", stop);
        stop();
      }
    }
  } finally {
    // Cancelling is reported as an error, which nobody awaits any more.
    stream.on("error", () => {}).cancel();
  }
}

function lost({ address }: Connection, error: SparkError): SparkError {
  const message = `Lost Spark at ${address.target} before the result was complete. Run the action again.`;
  return new SparkError(`${message} ${error.message}`, error.code);
}

/** Runs a plan. It ends only after the server's "result complete", and reattaches whenever a stream ends sooner. */
export async function* execute(
  connection: Connection,
  plan: Message,
  signal: AbortSignal | undefined,
): AsyncGenerator<ExecuteResponse> {
  const operationId = randomUUID();
  const start = { operationId, plan, requestOptions: [{ reattachOptions: { reattachable: true } }] };
  let state: "unsent" | "running" | "over" = "unsent";
  let lastResponseId: string | undefined;
  let giveUpAt: number | undefined;

  // An abort stops the job at once, even if the consumer never asks for another row.
  const finish = (): void => {
    if (state === "running") {
      connection.release("Interrupt", { operationId, interruptType: "INTERRUPT_TYPE_OPERATION_ID" });
    }
    if (state !== "unsent") connection.release("ReleaseExecute", { operationId, releaseAll: {} });
    state = "unsent";
  };
  connection.check(signal);
  const giveBack = await connection.borrow();
  signal?.addEventListener("abort", finish);

  try {
    for (;;) {
      connection.check(signal);
      const responses =
        state === "unsent"
          ? attach(connection, "ExecutePlan", start, signal)
          : attach(connection, "ReattachExecute", { operationId, lastResponseId }, signal);
      state = "running";
      try {
        for await (const response of responses) {
          giveUpAt = undefined;
          lastResponseId = response.responseId;
          if (response.resultComplete) state = "over";
          yield response;
          if (response.resultComplete) return;
          if (response.arrowBatch) {
            connection.release("ReleaseExecute", { operationId, releaseUntil: { responseId: lastResponseId } });
          }
        }
        giveUpAt = undefined;
      } catch (error) {
        if (!(error instanceof SparkError)) throw error;
        const neverArrived = lastResponseId === undefined && error.code === "INVALID_HANDLE.OPERATION_NOT_FOUND";
        if (!neverArrived && !isUnavailable(error) && error.code !== "INVALID_CURSOR.DISCONNECTED") throw error;
        giveUpAt ??= Date.now() + connection.outage;
        if (Date.now() > giveUpAt) throw lost(connection, error);
        if (neverArrived) state = "unsent";
        await sleep(RETRY_MILLISECONDS);
      }
    }
  } finally {
    signal?.removeEventListener("abort", finish);
    finish();
    await giveBack();
  }
}

/** Runs a command, and gives what all of its responses say. */
export async function runCommand(
  connection: Connection,
  command: Message,
  signal: AbortSignal | undefined,
): Promise<ExecuteResponse> {
  const result = {};
  for await (const response of execute(connection, { command }, signal)) Object.assign(result, response);
  return result;
}
