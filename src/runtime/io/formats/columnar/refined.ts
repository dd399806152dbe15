// Days and Decimals, between the engine's text and doubles and the files' counts of days and of units.
import { DAY } from "../../../expression/date-text.ts";
import { isDay, placesOf } from "../../../schema/build.ts";
import { dayNumber, dayText, isDayNumber } from "../../../schema/days.ts";
import { exactUnits } from "../../../schema/decimals.ts";
import type { DataType } from "../../../schema/types.ts";
import type { BytesVector, DictionaryVector, FixedVector, Vector } from "../../../vector/batch.ts";
import { decimalRemedy, NOT_A_DAY } from "../../refined.ts";
import { plainTime } from "../text/plain-values.ts";
import type { Arena } from "./arena.ts";
import type { NumberArray } from "./column.ts";
import type { Refuse } from "./numbers.ts";
import { textVector, timesAsLongs } from "./vectors.ts";

const KEPT_DAYS = 1 << 16;

/** Turns one column's times into Days. Its batches share their entries until a new day appears. */
export class DayDictionary {
  readonly #codes = new Map<number, number>();
  #entries = textVector([]);

  vectorOf(times: Float64Array, refuse: Refuse, arena: Arena): DictionaryVector {
    const known = this.#codes;
    if (known.size > KEPT_DAYS) known.clear();
    const [codes, { size }] = [arena.take(Int32Array, times.length), known];
    for (let row = 0; row < codes.length; row++) {
      const isValid = isDayNumber(times[row] / DAY);
      if (!isValid) refuse(row, new Date(times[row]).toISOString(), NOT_A_DAY);
      const days = isValid ? (times[row] / DAY) | 0 : 0;
      codes[row] = known.get(days) ?? known.set(days, known.size).size - 1;
    }
    if (known.size > size) this.#entries = textVector(Array.from(known.keys(), dayText));
    return { kind: "dictionary", codes, entries: this.#entries };
  }
}

/** `values` as Decimals. None is rounded. */
export function fitDecimals(values: NumberArray, places: number, refuse: Refuse, arena: Arena): Float64Array {
  const out = arena.take(Float64Array, values.length);
  for (let row = 0; row < out.length; row++) {
    const value = values[row];
    const fits = !Number.isNaN(exactUnits(value, places));
    if (!fits) refuse(row, String(value), decimalRemedy(value, places));
    out[row] = fits ? value + 0 : 0;
  }
  return out;
}

function dayNumbers({ bytes, starts, ends }: BytesVector, length: number): Int32Array {
  const days = new Int32Array(length);
  for (let row = 0; row < length; row++) days[row] = plainTime(bytes, starts[row], ends[row]) / DAY;
  return days;
}

function storedDays(vector: BytesVector | DictionaryVector, length: number): Int32Array {
  if (vector.kind === "bytes") return dayNumbers(vector, length);
  const [{ codes, entries }, days] = [vector, new Int32Array(length)];
  const ofEntry = dayNumbers(entries, entries.starts.length);
  for (let row = 0; row < length; row++) days[row] = ofEntry[codes[row]];
  return days;
}

function storedUnits({ values }: FixedVector, length: number, places: number): BigInt64Array {
  const units = new Float64Array(length);
  for (let row = 0; row < length; row++) units[row] = exactUnits(values[row] as number, places);
  return timesAsLongs(units);
}

/** A scalar column as Parquet and Arrow hold it: a Day as an int, and a Decimal as a bigint. */
export function storedVector(vector: Vector, type: DataType, length: number): Vector {
  const places = placesOf(type);
  if (vector.kind === "fixed" && places !== undefined)
    return { ...vector, values: storedUnits(vector, length, places) };
  if (!isDay(type) || (vector.kind !== "bytes" && vector.kind !== "dictionary")) return vector;
  return { kind: "fixed", values: storedDays(vector, length), nulls: vector.nulls };
}

/** The kind of the vector that `storedVector` gives. */
export function storedKind<Kind extends DataType["kind"]>(type: DataType & { kind: Kind }): Kind | "int" | "bigint" {
  return isDay(type) ? "int" : placesOf(type) === undefined ? type.kind : "bigint";
}

/** How the libraries take a Day or a Decimal inside a nested value. */
export function storedValue(type: DataType): ((value: unknown) => unknown) | undefined {
  const places = placesOf(type);
  if (places !== undefined) return (value) => BigInt(exactUnits(value as number, places));
  return isDay(type) ? (day) => new Date(dayNumber(day) * DAY) : undefined;
}
