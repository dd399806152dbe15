import type { Lanes } from "./lanes.ts";
import { type Bytes, constant, END, F64, get, I32, moduleBytes, offset, set, simd } from "./module.ts";

type ColumnLanes = Lanes & { kind: "column" };

/** Takes where to write, the number of rows, the address of each column's first row, and then the numbers. */
type Run = (...args: number[]) => void;

const ROWS_A_STEP = 8;
const [OUT, COUNT] = [0, 1];
const [ADD, OR, SHIFT_LEFT, GREATER, LOOP, BRANCH_IF, STORE_BYTE, NO_RESULT] = [
  0x6a, 0x72, 0x74, 0x4a, 0x03, 0x0d, 0x3a, 0x40,
];
const [LOAD, STORE, SPLAT, LOAD_HALF, FROM_FLOATS, BITMASK, FROM_INTEGERS] = [
  0, 0x0b, 0x14, 0x5d, 0x5f, 0xc4, 0xfe,
].map(simd);

const MOST_CACHED = 256;

/** By their bytes. Numbers are parameters, so a captured value that changes needs no new module. */
const modules = new Map<string, { module: WebAssembly.Module; instances: WeakMap<object, Run> }>();

function leaves(lanes: Lanes): Lanes[] {
  return lanes.kind === "operation" ? lanes.operands.flatMap(leaves) : [lanes];
}

/** A step can be 64 bytes, which `constant` cannot add but can take away. */
const advance = (local: number, by: number): Bytes =>
  by < 0
    ? [...get(local), ...constant(by), ADD, ...set(local)]
    : [...get(local), ...constant(-by), ADD + 1, ...set(local)];

/** A loop that writes a bit for each row of a test, or a double for each row of a number. It runs to a multiple of 8 rows. */
export class Kernel {
  readonly columns: readonly ColumnLanes[];
  readonly numbers: readonly (Lanes & { kind: "number" })[];
  private readonly compiled: { module: WebAssembly.Module; instances: WeakMap<object, Run> };

  constructor(lanes: Lanes, isTest: boolean) {
    const all = leaves(lanes);
    const columns = all.filter((leaf) => leaf.kind === "column");
    this.columns = [...new Map(columns.map((leaf) => [leaf.column, leaf])).values()];
    this.numbers = all.filter((leaf) => leaf.kind === "number");
    const bytes = this.assemble(lanes, isTest);
    const key = bytes.join();
    if (modules.size > MOST_CACHED) modules.clear();
    this.compiled = modules.get(key) ?? { module: new WebAssembly.Module(bytes), instances: new WeakMap() };
    modules.set(key, this.compiled);
  }

  /** The loop, over a table's memory. */
  in(memory: object): Run {
    const { module, instances } = this.compiled;
    let run = instances.get(memory);
    if (run === undefined) {
      ({ run } = new WebAssembly.Instance(module, { env: { memory } }).exports as { run: Run });
      instances.set(memory, run);
    }
    return run;
  }

  private assemble(lanes: Lanes, isTest: boolean): Uint8Array {
    const { columns, numbers } = this;
    const firstColumn = COUNT + 1;
    const firstNumber = firstColumn + columns.length;
    const firstSplat = firstNumber + numbers.length;
    const pair = (part: Lanes, row: number): Bytes => {
      if (part.kind === "operation") return [...part.operands.flatMap((operand) => pair(operand, row)), ...part.code];
      if (part.kind === "number") return get(firstSplat + numbers.indexOf(part));
      const address = get(firstColumn + columns.findIndex(({ column }) => column === part.column));
      if (part.values instanceof Float64Array) return [...address, ...LOAD, ...offset(row * 8)];
      const widen = part.values instanceof Int32Array ? FROM_INTEGERS : FROM_FLOATS;
      return [...address, ...LOAD_HALF, ...offset(row * 4), ...widen];
    };
    const rows = [0, 2, 4, 6];
    const bits = (row: number): Bytes => [
      ...pair(lanes, row),
      ...BITMASK,
      ...(row > 0 ? [...constant(row), SHIFT_LEFT, OR] : []),
    ];
    const step = isTest
      ? [...get(OUT), ...rows.flatMap(bits), STORE_BYTE, ...offset(0)]
      : rows.flatMap((row) => [...get(OUT), ...pair(lanes, row), ...STORE, ...offset(row * 8)]);
    return moduleBytes([I32, I32, ...columns.map(() => I32), ...numbers.map(() => F64)], numbers.length, [
      ...numbers.flatMap((_, index) => [...get(firstNumber + index), ...SPLAT, ...set(firstSplat + index)]),
      ...[LOOP, NO_RESULT, ...step],
      ...advance(OUT, isTest ? 1 : ROWS_A_STEP * 8),
      ...columns.flatMap(({ values }, index) => advance(firstColumn + index, ROWS_A_STEP * values.BYTES_PER_ELEMENT)),
      ...advance(COUNT, -ROWS_A_STEP),
      ...[...get(COUNT), ...constant(0), GREATER, BRANCH_IF, 0, END],
    ]);
  }
}
