import { store } from "../expression/build.ts";
import { Capture } from "./capture.ts";
import { emit, evaluate } from "./expressions.ts";
import type { Step } from "./fragment.ts";
import type { Frame, Operator } from "./frame.ts";
import { held } from "./values.ts";

export function iterable(value: unknown, method: string): Iterable<unknown> {
  if (typeof (value as Iterable<unknown> | undefined)?.[Symbol.iterator] === "function")
    return value as Iterable<unknown>;
  const got = value == null ? value : value instanceof Promise ? "a promise" : `a value of type ${typeof value}`;
  throw new TypeError(
    `The function given to ${method} must return an array or another iterable, but it returned ${got}`,
  );
}

const NO_ITEMS: readonly unknown[] = [];

/** A loop over one row's items that can be left and taken up again, since there may be no end to them. */
class Items {
  /** The block's row whose items these are, and its number of rows. */
  row = 0;
  count = 0;
  isOpen = false;
  current: unknown;
  private array = NO_ITEMS;
  private index = 0;
  private iterator: Iterator<unknown> | undefined;

  open(value: unknown): void {
    const isPlain = Array.isArray(value) && value[Symbol.iterator] === NO_ITEMS[Symbol.iterator];
    this.array = isPlain ? value : NO_ITEMS;
    this.iterator = isPlain ? undefined : iterable(value, "flatMap")[Symbol.iterator]();
    this.index = 0;
    this.isOpen = true;
  }

  next(): boolean {
    if (this.index < this.array.length) {
      this.current = this.array[this.index++];
      return true;
    }
    // An iterator that throws has ended, and must not be closed.
    this.isOpen = false;
    const next = this.iterator?.next();
    if (next === undefined || next.done) return false;
    this.current = next.value;
    this.isOpen = true;
    return true;
  }

  close(): void {
    if (this.isOpen) this.iterator?.return?.();
    this.isOpen = false;
  }
}

/** Runs the waiting steps and the flatMap in one pass, whose items are the rows from here on. */
export function writeFlatMap({ values, type, at }: Step & { kind: "flatMap" }, frame: Frame): void {
  const { block, workspace } = frame.loop;
  const state = new Items();
  const code = frame.startPass("loop", true);
  const items = code.value(state, "items");
  const enterSite = (): void => at && code.line(`site = ${code.siteNumber(at)};`);
  code.prologue.push(`const most = ${code.value(block, "block")}.size;`, "let kept = 0;");
  code.block("rows: for (; k < count; k++)", () => {
    code.block(`if (!${items}.isOpen)`, () => {
      const given = code.constant(emit(values, frame.enterRow(code)[0], true));
      enterSite();
      code.line(`${items}.open(${given});`);
    });
    code.block("for (;; kept++)", () => {
      code.line("if (kept === most) break rows;");
      enterSite();
      code.line(`if (!${items}.next()) break;`);
      const [scope, view] = frame.enterRow(code);
      const item = evaluate(store(scope.embed(held(`${items}.current`, undefined)), type), scope, type);
      const capture = new Capture(view, "kept", workspace);
      frame.shape = capture.of(item);
      frame.places = new Map([[capture.lane, { start: "computed", isUsed: false }]]);
    });
  });
  code.epilogue.push(`${items}.row = k; ${items}.count = count;`, "return kept;");
  const pass = frame.endPass(code);
  const advance = (count: number, first: number): number => {
    const kept = pass(count, first);
    operator.isPending = state.row < state.count;
    return kept;
  };
  const operator: Operator = {
    run: (count) => advance(count, 0),
    resume: () => advance(state.count, state.row),
    close: () => state.close(),
  };
  frame.add(operator);
}
