import { DOUBLE, STRING, TIMESTAMP } from "../../schema/build.ts";
import { allNumeric, allPrintable, always, type Builtin, family, method, never } from "./builtin.ts";

const PARTS = ["FullYear", "Month", "Date", "Day", "Hours", "Minutes", "Seconds", "Milliseconds"] as const;

const getter = (name: string, cost: number): Builtin => method(name, "timestamp", () => DOUBLE, always, cost);

export const DATES = {
  ...family("Date#get", PARTS, (part) => getter(`get${part}`, 15)),
  ...family("Date#getUTC", PARTS, (part) => getter(`getUTC${part}`, 10)),
  "Date#getTime": getter("getTime", 1),
  "Date#getTimezoneOffset": getter("getTimezoneOffset", 15),
  "Date#toISOString": method("toISOString", "timestamp", () => STRING, never, 60),
  /** With at least one argument. The result can be an invalid Date, which no column holds. */
  "new Date": { form: { kind: "function", source: "new Date" }, result: () => TIMESTAMP, safe: allNumeric, cost: 30 },
  "Date.parse": {
    form: { kind: "function", source: "Date.parse" },
    result: () => DOUBLE,
    safe: allPrintable,
    cost: 30,
  },
  "Date.UTC": { form: { kind: "function", source: "Date.UTC" }, result: () => DOUBLE, safe: allNumeric, cost: 10 },
} satisfies Record<string, Builtin>;
