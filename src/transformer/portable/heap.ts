// Reading and writing the properties of values.
import { ts } from "ts-morph";
import { invoke } from "./calls.ts";
import { membersOf, staticValue } from "./classes.ts";
import { make, type Place } from "./proof.ts";
import { standardMember } from "./standard/globals.ts";
import {
  type Given,
  given,
  INHERITED,
  ITEMS,
  type Key,
  listOf,
  type Made,
  NOTHING,
  PRIMITIVES,
  SPREAD,
  UNNAMED,
  union,
  type Value,
  type Values,
} from "./values.ts";

/** Past these, a field is read whole. That also ends the descent of a recursive function. */
const MAX_DEPTH = 4;
const MAX_PARTS = 64;
/** The part that stands for all within a value that is read whole. */
const ANY_PART = "*";
const REFLECTIVE = new Set(["constructor", "prototype", "__proto__"]);
/** What JavaScript calls when it turns an object into a primitive or into JSON. */
const CONVERSIONS = ["toString", "valueOf", "toJSON", "toLocaleString"];

const isIndex = (key: Key): boolean => typeof key === "string" && /^\d+$/.test(key);
const isMethodName = (name: string): boolean =>
  [Array, Map, Set, Date, RegExp, Uint8Array].some(
    ({ prototype }) => typeof Object.getOwnPropertyDescriptor(prototype, name)?.value === "function",
  );

function partOf(value: Given, name: string | undefined, { frame: { proof } }: Place): Given {
  // A typed array made from a `buffer` is a view, where one made from anything else is a copy.
  const isBuffer = name === "buffer" && !value.path.includes(name);
  if (value.path.includes(ANY_PART) && !isBuffer) return value;
  const hasRoom = value.path.length === 0 || (value.path.length < MAX_DEPTH && proof.parts < MAX_PARTS);
  const isFollowed = name !== undefined && value.owner !== "outside" && (hasRoom || value.parts.has(name));
  const key = isBuffer || isFollowed ? name : ANY_PART;
  value.isWhole ||= key === ANY_PART;
  if (!value.parts.has(key)) proof.parts++;
  const part = value.parts.get(key) ?? given(value.owner, [...value.path, key]);
  value.parts.set(key, part);
  return part;
}

function fieldsOf({ fields }: Made, test: (key: Key) => boolean): Values {
  return union(...[...fields].filter(([key]) => test(key)).map(([, values]) => values));
}

/** What `object` holds under `name`, or under any name. Its class is not looked at. */
export function stored(object: Made, name: string | undefined): Values {
  if (name === undefined) return fieldsOf(object, () => true);
  const isItem = isIndex(name);
  const isCopied = !object.own.has(name);
  return fieldsOf(
    object,
    (key) => key === name || key === UNNAMED || (key === ITEMS && isItem) || (key === SPREAD && isCopied),
  );
}

/** All that `partsOf` gives for any of `values`. */
function gathered(values: Values, at: Place, partsOf: (value: Value) => Values): Values {
  const parts = values.flatMap(partsOf);
  at.frame.proof.step(parts.length);
  return union(parts);
}

function readMade(object: Made, name: string | undefined, at: Place): Values {
  const members = membersOf(object, name).flatMap((member) => {
    if (ts.isSetAccessor(member.node)) return NOTHING;
    return ts.isGetAccessor(member.node) ? invoke([member], [object], listOf(), at) : [member];
  });
  const mayInherit = name === undefined || (isMethodName(name) && !object.own.has(name));
  const buffer = name === "buffer" && object.buffer ? [object.buffer] : NOTHING;
  return union(stored(object, name), members, buffer, PRIMITIVES, mayInherit ? [INHERITED] : NOTHING);
}

function readOne(value: Value, name: string | undefined, at: Place): Values {
  const { proof } = at.frame;
  if (value.kind === "made" && name === "lastIndex" && value.phase !== at.frame.phase)
    proof.refuse("statefulPattern", at.node);
  if (value.kind === "made") return readMade(value, name, at);
  if (value.kind === "given") return [partOf(value, name, at)];
  if (value.kind === "outerPrimitive") return [proof.outer];
  if (value.kind === "primitive" || value.kind === "inherited") return [value];
  if (value.kind === "standard") return standardMember(value, name, at);
  const member = value.kind === "code" && staticValue(value, name);
  if (member) return member;
  proof.refuse("syntax", at.node);
  return [proof.outer];
}

