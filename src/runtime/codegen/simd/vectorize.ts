import type { Expr } from "../../expression/nodes.ts";
import { allNodes, children } from "../../expression/traverse.ts";
import { THREAD_BYTES } from "../../vector/shared-memory.ts";
import type { Block } from "../block.ts";
import { BLOCK_ROWS } from "../code.ts";
import { member } from "../values.ts";
import { Kernel } from "./kernel.ts";
import { AND, type Lanes, MOST_NODES, numberLanes, operation, testLanes } from "./lanes.ts";

/** Which part of each table's scratch space is this thread's. The calling thread has the first. */
export const thread = { slot: 0 };

const COLUMN_BYTES = BLOCK_ROWS * 8;
/** The bits of the tests take the first column's room. */
const MOST_COMPUTED = THREAD_BYTES / COLUMN_BYTES - 1;

/** Clears the bits past `rows`, and counts the rest. */
function countBits(words: Int32Array, rows: number): number {
  if (rows % 32 !== 0) words[rows >> 5] &= ~(-1 << rows);
  let count = 0;
  for (let at = 0; at * 32 < rows; at++) {
    const pairs = words[at] - ((words[at] >>> 1) & 0x55555555);
    const nibbles = (pairs & 0x33333333) + ((pairs >>> 2) & 0x33333333);
    count += Math.imul((nibbles + (nibbles >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
  }
  return count;
}

function listBits(words: Int32Array, from: number, to: number, picked: Int32Array): void {
  for (let at = 0, count = 0, last = from + 31; last - 31 < to; at++, last += 32) {
    for (let bits = words[at]; bits !== 0; bits &= bits - 1) picked[count++] = last - Math.clz32(bits & -bits);
  }
}

/** Writes the call of a kernel over the block's rows, and gives the name of a view of its results. */
function writeKernel({ code }: Block, lanes: Lanes, column: number): string {
  const kernel = new Kernel(lanes, column === 0);
  const out = `${code.value(thread, "thread")}.slot * ${THREAD_BYTES} + ${column * COLUMN_BYTES}`;
  const addresses = kernel.operands.columns.map(
    ({ column, values }) => `${member(code, column, "values")}.byteOffset + from * ${values.BYTES_PER_ELEMENT}`,
  );
  const args = [out, "to - from", ...addresses, ...kernel.operands.numbers.map(({ value }) => code.value(value))];
  code.line(`${code.value(kernel, "simd")}.in(batch.memory)(${args.join(", ")});`);
  const View = column === 0 ? "Int32Array" : "Float64Array";
  return code.hoist(`new ${View}(batch.memory.buffer, ${out}, ${BLOCK_ROWS})`, column === 0 ? "bits" : "computed");
}

/** Narrows a whole block by those of `tests` that SIMD can do, and gives the others. */
export function selectWithSimd(block: Block, tests: readonly Expr[]): readonly Expr[] {
  let [all, nodes]: [Lanes | undefined, number] = [undefined, 0];
  const others = tests.filter((test) => {
    nodes += allNodes(test).length;
    const lanes = nodes < MOST_NODES ? testLanes(test, block.resolve) : undefined;
    if (lanes) all = all ? operation(AND, all, lanes) : lanes;
    return lanes === undefined;
  });
  if (all === undefined) return tests;
  const { code } = block;
  const bits = writeKernel(block, all, 0);
  code.line(`count = ${code.value(countBits, "countBits")}(${bits}, count);`);
  block.pickLater(`${code.value(listBits, "listBits")}(${bits}, from, to, picked);`);
  return others;
}

/** Computes ahead each choice between numbers in `exprs`, which would otherwise be a branch that is hard to predict. */
export function computeWithSimd(block: Block, exprs: readonly Expr[]): void {
  for (const expr of exprs) {
    const nodes = allNodes(expr);
    if (block.computed.size === MOST_COMPUTED || !nodes.some((node) => node.kind === "conditional")) continue;
    const lanes = nodes.length < MOST_NODES ? numberLanes(expr, block.resolve) : undefined;
    if (lanes) block.computed.set(expr, `${writeKernel(block, lanes, block.computed.size + 1)}[i - from]`);
    else computeWithSimd(block, children(expr));
  }
}
