import { asIntegerTest, type Lanes } from "./lanes.ts";
import * as wasm from "./module.ts";
import { advance, type Bytes, constant, get, I32, offset, simd } from "./module.ts";
import { Operands } from "./operands.ts";

const ROWS_A_STEP = 8;
const [OUT, COUNT] = [0, 1];
const STORE_BYTE = 0x3a;
const [STORE, BITS_OF_FOUR, BITS_OF_TWO] = [0x0b, 0xa4, 0xc4].map(simd);

/**
 * A loop that writes a bit for each row of a test, or a double for each row of a number. It runs to a multiple of 8 rows.
 * It takes where to write, the number of rows, and its operands.
 */
export class Kernel {
  readonly operands: Operands;
  /** The loop, over a table's memory. */
  readonly in: wasm.Compiled;

  constructor(given: Lanes, isTest: boolean) {
    const narrow = isTest ? asIntegerTest(given) : undefined;
    const lanes = narrow ?? given;
    const operands = new Operands([lanes], COUNT + 1, narrow !== undefined);
    const rows = narrow ? [0, 4] : [0, 2, 4, 6];
    const bits = (row: number): Bytes =>
      operands
        .compute(lanes, row)
        .concat(narrow ? BITS_OF_FOUR : BITS_OF_TWO, row > 0 ? [...constant(row), wasm.SHIFT_LEFT, wasm.OR] : []);
    const step = isTest
      ? get(OUT).concat(...rows.map(bits), STORE_BYTE, offset(0))
      : rows.flatMap((row) => get(OUT).concat(operands.compute(lanes, row), STORE, offset(row * 8)));
    const body = operands
      .prologue()
      .concat([wasm.LOOP, wasm.NO_RESULT], step)
      .concat(advance(OUT, isTest ? 1 : ROWS_A_STEP * 8), operands.advance(ROWS_A_STEP), advance(COUNT, -ROWS_A_STEP))
      .concat(get(COUNT), constant(0), [wasm.GREATER, wasm.BRANCH_IF, 0, wasm.END]);
    this.operands = operands;
    this.in = wasm.compile({
      parameters: [I32, I32, ...operands.parameters],
      results: [],
      locals: operands.locals,
      body,
    });
  }
}
