import type { Expr } from "../../expression/nodes.ts";
import type { Scope } from "../../expression/scope.ts";
import { mapInScope } from "../../expression/typing.ts";
import { compareTimes, negateEquality, putLiteralLast, tightenEquality } from "./comparisons.ts";
import { dropNullHandling, foldBranches, foldConstants, hoistSearchedList } from "./constants.ts";
import { inlineLet } from "./lets.ts";
import { expandRest, expandSpread, nameLiteralIndex, selectField } from "./objects.ts";
import type { ExprRule } from "./rule.ts";
import { dropProvedStore, splitStore } from "./stores.ts";

const RULES: readonly ExprRule[] = [
  inlineLet,
  foldConstants,
  foldBranches,
  hoistSearchedList,
  dropNullHandling,
  putLiteralLast,
  negateEquality,
  tightenEquality,
  compareTimes,
  nameLiteralIndex,
  selectField,
  expandSpread,
  expandRest,
  dropProvedStore,
  splitStore,
];

/** Applies the rules from the leaves up until none fires. Gives `expr` itself if none does. */
export function simplify(expr: Expr, scope: Scope): Expr {
  const node = mapInScope(expr, scope, simplify);
  for (const rule of RULES) {
    const simpler = rule(node, scope);
    if (simpler) return simplify(simpler, scope);
  }
  return node;
}
