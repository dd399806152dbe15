// An aggregate over a frame of rows, by the same accumulators that `agg` uses.
import { RowBuffer, rowDecoder } from "../../encoder/buffer.ts";
import type { Expr } from "../../expression/nodes.ts";
import { hasClosure } from "../../expression/traverse.ts";
import type { WindowFrame } from "../../plan/nodes.ts";
import { DOUBLE, isNumber } from "../../schema/build.ts";
import type { DataType } from "../../schema/types.ts";
import { use } from "../../usage.ts";
import { fixedArrayOf } from "../../vector/arrays.ts";
import type { FixedVector, Vector } from "../../vector/batch.ts";
import { rulesOf, type Slot, slotsOf, stateName } from "../aggregate/accumulators.ts";
import { emit, evaluate } from "../expressions.ts";
import type { Accumulator } from "../fragment.ts";
import { Scope } from "../scope.ts";
import { absence, held, partsOf } from "../values.ts";
import { type Filling, GroupCode, type SortedGroups } from "./rows.ts";

export interface FramedAggregate {
  readonly frame: WindowFrame;
  readonly accumulators: readonly Accumulator[];
  /** Over a row of the accumulators' slots. */
  readonly result: Expr;
  readonly type: DataType;
}

/** The code of each slot of the accumulators. */
type State = readonly string[];

const isPrimitive = (type: DataType): boolean =>
  isNumber(type) || ["string", "bigint", "boolean", "void"].includes(type.kind);

/** Whether merging its state into another leaves it as it was, and shares nothing that will change. */
function mergesSafely(accumulator: Accumulator): boolean {
  if (accumulator.kind === "aggregator" || accumulator.kind === "reduce") return false;
  return slotsOf(accumulator).every(({ initial }) => typeof initial === "number" || !(initial() instanceof Object));
}

function copierOf(type: DataType): (value: unknown) => unknown {
  const [buffer, decode] = [new RowBuffer(type), rowDecoder(type)];
  return (value) => {
    buffer.clear();
    const end = buffer.append(value);
    return decode(buffer.bytes(), 0, end);
  };
}

class FrameWriter extends GroupCode {
  readonly vector: Vector;
  private readonly aggregate: FramedAggregate;
  private readonly slots: readonly Slot[];

  constructor(groups: SortedGroups, aggregate: FramedAggregate) {
    super("frames", groups);
    const [{ type, accumulators }, { length }] = [aggregate, groups.order];
    const Values = isNumber(type) && fixedArrayOf(type);
    this.aggregate = aggregate;
    this.slots = accumulators.flatMap(slotsOf);
    this.vector = Values
      ? { kind: "fixed", values: new Values(length), ...(type.absent && { nulls: new Uint8Array(length) }) }
      : { kind: "values", values: new Array(length).fill(null) };
  }

  /** Declares a state, which starts empty or as a copy of `from`. */
  state(from: State = this.empty()): State {
    return from.map((value) => {
      const name = this.code.name("state");
      this.code.line(`let ${name} = ${value};`);
      return name;
    });
  }

  empty(): State {
    return this.slots.map(({ initial }) =>
      typeof initial === "number" ? `${initial}` : `${this.code.value(initial)}()`,
    );
  }

  assign(state: State, from: State): void {
    this.code.line(state.map((slot, index) => `${slot} = ${from[index]};`).join(" "));
  }

  /** Room for `count` states, and the way to one of them. */
  states(count: number): (index: string) => State {
    const arrays = this.slots.map(({ type }) =>
      this.code.value(type === DOUBLE ? new Float64Array(count) : new Array(count).fill(null), "states"),
    );
    return (index) => arrays.map((array) => `${array}[${index}]`);
  }

  update(state: State, place: string): void {
    const [{ code }, scope] = [this, this.scope(place)];
    this.eachAccumulator((accumulator, from, to) => {
      const rules = rulesOf(accumulator);
      const input = accumulator.input ? evaluate(accumulator.input.value, scope) : held("1", DOUBLE);
      const update = (): void => code.line(rules.update(state.slice(from, to), input, scope, accumulator));
      const absent = !rules.seesAbsent && absence(code, input);
      if (absent) code.block(`if (!(${absent}))`, update);
      else update();
    });
  }

  merge(state: State, later: State): void {
    const values = later.map((slot, index) => held(slot, this.slots[index].type));
    const scope = new Scope(this.code, partsOf([]));
    this.eachAccumulator((accumulator, from, to) =>
      this.code.line(rulesOf(accumulator).merge(state.slice(from, to), values.slice(from, to), scope, accumulator)),
    );
  }

  /** Names the aggregate's value. If the state `goesOn`, the value shares no object with it, and no closure changes it. */
  result(state: State, goesOn = false): string {
    const { code } = this;
    const { result, type, accumulators } = this.aggregate;
    const mayChange = goesOn && !accumulators.every(mergesSafely);
    const copied = (value: string, of: DataType): string =>
      mayChange && !isPrimitive(of) ? code.constant(`${code.value(copierOf(of), "copy")}(${value})`) : value;
    // Nothing has checked an aggregator's buffer, so its type is left unknown.
    const isChecked = accumulators.every(({ kind }) => kind !== "aggregator");
    const slots = this.slots.map(({ type: of }, index) => {
      const slot = hasClosure(result) ? copied(state[index], of) : state[index];
      return [stateName(index), held(slot, isChecked || of === DOUBLE ? of : undefined)] as const;
    });
    return copied(code.constant(emit(result, new Scope(code, partsOf(slots)))), type);
  }

