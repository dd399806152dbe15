// Every built-in, on the values where Spark's function of the same name would give another answer.
import { addDays, clockOf, type Dataset, type Day, dayOf, decimal, encoderFor, type Int, instantOf, startOf } from "clearset";

export interface Row {
  id: Int;
  a: number;
  b: number;
  i: Int;
  n: bigint;
  m: bigint;
  s: string;
  t: string;
  maybe: string | null;
  missing?: number;
  at: Date;
  iso: string;
  list: number[];
  words: string[];
  set: Set<number>;
  map: Map<number, string>;
  record: Record<string, number>;
  bytes: Uint8Array;
}

let seed = 1;
const random = () => (seed = (seed * 48271) % 2147483647) / 2147483647;
const pick = <T>(list: T[]): T => structuredClone(list[Math.floor(random() * list.length)]);

const NUMBERS = [
  0, -0, 1, -1, 2, 3, -2, -3, 0.5, -0.5, 2.5, -2.5, 1.005, 8.345, 0.49999999999999994, NaN, Infinity, -Infinity, 1e7, 1e21, 1e-7, 0.000001234,
  2e23, 5e-324, 1.7976931348623157e308, 2 ** 31, 2 ** 32 + 5, -(2 ** 31) - 1, 2 ** 53, 2 ** 63, 2 ** -44, 123456789.125, 99.995, 2.5967684026185454e25,
];
const TEXTS = [
  "", "a", "abc", "a,b,,c", "Ab cD", "😀", "a😀b😀", "\uffff", "𐐷𐐏", "ΑΣ ß İ", " \t\u00a0x\ufeff\u2003", "\u0085a\u001c", "a\nb\n", "a\u2028b", ".", "\\", "$1", "%_", "'`\"",
  "12", " -1.5e3 ", "0x1F", "0b11", "1d", "inf", "Infinity", "-0", "1.", ".5x", "007", "9007199254740993", "\u{10e300}\u{10ffff}", "ſK", "\0", "${x}", "b",
];
const BIGINTS = [0n, 1n, -1n, 7n, -12n, 2n ** 53n + 1n, 2n ** 53n, 2n ** 63n - 1n, -(2n ** 63n)];
const TIMES = [0, -1, 951782400000, 1710054000000, 1730611800000, -62198755200001, 253402300800000, -12219292800001, 1e12 + 0.5];
const ISO = ["2024-02-29", "2024", "2024-03", "1969-12-31T23:59:59.9999Z", "2024-03-10T02:30", "2024-11-03 01:30:00", "0001-01-01T10:00:00+05:30", "", "soon"];

const number = () => (random() < 0.6 ? pick(NUMBERS) : (random() - 0.4) * 10 ** (random() * (random() < 0.7 ? 3 : 40) - 1));

export const encoder = encoderFor<Row>();
export const rows: Row[] = Array.from({ length: 1000 }, (_, id) => ({
  id,
  a: number(),
  b: number(),
  i: pick([0, 1, -1, 2, 3, -2, 5, 33, -2147483648, 2147483647]),
  n: pick(BIGINTS),
  m: pick(BIGINTS),
  s: pick(TEXTS),
  t: pick(random() < 0.5 ? TEXTS : ["", "a", "b", "😀", ","]),
  maybe: pick([null, "", "a", "1"]),
  ...(random() < 0.5 && { missing: pick([0, 1, NaN]) }),
  at: new Date(pick(TIMES)),
  iso: pick(ISO),
  list: pick([[], [1], [0, -0, NaN], [3, 1, 2, 1, 0.5]]),
  words: pick([[], [""], ["b", "😀", "a", "b"]]),
  set: new Set(pick([[], [0, NaN], [2, 1]])),
  map: new Map(pick<[number, string][]>([[], [[NaN, "nan"], [0, "zero"], [1, ""]]])),
  record: pick<Record<string, number>>([{}, { b: 2, a: 1, 12: 3 }, { "": 0, "😀": NaN }]),
  bytes: Uint8Array.from(pick([[], [0, 255, 7]])),
}));

