import fc from "fast-check";
import {
  array,
  call,
  conditional,
  field,
  literal,
  logical,
  object,
  ROW,
  variable,
} from "../../src/runtime/expression/build.ts";
import { BUILTINS } from "../../src/runtime/expression/builtins/index.ts";
import { freshName } from "../../src/runtime/expression/substitute.ts";
import {
  arrayType,
  BIGINT,
  BOOLEAN,
  DOUBLE,
  INT,
  orAbsent,
  STRING,
  structType,
  TIMESTAMP,
  tupleType,
} from "../../src/runtime/schema/build.ts";

const fields = (types) => structType(Object.entries(types).map(([name, type]) => ({ name, type })));

/** Each column's type, and awkward values of it. */
const COLUMNS = {
  int: [INT, [0, 1, -7, 2 ** 31 - 1]],
  double: [DOUBLE, [0, -0, 2.5, Number.NaN, Number.NEGATIVE_INFINITY]],
  big: [BIGINT, [0n, 3n, -2n]],
  flag: [BOOLEAN, [true, false]],
  text: [STRING, ["", "a,b", "12", "😀", "constructor"]],
  date: [TIMESTAMP, [new Date(0), new Date("2024-02-29")]],
  maybeText: [orAbsent(STRING, "null"), [null, "", "a"]],
  maybeNumber: [orAbsent(DOUBLE, "undefined"), [undefined, 0, 3]],
  maybeBig: [orAbsent(BIGINT, "null"), [null, 1n]],
  maybeDate: [orAbsent(TIMESTAMP, "null"), [null, new Date(5)]],
  texts: [arrayType(STRING), [[], ["a", "😀"]]],
  numbers: [orAbsent(arrayType(DOUBLE), "null"), [null, [], [1, 2.5]]],
  set: [{ ...arrayType(INT), set: true }, [new Set(), new Set([1])]],
  map: [{ kind: "map", key: STRING, value: INT }, [new Map(), new Map([["a", 1]])]],
  record: [{ kind: "map", key: STRING, value: INT, record: true }, [{}, { a: 1 }]],
  pair: [tupleType([INT, STRING]), [[1, "a"]]],
  nested: [
    orAbsent(fields({ a: INT, b: orAbsent(STRING, "null") }), "null"),
    [null, { a: 1, b: null }, { a: 0, b: "b" }],
  ],
};

export const scope = { row: fields(Object.fromEntries(Object.entries(COLUMNS).map(([name, [type]]) => [name, type]))) };

export const rows = fc.sample(
  fc.record(
    Object.fromEntries(Object.entries(COLUMNS).map(([name, [, values]]) => [name, fc.constantFrom(...values)])),
    { noNullPrototype: true },
  ),
  { seed: 1, numRuns: 16 },
);

const LITERALS = [0, -0, 1, 2, -1, 0.5, Number.NaN, "", "a", ",", "\ud83d", 2n, true, false, null, undefined];
const CONSTANTS = [/a(x)?/, new Date(5), ["a", "b"], new Set([1]), new Map([["a", 2]]), { a: 1 }];
const NAMES = Object.keys(BUILTINS).filter((name) => !/^(sql|time)\./.test(name));
const OPERATORS = NAMES.filter((name) => ["infix", "prefix"].includes(BUILTINS[name].form.kind));
const RECEIVERS = {
  String: ["text", "maybeText"],
  Array: ["texts", "numbers", "pair"],
  Date: ["date", "maybeDate"],
  Number: ["double", "big"],
  Set: ["set"],
  Map: ["map"],
};

/** A tree that need not make sense as TypeScript: what is proved of it must hold all the same. */
export function randomTree(random, depth, variables = []) {
  const pick = (items) => items[Math.floor(random() * items.length)];
  const part = (names = variables) => randomTree(random, Math.floor(random() * depth), names);
  const leaf = () => {
    const choice = random();
    if (choice < 0.3 && variables.length > 0) return variable(pick(variables));
    if (choice < 0.65) return field(ROW, pick(Object.keys(COLUMNS)));
    return choice < 0.95 ? literal(pick(LITERALS)) : { kind: "constant", value: pick(CONSTANTS) };
  };
  const builtin = (name) => {
    const { form, callback } = BUILTINS[name];
    const columns = RECEIVERS[name.split("#")[0]];
    const first = columns && random() < 0.7 ? field(ROW, pick(columns)) : part();
    if (callback) {
      const parameters = [freshName("a"), freshName("b")];
      const inner = { kind: "function", parameters, body: part([...variables, ...parameters]) };
      return call(name, first, inner, ...(name === "Array#reduce" && random() < 0.7 ? [part()] : []));
    }
    if (/pad|repeat|\*\*|<<|>>/.test(name)) return call(name, first, literal(pick(LITERALS)));
    const more = { infix: 1, prefix: 0 }[form.kind] ?? (name === "Array.from" ? 0 : pick([0, 1, 1, 2]));
    const made = call(name, first, ...Array.from({ length: more }, () => part()));
    return random() < 0.1 ? { ...made, propagatesNull: true } : made;
  };
  if (depth === 0) return leaf();
  return pick([
    () => builtin(pick(NAMES)),
    () => builtin(pick(NAMES)),
    () => builtin(pick(OPERATORS)),
    () => builtin(pick(OPERATORS)),
    () => field(part(), pick(["a", "b", "length", "size", "0"])),
    () => ({ kind: "index", of: part(), index: part() }),
    () => conditional(part(), part(), part()),
    () => logical(pick(["&&", "||", "??"]), part(), part()),
    () => array([part(), part()]),
    () =>
      object([
        ["a", part()],
        ["b", part()],
      ]),
    () => ({ kind: "object", entries: [{ name: "a", value: part() }, { value: part() }] }),
    () => {
      const name = freshName("v");
      return { kind: "let", name, value: part(), body: part([...variables, name]) };
    },
    () => {
      const tested = field(ROW, pick(["maybeText", "maybeNumber", "nested", "numbers"]));
      const test = call(pick(["===", "!==", "==", "!="]), tested, literal(pick([null, undefined])));
      return conditional(test, field(tested, pick(["a", "length"])), pick([tested, field(tested, "length")]));
    },
  ])();
}
