/** Thrown while binding, when only running the user's own function can give JavaScript's answer. */
export class NeedsClosure extends Error {}

const MAX_DEPTH = 64;

/** Reading through a Proxy runs the user's code. Only Node can tell one. */
function isProxy(value: object): boolean {
  return globalThis.process?.getBuiltinModule?.("node:util").types.isProxy(value) ?? false;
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

function copyProperties(from: object, to: object, copy: (value: unknown) => unknown, path: string): object {
  for (const key of Reflect.ownKeys(from)) {
    if (key === "length" && Array.isArray(from)) continue;
    if (typeof key === "symbol" || !Object.prototype.propertyIsEnumerable.call(from, key)) {
      throw new NeedsClosure(`the captured ${path} has a hidden property`);
    }
    const value = copy(readProperty(from, key, path));
    Object.defineProperty(to, key, { value, enumerable: true, writable: true, configurable: true });
  }
  return to;
}

function copyObject(value: object, copy: (value: unknown) => unknown, path: string): object | undefined {
  const prototype = Object.getPrototypeOf(value);
  if (prototype === Object.prototype || prototype === null) {
    return copyProperties(value, Object.create(prototype), copy, path);
  }
  if (Array.isArray(value)) {
    const isDense = prototype === Array.prototype && Object.keys(value).length === value.length;
    return isDense ? copyProperties(value, [], copy, path) : undefined;
  }
  if (ArrayBuffer.isView(value)) {
    const isBuiltIn = Object.getPrototypeOf(prototype) === Object.getPrototypeOf(Int8Array.prototype);
    return isBuiltIn ? (value as Int8Array).slice() : undefined;
  }
  // An own property could replace a method.
  if (Object.keys(value).length > 0) return undefined;
  if (prototype === Date.prototype) return new Date(value as Date);
  if (prototype === RegExp.prototype) return new RegExp(value as RegExp);
  if (prototype === Set.prototype) return new Set(Array.from(value as Set<unknown>, copy));
  if (prototype !== Map.prototype) return undefined;
  return new Map(Array.from(value as Map<unknown, unknown>, ([key, item]) => [copy(key), copy(item)]));
}

/** A deep copy of plain data, so that an action sees a captured value as it was at the start. */
export function snapshot(root: object, path: string, copies: Map<object, object> = new Map()): object {
  const copyAt = (value: unknown, depth: number): unknown => {
    if (typeof value === "function" || typeof value === "symbol") {
      throw new NeedsClosure(`the captured ${path} holds a ${typeof value}`);
    }
    if (typeof value !== "object" || value === null) return value;
    if (isProxy(value)) throw new NeedsClosure(`the captured ${path} holds a Proxy`);
    if (depth > MAX_DEPTH) throw new NeedsClosure(`the captured ${path} is cyclic or very deep`);
    const copy = copies.get(value) ?? copyObject(value, (part) => copyAt(part, depth + 1), path);
    if (copy === undefined) throw new NeedsClosure(`the captured ${path} is not plain data`);
    copies.set(value, copy);
    return copy;
  };
  return copyAt(root, 0) as object;
}
