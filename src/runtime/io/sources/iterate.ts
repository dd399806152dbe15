export type Stream = ReadableStream<unknown> | AsyncIterable<unknown>;
export type Rows<Item = unknown> = Iterable<Item> | AsyncIterable<Item> | ReadableStream<Item>;
export type RowsSource<Item = unknown> = Rows<Item> | (() => Rows<Item> | PromiseLike<Rows<Item>>);

export const isRows = (value: unknown): value is Rows =>
  typeof value === "object" &&
  value !== null &&
  (Symbol.iterator in value || Symbol.asyncIterator in value || "getReader" in value);

/** A Node.js stream that fails before an action reads it would end the process. The action gets the error instead. */
export function deferErrors(source: unknown): void {
  (source as { on?: (event: string, listener: () => void) => void }).on?.("error", () => {});
}

/** An iterator whose `return` ends the stream at once, even while `next` waits for it. */
export function iteratorOf(stream: Stream): AsyncIterator<unknown> {
  if ("getReader" in stream) {
    const reader = stream.getReader();
    return {
      next: () => reader.read() as Promise<IteratorResult<unknown>>,
      return: async () => ({ done: true, value: await reader.cancel() }),
    };
  }
  const iterator = stream[Symbol.asyncIterator]();
  return {
    next: () => iterator.next(),
    async return() {
      if ("pipe" in stream) (stream as { destroy?: () => void }).destroy?.();
      return { done: true, value: await iterator.return?.() };
    },
  };
}
