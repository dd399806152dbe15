import { allOf, conjuncts, disjuncts, logical } from "../../../expression/build.ts";
import type { Expr } from "../../../expression/nodes.ts";
import { canThrow } from "../../../expression/typing.ts";
import { onOwnRow } from "../../../optimizer/rules/join-sides.ts";
import { scopeOver } from "../../../plan/traverse.ts";
import { type JoinGraph, relationsRead } from "./graph.ts";

/** The tests of one relation alone that follow from the graph's: `(a1 && b1) || (a2 && b2)` needs `a1 || a2`. */
export function impliedTests({ relations, tests }: JoinGraph, relation: number): Expr[] {
  const { plan, joinType } = relations[relation];
  if (joinType !== "inner") return [];
  return tests.flatMap((test) => {
    const cases = disjuncts(test).map((part) =>
      conjuncts(part).filter((own) => relationsRead(own).join() === `${relation}`),
    );
    if (cases.some((own) => own.length === 0)) return [];
    const implied = onOwnRow(cases.map(allOf).reduce((left, right) => logical("||", left, right)));
    return canThrow(implied, scopeOver(plan)) ? [] : [implied];
  });
}