  give(value: string, place: string): void {
    const { code } = this;
    const { values, nulls } = this.vector as FixedVector;
    const stored = `${code.value(values, "results")}[${this.position(place)}] = ${value};`;
    const flag = nulls && `${code.value(nulls, "nulls")}[${this.position(place)}] = 1;`;
    code.line(flag ? `if (${value} == null) ${flag} else ${stored}` : stored);
  }

  private eachAccumulator(write: (accumulator: Accumulator, from: number, to: number) => void): void {
    let from = 0;
    for (const accumulator of this.aggregate.accumulators) {
      const to = from + slotsOf(accumulator).length;
      write(accumulator, from, to);
      from = to;
    }
  }
}

const EACH_ROW = "for (let place = first; place < end; place++)";

function writeWhole(writer: FrameWriter): void {
  const state = writer.state();
  writer.code.block(EACH_ROW, () => writer.update(state, "place"));
  const result = writer.result(state);
  writer.code.block(EACH_ROW, () => writer.give(result, "place"));
}

function writeRunning(writer: FrameWriter): void {
  const state = writer.state();
  writer.code.block(EACH_ROW, () => {
    writer.update(state, "place");
    writer.give(writer.result(state, true), "place");
  });
}

/** Folds each frame from its start, for states such as lists, which would cost as much to copy. */
function writeRefolding(writer: FrameWriter, advance: string): void {
  const { code } = writer;
  code.block(EACH_ROW, () => {
    code.line(advance);
    const state = writer.state();
    code.block("for (let member = start; member <= place; member++)", () => writer.update(state, "member"));
    writer.give(writer.result(state), "place");
  });
}

/**
 * A queue of two stacks. The frame is cut at `middle`: each row before it has the state of the rows from there to the
 * cut, and the rows after it have one state. Nothing is ever subtracted, so a row that has left leaves no trace, and each
 * row is taken in twice however long the frame is.
 */
function writeSliding(writer: FrameWriter, advance: string, longest: number): void {
  const { code } = writer;
  const suffixes = writer.states(longest);
  const recent = writer.state();
  use("sliding frame");
  code.line("let middle = first;");
  code.block(EACH_ROW, () => {
    code.line(advance);
    code.block("if (start < middle)", () => writer.update(recent, "place"));
    code.block("else", () => {
      writer.assign(recent, writer.empty());
      const later = writer.state();
      code.block("for (let member = place; member >= start; member--)", () => {
        const own = writer.state();
        writer.update(own, "member");
        writer.merge(own, later);
        writer.assign(later, own);
        writer.assign(suffixes("place - member"), own);
      });
      code.line("middle = place + 1;");
    });
    const state = writer.state(suffixes("middle - 1 - start"));
    writer.merge(state, recent);
    writer.give(writer.result(state), "place");
  });
}

/** Moves `start` past the rows that are a span or more away. Rows with no time are only in one another's frames. */
function advanceInTime(writer: FrameWriter, { values, nulls }: FixedVector, milliseconds: number): string {
  const { code } = writer;
  const at = (array: unknown, place: string): string => `${code.value(array, "times")}[${writer.position(place)}]`;
  const isFar = `!(Math.abs(${at(values, "place")} - ${at(values, "start")}) < ${code.value(milliseconds, "span")})`;
  const [own, other] = nulls ? [at(nulls, "place"), at(nulls, "start")] : [];
  return `while (start < place && (${nulls ? `${own} !== ${other} || ${own} === 0 && ` : ""}${isFar})) start++;`;
}

function longestGroup({ bounds }: SortedGroups): number {
  return bounds.reduce((longest, end, group) => Math.max(longest, end - (bounds[group - 1] ?? 0)), 0);
}

/** `times` is the first sort key, which is in milliseconds where the frame is a span of time. */
export function framing(groups: SortedGroups, aggregate: FramedAggregate, times: Vector | undefined): Filling {
  const { frame, accumulators } = aggregate;
  const writer = new FrameWriter(groups, aggregate);
  if (frame.kind === "group") writeWhole(writer);
  else if (frame.kind === "running") writeRunning(writer);
  else {
    const isCounted = frame.kind === "rows";
    const advance = isCounted
      ? `if (place - start >= ${writer.code.value(frame.count, "count")}) start++;`
      : advanceInTime(writer, times as FixedVector, frame.milliseconds);
    writer.code.line("let start = first;");
    if (!accumulators.every(mergesSafely)) writeRefolding(writer, advance);
    else writeSliding(writer, advance, Math.min(longestGroup(groups), isCounted ? frame.count : Infinity));
  }
  return { vector: writer.vector, fill: writer.compile() };
}
