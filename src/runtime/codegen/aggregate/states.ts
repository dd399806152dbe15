import { DOUBLE } from "../../schema/build.ts";
import type { Vector } from "../../vector/batch.ts";
import type { Workspace } from "../../vector/buffers.ts";
import type { Code } from "../code.ts";
import { type Slot, stateName } from "./accumulators.ts";

const isNumeric = (slot: Slot): boolean => slot.type === DOUBLE;

function copyEveryNth(source: Float64Array, start: number, stride: number, target: Float64Array): void {
  for (let i = 0; i < target.length; i++) target[i] = source[start + i * stride];
}

/** The states of groups. A group's numbers lie side by side, so that a row touches one line of the cache. */
export class States {
  size = 0;
  numbers = new Float64Array(0);
  private readonly slots: readonly Slot[];
  private readonly stride: number;
  /** By slot: its place among a group's numbers, or its values by group. */
  private readonly places: readonly (number | unknown[])[];
  private readonly workspace: Workspace;
  private spare = new Float64Array(0);

  constructor(slots: readonly Slot[], workspace: Workspace) {
    let stride = 0;
    this.slots = slots;
    this.places = slots.map((slot) => (isNumeric(slot) ? stride++ : []));
    this.stride = stride;
    this.workspace = workspace;
  }

  get areNumbers(): boolean {
    return this.stride === this.slots.length;
  }

  add(count: number): void {
    if (count === 0) return;
    const { stride, size } = this;
    this.size += count;
    const numbers = this.workspace.atLeast(this.numbers, this.size * stride, size * stride);
    this.numbers = numbers.fill(0, size * stride, this.size * stride);
    for (const [index, { initial }] of this.slots.entries()) {
      const place = this.places[index];
      for (let group = size; initial !== 0 && group < this.size; group++) {
        if (typeof place === "number") numbers[group * stride + place] = initial as number;
        else place.push((initial as () => unknown)());
      }
    }
  }

  clear(): void {
    this.size = 0;
    for (const place of this.places) if (typeof place !== "number") place.length = 0;
  }

  /** Each slot of some groups, as a column that is valid until the next call. */
  columns(first: number, length: number): [string, Vector][] {
    const { stride } = this;
    this.spare = this.workspace.atLeast(this.spare, length * stride, 0);
    return this.places.map((place, index) => {
      if (typeof place !== "number")
        return [stateName(index), { kind: "values", values: place.slice(first, first + length) }];
      const values = this.spare.subarray(place * length, (place + 1) * length);
      copyEveryNth(this.numbers, first * stride + place, stride, values);
      return [stateName(index), { kind: "fixed", values }];
    });
  }

  /** The code of each slot of a group. */
  ofGroup(code: Code, group: string): string[] {
    const numbers = (): string => code.hoist(`${code.value(this, "states")}.numbers`, "numbers");
    return this.places.map((place) =>
      typeof place === "number"
        ? `${numbers()}[Math.imul(${group}, ${this.stride}) + ${place} | 0]`
        : `${code.value(place, "objects")}[${group}]`,
    );
  }

  /** The same of the only group, whose numbers stay in variables while a loop runs. */
  inVariables(code: Code): string[] {
    return this.ofGroup(code, "0").map((stored, index) => {
      if (typeof this.places[index] !== "number") return stored;
      const name = code.name("total");
      code.prologue.push(`let ${name} = ${stored};`);
      code.epilogue.push(`${stored} = ${name};`);
      return name;
    });
  }
}
