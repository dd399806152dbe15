// What the proof knows of a value: the set of things that it may be. `null` and `undefined` are the empty set.
import type { ts } from "ts-morph";
import type { Path } from "../../runtime/expression/nodes.ts";
import type { Proof } from "./proof.ts";

/** "load" is the making of the function and of the constants that it uses. What is made then outlives each call. */
export type Phase = "load" | "call";

/** Stands for every run of one function from one call site. */
export interface Frame {
  readonly proof: Proof;
  /** The function, or else the declaration or expression that is evaluated. */
  readonly node: ts.Node;
  /** The frame in which the function was made. */
  readonly parent?: Frame;
  readonly phase: Phase;
  readonly variables: Map<ts.Symbol, Set<Value>>;
  /** The arguments, by parameter. */
  readonly passed: Map<number, Set<Value>>;
  readonly self: Set<Value>;
  readonly results: Set<Value>;
  /** What each node has made here. */
  readonly made: Map<ts.Node, Map<string, Made | Code>>;
  /** The last round in which the body was followed. */
  round: number;
}

/** The items of a collection. */
export const ITEMS: unique symbol = Symbol("items");
/** What was stored under a name that is not known. */
export const UNNAMED: unique symbol = Symbol("unnamed");
/** What a spread copied, under names that are not known. */
export const SPREAD: unique symbol = Symbol("spread");

export type Key = string | typeof ITEMS | typeof UNNAMED | typeof SPREAD;

/** Every object that one expression makes. */
export interface Made {
  readonly kind: "made";
  readonly phase: Phase;
  /** An iterator changes as it is read, and so may a pattern. A Set's items are its keys. Views share a buffer. */
  readonly shape?: "iterator" | "set" | "globalPattern" | "stickyPattern" | "buffer";
  readonly fields: Map<Key, Set<Value>>;
  /** The names that it is sure to have of its own. */
  readonly own: Set<string>;
  /** For an instance, its class and those that this extends, nearest first. */
  classes?: readonly Code[];
  /** For a Map, its `[key, value]` pairs. */
  entry?: Made;
  /** For a typed array, the memory behind it. */
  buffer?: Made;
}

/** Data that the function did not make, or a part of it. It is never a function: binding checks that. */
export interface Given {
  readonly kind: "given";
  /** Only what is "handed" over may be changed. */
  readonly owner: "outside" | "row" | "handed";
  readonly path: Path;
  readonly parts: Map<string, Given>;
  /** Whether it is read other than by the names of its parts. */
  isWhole: boolean;
}

/** A function or class of the project, with the variables that it closes over. */
export interface Code {
  readonly kind: "code";
  readonly node: ts.FunctionLikeDeclaration | ts.ClassLikeDeclaration;
  readonly frame: Frame;
  readonly frames: Map<ts.Node, Partial<Record<Phase, Frame>>>;
}

/** A standard global, such as `Math`, or a function of one, such as `Math.max`. */
export interface Standard {
  readonly kind: "standard";
  readonly name: string;
}

export const PRIMITIVE = { kind: "primitive" } as const;
/** Captured, and a primitive by its type. Types are not trusted, so it too may not be changed. */
export const OUTER_PRIMITIVE = { kind: "outerPrimitive" } as const;
/** Whatever a prototype has under the name that was read. It may be `push`, so it may not be called. */
export const INHERITED = { kind: "inherited" } as const;
/** A function that its author says is pure. */
export const VOUCHED = { kind: "vouched" } as const;

type Fixed = typeof PRIMITIVE | typeof OUTER_PRIMITIVE | typeof INHERITED | typeof VOUCHED;

export type Value = Made | Given | Code | Standard | Fixed;
export type Values = readonly Value[];

export const NOTHING: Values = [];
export const PRIMITIVES: Values = [PRIMITIVE];

export function union(...sets: readonly Iterable<Value>[]): Values {
  const all = new Set<Value>();
  for (const set of sets) for (const value of set) all.add(value);
  return [...all];
}

/** The arguments of a call. From the first spread on, their positions are not known. */
export interface Arguments {
  readonly listed: readonly Values[];
  readonly rest?: Values;
}

export const listOf = (...listed: Values[]): Arguments => ({ listed });
export const argumentAt = ({ listed, rest = NOTHING }: Arguments, index: number): Values => listed[index] ?? rest;
export const argumentsFrom = ({ listed, rest = NOTHING }: Arguments, index: number): Values =>
  union(...listed.slice(index), rest);

export function given(owner: Given["owner"], path: Path = []): Given {
  return { kind: "given", owner, path, parts: new Map(), isWhole: false };
}

/** The only paths that were read of `value`. */
export function pathsRead(value: Given): Path[] {
  const isLeaf = value.parts.size === 0 && value.path.length > 0;
  return value.isWhole || isLeaf ? [value.path] : [...value.parts.values()].flatMap(pathsRead);
}
