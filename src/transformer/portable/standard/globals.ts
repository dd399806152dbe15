// The standard globals that portable code may use. Each gives the same result on every thread, and has no effect.
import { ts } from "ts-morph";
import { callWith } from "../calls.ts";
import { change, collection, consume, contentsOf, itemsOf, look, reachable, read, tuple, write } from "../heap.ts";
import { make, type Place } from "../proof.ts";
import { argumentsFrom, ITEMS, PRIMITIVES, type Standard, UNNAMED, union, type Values } from "../values.ts";
import { computes, first, type Model, makesData, models, type StandardCall, second } from "./model.ts";

const ERRORS = "Error TypeError RangeError SyntaxError ReferenceError EvalError URIError";
const TYPED_ARRAYS = `Int8Array Uint8Array Uint8ClampedArray Int16Array Uint16Array Int32Array Uint32Array Float32Array
  Float64Array BigInt64Array BigUint64Array`;
const INTL = "Collator DateTimeFormat DisplayNames ListFormat NumberFormat PluralRules RelativeTimeFormat Segmenter";
const MATH = Object.getOwnPropertyNames(Math).filter((name) => /^[a-z]/.test(name) && name !== "random");
const UNREPEATABLE = new Set(["Math.random", "Date.now", "performance", "crypto"]);

/** Stands for each of our own functions. */
export const OWN_FUNCTION = "#clearset";

const under = (owner: string, names: string): string => names.replace(/\S+/g, (name) => `${owner}.${name}`);
const ofTypedArrays = (name: string): string => TYPED_ARRAYS.replace(/\S+/g, (owner) => `${owner}.${name}`);

export const isErrorClass = (name: string): boolean => ERRORS.split(" ").includes(name);

export function patternOf(flags: string | undefined, at: Place): Values {
  if (flags === undefined || flags.includes("y")) return [make(at, "", "stickyPattern")];
  return [make(at, "", flags.includes("g") ? "globalPattern" : undefined)];
}

const pattern: Model = (call) => {
  computes(call);
  const [source, flags] = (call.node as ts.NewExpression).arguments ?? [];
  if (flags) return patternOf(ts.isStringLiteralLike(flags) ? flags.text : undefined, call);
  const { resolver } = call.frame.proof;
  return patternOf(source && resolver.isPrimitive(resolver.typeOf(source)) ? "" : undefined, call);
};

const error: Model = (call) => {
  const made = make(call);
  computes(call);
  call.frame.proof.addAt(made.fields, "cause", read(second(call), "cause", call));
  return [made];
};

function mapOf(keys: Values, values: Values, at: Place): Values {
  const map = make(at);
  map.entry = tuple([keys, values], at, "entry");
  return collection([map.entry], at);
}

function recordOf(values: Values, at: Place): Values {
  const record = make(at);
  at.frame.proof.addAt(record.fields, UNNAMED, values);
  return [record];
}

function pairsOf(call: StandardCall): [keys: Values, values: Values] {
  const pairs = itemsOf(first(call), call);
  return [itemsOf(pairs, call, 0), itemsOf(pairs, call, 1)];
}

/** A view of a buffer stands for the buffer too, since a write to it changes that. */
const bytes: Model = (call) => {
  const array = make(call);
  array.buffer = make(call, "buffer", "buffer");
  computes(call);
  const isBuffer = (value: Values[number]): boolean =>
    value.kind === "made" ? value.shape === "buffer" : value.kind === "given" && value.path.at(-1) === "buffer";
  return union([array], first(call).filter(isBuffer));
};

const buffer: Model = (call) => union([make(call, "", "buffer")], bytes(call).slice(1));

const listFrom: Model = (call) => {
  const items = union(itemsOf(first(call), call), PRIMITIVES);
  if (call.args.listed.length > 2 || call.args.rest) call.frame.proof.refuse("syntax", call.node);
  const mapped = callWith(second(call), call, items, PRIMITIVES);
  return collection(second(call).length > 0 && call.args.listed.length === 2 ? mapped : union(items, mapped), call);
};

function groupsOf(call: StandardCall): [keys: Values, groups: Values] {
  const items = itemsOf(first(call), call);
  return [callWith(second(call), call, items, PRIMITIVES), collection(items, call, "group")];
}

const list: Model = (call) => collection(argumentsFrom(call.args, 0), call);

