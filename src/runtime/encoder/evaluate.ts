import { runGenerated } from "../generate.ts";
import type { ClassInfo, DataType } from "../schema/types.ts";
import * as checks from "./checks.ts";
import type { Codec } from "./codec.ts";
import { createEncoder, type Encoder } from "./create.ts";
import { emitCodec } from "./emit/codec.ts";
import { Unit } from "./emit/unit.ts";
import * as internal from "./internal.ts";

/** Runs the emitter now rather than at build time. `emit` returns an expression, which may use `extras` by name. */
export function evaluate<T>(emit: (unit: Unit) => string, extras: Record<string, unknown> = {}): T {
  const classes: ClassInfo[] = [];
  const unit = new Unit({ runtime: "runtime", classCode: (info) => `classes[${classes.push(info) - 1}]` });
  const result = emit(unit);
  const scope = { runtime: { ...checks, ...internal }, classes, ...extras };
  return runGenerated(`${unit.declarations.join("\n")}\nreturn ${result};`, new Map(Object.entries(scope)));
}

/** Remembers what `make` gave for each type object. */
export function perType<Type extends DataType, T>(make: (type: Type) => T): (type: Type) => T {
  const made = new WeakMap<Type, T>();
  return (type) => {
    if (!made.has(type)) made.set(type, make(type));
    return made.get(type) as T;
  };
}

export const codecOf: (type: DataType) => Codec = /* @__PURE__ */ perType((type) =>
  evaluate((unit) => emitCodec(unit, type, "row")),
);

/** An encoder whose code is generated when it first meets bytes. */
export function encoderOf<T = unknown>(type: DataType): Encoder<T> {
  return createEncoder(type.kind === "struct" ? (type.class?.name ?? "") : "", type, () => codecOf(type));
}