/** A string that may hold half of a pair, which no column can. */
const units = (text: string) => text.split("").map((unit) => unit.charCodeAt(0));

const NAMES = new Set(["a", "😀", "", "\\"]);
const SIZES = [0, NaN, 2.5];
const RATES: Record<string, number> = { a: 1, "😀": 2, "'`\"": 3 };
const CODES = new Map([["abc", 1], ["", 0]]);
const LONG = Array.from({ length: 40 }, (_, index) => index - 3);

export const lifted: Record<string, (rows: Dataset<Row>) => Dataset<unknown>> = {
  "flatMap, flat and toReversed": (ds) => ds.map(({ list, words }) => ({ a: list.flatMap((n) => (n > 0 ? [n, n] : [])), b: [words, ["z"]].flat(), c: list.toReversed() })),
  exec: (ds) => ds.map(({ s }) => /(\d)(x)?/.exec(s)?.[1] ?? null),
  "a guard that throws": (ds) => ds.map(({ a }) => { if (a < 0) throw new RangeError(`${a < -1}`); return a; }),
  arithmetic: (ds) => ds.map(({ a, b }) => [a + b, a - b, a * b, a / b, a % b, -a, a / 0, a % 2, a / 3, 1 / (a * 0)]),
  "integers do not overflow": (ds) => ds.map(({ i }) => [i + i, i * i * i, -i, i % 2, i / 2, 0 * i]),
  bits: (ds) => ds.map(({ a, b, i }) => [a & b, a | 0, a ^ i, ~a, a << b, a >> i, a >>> b, Math.imul(a, b), Math.clz32(a)]),
  comparisons: (ds) => ds.map(({ a, b }) => [a < b, a <= b, a > b, a >= b, a === b, a !== b, a > 1, a < 1, a === 0, Object.is(a, b), !a]),
  "-0 survives a test for 0": (ds) => ds.filter(({ a }) => a === 0 && 1 / a < 0).map(({ id }) => id),
  rounding: (ds) => ds.map(({ a }) => [Math.floor(a), Math.ceil(a), Math.round(a), Math.trunc(a), Math.sign(a), Math.abs(a), Math.fround(a)]),
  extremes: (ds) => ds.map(({ a, b, i }) => [Math.max(a, b), Math.min(a, b), Math.min(a, b, i), Math.hypot(a, b), Math.hypot(a, b, i)]),
  powers: (ds) => ds.map(({ a, i }) => [a ** 2, Math.pow(a, 0.5), a ** -1, a ** 0, a ** 1, 2 ** i, Math.sqrt(a), Math.exp(a), Math.expm1(a)]),
  logarithms: (ds) => ds.map(({ a }) => [Math.log(a), Math.log10(a), Math.log1p(a)]),
  trigonometry: (ds) => ds.map(({ a, b }) => [Math.sin(a), Math.cos(a), Math.tan(a), Math.asin(a), Math.acos(a), Math.atan(a), Math.atan2(a, b)]),
  hyperbolic: (ds) => ds.map(({ a }) => [Math.sinh(a), Math.cosh(a), Math.tanh(a), Math.asinh(a), Math.acosh(a), Math.atanh(a)]),
  "tests of numbers": (ds) => ds.map(({ a, s }) => [Number.isNaN(a), Number.isFinite(a), Number.isInteger(a), Number.isSafeInteger(a), isNaN(+s), isFinite(a)]),
  "numbers as text": (ds) => ds.map(({ a, i, n }) => [String(a), `${i}`, i.toString(16), n.toString(2), n.toString()]),
  toFixed: (ds) => ds.map(({ a }) => [a.toFixed(), a.toFixed(2), a.toFixed(15)]),
  "text as numbers": (ds) => ds.map(({ s }) => [Number(s), parseFloat(s), parseInt(s), parseInt(s, 16), parseInt(s, 2)]),
  "bigint arithmetic": (ds) => ds.map(({ n, m }) => [n + m, n - m, n * m, -n, ~n, n & m, n | m, n ^ m, n << 3n, n >> 2n, n ** 2n].join()),
  "bigint division": (ds) => ds.map(({ n, m }) => `${n / m} ${n % m}`),
  "bigints against numbers": (ds) => ds.map(({ n, m, a }) => [n < m, n === m, n > a, n <= a, (n as unknown) == a, Number(n) === a]),
  "BigInt of text": (ds) => ds.map(({ s }) => String(BigInt(s))),
  "BigInt of a number": (ds) => ds.filter(({ a }) => !(Math.abs(a) > 1e28)).map(({ a }) => String(BigInt(a))),
  "a bigint too large to store": (ds) => ds.map(({ n, m }) => n + m),
  "null and undefined": (ds) => ds.map(({ maybe, missing, s }) => {
    const either = s.length > 2 ? maybe : missing;
    return [either === null, either === undefined, either == null, either != 1, !either, (either as number) < 1, Boolean(either ?? s)];
  }),
  "operands of any type": (ds) => ds.map(({ maybe, missing, i }) => `${maybe && missing} ${typeof (missing || maybe)} ${(maybe as string) + i} ${(missing ?? maybe) as number - 1}`),
  "order of strings": (ds) => ds.map(({ s, t }) => [s < t, s >= t, s === t, s > "a", s < "\uffff", s[0] < t, s[0] === t, s.slice(1) > "b"]),
  searching: (ds) => ds.map(({ s, t, i }) => [s.startsWith(t), s.endsWith(t), s.includes(t), s.startsWith(t, i), s.endsWith(t, i), s.includes(t, i), s.includes("\ud83d")]),
  positions: (ds) => ds.map(({ s, t, a }) => [s.length, s.indexOf(t), s.indexOf(t, a), s.lastIndexOf(t), s.lastIndexOf(t, a), s.charCodeAt(a), s.codePointAt(a) ?? -1]),
  slicing: (ds) => ds.map(({ s, a, i }) => units(`${s.slice(a, i)}|${s.slice(-2)}|${s.substring(a, i)}|${s.substr(i, a)}|${s.charAt(a)}|${s.at(i)}|${s[a]}`)),
  "halves join again": (ds) => ds.map(({ s }) => s.slice(0, 1).concat(s.slice(1))),
  "half of a pair cannot be stored": (ds) => ds.map(({ s }) => s.slice(0, 2)),
  "case and space": (ds) => ds.map(({ s }) => [s.toUpperCase(), s.toLowerCase(), s.trim(), s.trimStart(), s.trimEnd(), s.slice(0).toUpperCase()]),
  padding: (ds) => ds.map(({ s, t, i }) => units(`${s.padStart(5, t)}|${s.padEnd(i % 7)}|${s.repeat(2)}`)),
  "a negative repeat": (ds) => ds.map(({ s, i }) => s.repeat(i % 3)),
  split: (ds) => ds.map(({ s, t, i }) => units([s.split(",").join("/"), s.split(t).join("/"), s.split(".", i).length, s.split(/\s+|,/).join("/"), [...s].join("/")].join())),
  "replacing text": (ds) => ds.map(({ s, t }) => units([s.replace(t, "<$&$$1\\>"), s.replaceAll(t, "-"), s.replace(".", "9"), s.replaceAll("a", t.replace("$", ""))].join())),
  "replacing patterns": (ds) => ds.map(({ s }) => units([s.replace(/./, "x"), s.replace(/b*/g, "-"), s.replace(/(\w)(?<rest>,)?/g, "$2$10$<rest>$3"), s.replaceAll(/\P{L}/gu, "_")].join())),
  "regular expressions": (ds) => ds.map(({ s }) => [
    /^.$/.test(s), /^.$/u.test(s), /b$/.test(s), /^b$/m.test(s), /a.b/.test(s), /a.b/s.test(s), /\s/.test(s), /\bx/.test(s), /\Bb/.test(s), /^[^a]{2}$/.test(s),
    /sk/i.test(s), /sk/iu.test(s), /σ/i.test(s), /(?<!a)b/.test(s), /(?<=😀)b/.test(s), /\ud83d/.test(s), /[]|\0/.test(s), /\$\{x}/.test(s),
  ]),
  matching: (ds) => ds.map(({ s }) => [s.search(/b/), s.match(/\d/g)?.join(), String(s.match(/(a)(x)?(,?)/)?.map((group) => group ?? "none"))].join("/")),
  "UTC dates": (ds) => ds.map(({ at }) => [at.getTime(), at.getUTCFullYear(), at.getUTCMonth(), at.getUTCDate(), at.getUTCDay(), at.getUTCHours(), at.getUTCMinutes(), at.getUTCSeconds(), at.getUTCMilliseconds()]),
  "local dates": (ds) => ds.filter(({ at }) => +at >= -1 && +at < 2e12).map(({ at, i }) => [
    at.getFullYear(), at.getMonth(), at.getDate(), at.getDay(), at.getHours(), at.getMinutes(), at.getSeconds(), at.getMilliseconds(), at.getTimezoneOffset(),
    new Date(2024, 2, 10, i % 9, 30).getTime(),
  ]),
  "dates from numbers": (ds) => ds.map(({ a, b, i }) => [new Date(a).getTime(), new Date(a).getUTCFullYear(), Date.UTC(i, a % 100, b % 100), Date.UTC(2020, 0, 1, a)]),
  "dates from text": (ds) => ds.map(({ iso }) => [Date.parse(iso), new Date(iso).getTime()]),
  toISOString: (ds) => ds.map(({ at, a }) => at.toISOString() + new Date(a).toISOString()),
  "searching arrays": (ds) => ds.map(({ list, a, i }) => [+list.includes(a), +list.includes(1, i), list.indexOf(a), list.indexOf(1, i), list.lastIndexOf(1), list.lastIndexOf(1, i), list.at(a) ?? 9, list[a] ?? 9]),
  "cutting arrays": (ds) => ds.map(({ list, words, a, i }) => [list.slice(a, i).concat(list, i).join(""), words.join(), Array.isArray(words), Array.from(words).length].join("/")),
  "inner lambdas": (ds) => ds.map(({ list, a }) => [
    +list.some((v) => v > a), +list.every((v, at) => v >= at), list.find((v) => v < a) ?? 9, list.findLast((v) => v > 0) ?? 9, list.findIndex((v) => !v),
    list.findLastIndex((v) => v === 1), list.filter((v, at, all) => all.indexOf(v) === at).map((v, at) => v * at).reduce((sum, v) => sum + v, 0),
  ]),
  "a search stops before an error": (ds) => ds.map(({ words }) => words.findIndex((word) => word === "b" || word[9].length > 0)),
  "reduce without a start": (ds) => ds.map(({ words }) => words.reduce((all, word, at) => `${all}${at}${word}`)),
  "sets and maps": (ds) => ds.map(({ set, map, a, bytes, i }) => [set.has(a), set.size, map.has(a), map.get(a), [...map].length, bytes.length, bytes[i]].join()),
  records: (ds) => ds.map(({ record, t }) => [record[t], record.a, t in record, Object.hasOwn(record, t), Object.keys(record), Object.values(record), Object.entries(record)].join("/")),
  "optional keys": (ds) => ds.map(({ id, ...rest }) => [Object.keys(rest).length, +("missing" in rest), { missing: id, ...rest }.missing]),
  "captured look-ups": (ds) => ds.map(({ s, a, i }) => [NAMES.has(s), NAMES.has(s[0]), SIZES.includes(a), RATES[s], CODES.get(s), CODES.has(s), LONG[i], LONG.includes(a)].join()),
  "a long chain of lets": (ds) => ds.map(({ a }) => {
    let x = a;
    x = Math.round(x) * x - x; x = Math.floor(x % 97) / x; x = x > 1 ? x / 2 : x * x; x = Math.trunc(x * 7) + x; x = Math.max(x, -x); x = x % 5 || x;
    x = Math.round(x) * x - x; x = Math.floor(x % 97) / x; x = x > 1 ? x / 2 : x * x; x = Math.trunc(x * 7) + x; x = Math.max(x, -x); x = x % 5 || x;
    x = Math.round(x) * x - x; x = Math.floor(x % 97) / x; x = x > 1 ? x / 2 : x * x; x = Math.trunc(x * 7) + x; x = Math.max(x, -x); x = x % 5 || x;
    return x;
  }),
  "days in zones": (ds) => ds.filter(({ at }) => Math.abs(+at) < 2e13).map(({ at, i }) => [dayOf(at, "america/new_york"), dayOf(at, i > 0 ? "Asia/Kathmandu" : "UTC")]),
  "a Date with no Day": (ds) => ds.map(({ at }) => dayOf(at, "UTC")),
  "an unknown zone": (ds) => ds.map(({ at }) => clockOf(at, "Oslo")),
  clocks: (ds) => ds.map(({ at, id }) => clockOf(new Date(+at + (id - 500) * 9000), "America/New_York")),
  "local times": (ds) => ds.map(({ id }) => instantOf(`2024-${id % 2 ? "03-10" : "11-03"} 0${id % 5}:${10 + (id % 49)}`, "America/New_York")),
  "a local time with a zone": (ds) => ds.map(({ id }) => instantOf(`2024-01-01 00:00${id > 900 ? "Z" : ""}`, "UTC")),
  "calendar arithmetic": (ds) => ds.map(({ id }) => addDays(id % 2 ? "1582-01-01" : "2023-12-01", id)).map((day) => [day, startOf("week", day), startOf("month", day), startOf("quarter", day), startOf("year", day)]),
  "a count of days that is not whole": (ds) => ds.map(({ a }) => addDays("2024-01-01", a)),
  "a Day that is none": (ds) => ds.map(({ iso }): Day => iso),
  "rounding to places": (ds) => ds.filter(({ a }) => !(Number.isFinite(a) && Math.abs(a) > 9e15)).map(({ a, id }): number[] => [decimal(a, 0), decimal(a, 2), decimal(a % 1e8, 9), decimal(id / 1000 + 0.005, 2), decimal(100.5 - id * 1e-14, 0)]),
  "stored Decimals": (ds) => ds.filter(({ a }) => Math.abs(a) < 1e12).map(({ a }) => decimal(a, 3)),
  "a Decimal that does not fit": (ds) => ds.map(({ a }) => decimal(a % 1e15, 2)),
  "an Int that does not fit": (ds) => ds.map((x): { half: Int } => ({ half: x.i / 2 })),
};

