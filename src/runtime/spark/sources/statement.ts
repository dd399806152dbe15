import type { Connection } from "../client/connection.ts";
import { runCommand } from "../client/execution.ts";
import type { Message, Relation } from "../client/messages.ts";
import type { SqlParameters, SqlValue } from "../options.ts";
import { once } from "./once.ts";

function literalOf(value: SqlValue): Message | undefined {
  if (value === null) return { null: { null: {} } };
  if (typeof value === "boolean") return { boolean: value };
  if (typeof value === "string") return value.isWellFormed() ? { string: value } : undefined;
  if (typeof value === "bigint") return BigInt.asIntN(64, value) === value ? { long: String(value) } : undefined;
  // `LIMIT :n` and array positions take only an INT.
  if (typeof value === "number") return Object.is(value, value | 0) ? { integer: value } : { double: value };
  if (value instanceof Date)
    return Number.isNaN(value.getTime()) ? undefined : { timestamp: String(BigInt(value.getTime()) * 1000n) };
  return value instanceof Uint8Array ? { binary: value.slice() } : undefined;
}

function parameter(value: SqlValue, name: string): Message {
  const items: readonly SqlValue[] = Array.isArray(value) ? value : [value];
  const given = items.map(literalOf);
  const hasDouble = given.some((literal) => literal?.double !== undefined);
  // Spark takes an array only if its items have one type.
  const literals = given.map((literal) =>
    hasDouble && literal?.integer !== undefined ? { double: literal.integer } : literal,
  );
  if (literals.includes(undefined) || new Set(literals.flatMap((literal) => Object.keys(literal ?? {}))).size > 1) {
    const kinds =
      "well-formed text, a number, a 64-bit bigint, a boolean, null, a valid Date, a Uint8Array, or an array of one of them";
    throw new TypeError(`The SQL parameter ${name} must be ${kinds}.`);
  }
  const all = literals.map((literal) => ({ literal }));
  return Array.isArray(value) ? { unresolvedFunction: { functionName: "array", arguments: all } } : all[0];
}

/** The relation of a SQL statement. A query runs anew for each action; a command, such as INSERT, only for the first. */
export function statement(
  connection: Connection,
  query: string,
  parameters: SqlParameters,
): (signal?: AbortSignal) => Promise<Relation> {
  if (typeof query !== "string" || typeof parameters !== "object" || parameters === null) {
    throw new TypeError("sql takes a text, and then an array for its ? marks or an object for its :name marks.");
  }
  const given = Object.entries(parameters).map(([name, value]) => [name, parameter(value, name)] as const);
  const values = Array.isArray(parameters)
    ? { posArguments: given.map(([, value]) => value) }
    : { namedArguments: Object.fromEntries(given) };
  const input = { sql: { query, ...values } };
  return once(async (signal) => {
    const output = (await runCommand(connection, { sqlCommand: { input } }, signal)).sqlCommandResult?.relation;
    return output?.localRelation ? output : input;
  });
}
