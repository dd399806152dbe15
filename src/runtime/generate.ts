/** Runs generated `body` with `values` in scope under their names, and gives what it returns. */
export function runGenerated<Result>(body: string, values: ReadonlyMap<string, unknown>): Result {
  let generated: (...values: unknown[]) => Result;
  try {
    generated = new Function("values", `"use strict"; const [${[...values.keys()]}] = values;\n${body}`) as never;
  } catch (cause) {
    if (!(cause instanceof EvalError)) throw cause;
    throw new Error(
      "clearset generates code for Datasets and for hand-built Encoders, and this page's content security policy " +
        "forbids that. Compiled encoders (encoderFor<T>()) work under any policy; for the rest, add 'unsafe-eval' to script-src.",
      { cause },
    );
  }
  return generated([...values.values()]);
}