/** Each name is a part of the refusal. */
export const refused: Record<string, (rows: Dataset<Row>) => Dataset<unknown>> = {
  toSorted: (ds) => ds.map(({ list }) => list.toSorted()),
  fromEntries: (ds) => ds.map(({ s, a }) => Object.fromEntries([[s, a]])),
  entry: (ds) => ds.map(({ s, a }) => ({ [s]: a })),
  assigned: (ds) => ds.map(({ s, a }) => { const out: Record<string, number> = {}; out[s] = a; return out; }),
  "Math.log2": (ds) => ds.map(({ a }) => Math.log2(a)),
  "Math.cbrt": (ds) => ds.map(({ a }) => Math.cbrt(a)),
  toPrecision: (ds) => ds.map(({ a }) => a.toPrecision(3)),
  normalize: (ds) => ds.map(({ s }) => s.normalize()),
  localeCompare: (ds) => ds.map(({ s, t }) => s.localeCompare(t)),
  power: (ds) => ds.map(({ a, b }) => a ** b),
  radix: (ds) => ds.map(({ a }) => a.toString(2)),
  "back-reference": (ds) => ds.filter(({ s }) => /(a)\1/.test(s)),
  "look-behind": (ds) => ds.filter(({ s }) => /(?<=a+)b/.test(s)),
  "repeats a part that can be empty": (ds) => ds.map(({ s }) => s.replace(/(a*)*/, "")),
  split: (ds) => ds.map(({ s }) => s.split(/(,)/)),
  spread: (ds) => ds.filter(({ record }) => ({ ...record }).a > 0),
  "date to text": (ds) => ds.map(({ at }) => `${at}`),
};
