import { findZone, type Zone } from "../../../expression/calendar/zones.ts";
import { datePattern, parseIsoDate } from "../../../expression/date-text.ts";
import type { ScanRequest } from "../../../plan/source.ts";
import { isDay, isNumber, placesOf } from "../../../schema/build.ts";
import { DECIMAL_DIGITS } from "../../../schema/decimals.ts";
import type { DataType, NumberKind } from "../../../schema/types.ts";
import type { BytesVector, DictionaryVector, FixedVector } from "../../../vector/batch.ts";
import { decimalRemedy } from "../../refined.ts";
import type { Arena } from "./arena.ts";
import { hexOf, isUtf8, textOf } from "./bytes.ts";
import type { BytesColumn, LeafColumn, NumberArray, NumberColumn } from "./column.ts";
import { fromJulian, GREGORIAN_START } from "./julian.ts";
import { kernel } from "./kernels.ts";
import {
  decimalsAsNumbers,
  decimalText,
  fitBigints,
  fitNumbers,
  integersAsNumbers,
  type Refuse,
  unscaled,
  wholeMilliseconds,
} from "./numbers.ts";
import { DayDictionary, fitDecimals } from "./refined.ts";
import type { StoredType } from "./stored-type.ts";
import { textVector } from "./vectors.ts";

/** Converts stored values to a declared scalar type. Nulls are not its concern. */
export type Cast = Step<LeafColumn, FixedVector | BytesVector | DictionaryVector>;

type Options = ScanRequest["options"];
type Step<From, To> = (column: From, refuse: Refuse, arena: Arena) => To;

/** The ways in which one stored type can be read. */
interface Readings<From> {
  readonly number?: Step<From, NumberArray>;
  readonly bigint?: Step<From, BigInt64Array>;
  readonly boolean?: Step<From, Uint8Array>;
  readonly timestamp?: Step<From, Float64Array>;
  readonly string?: Step<From, BytesVector | DictionaryVector>;
  readonly binary?: Step<From, BytesVector>;
}

const LATEST_DATE = 8.64e15;
const DAYS_PER_SECOND = 1 / 86_400;

const asBytes = ({ bytes, starts, ends }: BytesColumn): BytesVector => ({ kind: "bytes", bytes, starts, ends });

const cell = ({ bytes, starts, ends }: BytesColumn, row: number): Uint8Array => bytes.subarray(starts[row], ends[row]);

const verdicts = new WeakMap<Uint8Array, "ascii" | "utf8" | "invalid">();

function checkedText(column: BytesColumn, refuse: Refuse): BytesVector {
  const { bytes, starts, ends } = column;
  const verdict =
    verdicts.get(bytes) ?? (kernel("isAscii", [bytes], bytes.length) ? "ascii" : isUtf8(bytes) ? "utf8" : "invalid");
  verdicts.set(bytes, verdict);
  for (let row = 0; verdict !== "ascii" && row < column.length; row++) {
    const splitsCharacter = (at: number) => at < bytes.length && (bytes[at] & 0xc0) === 0x80;
    if (verdict === "utf8" && !splitsCharacter(starts[row]) && !splitsCharacter(ends[row])) continue;
    if (isUtf8(bytes.subarray(starts[row], ends[row]))) continue;
    refuse(row, textOf(cell(column, row)), "It is not valid UTF-8; declare the field as Uint8Array.");
  }
  return asBytes(column);
}

const textsOf = (length: number, text: (row: number) => string) =>
  textVector(Array.from({ length }, (_, row) => text(row)));

/** Formats each distinct value once. */
function formatted<Value>(values: ArrayLike<Value>, format: (value: Value) => string, arena: Arena): DictionaryVector {
  const codes = arena.take(Int32Array, values.length);
  const seen = new Map<Value, number>();
  for (let row = 0; row < codes.length; row++) {
    codes[row] = seen.get(values[row]) ?? seen.set(values[row], seen.size).size - 1;
  }
  return { kind: "dictionary", codes, entries: textVector([...seen.keys()].map(format)) };
}

