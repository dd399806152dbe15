import { field, ROW } from "../expression/build.ts";
import { canThrow } from "../expression/typing.ts";
import type { Typed } from "../plan/nodes.ts";
import { DOUBLE, structType } from "../schema/build.ts";
import type { StructType } from "../schema/types.ts";
import { tuning } from "../settings.ts";
import { everyNth, resized, roomFor } from "../vector/arrays.ts";
import type { Batch, StructVector, Vector } from "../vector/batch.ts";
import { type KeyTable, keyTableSize } from "../vector/keys/key-table.ts";
import { OBJECT_BYTES, structOf, vectorSize } from "../vector/vectors.ts";
import { rulesOf, type Slot, slotsOf, stateName } from "./accumulators.ts";
import type { Block } from "./block.ts";
import type { Code } from "./code.ts";
import { evaluate } from "./expressions.ts";
import type { GroupsSink } from "./fragment.ts";
import { type KeyMethod, keyId } from "./keys.ts";
import { writePrefetch } from "./peek.ts";
import { Scope } from "./scope.ts";
import type { Sink } from "./sinks.ts";
import { absence, held, partsOf, read, type Value } from "./values.ts";
import { writeRow } from "./write.ts";

const NEARLY_ALL = 0.99;

const isNumeric = (slot: Slot): boolean => slot.type === DOUBLE;

/** The type of what a group takes from its first row. */
function firstType({ key, carried }: GroupsSink): StructType {
  return structType([
    ...(key ? [{ name: "key", type: key.type }] : []),
    ...carried.map(({ name, type }) => ({ name, type })),
  ]);
}

/** The type of the rows that the sink gives. */
export function groupType(spec: GroupsSink): StructType {
  const states = spec.accumulators.flatMap(slotsOf).map(({ type }, index) => ({ name: stateName(index), type }));
  return structType([...firstType(spec).fields, ...states]);
}

/** A hash aggregate: the groups so far, and the code that adds a row to them. */
export class Groups implements Sink {
  size = 0;
  /** The numeric slots, group by group. */
  numbers = new Float64Array(0);
  /** Once this is set, rows with new keys go here, decoded. */
  overflow: unknown[] | undefined;
  private readonly spec: GroupsSink;
  private readonly slots: readonly Slot[];
  private readonly stride: number;
  /** By slot, the values of those that are not numeric. */
  private readonly objects: unknown[][];
  private readonly keys: KeyTable = [];
  /** The keys and carried values of the groups from `taken` on. */
  private readonly firsts: Batch[] = [];
  private taken = 0;
  private rowsSeen = 0;
  private hasGivenUp = false;
  private measured = { batches: 0, bytes: 0 };

  constructor(spec: GroupsSink) {
    this.spec = spec;
    this.slots = spec.accumulators.flatMap(slotsOf);
    this.stride = this.slots.filter(isNumeric).length;
    this.objects = this.slots.map(() => []);
  }

  get byteSize(): number {
    const { measured, firsts } = this;
    for (const { vector, length } of firsts.slice(measured.batches)) measured.bytes += vectorSize(vector, length);
    measured.batches = firsts.length;
    const objects = (this.slots.length - this.stride) * this.size * OBJECT_BYTES * 2;
    return keyTableSize(this.keys) + this.size * this.stride * 8 + measured.bytes + objects;
  }

  /** Makes room for one more group. */
  add(): Float64Array {
    const needed = ++this.size * this.stride;
    if (needed > this.numbers.length) this.numbers = resized(this.numbers, roomFor(needed));
    return this.numbers;
  }

  /** Counts a block's rows, and says whether those before it had keys so different that look-ups no longer pay. */
  givesUpBefore(rows: number): boolean {
    this.hasGivenUp ||= this.rowsSeen >= tuning.batchRows / 8 && this.size > this.rowsSeen * NEARLY_ALL;
    this.rowsSeen += rows;
    return this.hasGivenUp;
  }

  reset(): void {
    [this.rowsSeen, this.hasGivenUp] = [0, false];
    this.numbers.fill(0, 0, this.size * this.stride);
    for (const index of this.keys) index.clear();
    for (const values of this.objects) values.length = 0;
    this.firsts.length = this.size = this.taken = 0;
  }

  /** The groups that have appeared since the last call, with their states as they are now. */
  take(): Batch[] {
    if (!this.spec.key && this.size > this.taken) this.firsts.push({ length: 1, vector: structOf([]) });
    this.measured = { batches: 0, bytes: 0 };
    return this.firsts.splice(0).map(({ length, vector }) => {
      const from = this.taken;
      this.taken += length;
      let numeric = 0;
      const states = this.slots.map((slot, index): [string, Vector] => [
        stateName(index),
        isNumeric(slot)
          ? { kind: "fixed", values: everyNth(this.numbers, from * this.stride + numeric++, this.stride, length) }
          : { kind: "values", values: this.objects[index].slice(from, from + length) },
      ]);
      return {
        length,
        vector: structOf([...(vector as StructVector).children, ...states]),
        isUnmerged: this.hasGivenUp,
      };
    });
  }

  write(scope: Scope): void {
    const { code } = scope;
    if (this.spec.key === undefined) this.writeUpdates(scope, this.writeOnlyGroup(code));
    else if (this.overflow) {
      const group = code.constant(this.idOf(this.keyOf(scope), code, "find"), "group");
      code.line(`if (${group} < 0) ${code.value(this, "groups")}.overflow.push(${read(code, scope.row, true)});`);
      code.block("else", () => this.writeUpdates(scope, this.groupState(code, group)));
    } else this.writeUpdates(scope, this.groupState(code, this.writeLookUp(scope)));
  }

