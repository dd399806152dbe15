import { define } from "../encoder/objects.ts";

/** Thrown while binding, when only running the user's own function can give JavaScript's answer. */
export class NeedsClosure extends Error {}

const MAX_DEPTH = 64;

/** Copying this many values again costs about what remembering their copy does. */
const SMALL = 32;

let proxyTest: ((value: object) => boolean) | undefined;

/** Reading through a Proxy runs the user's code. Only Node can tell one. */
function isProxy(value: object): boolean {
  proxyTest ??= globalThis.process?.getBuiltinModule?.("node:util").types.isProxy ?? (() => false);
  return proxyTest(value);
}

/** `object[name]`, read without running any of the user's code. `path` names the object in a reason. */
export function readProperty(object: object, name: string, path: string): unknown {
  for (let holder: object | null = object; holder !== null; holder = Object.getPrototypeOf(holder)) {
    if (isProxy(holder)) throw new NeedsClosure(`the captured ${path} is a Proxy`);
    const descriptor = Object.getOwnPropertyDescriptor(holder, name);
    if (descriptor === undefined) continue;
    const isBuiltIn =
      holder === Set.prototype || holder === Map.prototype || holder === Object.getPrototypeOf(Int8Array.prototype);
    if ("value" in descriptor || isBuiltIn) return Reflect.get(object, name);
    throw new NeedsClosure(`the captured ${path}.${name} is a getter`);
  }
  return undefined;
}

const isLeaf = (value: unknown): boolean =>
  value === null || (typeof value !== "object" && typeof value !== "function" && typeof value !== "symbol");

/** One deep copy. A captured table can have a million small objects, so each costs as few calls as it can. */
class Copier {
  readonly #path: string;
  readonly #copies: Map<object, object>;
  /** Whether a small object is copied only once, as a large one always is. */
  readonly #keepsIdentity: boolean;
  #valuesMet = 0;

  constructor(path: string, copies: Map<object, object> | undefined) {
    this.#path = path;
    this.#copies = copies ?? new Map();
    this.#keepsIdentity = copies !== undefined;
  }

  copy(value: unknown, depth: number): unknown {
    const met = ++this.#valuesMet;
    if (isLeaf(value)) return value;
    if (typeof value !== "object") this.#refuse(`holds a ${typeof value}`);
    const object = value as object;
    if (isProxy(object)) this.#refuse("holds a Proxy");
    if (depth > MAX_DEPTH) this.#refuse("is cyclic or very deep");
    const known = this.#copies.size > 0 ? this.#copies.get(object) : undefined;
    if (known) return known;
    const copy = this.#object(object, depth + 1) ?? this.#refuse("is not plain data");
    const isSmall = this.#valuesMet - met < SMALL && !ArrayBuffer.isView(copy);
    if (this.#keepsIdentity || !isSmall) this.#copies.set(object, copy);
    return copy;
  }

  #refuse(problem: string): never {
    throw new NeedsClosure(`the captured ${this.#path} ${problem}`);
  }

  #ownValue(from: object, key: string | number): unknown {
    const descriptor = Object.getOwnPropertyDescriptor(from, key);
    if (!descriptor?.enumerable) this.#refuse(descriptor ? "has a hidden property" : "is not plain data");
    if ("value" in descriptor) return descriptor.value;
    throw new NeedsClosure(`the captured ${this.#path}.${key} is a getter`);
  }

  #record(from: object, prototype: object | null, depth: number): object {
    if (Object.getOwnPropertySymbols(from).length > 0) this.#refuse("has a hidden property");
    const to = prototype === null ? Object.create(null) : {};
    for (const key of Object.getOwnPropertyNames(from)) {
      const value = this.copy(this.#ownValue(from, key), depth);
      if (key in to) define(to, key, value);
      else to[key] = value;
    }
    return to;
  }

  #object(value: object, depth: number): object | undefined {
    const prototype = Object.getPrototypeOf(value);
    if (prototype === Object.prototype || prototype === null) return this.#record(value, prototype, depth);
    if (Array.isArray(value)) {
      if (prototype !== Array.prototype || Reflect.ownKeys(value).length !== value.length + 1) return undefined;
      const items = [];
      for (let index = 0; index < value.length; index++) items.push(this.copy(this.#ownValue(value, index), depth));
      return items;
    }
    if (ArrayBuffer.isView(value)) {
      const isBuiltIn = Object.getPrototypeOf(prototype) === Object.getPrototypeOf(Int8Array.prototype);
      return isBuiltIn ? (value as Int8Array).slice() : undefined;
    }
    // An own property could replace a method.
    if (Object.keys(value).length > 0) return undefined;
    if (prototype === Date.prototype) return new Date(value as Date);
    if (prototype === RegExp.prototype) return new RegExp(value as RegExp);
    if (prototype === Set.prototype) {
      const set = new Set();
      for (const item of value as Set<unknown>) set.add(this.copy(item, depth));
      return set;
    }
    if (prototype !== Map.prototype) return undefined;
    const map = new Map();
    (value as Map<unknown, unknown>).forEach((item, key) => {
      map.set(this.copy(key, depth), this.copy(item, depth));
    });
    return map;
  }
}

/**
 * A deep copy of plain data, so that an action sees a captured value as it was at the start. With `copies`, two names
 * for one object stay one object, which lifted code has no way to see.
 */
export function snapshot(root: object, path: string, copies?: Map<object, object>): object {
  return new Copier(path, copies).copy(root, 0) as object;
}
