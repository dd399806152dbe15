import type { ts } from "ts-morph";
import { printSite } from "../../runtime/expression/print.ts";
import { FALLBACKS } from "../diagnostics/lambdas.ts";
import { contains } from "../syntax/nodes.ts";
import { quote, siteOf } from "../syntax/positions.ts";

/** Thrown at the first construct that cannot be lifted. It is no `Error`, since it is ordinary and needs no stack. */
export class Fallback {
  readonly cause: keyof typeof FALLBACKS;
  readonly subject: string;
  /** The construct, then each use of a helper or constant that led to it, innermost first. */
  readonly trail: ts.Node[];

  constructor(cause: keyof typeof FALLBACKS, node: ts.Node, subject: string = quote(node)) {
    this.cause = cause;
    this.subject = subject;
    this.trail = [node];
  }

  /** The construct to point at in the text of `argument`. */
  placeIn(argument: ts.Node): ts.Node {
    return this.trail.find((node) => contains(argument, node)) ?? argument;
  }

  reasonFor(argument: ts.Node, root: string): string {
    const [construct] = this.trail;
    const reason = FALLBACKS[this.cause].message(this.subject);
    if (contains(argument, construct)) return reason;
    return `in ${quote(this.placeIn(argument))}, ${reason} (${printSite(siteOf(construct, root))})`;
  }
}

export function refuse(cause: keyof typeof FALLBACKS, node: ts.Node, subject?: string): never {
  throw new Fallback(cause, node, subject);
}

export function attempt<T>(work: () => T): T | Fallback {
  try {
    return work();
  } catch (error) {
    if (error instanceof Fallback) return error;
    throw error;
  }
}

export function ifLiftable<T>(work: () => T): T | undefined {
  const result = attempt(work);
  return result instanceof Fallback ? undefined : result;
}

/** Does `work` on behalf of `use`, which a fallback then remembers. */
export function through<T>(use: ts.Node, work: () => T): T {
  const result = attempt(work);
  if (!(result instanceof Fallback)) return result;
  result.trail.push(use);
  throw result;
}
