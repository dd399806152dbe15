/**
 * What random lambdas are made of. In a form, `<number>` is any expression of that type, `<v:number|string>` is a
 * string expression that may use a new number variable, and `<v>` is that variable. Some forms lie about their type.
 */
export const TYPES = {
  number: "number",
  string: "string",
  boolean: "boolean",
  bigint: "bigint",
  date: "Date",
  maybeNumber: "number | null",
  maybeString: "string | undefined",
  numbers: "number[]",
  strings: "string[]",
};

// biome-ignore format: lists
export const LEAVES = {
  number: ["0", "-0", "1", "2", "-1", "5", "40", "0.5", "NaN", "Infinity", "limit", "config.min", "Level.High", "liar"],
  string: ['""', '"a"', '"Jo"', '","', '"😀"', '"7"', '" "', "prefix", "config.name"],
  boolean: ["true", "false", "flag"],
  bigint: ["0n", "1n", "-3n"],
  date: ["cutoff"],
  maybeNumber: ["null", "absent?.min ?? null"],
  maybeString: ["undefined", "absent?.name"],
  numbers: ["[]", "[1, NaN, -0]", "config.steps"],
  strings: ["[]", '["a", ""]', "allowed"],
};

/** The parts of a row of `rows.ts`, by type. */
// biome-ignore format: lists
export const ROW_PARTS = {
  number: [
    "$.age", "$.score", "$.score", "$.id", "$.level", "$.pair[1]", "$.address!.zip", "$.counts.size",
    '($.shape.kind === "circle" ? ($.shape as { radius: number }).radius : 1)', "($.address ? $.address!.zip : 1)",
    "$.items.reduce((sum, item) => sum + item.price * item.quantity, 0)",
  ],
  string: ["$.name", "$.name", "$.pair[0]", "$.shape.kind", "$.address!.city", "$.labels.team"],
  boolean: ["$.active", "($.address !== null)", '$.flags.has("a")', "($.seen === null)"],
  bigint: ["$.big"],
  date: ["$.born", "($.seen ?? cutoff)", "$.seen!"],
  maybeNumber: ["$.ratio", "($.address?.geo?.lat ?? null)", '($.counts.get("Jo") ?? null)'],
  maybeString: ["$.note", "($.nick ?? undefined)", "$.address?.city"],
  numbers: ["$.values", "$.items.map(({ price }) => price)"],
  strings: ["$.tags", "[...$.flags]"],
};

const infix = (operators, left, right = left) => operators.split(" ").map((op) => `<${left}> ${op} <${right}>`);
const template = (...types) => `\`${types.map((type) => `\${<${type}>}`).join("-")}\``;
const each = (names, form) => names.split(" ").map((name) => form.replace("NAME", name));

// biome-ignore format: lists
export const FORMS = {
  number: [
    ...infix("+ + - - * * / % ** & | ^ << >> >>> && ||", "number"), "-<number>", "~<number>", "+<string>",
    ...each("abs floor ceil round trunc sign sqrt log", "Math.NAME(<number>)"),
    ...each("min max", "Math.NAME(<number>, <number>)"), "Math.max(...<numbers>)",
    "<maybeNumber> ?? <number>", "<maybeNumber> || <number>", "<maybeNumber>!",
    ...["string", "boolean", "bigint", "maybeNumber", "maybeString"].map((type) => `Number(<${type}>)`),
    "parseInt(<string>)", "parseFloat(<string>)", "<string>.length", "<strings>.length", "<string>.indexOf(<string>)",
    "<string>.charCodeAt(<number>)", "<numbers>[<number>]", "<numbers>[0]", "<numbers>.indexOf(<number>)",
    "<numbers>.reduce((sum: number, <v>: number) => sum + <v:number|number>, <number>)",
    "<numbers>.findIndex((<v>) => <v:number|boolean>)",
    ...each("getTime getUTCFullYear getUTCMonth getUTCDay", "<date>.NAME()"),
    "cost(<number>)", "minus(<number>, <number>)", "clamp(<number>)", "clamp(<number>, <number>)", "weightOf(<string>)",
    "rates.get(<string>) ?? <number>", "twice((<v>) => <v:number|number>, <number>)",
  ],
  string: [
    ...infix("+ && ||", "string"), "<string> + <number>", "<string> + <maybeString>", "<maybeString> ?? <string>",
    "<maybeString>!", template("number", "maybeString"), template("boolean", "bigint", "maybeNumber"),
    ...each("trim toUpperCase toLowerCase", "<string>.NAME()"), "<string>.slice(<number>)", "<string>.charAt(<number>)",
    "<string>.substring(<number>, <number>)", "<string>.replace(<string>, <string>)", '<string>.replace(/[a-e]/g, "_")',
    "<string>.padStart(3, <string>)", "<string>.repeat(<number> % 3)", "<number>.toFixed(1)", "String(<number>)",
    "typeof <maybeNumber>", "<strings>.join(<string>)", "<strings>[1]", "<string>[0]", "tierOf(<number>)",
  ],
  boolean: [
    ...infix("< <= > >= === !== < > ===", "number"), ...infix("< >= === !==", "string"), ...infix("> ===", "bigint"),
    ...infix("&& && && || || ===", "boolean"), ...infix("< >=", "date"), ...infix("=== !== ==", "maybeNumber"),
    ...infix("=== !==", "maybeString", "string"), "<bigint> < <number>",
    ...["boolean", "boolean", "number", "string", "maybeNumber", "maybeString"].map((type) => `!<${type}>`),
    "<maybeNumber> === null", "<maybeNumber> != null", "<maybeString> !== undefined", "Boolean(<number>)",
    ...each("isNaN isFinite isInteger", "Number.NAME(<number>)"), "/^[a-j]/i.test(<string>)",
    ...each("startsWith endsWith includes", "<string>.NAME(<string>)"), "<maybeString>?.startsWith(<string>) ?? false",
    "<numbers>.includes(<number>)", "<strings>.includes(<string>)", "ages.has(<number>)", "isFriend(<string>)",
    "<numbers>.some((<v>) => <v:number|boolean>)", "<strings>.every((<v>) => <v:string|boolean>)",
  ],
  bigint: [...infix("+ - / % &", "bigint"), "-<bigint>", "BigInt(<number>)"],
  date: ["new Date(<number>)", "new Date(<date>.getTime() + <number>)"],
  maybeNumber: ["<number>", "<maybeNumber> ?? <maybeNumber>", "<maybeNumber> && <number>", "<numbers>.at(<number>) ?? null"],
  maybeString: [
    "<string>", "<maybeString>?.trim()", "<maybeString> || <maybeString>", "<strings>.at(<number>)",
    "<strings>.find((<v>) => <v:string|boolean>)", "<string>.match(/(\\d)(x)?/)?.[1]",
  ],
  numbers: [
    "[<number>, <number>]", "[...<numbers>, <number>]", "<numbers>.slice(<number>)", "<strings>.map(Number)",
    "<numbers>.map((<v>) => <v:number|number>)", "<numbers>.filter((<v>) => <v:number|boolean>)",
  ],
  strings: [
    "[<string>]", "<string>.split(<string>)", '<string>.split("-")', "<strings>.filter(Boolean)",
    "<strings>.concat(<strings>)", "<numbers>.map((<v>) => <v:number|string>)",
  ],
};

