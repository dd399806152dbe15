/** Aborts when `signal` does, and takes any number of listeners. Abort it at the end, so that `signal` lets go of it. */
export function childController(signal?: AbortSignal): AbortController {
  const controller = new AbortController();
  globalThis.process?.getBuiltinModule?.("node:events").setMaxListeners(0, controller.signal);
  const follow = (): void => controller.abort(signal?.reason);
  if (signal?.aborted) follow();
  else signal?.addEventListener("abort", follow);
  controller.signal.addEventListener("abort", () => signal?.removeEventListener("abort", follow));
  return controller;
}

/** Stops waiting for `work` on an abort. The work itself goes on. */
export function unlessAborted<T>(work: Promise<T>, signal?: AbortSignal): Promise<T> {
  if (signal === undefined) return work;
  return new Promise((resolve, reject) => {
    const stop = (): void => reject(signal.reason);
    if (signal.aborted) stop();
    signal.addEventListener("abort", stop);
    work.then(resolve, reject).finally(() => signal.removeEventListener("abort", stop));
  });
}

/** Waits for `work`, but no longer than this. */
export async function atMost(milliseconds: number, work: Promise<unknown>, signal?: AbortSignal): Promise<void> {
  let timer: ReturnType<typeof setTimeout> | undefined;
  const timeout = new Promise((resolve) => {
    timer = setTimeout(resolve, milliseconds);
  });
  await unlessAborted(Promise.race([work, timeout]), signal).finally(() => clearTimeout(timer));
}

export const sleep = (milliseconds: number, signal?: AbortSignal): Promise<void> =>
  atMost(milliseconds, new Promise(() => {}), signal);

const TURN_MILLISECONDS = 50;

/** For a loop that may never have to wait, and would keep timers, and so aborts, from running. Await it each time round. */
export function takingTurns(signal?: AbortSignal): () => Promise<void> | undefined {
  let deadline = performance.now() + TURN_MILLISECONDS;
  return () => {
    if (performance.now() < deadline) return undefined;
    deadline = performance.now() + TURN_MILLISECONDS;
    return sleep(0, signal);
  };
}

/** For work that is started ahead. Its failure is heard when its turn comes, if that ever does. */
export function ahead<T>(work: Promise<T>): Promise<T> {
  work.catch(() => {});
  return work;
}

/** Works on `width` items at a time. After a failure it starts no more, and throws once the others have ended. */
export async function eachAtOnce<Item>(
  items: Iterable<Item>,
  width: number,
  work: (item: Item) => Promise<unknown>,
): Promise<void> {
  const queue = items[Symbol.iterator]();
  const failures: unknown[] = [];
  const takeTurns = async (): Promise<void> => {
    for (let next = queue.next(); !next.done && failures.length === 0; next = queue.next()) {
      await work(next.value).catch((error) => failures.push(error));
    }
  };
  await Promise.all(Array.from({ length: width }, takeTurns));
  if (failures.length > 0) throw failures[0];
}

/** Lets at most `width` calls run at a time, in the order in which they were made. */
export function limiter(width: number): <T>(work: () => Promise<T>) => Promise<T> {
  const waiting: (() => void)[] = [];
  let free = width;
  return async (work) => {
    if (free-- <= 0) await new Promise<void>((resolve) => waiting.push(resolve));
    try {
      return await work();
    } finally {
      free++;
      waiting.shift()?.();
    }
  };
}