/** The property `name` of `values`, or any property if the name is computed. */
export function read(values: Values, name: string | undefined, at: Place): Values {
  if (name !== undefined && REFLECTIVE.has(name)) at.frame.proof.refuse("syntax", at.node);
  return gathered(values, at, (value) => readOne(value, name, at));
}

/** What iterating `values` gives; or with an `index`, what it gives at that position. */
export function itemsOf(values: Values, at: Place, index?: number): Values {
  return gathered(values, at, (value) => {
    if (value.kind !== "made") return value.kind === "primitive" ? PRIMITIVES : contentsOf([value], at);
    if (value.shape === "iterator") change([value], at);
    return stored(value, index === undefined ? undefined : `${index}`);
  });
}

/** The values of all their own properties, as a spread copies them. */
export function contentsOf(values: Values, at: Place): Values {
  return gathered(values, at, (value) =>
    value.kind === "made" ? stored(value, undefined) : readOne(value, undefined, at),
  );
}

/** Notes that more is seen of `values` than their named parts: their keys, say. */
export function look(values: Values): void {
  for (const value of values) if (value.kind === "given") value.isWhole = true;
}

/** `values` and all that they hold, at any depth. */
export function reachable(values: Values): Values {
  const found = new Set(values);
  for (const value of found) if (value.kind === "made") for (const part of stored(value, undefined)) found.add(part);
  return [...found];
}

/** Reads `values` at every depth, as converting or storing them does. That can run their getters and conversions. */
export function consume(values: Values, at: Place): void {
  const pending = new Set(values);
  for (const value of pending) {
    if (value.kind === "given") value.isWhole = true;
    if (value.kind !== "made") continue;
    const parts = stored(value, undefined);
    at.frame.proof.step(CONVERSIONS.length + parts.length);
    const hooks = [
      ...CONVERSIONS.flatMap((name) => [...stored(value, name), ...membersOf(value, name)]),
      ...membersOf(value, undefined).filter(({ node }) => ts.isGetAccessor(node)),
    ].filter(({ kind }) => kind === "code");
    for (const part of union(parts, invoke(hooks, [value], listOf(), at))) pending.add(part);
  }
}

export function outlivesCall(value: Value): boolean {
  return value.kind === "made" ? value.phase === "load" : value.kind === "given" && value.owner === "outside";
}

/** Checks that `targets` may be changed. */
export function change(targets: Values, { node, frame }: Place): void {
  const { proof } = frame;
  for (const target of targets) {
    if (target.kind === "primitive" || target.kind === "inherited") continue;
    if (target.kind === "given" && target.owner === "handed") proof.changesArguments = true;
    else if (target.kind === "given" && target.owner === "row") proof.refuse("rowWrite", node);
    else if (target.kind !== "made" || target.phase !== frame.phase) proof.refuse("outerWrite", node);
  }
}

/** Stores `values` in `targets`. */
export function write(targets: Values, key: Key, values: Values, at: Place): void {
  const { proof } = at.frame;
  if (typeof key === "string" && REFLECTIVE.has(key)) proof.refuse("syntax", at.node);
  change(targets, at);
  for (const target of targets) {
    if (target.kind === "made") {
      proof.addAt(target.fields, key, values);
      const setters = key === ITEMS ? [] : membersOf(target, typeof key === "string" ? key : undefined);
      const isSetter = ({ node }: (typeof setters)[number]): boolean => ts.isSetAccessor(node);
      invoke(setters.filter(isSetter), [target], listOf(values), at);
    } else if (target.kind !== "primitive" && target.kind !== "inherited") {
      // What is stored in given data is not followed further, so it must be safe to read and to change.
      consume(values, at);
      const isUnsafe = (value: Value): boolean => outlivesCall(value) || value.kind === "code";
      if (reachable(values).some(isUnsafe)) proof.refuse("shares", at.node);
    }
  }
}

/** A new collection that holds `items`. */
export function collection(items: Values, at: Place, role = "", shape?: Made["shape"]): Values {
  const made = make(at, role, shape);
  at.frame.proof.addAt(made.fields, ITEMS, items);
  return [made];
}

export function tuple(items: readonly Values[], at: Place, role: string): Made {
  const made = make(at, role);
  for (const [index, values] of items.entries()) at.frame.proof.addAt(made.fields, `${index}`, values);
  return made;
}

/** New data of any shape and depth, such as `JSON.parse` gives. */
export function freshData(at: Place): Values {
  const made = make(at, "data", "set");
  at.frame.proof.addAt(made.fields, UNNAMED, [made, ...PRIMITIVES]);
  return [made];
}
