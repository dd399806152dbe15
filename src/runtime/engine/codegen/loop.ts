import { conjuncts } from "../../expression/build.ts";
import type { Expr } from "../../expression/nodes.ts";
import { assuming } from "../../expression/scope.ts";
import { canThrow, typeOf } from "../../expression/typing.ts";
import type { Fragment, Input, Step } from "../fragment.ts";
import type { Code } from "./code.ts";
import { emit } from "./expressions.ts";
import { Scope } from "./scope.ts";
import type { Sink } from "./sinks.ts";
import { type StateOf, writeStep } from "./steps.ts";
import { valueAt } from "./values.ts";

/** The most rows that one call of a loop covers, so that its selection stays in the fastest cache. */
export const BLOCK_ROWS = 4096;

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
 * reached. Leading tests narrow a list of positions without a branch, and one loop then does all the rest.
 */
export function writeLoop(
  code: Code,
  fragment: Fragment,
  input: Input,
  sink: Sink,
  stateOf: (step: Step) => StateOf,
): void {
  const [tests, steps] = leadingTests(fragment);
  /** The array of the positions that are left, which has `count` of them. */
  let picked = input.order && code.hoist("batch.order.subarray(from, to)", "order");

  const eachRow = (label: string, writeBody: (scope: Scope) => void): void =>
    code.block(label + (picked ? "for (let k = 0; k < count; k++)" : "for (let i = from; i < to; i++)"), () => {
      if (picked) code.line(`const i = ${picked}[k];`);
      writeBody(new Scope(code, valueAt(code, input.vector, fragment.type, "batch.vector", "i")));
    });

  code.prologue.push("let count = to - from, kept = 0, more = true;");
  for (const test of tests) {
    const target = code.hoist("scratch", "picked");
    code.line("kept = 0;");
    eachRow("", (scope) => {
      const type = typeOf(test, scope.types);
      code.line(`${target}[kept] = i;`);
      code.line(`kept += ${type?.kind === "boolean" && !type.absent ? "+" : "+!!"}${emit(test, scope)};`);
    });
    code.line("count = kept;");
    picked = target;
  }

  const writeFrom = (index: number, scope: Scope): void => {
    const step = steps[index];
    if (step) writeStep(step, scope, (inner) => writeFrom(index + 1, inner), stateOf(step));
    else sink.write(scope);
  };
  eachRow("rows: ", (scope) => writeFrom(0, scope));
  code.epilogue.push("return more;");
}
