import { memberFor, SORTS, type Sort, sortOf } from "../../schema/mixed.ts";
import type { DataType, MixedType, StructType } from "../../schema/types.ts";
import { resized, viewOf } from "../arrays.ts";
import { compareRange, writeText } from "../text.ts";

const END = 0;
const ABSENT = 1;
const NUMBER = 2;
const BIGINT = 3;
const TEXT = 4;
const LIST = 5;

type Fields = Record<string, unknown>;

/**
 * Writes any value as bytes that are equal when the values are equal as keys, and that order as the values sort.
 * No key is a prefix of another, so keys can be joined end to end. The bytes last until the next call.
 */
export class KeyBytes {
  bytes = new Uint8Array(64);
  view = viewOf(this.bytes);
  end = 0;

  /** Returns where the bytes end. The type, where it is known, tells a record from a struct. */
  of(value: unknown, type?: DataType): number {
    this.end = 0;
    this.append(value, type);
    return this.end;
  }

  /** A string as a column holds it, so that the two can meet in one index. */
  ofText(text: string): number {
    this.end = 0;
    this.reserve(text.length * 3);
    return writeText(text, this.view, 0);
  }

  ofBinary(bytes: Uint8Array): number {
    this.end = 0;
    this.reserve(bytes.length);
    this.bytes.set(bytes);
    return bytes.length;
  }

  copy(): Uint8Array {
    return this.bytes.slice(0, this.end);
  }

  append(value: unknown, type?: DataType): void {
    if (value === null || value === undefined) this.byte(ABSENT);
    else if (type?.kind === "reference") this.append(value, type.target());
    else if (type?.kind === "mixed") this.member(value, type);
    else if (typeof value === "string") this.text(value);
    else if (typeof value === "bigint") this.bigint(value);
    else if (typeof value !== "object" || value instanceof Date) this.number(NUMBER, Number(value));
    else this.object(value, type);
  }

  /** The sort comes first, or `true` would be 1, and `[]` would be `{}`. */
  private member(value: unknown, type: MixedType): void {
    this.byte(NUMBER + SORTS.indexOf(sortOf(value) as Sort));
    this.append(value, memberFor(type, value));
  }

  private object(value: object, type: DataType | undefined): void {
    this.byte(LIST);
    const element = type?.kind === "array" ? type.element : undefined;
    if (type?.kind === "struct") this.fields(value as Fields, type);
    else if (type?.kind === "union") this.variant(value as Fields, type.tag, type.variants);
    else if (value instanceof Set) this.unordered([...value], [element], (item) => [item]);
    else if (value instanceof Map || type?.kind === "map" || type?.kind === "open") {
      const entries: unknown[][] = value instanceof Map ? [...value] : Object.entries(value);
      this.unordered(entries, type?.kind === "map" ? [type.key, type.value] : [], (entry) => entry);
    } else for (const item of Object.values(value)) this.append(item, element);
    this.byte(END);
  }

  private fields(value: Fields, type: StructType): void {
    for (const field of type.fields) this.append(value[field.name], field.type);
  }

  private variant(value: Fields, tag: string, variants: readonly StructType[]): void {
    const isTag = ({ name, type }: StructType["fields"][number]): boolean =>
      name === tag && ("values" in type ? type.values?.includes(value[tag] as string) === true : value[tag] == null);
    this.append(value[tag]);
    this.fields(value, variants.find((variant) => variant.fields.some(isTag)) ?? variants[0]);
  }

  /** Sets and maps are equal whatever their order. */
  private unordered<T>(items: T[], types: (DataType | undefined)[], partsOf: (item: T) => unknown[]): void {
    const start = this.end;
    const encoded = items.map((item) => {
      this.end = start;
      for (const [index, part] of partsOf(item).entries()) this.append(part, types[index]);
      return this.bytes.slice(start, this.end);
    });
    this.end = start;
    for (const bytes of encoded.sort((a, b) => compareRange(a, 0, a.length, b)))
      for (const byte of bytes) this.byte(byte);
  }

  private text(text: string): void {
    this.reserve(text.length * 3 + 2);
    const { bytes } = this;
    let at = this.end;
    bytes[at++] = TEXT;
    for (let index = 0; index < text.length; index++) {
      const unit = text.charCodeAt(index);
      if (unit < 0xfe) bytes[at++] = unit + 1;
      else {
        bytes[at++] = 0xff;
        bytes[at++] = unit >> 8;
        bytes[at++] = unit;
      }
    }
    bytes[at++] = END;
    this.end = at;
  }

  /** The nearest double, then what that leaves out. */
  private bigint(value: bigint): void {
    const nearest = Number(value);
    const rest = Number.isFinite(nearest) ? value - BigInt(nearest) : 0n;
    this.number(BIGINT, nearest);
    if (Math.abs(nearest) > Number.MAX_SAFE_INTEGER && Number.isFinite(nearest)) this.bigint(rest);
  }

  private number(tag: number, value: number): void {
    this.byte(tag);
    this.reserve(8);
    const { view, end } = this;
    view.setFloat64(end, value + 0);
    if (Number.isNaN(value)) view.setBigInt64(end, -1n);
    else if (value < 0) for (const at of [end, end + 4]) view.setInt32(at, ~view.getInt32(at));
    else this.bytes[end] |= 0x80;
    this.end += 8;
  }

  private byte(byte: number): void {
    this.reserve(1);
    this.bytes[this.end++] = byte;
  }

  private reserve(count: number): void {
    if (this.end + count <= this.bytes.length) return;
    this.bytes = resized(this.bytes, (this.end + count) * 2);
    this.view = viewOf(this.bytes);
  }
}

const [first, second] = /* @__PURE__ */ [0, 1].map(() => new KeyBytes());

/** Negative when `a` sorts before `b`. */
export function compareValues(a: unknown, b: unknown, type?: DataType): number {
  const [firstEnd, secondEnd] = [first.of(a, type), second.of(b, type)];
  return compareRange(first.bytes, 0, firstEnd, second.bytes.subarray(0, secondEnd));
}
