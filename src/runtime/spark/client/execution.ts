import { randomUUID } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { SparkError } from "../errors.ts";
import type { Connection } from "./connection.ts";
import { isUnavailable } from "./errors.ts";
import type { ExecuteResponse, Message } from "./messages.ts";

const RETRY_MILLISECONDS = 200;
/** A proxy can restart in this time. A server that is gone for longer has lost the query anyway. */
const MAX_OUTAGE_MILLISECONDS = 5000;

/** The responses of one gRPC call. The next is read only when it is asked for, which holds the server back. */
async function* attach(
  connection: Connection,
  method: "ExecutePlan" | "ReattachExecute",
  request: Message,
  signal: AbortSignal | undefined,
): AsyncGenerator<ExecuteResponse> {
  connection.check(signal);
  const stream = connection.stream(method, request);
  const responses: AsyncIterator<ExecuteResponse> = stream[Symbol.asyncIterator]();
  try {
    for (;;) {
      const next = await connection.wait(
        responses.next().catch((error) => connection.fail(error)),
        signal,
      );
      if (next.done) return;
      yield next.value;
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
        if (!neverArrived && !isUnavailable(error)) throw error;
        giveUpAt ??= Date.now() + Math.min(connection.timeout, MAX_OUTAGE_MILLISECONDS);
        if (Date.now() > giveUpAt) throw lost(connection, error);
        if (neverArrived) state = "unsent";
        await sleep(RETRY_MILLISECONDS);
      }
    }
  } finally {
    signal?.removeEventListener("abort", finish);
    finish();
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