/** More of each table, for what only the local engine runs. */
// biome-ignore format: lists
export const LOCAL_ONLY = {
  types: { record: "Record<string, number>", either: "string | number", oneOrMany: "string | string[]" },
  leaves: { record: ["{}", "{ a: 1, Jo: NaN }", "prices"], either: ["1", '"1"', "-0"], oneOrMany: ['"a"', '["a"]'] },
  forms: {
    record: [
      "{ ...<record>, ...<record> }", "{ ...<record>, a: <number> }", "{ [<string>]: <number>, ...<record> }",
      "Object.fromEntries(<strings>.map((<v>) => [<v>, <v:string|number>]))",
    ],
    either: ["<number>", "<string>", "<either> || <either>", "<either> && <either>", "<maybeString> ?? <number>"],
    oneOrMany: ["<string>", "<strings>", "<oneOrMany>.slice(<number>)"],
    number: [
      "<record>[<string>]", "<record>.a ?? <number>", "Number(<either>)", "<oneOrMany>.length",
      "(<oneOrMany> as any).indexOf(<string>)", "Tools.scale(<number>)",
    ],
    string: ["<either> + <string>", "typeof <either>", "<either>.toString()", "(<string> as any).trim()", "String(<oneOrMany>)"],
    boolean: [
      "<either> === <either>", "<either> == <number>", "!<either>", "<string> in <record>", "Array.isArray(<oneOrMany>)",
      "<oneOrMany>.includes(<string>)", "(<numbers> as any).includes(<number>)",
    ],
    maybeString: ["/(\\w)(\\d)?/.exec(<string>)?.[2]"],
    numbers: [
      "Object.values(<record>)", "<numbers>.toSorted((a, b) => a - b)", "<numbers>.toReversed()",
      "<numbers>.flatMap((<v>) => <v:number|numbers>)", "<numbers>.flatMap((<v>) => <v:number|number>)",
    ],
    strings: ["Object.keys(<record>)", "[...<strings>].sort()", "[<oneOrMany>, <string>].flat()"],
  },
};

/** The declarations that the forms use. */
export const PRELUDE = `
import type { Dataset } from "clearset";
import { cost, isFriend, tierOf, weightOf } from "./library.ts";
import { Level, type Row, spy } from "./rows.ts";

let limit = 18;
limit += 1;
const liar = "5" as unknown as number;
const prefix: string = "J";
const flag = limit > 0;
const cutoff = new Date("1980-01-01T00:00:00Z");
const config = { min: 5, name: "Jo", steps: [0, 10] };
const absent = null as { min: number; name: string } | null;
const allowed = ["Jo", "7", ""];
const ages = new Set([0, 18, NaN]);
const rates = new Map([["Jo", 0.5], ["", -0]]);
const prices: Record<string, number> = { Jo: 2, "7": -0, "": 1 };
export const Tools = { factor: 3, scale(value: number) { return value * this.factor; } };
const minus = (a: number, b: number) => a - b;
const twice = (f: (value: number) => number, value: number) => f(f(value));
function clamp(value: number, high = 10) {
  if (value > high) return high;
  if (value < 0) value = 0;
  return value;
}
`;
