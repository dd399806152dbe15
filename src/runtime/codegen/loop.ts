import { computeWithSimd, selectWithSimd } from "#platform/simd";
import { conjuncts } from "../expression/build.ts";
import type { Expr } from "../expression/nodes.ts";
import { assuming } from "../expression/scope.ts";
import { canThrow } from "../expression/typing.ts";
import type { Input } from "../vector/batch.ts";
import { Block } from "./block.ts";
import type { Code } from "./code.ts";
import type { Fragment, Step } from "./fragment.ts";
import { lookingAhead } from "./probe.ts";
import type { Scope } from "./scope.ts";
import type { Sink } from "./sinks.ts";
import { expressionsOnRow } from "./step-traits.ts";
import { type StateOf, writeStep } from "./steps.ts";

/** Parts the tests at the start that cannot throw, and so can each run over many rows at once, from the other steps. */
function leadingTests({ type, steps }: Fragment): [tests: Expr[], rest: Step[]] {
  const rest = steps.flatMap((step): Step[] =>
    step.kind === "filter" ? conjuncts(step.condition).map((condition) => ({ kind: "filter", condition })) : [step],
  );
  const tests: Expr[] = [];
  let scope = { row: type };
  while (rest[0]?.kind === "filter" && !canThrow(rest[0].condition, scope)) {
    tests.push(rest[0].condition);
    scope = assuming(scope, rest[0].condition, true);
    rest.shift();
  }
  return [tests, rest];
}

/**
 * Writes `fragment` as a function of a batch like `input` and a range of its rows, which returns false once a limit is
 * reached. Tests and look-ups at the start get short passes of their own, and one loop then does all the rest.
 */
export function writeLoop(
  code: Code,
  fragment: Fragment,
  input: Input,
  sink: Sink,
  stateOf: (step: Step) => StateOf,
): void {
  const [tests, steps] = leadingTests(fragment);
  const block = new Block(code, input, fragment.type);
  const hasSimd = input.memory !== undefined && !input.order;
  for (const test of hasSimd ? selectWithSimd(block, tests) : tests) block.keep(test);
  if (hasSimd) computeWithSimd(block, expressionsOnRow(steps, fragment.sink));
  if (steps[0]?.kind === "probe") steps[0] = lookingAhead(steps[0], block);

  const writeFrom = (index: number, scope: Scope): void => {
    const step = steps[index];
    if (step) writeStep(step, scope, (inner) => writeFrom(index + 1, inner), stateOf(step));
    else sink.write(scope);
  };
  code.prologue.push("let more = true;");
  if (steps.length > 0 || !sink.writePasses?.(block)) block.eachRow((scope) => writeFrom(0, scope), "rows: ");
  code.epilogue.push("return more;");
}