function asBigints({ values }: NumberColumn, refuse: Refuse, arena: Arena): BigInt64Array {
  if (values instanceof BigInt64Array) return values;
  if (values instanceof Int32Array) {
    const longs = arena.take(BigInt64Array, values.length);
    kernel("intsToLongs", [longs, values], values.length);
    return longs;
  }
  const read = (value: number | bigint) =>
    typeof value === "bigint" || Number.isInteger(value) ? BigInt(value) : String(value);
  return fitBigints(values.length, (row) => read(values[row]), refuse, arena, values instanceof BigUint64Array);
}

function zoneOf({ timeZone }: Options): Zone | undefined {
  const zone = findZone(timeZone);
  if (zone || timeZone === undefined) return zone;
  throw new TypeError(
    `The timeZone option must be a time zone such as "Europe/Oslo" or "UTC", not ${JSON.stringify(timeZone)}.`,
  );
}

/** `zone` is that of the clock which showed the stored times, if they are not UTC's. */
function instants(type: StoredType & { kind: "timestamp" | "date" }, zone: Zone | undefined): Readings<NumberColumn> {
  const { perSecond = DAYS_PER_SECOND, isJulian } = type;
  const stored: Step<NumberColumn, Float64Array> = (column, refuse, arena) => {
    const times = wholeMilliseconds(column, perSecond, arena);
    if (kernel("doublesWithin", [times], times.length, isJulian ? GREGORIAN_START : -LATEST_DATE, LATEST_DATE))
      return times;
    for (let row = 0; row < times.length; row++) {
      if (isJulian) times[row] = fromJulian(times[row]);
      if (Math.abs(times[row]) <= LATEST_DATE) continue;
      refuse(row, String(column.values[row]), "No Date is so far from 1970; declare the field as bigint.");
      times[row] = 0;
    }
    return times;
  };
  const timestamp: typeof stored = (column, refuse, arena) => {
    const times = stored(column, refuse, arena);
    for (let row = 0; zone && row < times.length; row++) times[row] = zone.instantOf(times[row]);
    return times;
  };
  const isDate = type.kind === "date";
  const format = (iso: string) => (isDate ? iso.slice(0, iso.indexOf("T")) : iso);
  return {
    timestamp,
    number: timestamp,
    bigint: asBigints,
    string: (column, refuse, arena) =>
      formatted(
        (isDate ? stored : timestamp)(column, refuse, arena),
        (time) => format(new Date(time).toISOString()),
        arena,
      ),
  };
}

function spans(perSecond: number): Readings<NumberColumn> {
  return {
    number: ({ values }) =>
      Float64Array.from(values as ArrayLike<number>, (units) => (Number(units) * 1000) / perSecond),
    bigint: asBigints,
  };
}

function timeText(units: number | bigint, perSecond: number): string {
  const seconds = Math.floor(Number(units) / perSecond);
  const clock = [seconds / 3600, (seconds / 60) % 60, seconds % 60].map((part) =>
    `${Math.floor(part)}`.padStart(2, "0"),
  );
  const fraction = String(perSecond + (Number(units) % perSecond)).slice(1);
  return clock.join(":") + `.${fraction}`.replace(/\.?0*$/, "");
}

function texts(options: Options): Readings<BytesColumn> {
  const [{ dateFormat }, zone] = [options, zoneOf(options)];
  const parse = dateFormat === undefined ? (text: string) => parseIsoDate(text, zone) : datePattern(dateFormat, zone);
  return {
    string: checkedText,
    binary: asBytes,
    timestamp(column, refuse) {
      return Float64Array.from({ length: column.length }, (_, row) => {
        const text = textOf(cell(column, row));
        const time = parse(text);
        if (Number.isNaN(time)) refuse(row, text, "Give the dates' pattern in the option dateFormat.");
        return time || 0;
      });
    },
  };
}

