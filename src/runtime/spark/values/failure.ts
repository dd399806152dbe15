import type { Expr, Site } from "../../expression/nodes.ts";
import { children } from "../../expression/traverse.ts";
import { SparkRefusal } from "../errors.ts";
import { MAY_FAIL, type Sql, stringLiteral } from "./sql.ts";
import type { Value } from "./value.ts";

const REMEDY = "Call ds.local() before this step: what comes before it still runs on Spark, and the rest runs here.";
const ERRORS = { Error, TypeError, RangeError, SyntaxError };
const RAISED = /<clearset (Error|TypeError|RangeError|SyntaxError)>(.*)<\/clearset>/s;

let site: Site | undefined;

/** Whatever `translate` refuses, or lets fail, points to `at`. Translation is synchronous, so one variable serves. */
export function located<T>(at: Site | undefined, translate: () => T): T {
  const outer = site;
  site = at ?? outer;
  try {
    return translate();
  } finally {
    site = outer;
  }
}

/** The first place in the user's source that `expr` has. Only some kinds of node carry one. */
export function siteOf(expr: Expr): Site | undefined {
  return (
    ("at" in expr && expr.at) ||
    children(expr).reduce<Site | undefined>((found, child) => found ?? siteOf(child), undefined)
  );
}

const place = (): string => (site ? `${site.file}:${site.line}:${site.column}: ` : "");

export function refuse(what: string, reason: string): never {
  throw new SparkRefusal(`${place()}Spark cannot run ${what}: ${reason}. ${REMEDY}`);
}

/** A value that fails the query when it is needed. `shown` is SQL for some text, which follows the message. */
export function fail(kind: keyof typeof ERRORS, message: string, shown?: Sql, after = ""): Value {
  const start = `<clearset ${kind}>${place()}${message}`.toWellFormed();
  const end = `${after}</clearset>`.toWellFormed();
  const parts = shown
    ? [stringLiteral(start), `left(coalesce(${shown}, 'null'), 80)`, stringLiteral(end)]
    : [stringLiteral(start + end)];
  return { shape: [], sql: `raise_error(concat(${parts.join(", ")}, ${MAY_FAIL}))` };
}

/** For a rare value that JavaScript can compute with and Spark cannot. */
export function failBeyond(limit: string, shown?: Sql): Value {
  return fail("Error", `Spark cannot compute ${limit}${shown ? ": " : ""}`, shown, `. ${REMEDY}`);
}

/** The error that a `fail` stands for, if that is what Spark reports. */
export function raisedError(error: unknown): unknown {
  const match = error instanceof Error ? RAISED.exec(error.message) : null;
  return match ? new ERRORS[match[1] as keyof typeof ERRORS](match[2]) : error;
}
