import { apply, call, conditional, field, literal, logical, ROW } from "../../expression/build.ts";
import type { UserFunction } from "../../expression/nodes.ts";
import type { Join, JoinKey, JoinType, Plan } from "../../plan/nodes.ts";
import { rowType } from "../../plan/row-type.ts";
import { orAbsent, present } from "../../schema/build.ts";
import type { DataType } from "../../schema/types.ts";
import { convertColumn } from "../dsl/convert.ts";
import { columnsIn, findByName, type NamedTerm } from "../dsl/resolve.ts";
import { nullForUndefined } from "../dsl/term.ts";
import { checkChoice } from "./arguments.ts";
import { extended } from "./extend.ts";
import { checkDistinctNames, project, record, rowOf } from "./rows.ts";
import { sharedType } from "./sets.ts";

const JOIN_TYPES: readonly JoinType[] = ["inner", "left", "right", "full", "semi", "anti"];
const LEFT = /* @__PURE__ */ field(ROW, "0");
const RIGHT = /* @__PURE__ */ field(ROW, "1");

export function joinWith(left: Plan, right: Plan, condition: UserFunction, type: JoinType): Join {
  const joinType = checkChoice(type, "joinWith", JOIN_TYPES);
  return { kind: "join", left, right, joinType, keys: [], condition: apply(condition, LEFT, RIGHT) };
}

/** Throws unless `name` can be given to a new column of `plan`. */
export function checkFreeName(plan: Plan, name: string, call: string): void {
  if (typeof name !== "string") throw new TypeError(`${call} takes a name first, for the other Dataset's row.`);
  checkDistinctNames([...columnsIn(rowOf(plan)).map((column) => column.name), name], call, "Choose another name.");
}

/** The left rows, each with its match as the column `name`. */
export function joinAs(name: string, left: Plan, right: Plan, condition: UserFunction, type: JoinType): Plan {
  checkFreeName(left, name, "joinAs");
  return withMatch(name, joinWith(left, right, condition, checkChoice(type, "joinAs", ["inner", "left"])));
}

/** The left rows, each with its first match, or null, as the column `name`. */
export function lookup(name: string, left: Plan, right: Plan, condition: UserFunction): Plan {
  checkFreeName(left, name, "lookup");
  return withMatch(name, { ...joinWith(left, right, condition, "left"), takesFirst: true });
}

function withMatch(name: string, pairs: Join): Plan {
  const [row, match] = columnsIn(rowOf(pairs));
  return project(pairs, extended(row, [{ ...match, name }]));
}

function keyType(left: NamedTerm, right: NamedTerm): DataType {
  return sharedType(left.type, right.type, left.name, (path, problem) => {
    throw new TypeError(`Cannot join on ${path}: ${problem}. Cast one of them first.`);
  });
}

function joinKey(left: Plan, right: Plan, name: string): JoinKey {
  const [a, b] = [left, right].map((side) => findByName(columnsIn(rowOf(side)), name));
  const type = keyType(a, b);
  const keyOf = (column: NamedTerm) => convertColumn(column, present(type)).value;
  return { left: keyOf(a), right: keyOf(b), type, nullsMatch: false, nanMatches: true };
}

/** The columns of one side of the joined pair, null where that side is missing. */
function sideColumns(side: Plan, value: typeof LEFT, canBeMissing: boolean): NamedTerm[] {
  const columns = columnsIn({ value, type: rowType(side) });
  if (!canBeMissing) return columns;
  return columns.map((column) => ({
    name: column.name,
    value: conditional(call("===", value, literal(null)), literal(null), nullForUndefined(column).value),
    type: { ...column.type, absent: "null" },
  }));
}

/** A full join's key, from whichever side is there. */
function eitherKey(left: NamedTerm, right: NamedTerm, key: JoinKey): NamedTerm {
  const type = present(key.type);
  const [a, b] = [left, right].map((column) => convertColumn(column, type).value);
  return { name: left.name, value: logical("??", a, b), type: orAbsent(type, key.type.absent && "null") };
}

/** As SQL's `JOIN ... USING`: the keys once, then the other columns of the left, then those of the right. */
export function join(left: Plan, right: Plan, on: string | readonly string[], type: JoinType): Plan {
  const joinType = checkChoice(type, "join", JOIN_TYPES);
  const names = [...new Set([on].flat())];
  if (names.length === 0 || names.some((name) => typeof name !== "string")) {
    throw new TypeError("join takes the names of columns that both sides have. For a condition, use joinWith.");
  }
  const keys = names.map((name) => joinKey(left, right, name));
  const joined: Plan = { kind: "join", left, right, joinType, keys, condition: literal(true) };
  if (joinType === "semi" || joinType === "anti") return joined;

  const lefts = sideColumns(left, LEFT, joinType === "right" || joinType === "full");
  const rights = sideColumns(right, RIGHT, joinType === "left" || joinType === "full");
  const shared = names.map((name, index) => {
    if (joinType === "full") return eitherKey(findByName(lefts, name), findByName(rights, name), keys[index]);
    return findByName(joinType === "right" ? rights : lefts, name);
  });
  const others = [...lefts, ...rights].filter((column) => !names.includes(column.name));
  checkDistinctNames(
    others.map((column) => column.name),
    "join",
    "Use withColumnRenamed or drop on one side, or use joinWith.",
  );
  return project(joined, record([...shared, ...others]));
}
