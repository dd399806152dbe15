/** Long synchronous work, which can be paused after each short step. A step yields the way to a draft of the result. */
export type Steps<Result> = Generator<() => Result, Result, void>;

export function finish<Result>(steps: Steps<Result>): Result {
  for (;;) {
    const step = steps.next();
    if (step.done) return step.value;
  }
}

/** The same work as a part of a larger one, whose drafts `convert` makes. */
export function* drafting<Part, Whole>(
  steps: Steps<Part>,
  convert: (draft: Part) => Whole,
): Generator<() => Whole, Part, void> {
  try {
    for (;;) {
      const step = steps.next();
      if (step.done) return step.value;
      yield () => convert(step.value());
    }
  } finally {
    abandon(steps);
  }
}

export function* mapSteps<From, To>(steps: Steps<From>, convert: (result: From) => To): Steps<To> {
  return convert(yield* drafting(steps, convert));
}

/** Lets unfinished work close its files. */
export function abandon(steps: Steps<unknown>): void {
  steps.return(undefined);
}
