// Decides, as an action starts, whether a function that the compiler shipped can leave the calling thread.

import type { DataType } from "../schema/types.ts";
import type { Known } from "./builtins/builtin.ts";
import { readCaptured } from "./held-captures.ts";
import type { CompiledLambda, OuterVariable, PortableSource } from "./lambda.ts";
import { type Need, needOfPaths, partOf } from "./needs.ts";
import type { Path, Placed, UserFunction } from "./nodes.ts";
import { instantiate, type Portable } from "./portable.ts";
import { NeedsClosure, readProperty, snapshot } from "./snapshot.ts";

interface Origin {
  readonly source: PortableSource;
  /** The function as the user wrote it, which reads its variables live. */
  readonly written: UserFunction;
}

const origins = new WeakMap<Portable, Origin>();

/** The parts of `value` that `need` names, so that an object need not be plain data for a field of it to be read. */
function copyNeeded(value: unknown, need: Need, path: string, copies: Map<object, object>): unknown {
  if (typeof value === "function" || typeof value === "symbol") {
    throw new NeedsClosure(`the captured ${path} is a ${typeof value}`);
  }
  if (typeof value !== "object" || value === null) return value;
  if (need === "all") return snapshot(value, path, copies);
  return Object.fromEntries(
    Array.from(need, ([name, part]) => [
      name,
      copyNeeded(readProperty(value, name, path), part, `${path}.${name}`, copies),
    ]),
  );
}

function readVariable({ name, read }: OuterVariable): unknown {
  try {
    return readCaptured(read);
  } catch {
    throw new NeedsClosure(`the captured ${name} cannot be read yet`);
  }
}

function withCaptures(source: PortableSource): Portable {
  const { captures: variables = [], code, packages, origins, changesArguments } = source;
  // One map for all, so that two names for one object stay one object.
  const copies = new Map<object, object>();
  const captures = variables.map((variable) =>
    copyNeeded(readVariable(variable), needOfPaths(variable.reads), variable.name, copies),
  );
  const dictionaries = [...copies.values()].filter((copy) => Object.getPrototypeOf(copy) === null);
  const keepsState = (copy: object): boolean =>
    copy instanceof RegExp && (copy.sticky || (copy.global && source.advancesPatterns === true));
  if ([...copies.values()].some(keepsState)) throw new NeedsClosure("its regular expression keeps state between calls");
  return { code, packages, origins, changesArguments, captures, ...(dictionaries.length > 0 && { dictionaries }) };
}

function hasOwnCode(prototype: object | null): boolean {
  if (prototype === null || prototype === Object.prototype) return false;
  return (
    Reflect.ownKeys(prototype).some((key) => key !== "constructor") || hasOwnCode(Object.getPrototypeOf(prototype))
  );
}

/** The name of a class whose methods or getters can be reached through `need`. Other threads have only its fields. */
function classReached(type: Known, need: Need, anyClass: boolean, seen: Set<DataType>): string | undefined {
  if (type === undefined || (need === "all" && seen.size === seen.add(type).size)) return undefined;
  const first = (parts: readonly (readonly [DataType, Need | undefined])[]): string | undefined =>
    parts.map(([part, inner]) => inner && classReached(part, inner, anyClass, seen)).find((name) => name !== undefined);
  if (type.kind === "reference") return classReached(type.target(), need, anyClass, seen);
  if (type.kind === "array") return classReached(type.element, "all", anyClass, seen);
  if (type.kind === "map") return first([type.key, type.value].map((part) => [part, "all"]));
  if (type.kind === "union") return first(type.variants.map((variant) => [variant, need]));
  if (type.kind !== "struct") return undefined;
  const prototype = type.class?.prototype();
  if (prototype && (anyClass || hasOwnCode(prototype))) {
    const isComputed = (name: string): boolean => name in prototype && !type.fields.some((item) => item.name === name);
    if (need === "all" || [...need.keys()].some(isComputed)) return type.class?.name;
  }
  return first(type.fields.map((item) => [item.type, partOf(need, item.name)]));
}

/** What a function is given for one of its parameters, or for each item of it. */
export interface Argument {
  readonly type: Known;
  readonly reads: readonly Path[] | undefined;
}

/** How to call `written`, which is `lambda`'s function or its remainder, on `args`. */
export function place(written: UserFunction, lambda: CompiledLambda | undefined, args: readonly Argument[]): Placed {
  const source = lambda?.portable;
  if (source === undefined) return { fn: written, ...(lambda?.pinned && { pinned: lambda.pinned }) };
  try {
    for (const { type, reads } of args) {
      const name = classReached(type, needOfPaths(reads), source.seesClasses === true, new Set());
      if (name !== undefined) throw new NeedsClosure(`it may run the code of the class ${name}, which a row holds`);
    }
    const portable = withCaptures(source);
    origins.set(portable, { source, written });
    const canChange = source.captures?.some(({ constant }) => !constant);
    return { fn: canChange ? onThisThread(portable, source) : written, portable };
  } catch (error) {
    if (!(error instanceof NeedsClosure)) throw error;
    return { fn: written, pinned: { reason: error.message, at: lambda?.at } };
  }
}

/** The calling thread must see the same captured values as the others. */
function onThisThread(portable: Portable, { originals }: PortableSource): UserFunction {
  try {
    return instantiate(portable, originals?.() ?? []);
  } catch (error) {
    throw new NeedsClosure(`its code cannot be loaded (${error instanceof Error ? error.message : error})`);
  }
}

/** What the compiler said of a function that is portable. */
export function sourceOf({ portable }: Placed): PortableSource | undefined {
  return portable && origins.get(portable)?.source;
}

/** `node` with its function as written, and kept on the calling thread. */
export function pin<Node extends Placed & { readonly at?: CompiledLambda["at"] }>(node: Node, reason: string): Node {
  const { portable, ...rest } = node;
  const origin = portable && origins.get(portable);
  return origin ? ({ ...rest, fn: origin.written, pinned: { reason, at: node.at } } as unknown as Node) : node;
}
