import type { Site } from "./nodes.ts";
import { printSite } from "./print.ts";

const GENERATED_FRAME = /\n +at .*\beval at runGenerated\b.*/g;

/** Frames that start in generated code, or in a built-in that it called. */
const STARTS_IN_GENERATED_CODE = /^(\n +at .*\(<anonymous>\))*\n +at .*\beval at runGenerated\b/;

const RUNTIME_ERRORS = [TypeError, RangeError, SyntaxError];

/** The error to throw for one that came out of a loop, pointing to the user's `site` and not to generated code. */
export function pointToSite(error: Error, stack: string, site: Site): Error {
  const start = stack.search(/\n +at /);
  const [head, frames] = start < 0 ? [stack, ""] : [stack.slice(0, start), stack.slice(start)];
  // V8 keeps the place of its own errors out of reach, and Node.js would print that line above an uncaught one.
  const Class = STARTS_IN_GENERATED_CODE.test(frames) && RUNTIME_ERRORS.find((each) => error.constructor === each);
  const shown = Class ? new Class(error.message) : error;
  Reflect.set(shown, "stack", `${head}\n    at lambda (${printSite(site)})${frames.replace(GENERATED_FRAME, "")}`);
  return shown;
}