  /** Finds all the groups first, and then updates them, so that neither pass waits for the other's memory. */
  writePasses(block: Block): boolean {
    const { code } = block;
    const { key, carried, inputs, accumulators, merges } = this.spec;
    if (key === undefined) {
      const onlyCounts = !merges && accumulators.every(({ kind, input }) => kind === "count" && !input);
      if (!onlyCounts || canThrow(inputs.value, { row: block.type })) return false;
      for (const total of this.writeOnlyGroup(code)) code.line(`${total} += count;`);
      return true;
    }
    if (this.overflow || [key, ...carried].some(({ value }) => canThrow(value, { row: block.type }))) return false;
    const update = (scope: Scope, group: string): void => this.writeUpdates(scope, this.groupState(code, group));
    const isArithmetic = !merges && this.stride > 0 && this.stride === this.slots.length;
    const lookUp = (): void => {
      writePrefetch(block, key.value, this.keys);
      block.lookUp(
        (scope) => this.idOf(this.keyOf(scope), code, "peek"),
        (scope) => this.writeLookUp(scope),
        isArithmetic ? update : undefined,
      );
    };
    if (this.spec.mayGiveUp) {
      block.pickNow();
      // Each branch has its own output, and those are taken in the order in which they are written.
      code.block(`if (!${code.value(this, "groups")}.givesUpBefore(count))`, lookUp);
      code.block("else", () => block.eachRow((scope) => code.line(`ids[k] = ${this.writeLookUp(scope, false)};`)));
    } else lookUp();
    if (accumulators.length === 0) return true;
    block.eachRow((scope) => update(scope, code.constant("ids[k]", "group")));
    return true;
  }

  private keyOf(scope: Scope): Value {
    const { value, type } = this.spec.key as Typed;
    return evaluate(value, scope, type);
  }

  private idOf(key: Value, code: Code, method: KeyMethod): string {
    return keyId(code, key, (this.spec.key as Typed).type, this.keys, method);
  }

  /** Writes the statements that find the row's group or start it, and gives the name of its number. */
  private writeLookUp(scope: Scope, mayExist = true): string {
    const { code } = scope;
    const key = this.keyOf(scope);
    const carried = this.spec.carried.map(({ name, value, type }) => [name, evaluate(value, scope, type)] as const);
    const [self, group] = [
      code.value(this, "groups"),
      code.constant(mayExist ? this.idOf(key, code, "add") : `${code.value(this)}.size`, "group"),
    ];
    code.block(`if (${group} === ${self}.size)`, () => {
      writeRow(code, partsOf([["key", key], ...carried]), firstType(this.spec), this.firsts);
      code.line(
        [`${this.numbersIn(code)} = ${self}.add();`, ...this.initializers(this.groupState(code, group))].join(" "),
      );
    });
    return group;
  }

  private numbersIn(code: Code): string {
    return code.hoist(`${code.value(this, "groups")}.numbers`, "numbers", "let");
  }

  private groupState(code: Code, group: string): string[] {
    return this.stateOf(
      code,
      group,
      (offset) => `${this.numbersIn(code)}[Math.imul(${group}, ${this.stride}) + ${offset} | 0]`,
    );
  }

  private stateOf(code: Code, group: string, numberAt: (offset: number) => string): string[] {
    let offset = 0;
    return this.slots.map((slot, index) =>
      isNumeric(slot) ? numberAt(offset++) : `${code.value(this.objects[index], "states")}[${group}]`,
    );
  }

  private initializers(state: readonly string[]): string[] {
    return this.slots.flatMap(({ initial }, index) => (initial === "0" ? [] : `${state[index]} = ${initial};`));
  }

  /** With no key, the numbers stay in variables while the loop runs. */
  private writeOnlyGroup(code: Code): string[] {
    const self = code.value(this, "groups");
    const stored = this.stateOf(code, "0", (offset) => `${self}.numbers[${offset}]`);
    code.prologue.push(`if (${self}.size === 0) { ${[`${self}.add();`, ...this.initializers(stored)].join(" ")} }`);
    return stored.map((place, index) => {
      if (!isNumeric(this.slots[index])) return place;
      const name = code.name("total");
      code.prologue.push(`let ${name} = ${place};`);
      code.epilogue.push(`${place} = ${name};`);
      return name;
    });
  }

  private writeUpdates(scope: Scope, state: readonly string[]): void {
    const { code } = scope;
    const { accumulators, merges } = this.spec;
    const given = merges ? scope : new Scope(code, evaluate(this.spec.inputs.value, scope, this.spec.inputs.type));
    const inputs = merges
      ? this.slots.map((_, index) => evaluate(field(ROW, stateName(index)), given))
      : accumulators.map(({ input }) => (input ? evaluate(input.value, given) : held("1", DOUBLE)));
    let end = 0;
    for (const [index, accumulator] of accumulators.entries()) {
      const rules = rulesOf(accumulator);
      const start = end;
      end += slotsOf(accumulator).length;
      const own = state.slice(start, end);
      if (merges) {
        code.line(rules.merge(own, inputs.slice(start, end), scope, accumulator));
        continue;
      }
      const update = (): void => code.line(rules.update(own, inputs[index], scope, accumulator));
      const absent = !rules.seesAbsent && absence(code, inputs[index]);
      if (absent) code.block(`if (!(${absent}))`, update);
      else update();
    }
  }
}
