// The standard methods that portable code may call. Several classes may share a name; its model then covers them all.
import { callUnknown, callWith } from "../calls.ts";
import { change, collection, consume, itemsOf, stored, tuple, write } from "../heap.ts";
import { make, type Place } from "../proof.ts";
import { argumentsFrom, ITEMS, type Made, NOTHING, PRIMITIVES, union, type Value, type Values } from "../values.ts";
import { computes, first, type Model, makesData, models, type StandardCall, second } from "./model.ts";

const entryOf = (value: Value): Made | undefined => (value.kind === "made" ? value.entry : undefined);

/** The keys or the values of Maps, and the items of all else. */
function side(position: "0" | "1", self: Values, at: Place): Values {
  const sides = self.map((value) => {
    const entry = entryOf(value);
    return entry ? stored(entry, position) : itemsOf([value], at);
  });
  return union(...sides);
}

const items = (call: StandardCall): Values => side("1", call.self, call);
const hasKeys = (value: Value): boolean => value.kind !== "made" || value.shape === "set" || value.entry !== undefined;
const keys = (call: StandardCall): Values => union(side("0", call.self.filter(hasKeys), call), PRIMITIVES);

function iteratorOver(call: StandardCall, values: Values): Values {
  return collection(values, call, "", "iterator");
}

/** Calls the first argument for each item. */
function each(call: StandardCall, positions: Values = PRIMITIVES): Values {
  // `thisArg` would let a method of one object work on another.
  if (call.args.listed.length > 1 || call.args.rest) return callUnknown(call.self, call.args, call);
  return callWith(first(call), call, items(call), positions, call.self);
}

/** `model`, after `effect`. */
function after(effect: (call: StandardCall) => unknown, model: Model): Model {
  return (call) => {
    effect(call);
    return model(call);
  };
}

const primitive: Model = () => PRIMITIVES;
const copy: Model = (call) => collection(items(call), call);
const move: Model = (call) => rearrange(call, NOTHING);

function flattened(values: Values, at: Place): Values {
  const isList = (value: Value): boolean => value.kind !== "made" || value.own.size === 0;
  return union(values, itemsOf(values.filter(isList), at));
}

function sortBy(call: StandardCall): void {
  if (call.args.listed.length === 0 || first(call).length === 0) consume(items(call), call);
  consume(callWith(first(call), call, items(call), items(call)), call);
}

/** Adds `values`, and moves the items that are there. */
function rearrange(call: StandardCall, values: Values): Values {
  const own = call.self.filter(({ kind }) => kind === "made");
  write(own, ITEMS, itemsOf(own, call), call);
  write(call.self, ITEMS, values, call);
  return call.self;
}

function reduce(call: StandardCall): Values {
  const total = make(call, "total");
  const start = call.args.listed.length > 1 ? second(call) : union(items(call), argumentsFrom(call.args, 1));
  const results = callWith(
    first(call),
    call,
    union(start, stored(total, undefined)),
    items(call),
    PRIMITIVES,
    call.self,
  );
  call.frame.proof.addAt(total.fields, ITEMS, results);
  return union(start, results);
}

/** A sticky pattern always starts at its `lastIndex`. A global one does so unless the method `restarts` it. */
function advance(patterns: Values, call: StandardCall, restarts: boolean): void {
  const { proof, phase } = call.frame;
  for (const pattern of patterns) {
    if (pattern.kind === "given") proof.advancesPatterns ||= !restarts;
    if (pattern.kind !== "made" || pattern.phase === phase) continue;
    const keepsState = pattern.shape === "stickyPattern" || (pattern.shape === "globalPattern" && !restarts);
    if (keepsState) proof.refuse("statefulPattern", call.node);
  }
}

const searches: Model = (call) => {
  advance(first(call), call, true);
  return makesData(call);
};

const changes: Model = (call) => {
  change(call.self, call);
  return computes(call);
};

function set(call: StandardCall): Values {
  const [key, value] = [first(call), second(call)];
  const entries = call.self.flatMap((receiver) => entryOf(receiver) ?? []);
  const others = call.self.filter((receiver) => !entryOf(receiver));
  write(entries, "0", key, call);
  write(entries, "1", value, call);
  if (others.length > 0) write(others, ITEMS, union(key, value), call);
  return call.self;
}

const FIELDS = "FullYear Month Date Day Hours Minutes Seconds Milliseconds".split(" ");
const dateMethods = (verb: string): string =>
  [`${verb}Time`, ...FIELDS.flatMap((field) => [`${verb}${field}`, `${verb}UTC${field}`])].join(" ");

