import type { Expr } from "../expression/nodes.ts";
import { typeOf } from "../expression/typing.ts";
import type { DataType } from "../schema/types.ts";
import { tuning } from "../settings.ts";
import type { Input } from "../vector/batch.ts";
import { BLOCK_ROWS, type Code, scratch } from "./code.ts";
import { emit } from "./expressions.ts";
import { Scope } from "./scope.ts";
import { fusedLoop, rowLoop } from "./unroll.ts";
import { type Value, valueAt } from "./values.ts";

/**
 * Keeps the positions whose flags are set, with no branch. Many processors hold a load back until the addresses of all
 * earlier stores are known, so it loads four rows before it stores them.
 */
function keepFlagged(count: number): number {
  const { picked, flags } = scratch;
  flags.fill(0, count, count + 4);
  let kept = 0;
  for (let k = 0; k < count; k += 4) {
    const second = kept + flags[k];
    const third = second + flags[k + 1];
    const fourth = third + flags[k + 2];
    const next = fourth + flags[k + 3];
    const a = picked[k];
    const b = picked[k + 1];
    const c = picked[k + 2];
    const d = picked[k + 3];
    picked[kept] = a;
    picked[second] = b;
    picked[third] = c;
    picked[fourth] = d;
    kept = next;
  }
  return kept;
}

type IdOf = (scope: Scope) => string;
type UseId = (scope: Scope, id: string) => void;

/** Writes passes over the `count` rows that are left of a batch's rows `from` to `to`. The `k`th is at position `i`. */
export class Block {
  readonly code: Code;
  readonly type: DataType;
  /** The code of values that an earlier pass has computed for every row. */
  readonly computed = new Map<Expr, string>();
  /** Finds the column that an expression names. */
  readonly resolve: (expr: Expr) => Value | undefined;
  /** Longer code does not pay for less. */
  private readonly fillsBlock: boolean;
  private readonly input: Input;
  /** The code of the first `k` that is still to do. */
  private first = "0";
  private isPicked = false;
  private picking: string | undefined;

  constructor(code: Code, input: Input, type: DataType) {
    this.code = code;
    this.input = input;
    this.type = type;
    this.fillsBlock = input.length >= Math.min(BLOCK_ROWS, tuning.batchRows);
    let scope: Scope | undefined;
    this.resolve = (expr) => {
      scope ??= this.rowScope();
      return scope.resolve(expr);
    };
    code.prologue.push("let count = to - from | 0;");
    if (input.order) this.pickLater("picked.set(batch.order.subarray(from, to));");
  }

  /** Takes the statement that lists the positions, which a loop that only counts never needs. */
  pickLater(statement: string): void {
    this.picking = statement;
    this.isPicked = true;
  }

  eachRow(writeBody: (scope: Scope) => void, label = ""): void {
    this.pickNow();
    this.code.unrolled(rowLoop(label, this.first, this.rowBody(writeBody)));
  }

  /** Later passes skip the rows that this one has done. */
  private whilePeeked(peek: IdOf, use: UseId): void {
    const { code } = this;
    const lookUp = this.rowBody((scope) => code.line(`id = ${peek(scope)};`));
    const loop = fusedLoop(
      lookUp,
      this.rowBody((scope) => use(scope, "id")),
    );
    if (loop === undefined) return;
    code.prologue.push("let done = 0;");
    code.unrolled(loop);
    this.first = "done";
  }

  /** Drops the rows that fail a test that cannot throw. */
  keep(test: Expr): void {
    const { code } = this;
    this.eachRow((scope) => {
      const type = typeOf(test, scope.types);
      const asNumber = type?.kind === "boolean" && !type.absent ? "+" : "+!!";
      code.line(`flags[k] = ${asNumber}${emit(test, scope)};`);
      if (!this.isPicked) code.line("picked[k] = i;");
    });
    code.line(`count = ${code.value(keepFlagged, "keepFlagged")}(count);`);
    this.isPicked = true;
  }

  /**
   * Fills `ids` with each row's `find`, which only runs where the quicker `peek` gives a negative number.
   * Given `use`, which is all that is left to do with a row, the rows before the first such miss may be finished at once.
   */
  lookUp(peek: IdOf, find: IdOf, use?: UseId): void {
    const { code } = this;
    code.prologue.push("let peeks = true, missed = 0;");
    this.pickNow();
    if (use && this.fillsBlock) this.whilePeeked(peek, use);
    code.block("if (peeks)", () => this.eachRow((scope) => code.line(`missed |= ids[k] = ${peek(scope)};`)));
    code.block("if (!peeks || missed < 0)", () =>
      code.block(`for (let k = ${this.first}; k < count; k++)`, () => {
        code.line("if (peeks && ids[k] >= 0) continue;");
        code.line(`ids[k] = ${find(this.enterRow())};`);
      }),
    );
  }

  /** Lists the positions here, if that is still to do. */
  pickNow(): void {
    if (this.picking) this.code.line(this.picking);
    this.picking = undefined;
  }

  private rowBody(writeBody: (scope: Scope) => void): string[] {
    return this.code.capture(() => writeBody(this.enterRow()));
  }

  private enterRow(): Scope {
    this.code.line(`const i = ${this.isPicked ? "picked[k]" : "from + k | 0"};`);
    return this.rowScope();
  }

  private rowScope(): Scope {
    return new Scope(this.code, valueAt(this.code, this.input.vector, this.type, "batch.vector", "i"), this.computed);
  }
}
