import { BIGINT, BOOLEAN, DOUBLE, isNumber, orAbsent, STRING, TIMESTAMP } from "../../schema/build.ts";
import type { DataType } from "../../schema/types.ts";
import type { UserFunction } from "../nodes.ts";
import { always, type Builtin, never } from "./builtin.ts";
import { exactNumber, toBigInt, toBoolean, toNumber, toTimestamp } from "./sql-casts.ts";
import { and, like, or, round, substring } from "./sql-functions.ts";

function helper(source: string, run: UserFunction, result: DataType, safe: Builtin["safe"], cost: number): Builtin {
  return { form: { kind: "helper", source, run }, result: () => result, safe, cost };
}

/** Takes a text, and then the name of its column. */
function parser(source: string, run: UserFunction, result: DataType, cost: number): Builtin {
  return { ...helper(source, run, result, never, cost), form: { kind: "helper", source, run, unprinted: 1 } };
}

const MAYBE_BOOLEAN = /* @__PURE__ */ orAbsent(BOOLEAN, "null");
const isText = (type: DataType | undefined): boolean => type?.kind === "string" && !type.absent;

/** What the DSL and SQL strings have and JavaScript lacks. Only `and` and `or` are ever given an absent argument. */
export const SQL = {
  "sql.and": helper("and", and, MAYBE_BOOLEAN, always, 1),
  "sql.or": helper("or", or, MAYBE_BOOLEAN, always, 1),
  "sql.like": helper("like", like, BOOLEAN, (types) => types.every(isText), 25),
  "sql.round": helper("round", round, DOUBLE, (types) => types.every(isNumber), 10),
  "sql.substring": helper("substring", substring, STRING, ([text, ...rest]) => isText(text) && rest.every(isNumber), 6),
  "sql.toTimestamp": parser("toTimestamp", toTimestamp, TIMESTAMP, 40),
  "sql.toNumber": parser("toNumber", toNumber, DOUBLE, 15),
  "sql.toBigInt": parser("toBigInt", toBigInt, BIGINT, 25),
  "sql.toBoolean": parser("toBoolean", toBoolean, BOOLEAN, 15),
  "sql.exactNumber": helper("exactNumber", exactNumber, DOUBLE, never, 5),
} satisfies Record<string, Builtin>;
