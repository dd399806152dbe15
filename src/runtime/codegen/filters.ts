import { selectWithSimd } from "#platform/simd";
import { allOf } from "../expression/build.ts";
import { costOf } from "../expression/cost.ts";
import type { Expr } from "../expression/nodes.ts";
import { pathsRead } from "../expression/paths.ts";
import { assuming, rowScope } from "../expression/scope.ts";
import { canThrow, typeOf } from "../expression/typing.ts";
import { use } from "../usage.ts";
import { emit } from "./expressions.ts";
import type { Frame } from "./frame.ts";
import { scratch } from "./lanes.ts";
import type { Scope } from "./scope.ts";
import { rowLoop } from "./unroll.ts";

/** Keeps the rows for which `flagOf` gives 1, with no branch. */
function keepFlagged(frame: Frame, flagOf: (scope: Scope) => string): void {
  const code = frame.startPass("test", false);
  const body = code.capture(() => code.line(`passed |= ${flagOf(frame.enterRow(code)[0])} << k;`));
  code.block("while (k < count)", () => {
    code.line("const word = k >> 5, end = Math.min(count, k + 32) | 0;");
    code.line("let passed = 0;");
    code.unrolled(rowLoop(body, "end"));
    code.line("bits[word] = passed;");
  });
  const [pass, filter] = [frame.endPass(code), frame.filtering()];
  frame.add({
    run: (count) => {
      pass(count);
      return filter(scratch.bits, count);
    },
  });
}

function flagOf(test: Expr, scope: Scope): string {
  const type = typeOf(test, scope.types);
  return `${type?.kind === "boolean" && !type.absent ? "+" : "+!!"}${emit(test, scope)}`;
}

/** Both ends of a range cost less in one pass than in two. */
const CHEAP = 3;
const columnsOf = (test: Expr): string => JSON.stringify([...new Set(pathsRead(test).map(String))]);

function writeTests(frame: Frame, tests: readonly Expr[]): void {
  const isCheap = (test: Expr): boolean => costOf(test) <= CHEAP && !canThrow(test, rowScope(frame.type));
  const left = [...tests];
  for (let test = left.shift(); test; test = left.shift()) {
    const together = [test];
    while (left.length > 0 && isCheap(test) && isCheap(left[0]) && columnsOf(left[0]) === columnsOf(test)) {
      together.push(left.shift() as Expr);
    }
    use("test pass");
    keepFlagged(frame, (scope) => `(${together.map((part) => flagOf(part, scope)).join(" & ")})`);
  }
}

/** Leading tests that cannot throw each run over the whole block. The others run row by row, with the steps after them. */
export function writeFilter(frame: Frame, tests: readonly Expr[]): void {
  let safe = 0;
  if (frame.isSettled) {
    for (let scope = rowScope(frame.type); safe < tests.length && !canThrow(tests[safe], scope); safe++) {
      scope = assuming(scope, tests[safe], true);
    }
  }
  if (safe > 0) writeTests(frame, selectWithSimd(frame, tests.slice(0, safe)));
  if (safe === tests.length) return;
  const condition = allOf(tests.slice(safe));
  frame.defer({ drops: true, write: (scope) => void scope.code.line(`if (!${emit(condition, scope)}) continue;`) });
}
