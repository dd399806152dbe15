/** Long work that offers to pause now and then, so that the event loop gets its turns. */
export type Pausing<Result> = Generator<undefined, Result>;

export function withoutPauses<Result>(work: Pausing<Result>): Result {
  for (;;) {
    const next = work.next();
    if (next.done) return next.value;
  }
}
