import { runGenerated } from "../generate.ts";
import type { Site } from "./nodes.ts";
import { printSite } from "./print.ts";

/** Above an uncaught error, Node.js prints the line at which its stack was taken, unless that line has this mark. */
const RETAKE_STACK = "Error.captureStackTrace?.(error); // node-do-not-add-exception-line";

const GENERATED_FRAME = /\n +at .*\beval at runGenerated\b.*/g;

/** Makes `error`, which lifted code threw, point to the user's `site` and not to generated code. */
export function pointToSite(error: Error, stack: string, site: Site): void {
  const frames = stack.search(/\n +at /);
  const cut = frames < 0 ? stack.length : frames;
  if (Object.isExtensible(error)) runGenerated(RETAKE_STACK, new Map([["error", error]]));
  const rest = stack.slice(cut).replace(GENERATED_FRAME, "");
  Reflect.set(error, "stack", `${stack.slice(0, cut)}\n    at lambda (${printSite(site)})${rest}`);
}
