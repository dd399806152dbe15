import type { Lanes } from "./lanes.ts";
import * as wasm from "./module.ts";
import { advance, type Bytes, constant, get, I32, offset, set, simd } from "./module.ts";
import type { Operands } from "./operands.ts";

/**
 * A thread's room starts with this many 16-bit places, one for each key, and goes on with 8-byte cells. A place is 0, or the
 * number of its group's first cell. That holds the group's first row, and the next cells hold its totals.
 */
export const PLACES = 1 << 17;

export type KeyArray = Uint8Array | Uint16Array | Int32Array;

const [ROWS, ROOM, ROOM_BYTES, MOST_CELLS, FIRST_PART] = [0, 1, 2, 3, 4];
/** Each part of the key has three parameters: its address, its least value, and how many values it may take. */
const [LEAST, SPAN, PER_PART] = [1, 2, 3];
const ROWS_A_STEP = 4;

const [LOAD_DOUBLE, STORE_INTEGER, STORE_DOUBLE, STORE_SHORT] = [0x2b, 0x36, 0x39, 0x3b];
const [IS_ZERO, NOT_BELOW, ADD_DOUBLES] = [0x45, 0x4f, 0xa0];
const LOAD_UNSIGNED: Record<number, number> = { 1: 0x2d, 2: 0x2f, 4: 0x28 };
const FIRST_LANE = [...simd(0x21), 0];
const ONE = [0x44, 0, 0, 0, 0, 0, 0, 0xf0, 0x3f];
/** JavaScript fills shared memory an item at a time. */
const CLEAR_ROOM = [...get(ROOM), ...constant(0), ...get(ROOM_BYTES), 0xfc, 0x0b, 0];
const FAIL_IF = [wasm.IF, wasm.NO_RESULT, ...constant(0), wasm.RETURN, wasm.END];

/** The most that `constant` can add to a count of cells. */
export const MOST_ADDENDS = 62;

export const firstOperand = (keys: readonly unknown[]): number => FIRST_PART + keys.length * PER_PART;

/**
 * A loop that adds each of `addends`, or 1 where one is undefined, to the totals of the row's group. It takes the number of
 * rows, the room and its size, the most cells to use, the key's parts and the operands. It gives the number of the first free cell,
 * or 0 if a key is out of range or the cells run out.
 */
export function tallyLoop(
  keys: readonly KeyArray[],
  addends: readonly (Lanes | undefined)[],
  operands: Operands,
): wasm.Compiled {
  const firstLocal = firstOperand(keys) + operands.parameters.length + operands.locals.length;
  const locals = [0, 1, 2, 3, 4].map((index) => firstLocal + index);
  const [row, free, digit, place, cell] = locals;
  const inRoom = (index: number, shift: number): Bytes =>
    get(index).concat(constant(shift), wasm.SHIFT_LEFT, get(ROOM), wasm.ADD);

  const findPlace = (ahead: number): Bytes =>
    keys.flatMap(({ BYTES_PER_ELEMENT: size }, part) => {
      const at = FIRST_PART + part * PER_PART;
      return get(at)
        .concat(LOAD_UNSIGNED[size], offset(ahead * size), get(at + LEAST), wasm.SUBTRACT, set(digit))
        .concat(get(digit), get(at + SPAN), NOT_BELOW, FAIL_IF)
        .concat(get(digit), part > 0 ? get(place).concat(get(at + SPAN), wasm.MULTIPLY, wasm.ADD) : [], set(place));
    });

  const startGroup = (ahead: number): Bytes =>
    get(free)
      .concat(get(MOST_CELLS), NOT_BELOW, FAIL_IF)
      .concat(get(free), set(cell), advance(free, addends.length + 1))
      .concat(inRoom(place, 1), get(cell), STORE_SHORT, offset(0))
      .concat(inRoom(cell, 3), get(row), constant(ahead), wasm.ADD, STORE_INTEGER, offset(PLACES * 2));

  const addUp = (ahead: number): Bytes =>
    addends.flatMap((lanes, slot) => {
      const total = offset(PLACES * 2 + (slot + 1) * 8);
      const addend = lanes ? operands.compute(lanes, ahead).concat(FIRST_LANE) : ONE;
      return get(cell).concat(get(cell), LOAD_DOUBLE, total, addend, ADD_DOUBLES, STORE_DOUBLE, total);
    });

  const oneRow = (ahead: number): Bytes =>
    findPlace(ahead)
      .concat(inRoom(place, 1), LOAD_UNSIGNED[2], offset(0), set(cell))
      .concat(get(cell), [IS_ZERO, wasm.IF, wasm.NO_RESULT], startGroup(ahead), wasm.END)
      .concat(inRoom(cell, 3), set(cell), addUp(ahead));

  const loop = (rows: number): Bytes =>
    [wasm.BLOCK, wasm.NO_RESULT, wasm.LOOP, wasm.NO_RESULT]
      .concat(get(row), constant(rows), wasm.ADD, get(ROWS), [wasm.GREATER, wasm.BRANCH_IF, 1])
      .concat(...Array.from({ length: rows }, (_, ahead) => oneRow(ahead)))
      .concat(...keys.map((key, part) => advance(FIRST_PART + part * PER_PART, rows * key.BYTES_PER_ELEMENT)))
      .concat(operands.advance(rows), advance(row, rows), [wasm.BRANCH, 0, wasm.END, wasm.END]);

  return wasm.compile({
    parameters: [...Array(firstOperand(keys)).fill(I32), ...operands.parameters],
    results: [I32],
    locals: [...operands.locals, ...locals.map(() => I32)],
    body: operands.prologue().concat(CLEAR_ROOM, advance(free, 1), loop(ROWS_A_STEP), loop(1), get(free)),
  });
}
