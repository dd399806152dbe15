import { isNearMiss, looseName } from "../../../nearest-name.ts";
import { quoted } from "../../bad-row.ts";
import { isPinned, nearMissRemedy } from "../../match-columns.ts";
import type { TextOptions } from "../text/syntax.ts";

/** The objects at one place in a file's rows. */
export interface ObjectSource {
  /** Starts a message. */
  readonly place: string;
  /** Only for the rows themselves, since the `columns` option does not reach further. */
  readonly options?: TextOptions;
  /** The keys of each object, or of each that has `key`, in the whole file or in its first `bytes`. */
  keysBeside(key: string | undefined, bytes?: number): Iterable<readonly string[]>;
}

interface Wanted {
  readonly name: string;
  readonly isRequired: boolean;
}

const HEAD_BYTES = 64 << 10;
const REMEMBERED_KEYS = 4096;

const edgesOf = (name: string): string => `${name.startsWith("_")} ${name.endsWith("_")}`;

/**
 * Which field each key stands for, in one file. A key that is no field's name may be another spelling of one, or a
 * lookalike with a meaning of its own, as `_id` has beside `id`. The file decides, so the answer is the same in every split.
 */
export class KeyBinding {
  readonly #fields: readonly Wanted[];
  readonly #source: ObjectSource;
  readonly #exact: ReadonlyMap<string, number>;
  readonly #loose = new Map<string, number>();
  readonly #known = new Map<string, number>();
  /** The fields that some object is known to have. */
  readonly #present = new Set<number>();
  /** The keys that were never alone, so that no row can have been misread for them. */
  readonly #harmless = new Set<string>();

  constructor(fields: readonly Wanted[], source: ObjectSource) {
    this.#fields = fields;
    this.#source = source;
    this.#exact = new Map(fields.map(({ name }, position) => [name, position]));
    for (const [position, { name }] of fields.entries()) {
      const isOpen = !this.#loose.has(looseName(name)) && !isPinned(name, source.options ?? {});
      this.#loose.set(looseName(name), isOpen ? position : -1);
    }
  }

  /** The position of the field that `key` stands for, or -1. It throws if a field that no object has was meant by it. */
  positionOf(key: string): number {
    let position = this.#exact.get(key) ?? this.#known.get(key);
    if (position !== undefined) return position;
    position = this.#loose.get(looseName(key)) ?? -1;
    if (position >= 0 && this.#isLookalike(key, this.#fields[position].name)) position = -1;
    else if (position < 0 && this.#known.size < REMEMBERED_KEYS) this.#checkNearMisses(key);
    if (this.#known.size < REMEMBERED_KEYS || this.#loose.has(looseName(key))) this.#known.set(key, position);
    return position;
  }

  /** For a `key` that was taken for a field, and now turns up beside the field's own name. */
  checkBeside(key: string, position: number): void {
    const { name } = this.#fields[position];
    if (this.#harmless.has(key)) return;
    if (!this.#some(key, (keys) => !keys.includes(name)) || !this.#some(key, (keys) => keys.includes(name))) {
      this.#harmless.add(key);
      return;
    }
    const remedy = this.#source.options
      ? `Set the columns option to { ${quoted(name)}: ${quoted(name)} }, or declare`
      : "Declare";
    throw new Error(
      `${this.#source.place}: some objects have both ${quoted(name)} and ${quoted(key)}, and others only ${quoted(key)}, ` +
        `which may not stand for ${quoted(name)}. ${remedy} both as fields.`,
    );
  }

  /** A file whose head lacks the field's own name is not searched further, since most spell it in one other way. */
  #isLookalike(key: string, name: string): boolean {
    if (!this.#some(name, () => true, HEAD_BYTES)) return false;
    return edgesOf(key) !== edgesOf(name) || this.#some(key, (keys) => keys.includes(name));
  }

  #checkNearMisses(key: string): void {
    const { place, options } = this.#source;
    for (const [position, { name, isRequired }] of this.#fields.entries()) {
      if (isRequired || this.#present.has(position) || isPinned(name, options ?? {}) || !isNearMiss(name, key))
        continue;
      if (this.#some(undefined, (keys) => keys.some((other) => looseName(other) === looseName(name))))
        this.#present.add(position);
      // A split that starts at a wrong guess can come across keys from another place.
      else if (this.#some(key, () => true)) {
        const remedy = options
          ? nearMissRemedy(name, key)
          : `Did you mean ${quoted(key)}? If not, declare that as a field too.`;
        throw new Error(`${place}: no object has the key ${quoted(name)}. ${remedy}`);
      }
    }
  }

  #some(key: string | undefined, test: (keys: readonly string[]) => boolean, bytes?: number): boolean {
    for (const keys of this.#source.keysBeside(key, bytes)) if (test(keys)) return true;
    return false;
  }
}

export const MISSING_KEY = {
  found: "no such key",
  remedy:
    "If it may be missing, declare the field as optional (name?: T) or add | null to its type. For another key, use the columns option.",
};

export const RIVAL_KEYS = {
  found: "several keys that differ only in case, spaces or underscores",
  remedy: "Give the field the exact name of one.",
};
