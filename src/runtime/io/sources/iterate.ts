export type Stream = ReadableStream<unknown> | AsyncIterable<unknown>;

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
