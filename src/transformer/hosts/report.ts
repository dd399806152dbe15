import type { Diagnostic, LambdaVerdict } from "../result.ts";

export const errorsOf = ({ diagnostics }: { readonly diagnostics: readonly Diagnostic[] }): Diagnostic[] =>
  diagnostics.filter((diagnostic) => diagnostic.severity === "error");

/** For a host that prints the place itself. */
export const describe = ({ code, message, remedy }: Diagnostic): string => `${code}: ${message}\n  ${remedy}`;

/** In the form that tsc prints, which editors and CI systems already match. */
export function describeWithPlace(diagnostic: Diagnostic, file = diagnostic.file): string {
  return `${file}(${diagnostic.line},${diagnostic.column}): ${diagnostic.severity} ${describe(diagnostic)}`;
}

/** Its message is all that there is to say: the frames would be the loader's. */
export class BuildError extends Error {
  constructor(message: string) {
    super(message);
    this.stack = message;
  }
}

/** For a host that learns of errors only by a throw. */
export function throwErrors(result: { readonly diagnostics: readonly Diagnostic[] }): void {
  const errors = errorsOf(result).map((error) => describeWithPlace(error));
  if (errors.length > 0) throw new BuildError(errors.join("\n"));
}

/** The line that a build prints, or undefined where it met no lambda. */
export function summarize(
  lambdas: readonly Pick<LambdaVerdict, "status">[],
  { explained = false } = {},
): string | undefined {
  if (lambdas.length === 0) return undefined;
  const count = (status: LambdaVerdict["status"]) => lambdas.filter((lambda) => lambda.status === status).length;
  const total = `${lambdas.length} ${lambdas.length === 1 ? "lambda" : "lambdas"}`;
  const hint = !explained && count("lifted") < lambdas.length ? " (`clearset check` says why)" : "";
  return `clearset: ${total}: ${count("lifted")} lifted, ${count("partial")} partial, ${count("opaque")} opaque${hint}`;
}
