import { childController } from "./waiting.ts";

/** Takes a chunk only when its reader asks for one. Cancelling it aborts the signal that `open` was given. */
export function webStream(
  open: (signal: AbortSignal) => AsyncIterable<Uint8Array> | Promise<AsyncIterable<Uint8Array>>,
  signal?: AbortSignal,
): ReadableStream<Uint8Array> {
  const ending = childController(signal);
  const chunks = Promise.resolve(open(ending.signal)).then((opened) => opened[Symbol.asyncIterator]());
  const release = (): Promise<unknown> => chunks.then((iterator) => iterator.return?.()).catch(() => {});
  let fail: (error: unknown) => void;
  const onAbort = (): void => fail(ending.signal.reason);
  const end = (reason?: unknown): void => {
    ending.signal.removeEventListener("abort", onAbort);
    ending.abort(reason);
  };
  return new ReadableStream<Uint8Array>(
    {
      start(controller) {
        fail = (error) => {
          end();
          controller.error(error);
          release();
        };
        ending.signal.addEventListener("abort", onAbort);
        chunks.catch(fail);
      },
      async pull(controller) {
        try {
          let next: IteratorResult<Uint8Array>;
          do next = await (await chunks).next();
          while (!next.done && next.value.length === 0);
          if (!next.done) return controller.enqueue(next.value);
          end();
          controller.close();
        } catch (error) {
          fail(error);
        }
      },
      async cancel(reason) {
        end(reason);
        await release();
      },
    },
    { highWaterMark: 0 },
  );
}

/** Not every browser can loop over a stream. Leaving the loop cancels it. */
export async function* chunksOf(stream: ReadableStream<Uint8Array>): AsyncGenerator<Uint8Array> {
  const reader = stream.getReader();
  try {
    for (let next = await reader.read(); !next.done; next = await reader.read()) yield next.value;
  } finally {
    await reader.cancel();
  }
}
