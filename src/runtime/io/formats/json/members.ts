import type { Field } from "../../../schema/types.ts";
import { CLOSE_BRACE, CLOSE_BRACKET, COMMA, OPEN_BRACE, OPEN_BRACKET } from "../text/ascii.ts";
import { expectation } from "../text/mismatch.ts";
import type { Fault } from "../text/syntax.ts";
import { type KeyBinding, MISSING_KEY, RIVAL_KEYS } from "./names.ts";
import { type Meaning, type Skipper, skipSpace } from "./skipper.ts";

/** Why a row of valid JSON does not have the declared columns. */
export type Misfit = Omit<Fault, "row" | "at" | "text">;

interface Part {
  /** Undefined in an array. */
  readonly name: string | undefined;
  readonly start: number;
  readonly end: number;
}

/** The members or items of the valid container at `from`. */
export function* partsOf(skipper: Skipper, from: number): Generator<Part> {
  const { bytes, kernels } = skipper;
  const isObject = bytes[from] === OPEN_BRACE;
  for (let at = skipSpace(bytes, from + 1); bytes[at] !== CLOSE_BRACE && bytes[at] !== CLOSE_BRACKET; ) {
    const start = isObject ? kernels.key(at) : at;
    const end = kernels.value(start, 1);
    yield { name: isObject ? skipper.nameAt(at) : undefined, start, end };
    at = skipSpace(bytes, end);
    if (bytes[at] === COMMA) at = skipSpace(bytes, at + 1);
  }
}

/** How a row's members bind to the declared columns. */
export class Members {
  readonly width: number;
  readonly requiredCount: number;
  readonly #fields: readonly Field[];
  readonly #keys: KeyBinding;
  readonly #isTuple: boolean;

  constructor(fields: readonly Field[], keys: KeyBinding) {
    this.width = fields.length;
    this.requiredCount = fields.filter(({ type }) => !type.absent).length;
    this.#fields = fields;
    this.#keys = keys;
    this.#isTuple = fields.length > 0 && fields.every(({ name }, index) => name === `_${index + 1}`);
  }

  readonly meaningOf = (name: string): Meaning => {
    const column = this.#keys.positionOf(name);
    return { column, isRequired: column >= 0 && !this.#fields[column].type.absent };
  };

  /** For a valid row that the kernel left: writes each cell's start and end from `base` on, or two zeros. */
  place(skipper: Skipper, from: number, base: number): Misfit | undefined {
    const { bytes, marks } = skipper;
    if (bytes[from] !== (this.#isTuple && bytes[from] === OPEN_BRACKET ? OPEN_BRACKET : OPEN_BRACE))
      return { expected: "an object" };
    marks.fill(0, base, base + 2 * this.width);
    const chosen: string[] = [];
    const rivalled = new Set<number>();
    let index = 0;
    for (const { name = `_${index + 1}`, start, end } of partsOf(skipper, from)) {
      const column = this.#keys.positionOf(name);
      if (index++ === this.width && bytes[from] === OPEN_BRACKET)
        return { expected: `an array of ${this.width} items` };
      if (column < 0) continue;
      // An exact name beats a loose one, and of equal names the last counts.
      const exact = this.#fields[column].name;
      const other = chosen[column] ?? name;
      if ((other === exact) !== (name === exact)) this.#keys.checkBeside(name === exact ? other : name, column);
      if (other === exact && name !== exact) continue;
      if (name === exact) rivalled.delete(column);
      else if (chosen[column] !== undefined && chosen[column] !== name) rivalled.add(column);
      chosen[column] = name;
      marks[base + 2 * column] = start;
      marks[base + 2 * column + 1] = end;
    }
    for (const column of rivalled) return { column: this.#fields[column].name, expected: "one key", ...RIVAL_KEYS };
    const missing = this.#fields.find(({ type }, column) => chosen[column] === undefined && !type.absent);
    return missing && { column: missing.name, expected: expectation(missing.type), ...MISSING_KEY };
  }
}
