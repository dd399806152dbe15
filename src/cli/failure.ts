/** Prints why a command failed. */
export function printFailure(error: unknown): void {
  console.error(process.env.CLEARSET_DEBUG || !(error instanceof Error) ? error : error.message);
}