function decimals(type: StoredType & { kind: "decimal" }, { isInferred = false }: Options): Readings<LeafColumn> {
  const text = (column: LeafColumn, row: number) => decimalText(unscaled(column, row, type), type.scale);
  const whole = (digits: string) => (/\.\d*[1-9]/.test(digits) ? digits : BigInt(digits.split(".")[0]));
  return {
    number: (column, refuse, arena) => decimalsAsNumbers(column, type, isInferred, refuse, arena),
    bigint: (column, refuse, arena) =>
      fitBigints(column.length, (row) => whole(text(column, row)), refuse, arena, true),
    string: (column) => textsOf(column.length, (row) => text(column, row)),
  };
}

type ReadingsTable = {
  readonly [Kind in StoredType["kind"]]?: (type: StoredType & { kind: Kind }, options: Options) => Readings<never>;
};

const READINGS: ReadingsTable = {
  boolean: () => ({ boolean: ({ values }: NumberColumn) => values as Uint8Array }),
  integer: ({ bits, signed }): Readings<NumberColumn> => ({
    number: integersAsNumbers,
    bigint: asBigints,
    // No other field holds the upper half of these.
    string: bits === 64 && !signed ? ({ values }) => textsOf(values.length, (row) => String(values[row])) : undefined,
  }),
  float: () => ({ number: ({ values }: NumberColumn) => values as NumberArray, bigint: asBigints }),
  decimal: decimals,
  timestamp: (type, options) => instants(type, type.isLocal ? zoneOf(options) : undefined),
  date: (type, options) => instants(type, zoneOf(options)),
  duration: ({ perSecond }) => spans(perSecond),
  time: ({ perSecond }): Readings<NumberColumn> => ({
    ...spans(perSecond),
    string: ({ values }, _, arena) => formatted<number | bigint>(values, (units) => timeText(units, perSecond), arena),
  }),
  string: (_, options) => texts(options),
  binary: (_, options) => texts(options),
  uuid: (): Readings<BytesColumn> => ({
    binary: asBytes,
    string: (column) =>
      textsOf(column.length, (row) => hexOf(cell(column, row)).replace(/(.{8})(.{4})(.{4})(.{4})/, "$1-$2-$3-$4-")),
  }),
};

function dayCast(times: Step<LeafColumn, Float64Array>): Cast {
  const days = new DayDictionary();
  return (column, refuse, arena) => days.vectorOf(times(column, refuse, arena), refuse, arena);
}

function decimalCast(numbers: Step<LeafColumn, NumberArray>, stored: StoredType, places: number): Cast {
  // The nearest double can hide the last places of a long decimal.
  const isLong = stored.kind === "decimal" && stored.precision > DECIMAL_DIGITS && stored.scale > places;
  const unit = isLong ? 10n ** BigInt(stored.scale - places) : 1n;
  return (column, refuse, arena) => {
    const values = numbers(column, refuse, arena);
    for (let row = 0; isLong && row < column.length; row++) {
      const digits = unscaled(column, row, stored);
      if (digits % unit !== 0n) refuse(row, decimalText(digits, stored.scale), decimalRemedy(values[row], places));
    }
    return { kind: "fixed", values: fitDecimals(values, places, refuse, arena) };
  };
}

/** How to read `stored` as `type`, if it can be. */
export function findCast(stored: StoredType, type: DataType, options: Options): Cast | undefined {
  const readingsOf = READINGS[stored.kind] as
    | ((type: StoredType, options: Options) => Readings<LeafColumn>)
    | undefined;
  const readings = readingsOf?.(stored, isDay(type) ? { ...options, timeZone: undefined } : options);
  const [{ kind }, places] = [type, placesOf(type)];
  if (isDay(type)) return readings?.timestamp && dayCast(readings.timestamp);
  if (places !== undefined) return readings?.number && decimalCast(readings.number, stored, places);
  if (kind === "string" || kind === "binary") return readings?.[kind];
  if (kind === "bigint" || kind === "boolean" || kind === "timestamp") {
    const read = readings?.[kind];
    return read && ((column, refuse, arena) => ({ kind: "fixed", values: read(column, refuse, arena) }));
  }
  const read = isNumber(type) ? readings?.number : undefined;
  if (!read) return undefined;
  return (column, refuse, arena) => ({
    kind: "fixed",
    values: fitNumbers(read(column, refuse, arena), kind as NumberKind, refuse, arena),
  });
}
