import type { Expr } from "../../expression/nodes.ts";
import { allNodes } from "../../expression/traverse.ts";
import type { Typed } from "../../plan/nodes.ts";
import type { DataType } from "../../schema/types.ts";
import { tuning } from "../../settings.ts";
import { classOf, everyNth, isShared, type TypedArray } from "../../vector/arrays.ts";
import type { Batch, Input, Vector } from "../../vector/batch.ts";
import { concatBatches } from "../../vector/concat.ts";
import { THREAD_BYTES } from "../../vector/shared-memory.ts";
import { layoutOf, mapRowArrays, rearranged, structOf } from "../../vector/vectors.ts";
import { stateName } from "../accumulators.ts";
import { Block } from "../block.ts";
import { Code } from "../code.ts";
import type { Accumulator, Fragment, GroupsSink } from "../fragment.ts";
import { type Lanes, MOST_NODES, numberLanes } from "./lanes.ts";
import type { Compiled } from "./module.ts";
import { Operands } from "./operands.ts";
import { firstOperand, type KeyArray, MOST_ADDENDS, PLACES, tallyLoop } from "./tally-loop.ts";
import { thread } from "./vectorize.ts";

const CELLS = (THREAD_BYTES - PLACES * 2) / 8;
const MOST_KEY_PARTS = 8;

/** One column of a key, whose values should lie from `least` to just below `least + span`. */
interface KeyPart {
  readonly values: KeyArray;
  readonly least: number;
  readonly span: number;
}

/** Each column of a key, with its span if that is known, or undefined for one that is not whole numbers. */
function columnsOf(key: Vector): ({ values: KeyArray; span?: number } | undefined)[] {
  if (key.kind === "values" || key.kind === "bytes" || key.nulls) return [undefined];
  if (key.kind === "struct") return [...key.children.values()].flatMap(columnsOf);
  if (key.kind === "dictionary") return [{ values: key.codes, span: key.entries.starts.length }];
  const { values } = key;
  return [values instanceof Int32Array ? { values } : values instanceof Uint8Array ? { values, span: 2 } : undefined];
}

/** The integers share the places that the other parts leave. Each is taken to lie near 0, or else near its first value. */
function partsOf(key: Vector): KeyPart[] | undefined {
  const columns = columnsOf(key);
  if (columns.length === 0 || columns.length > MOST_KEY_PARTS || !columns.every((part) => !!part)) return undefined;
  const left = columns.reduce((places, { span = 1 }) => places / span, PLACES);
  if (left < 1) return undefined;
  const share = Math.floor(left ** (1 / columns.filter(({ span }) => span === undefined).length));
  return columns.map(({ values, span = share }) => {
    const isNearZero = values[0] >= 0 && values[0] < span;
    return { values, span, least: isNearZero ? 0 : (values[0] - (span >> 1)) | 0 };
  });
}

function picked(array: TypedArray, rows: Int32Array): TypedArray {
  const result = new (classOf(array))(rows.length);
  for (let i = 0; i < rows.length; i++) result[i] = array[rows[i]];
  return result;
}

/** What an accumulator takes in, as an expression of the fragment's row. */
interface Addend {
  readonly isCount: boolean;
  readonly value: Expr | undefined;
}

/**
 * Counts and sums a task's rows in WebAssembly, where their keys are few, and are integers or dictionary codes.
 * It adds in the order of the generated loop, so no answer depends on which of the two has run.
 */
export class Tally {
  private readonly type: DataType;
  private readonly key: Typed;
  private readonly addends: readonly Addend[];
  private readonly loops = new Map<string, Compiled>();
  private hasFailed = false;

  constructor(type: DataType, key: Typed, addends: readonly Addend[]) {
    this.type = type;
    this.key = key;
    this.addends = addends;
  }

  /** Whether it would try rows that are laid out like these. */
  suits(input: Input): boolean {
    return !this.hasFailed && !!input.memory && !input.order && this.read(input) !== undefined;
  }