export const CONSTRUCTORS: ReadonlyMap<string, Model> = models([
  [`URL URLSearchParams TextEncoder TextDecoder ${under("Intl", INTL)}`, makesData],
  [ERRORS, error],
  ["RegExp", pattern],
  ["Array", list],
  ["Set WeakSet", (call) => collection(itemsOf(first(call), call), call, "", "set")],
  ["Map WeakMap", (call) => mapOf(...pairsOf(call), call)],
  [`${TYPED_ARRAYS} DataView`, bytes],
  ["ArrayBuffer", buffer],
  [
    "Date",
    (call) => {
      if (call.args.listed.length === 0) call.frame.proof.refuse("unrepeatable", call.node);
      computes(call);
      return [make(call)];
    },
  ],
]);

export const FUNCTIONS: ReadonlyMap<string, Model> = models([
  [
    `Number String BigInt parseInt parseFloat isNaN isFinite encodeURI encodeURIComponent decodeURI decodeURIComponent
    atob btoa Date.UTC Date.parse BigInt.asIntN BigInt.asUintN URL.canParse Buffer.byteLength Buffer.compare
    Object.hasOwn ${under("Math", MATH.join(" "))} ${under("String", "fromCharCode fromCodePoint raw")}
    ${under("Number", "isFinite isInteger isNaN isSafeInteger parseFloat parseInt")}`,
    computes,
  ],
  ["Boolean Array.isArray ArrayBuffer.isView Object.is", () => PRIMITIVES],
  [`structuredClone ${OWN_FUNCTION} ${under("Intl", INTL)}`, makesData],
  [ERRORS, error],
  ["RegExp", pattern],
  [`Array Array.of ${ofTypedArrays("of")}`, list],
  [`Array.from ${ofTypedArrays("from")}`, listFrom],
  ["Buffer.from Buffer.alloc Buffer.concat", buffer],
  [
    "JSON.parse",
    (call) => {
      const data = makesData(call);
      write(data, UNNAMED, callWith(second(call), call, PRIMITIVES, reachable(data)), call);
      return reachable(data);
    },
  ],
  [
    "JSON.stringify",
    (call) => {
      const replacers = second(call).filter(({ kind }) => kind !== "given" && kind !== "outerPrimitive");
      const seen = make(call, "seen");
      const values = reachable(union(first(call), contentsOf([seen], call)));
      const parts = contentsOf(
        values.filter(({ kind }) => kind === "given"),
        call,
      );
      call.frame.proof.addAt(seen.fields, ITEMS, callWith(replacers, call, PRIMITIVES, union(values, parts)));
      consume([seen], call);
      return computes(call);
    },
  ],
  [
    "Object.keys",
    (call) => {
      look(first(call));
      return collection(PRIMITIVES, call);
    },
  ],
  ["Object.values", (call) => collection(contentsOf(first(call), call), call)],
  ["Object.entries", (call) => collection([tuple([PRIMITIVES, contentsOf(first(call), call)], call, "entry")], call)],
  [
    "Object.fromEntries",
    (call) => {
      const [keys, values] = pairsOf(call);
      consume(keys, call);
      return recordOf(values, call);
    },
  ],
  [
    "Object.groupBy",
    (call) => {
      const [keys, groups] = groupsOf(call);
      consume(keys, call);
      return recordOf(groups, call);
    },
  ],
  ["Map.groupBy", (call) => mapOf(...groupsOf(call), call)],
  [
    "Object.assign",
    (call) => {
      write(first(call), UNNAMED, contentsOf(argumentsFrom(call.args, 1), call), call);
      return first(call);
    },
  ],
  [
    "Object.freeze",
    (call) => {
      change(first(call), call);
      return first(call);
    },
  ],
  [
    "Object.create",
    (call) => {
      if (argumentsFrom(call.args, 0).length > 0) call.frame.proof.refuse("syntax", call.node);
      computes(call);
      return [make(call)];
    },
  ],
]);

const NAMES = new Set(
  [...CONSTRUCTORS.keys(), ...FUNCTIONS.keys()].flatMap((name) => [name, name.replace(/\.\w+$/, "")]),
);

export function standardGlobal(name: string, { node, frame: { proof } }: Place): Values {
  if (NAMES.has(name)) return [proof.standard(name)];
  if (name === "NaN" || name === "Infinity") return PRIMITIVES;
  proof.refuse(UNREPEATABLE.has(name) ? "unrepeatable" : "unknownGlobal", node);
  return [proof.outer];
}

export function standardMember({ name: owner }: Standard, name: string | undefined, at: Place): Values {
  const isConstant = name !== undefined && /^[A-Z][A-Z_\d]*$|^NaN$/.test(name) && name !== "UTC";
  return isConstant && owner !== "RegExp" ? PRIMITIVES : standardGlobal(`${owner}.${name}`, at);
}