const NUMBERS = "Int8 Uint8 Int16 Uint16 Int32 Uint32 Float32 Float64 BigInt64 BigUint64".split(" ");
const BUFFER_NUMBERS = Object.getOwnPropertyNames(Buffer.prototype).flatMap(
  (name) => /^read(\w+)/.exec(name)?.[1] ?? [],
);
const byteMethods = (viewVerb: string, bufferVerb: string): string =>
  [...NUMBERS.map((type) => viewVerb + type), ...BUFFER_NUMBERS.map((type) => bufferVerb + type)].join(" ");

export const METHODS: ReadonlyMap<string, Model> = models([
  [
    `charAt charCodeAt codePointAt endsWith startsWith localeCompare normalize padEnd padStart repeat substr substring
    toLowerCase toUpperCase toLocaleLowerCase toLocaleUpperCase trim trimEnd trimStart trimLeft trimRight isWellFormed
    toWellFormed toFixed toPrecision toExponential toString toLocaleString join hasOwnProperty toISOString toJSON
    toUTCString toDateString toTimeString toLocaleDateString toLocaleTimeString getTimezoneOffset compare select of
    formatRange equals isSubsetOf isSupersetOf isDisjointFrom ${dateMethods("get")} ${byteMethods("get", "read")}`,
    computes,
  ],
  [`${dateMethods("set")} ${byteMethods("set", "write")} append`, changes],
  ["encode segment resolvedOptions getAll", makesData],
  ["split match matchAll search", searches],
  ["decode", (call) => (call.args.listed.length > 1 ? changes(call) : computes(call))],
  [
    "format formatToParts",
    (call) => {
      // With no argument, a date format gives the present moment.
      if (call.args.listed.length === 0) call.frame.proof.refuse("unrepeatable", call.node);
      return makesData(call);
    },
  ],
  [
    "test exec",
    (call) => {
      advance(call.self, call, false);
      return makesData(call);
    },
  ],
  [
    "replace replaceAll",
    (call) => {
      const matched = searches(call);
      const replacers = second(call).filter(({ kind }) => /^(code|standard|vouched)$/.test(kind));
      consume(callWith(replacers, call, ...Array.from({ length: 12 }, () => matched)), call);
      return PRIMITIVES;
    },
  ],
  ["valueOf", (call) => union(call.self, computes(call))],
  [
    "has includes indexOf lastIndexOf",
    (call) => {
      // Only a string converts what it looks for.
      const isText = call.self.some(({ kind }) => kind !== "made");
      consume(argumentsFrom(call.args, isText ? 0 : 1), call);
      return PRIMITIVES;
    },
  ],
  ["at get", (call) => union(items(call), PRIMITIVES)],
  ["subarray", ({ self }) => self],
  [
    "slice",
    (call) =>
      union(
        copy(call),
        PRIMITIVES,
        call.self.filter((value) => value.kind === "made" && value.shape === "buffer"),
      ),
  ],
  ["toReversed with toSpliced", (call) => collection(union(items(call), argumentsFrom(call.args, 1)), call)],
  [
    "concat",
    (call) => {
      const added = argumentsFrom(call.args, 0);
      if (call.self.some(({ kind }) => kind !== "made")) consume(added, call);
      return union(collection(union(items(call), flattened(added, call)), call), PRIMITIVES);
    },
  ],
  [
    "union intersection difference symmetricDifference",
    (call) => collection(union(items(call), side("0", first(call), call)), call, "", "set"),
  ],
  [
    "flat",
    (call) => {
      const found = new Set(items(call));
      for (const value of found) for (const item of flattened([value], call)) found.add(item);
      return collection([...found], call);
    },
  ],
  ["keys", (call) => iteratorOver(call, keys(call))],
  ["values take drop", (call) => iteratorOver(call, items(call))],
  ["toArray", copy],
  ["entries", (call) => iteratorOver(call, [tuple([keys(call), items(call)], call, "entry")])],
  [
    "next",
    (call) => {
      if (call.args.listed.length > 0 || call.args.rest) return callUnknown(call.self, call.args, call);
      const step = make(call);
      change(call.self, call);
      call.frame.proof.addAt(step.fields, "value", items(call));
      return [step];
    },
  ],
  ["map", (call) => collection(each(call), call)],
  ["flatMap", (call) => collection(flattened(each(call), call), call)],
  ["filter", after(each, copy)],
  ["find findLast", after(each, items)],
  ["some every findIndex findLastIndex", after(each, primitive)],
  ["forEach", after((call) => each(call, keys(call)), primitive)],
  ["reduce reduceRight", reduce],
  ["toSorted", after(sortBy, copy)],
  ["sort", after(sortBy, move)],
  ["reverse copyWithin", move],
  ["fill add", (call) => rearrange(call, first(call))],
  ["push unshift", after((call) => rearrange(call, argumentsFrom(call.args, 0)), primitive)],
  ["pop shift", after(move, items)],
  ["splice", after((call) => rearrange(call, argumentsFrom(call.args, 2)), copy)],
  ["delete clear", after(move, primitive)],
  ["set", set],
]);