  /** The partial groups, or nothing if the generated loop must find them. */
  run(inputs: readonly Input[]): Batch | undefined {
    const [{ memory }] = inputs;
    if (!this.suits(inputs[0]) || inputs.some((input) => input.memory !== memory)) return undefined;
    const groups = this.groupsOf(concatBatches(inputs, this.type), memory as WebAssembly.Memory);
    // The next task's keys are likely to be like these.
    this.hasFailed = groups === undefined;
    return groups;
  }

  private read(rows: Batch): { keys: Vector; parts: KeyPart[]; addends: (Lanes | undefined)[] } | undefined {
    const keys = rearranged(rows.vector, this.type, this.key.value, this.key.type);
    const parts = keys && partsOf(keys);
    if (!keys || !parts) return undefined;
    const { resolve } = new Block(new Code("tally", ""), rows, this.type);
    const lanes = this.addends.map(({ value }) => value && numberLanes(value, resolve));
    // What has lanes is never absent, so all its rows count.
    if (this.addends.some(({ value }, slot) => value && !lanes[slot])) return undefined;
    return { keys, parts, addends: this.addends.map(({ isCount }, slot) => (isCount ? undefined : lanes[slot])) };
  }

  private groupsOf(rows: Batch, memory: WebAssembly.Memory): Batch | undefined {
    const found = this.read(rows);
    if (found === undefined) return undefined;
    const { keys, parts, addends } = found;
    const operands = new Operands(
      addends.filter((lanes) => lanes !== undefined),
      firstOperand(parts),
    );
    // Batches that were not neighbours have been copied out of the memory.
    if (![...parts, ...operands.columns].every(({ values }) => isShared(values))) return undefined;
    const layout = layoutOf(rows.vector);
    const loop =
      this.loops.get(layout) ??
      tallyLoop(
        parts.map(({ values }) => values),
        addends,
        operands,
      );
    this.loops.set(layout, loop);

    const [room, stride] = [thread.slot * THREAD_BYTES, addends.length + 1];
    // With more groups, the generated loop might have stopped merging them, and would add in another order.
    const mostCells = 1 + stride * Math.floor(Math.min(tuning.batchRows / 16, (CELLS - 1) / stride));
    const free = loop(memory)(
      ...[rows.length, room, PLACES * 2 + mostCells * 8, mostCells],
      ...parts.flatMap(({ values, least, span }) => [values.byteOffset, least, span]),
      ...operands.columns.map(({ values }) => values.byteOffset),
      ...operands.numbers.map(({ value }) => value),
    );
    if (free === 0) return undefined;

    const [length, cells] = [(free - 1) / stride, room + PLACES * 2];
    const firstRows = everyNth(new Int32Array(memory.buffer, cells, free * 2), 2, stride * 2, length);
    const states = addends.map((_, slot): [string, Vector] => [
      stateName(slot),
      { kind: "fixed", values: everyNth(new Float64Array(memory.buffer, cells, free), slot + 2, stride, length) },
    ]);
    return { length, vector: structOf([["key", mapRowArrays(keys, (array) => picked(array, firstRows))], ...states]) };
  }
}

function addendOf({ kind, input }: Accumulator, { inputs }: GroupsSink): Addend | undefined {
  if (kind !== "count" && kind !== "sum") return undefined;
  if (input === undefined) return { isCount: true, value: undefined };
  const name = input.value.kind === "field" && input.value.of.kind === "row" ? input.value.name : undefined;
  const entry = inputs.value.kind === "object" ? inputs.value.entries.find((entry) => entry.name === name) : undefined;
  return name === undefined || entry === undefined ? undefined : { isCount: kind === "count", value: entry.value };
}

/** A tally, if the fragment does nothing but count and sum by key. */
export function tallyOf({ type, steps, sink }: Fragment): Tally | undefined {
  if (steps.length > 0 || sink.kind !== "groups" || !sink.key || sink.merges || sink.carried.length > 0)
    return undefined;
  const addends = sink.accumulators.map((accumulator) => addendOf(accumulator, sink));
  const isSmall = addends.length <= MOST_ADDENDS && allNodes(sink.inputs.value).length < MOST_NODES;
  return isSmall && addends.every((addend) => !!addend) ? new Tally(type, sink.key, addends) : undefined;
}
