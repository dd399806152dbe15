/** Does `work` for the first action that needs it, and again only if it failed. */
export function once<T>(work: (signal?: AbortSignal) => Promise<T>): (signal?: AbortSignal) => Promise<T> {
  let started: { readonly result: Promise<T>; readonly signal?: AbortSignal } | undefined;
  return async function get(signal) {
    started ??= { result: work(signal), signal };
    const attempt = started;
    try {
      return await attempt.result;
    } catch (error) {
      if (started === attempt) started = undefined;
      // Another action's abort is no reason for this one to fail.
      if (attempt.signal !== signal && attempt.signal?.aborted) return get(signal);
      throw error;
    }
  };
}
