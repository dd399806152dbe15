import { exprKey } from "../../../expression/equal.ts";
import type { Expr } from "../../../expression/nodes.ts";
import { onOwnRow } from "../../../optimizer/rules/join-sides.ts";
import type { JoinKey } from "../../../plan/nodes.ts";
import { type BaseColumn, domainOf, type Estimate } from "../estimates.ts";
import { type JoinGraph, relationsRead } from "./graph.ts";

/** One side of a key. */
export interface Member {
  readonly relation: number;
  /** Over the graph's row, and over the relation's own. */
  readonly value: Expr;
  readonly own: Expr;
  readonly column: BaseColumn | undefined;
  /** Whether every row that the graph gives has one of this relation's keys, so that they can filter the others. */
  readonly gives: boolean;
  /** Whether a row of this relation is of no use unless the others have its key. */
  readonly takes: boolean;
}

/** Keys that are equal to one another wherever they match. */
export interface KeyClass {
  readonly key: Omit<JoinKey, "left" | "right">;
  readonly members: readonly Member[];
  /** About how many values they range over. */
  readonly domain: number;
}

function classesOf(
  keys: readonly JoinKey[],
  estimates: readonly Estimate[],
): Map<string, KeyClass & { members: Member[] }> {
  const classes = new Map<string, KeyClass & { members: Member[] }>();
  for (const { left, right, ...key } of keys) {
    const [first, second] = [left, right].map((value) => {
      const name = nameOf(key, value);
      const found = classes.get(name) ?? { key, members: [memberOf(value, estimates, true, true)], domain: 1 };
      classes.set(name, found);
      return found;
    });
    if (first === second) continue;
    first.members.push(...second.members);
    for (const [name, found] of classes) if (found === second) classes.set(name, first);
  }
  return classes;
}

/** Keys with other rules for null and NaN are not transitive together. */
const nameOf = ({ nullsMatch, nanMatches, type }: KeyClass["key"], value: Expr): string =>
  `${nullsMatch} ${nanMatches} ${type.kind} ${exprKey(value)}`;

function memberOf(value: Expr, estimates: readonly Estimate[], gives: boolean, takes: boolean): Member {
  const [[relation], own] = [relationsRead(value), onOwnRow(value)];
  return { relation, value, own, column: estimates[relation].column(own), gives, takes };
}

function withDomains(classes: Iterable<KeyClass>, estimates: readonly Estimate[]): KeyClass[] {
  return [...new Set(classes)].map((found) => ({
    ...found,
    domain: domainOf(found.members.map(({ column, relation }) => [column, estimates[relation].unfiltered])),
  }));
}

/** The classes of the keys between inner relations, any two of whose members can be joined. */
export const innerClasses = (graph: JoinGraph, estimates: readonly Estimate[]): KeyClass[] =>
  withDomains(classesOf(graph.keys, estimates).values(), estimates);

/** The classes along which filters can pass: those of inner and semi joins both ways, and those of the others one way. */
export function filterClasses(graph: JoinGraph, estimates: readonly Estimate[]): KeyClass[] {
  const { relations } = graph;
  const isOfOne = (value: Expr): boolean => relationsRead(value).length === 1;
  const isInner = (value: Expr): boolean => isOfOne(value) && relations[relationsRead(value)[0]].joinType === "inner";
  const own = relations.flatMap(({ keys, joinType }) =>
    keys.filter(({ left, right }) => isInner(left) && isOfOne(right)).map((key) => [key, joinType] as const),
  );
  const mutual = own.filter(([, joinType]) => joinType === "inner" || joinType === "semi").map(([key]) => key);
  const classes = classesOf(
    [...graph.keys.filter(({ left, right }) => isInner(left) && isInner(right)), ...mutual],
    estimates,
  );
  for (const [{ left, right, ...key }, joinType] of own) {
    if (joinType === "inner" || joinType === "semi" || joinType === "full") continue;
    const isKept = joinType !== "right";
    const name = nameOf(key, left);
    const found = classes.get(name) ?? { key, members: [memberOf(left, estimates, isKept, !isKept)], domain: 1 };
    found.members.push(memberOf(right, estimates, !isKept, isKept));
    classes.set(name, found);
  }
  return withDomains(classes.values(), estimates);
}
