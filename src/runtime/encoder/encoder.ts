import { compilerMissing } from "./compiler-missing.ts";
import type { Encoder } from "./create.ts";

export { Encoders } from "./by-hand.ts";
export { type Encoder, encoderType, isEncoder, type View } from "./create.ts";
export { encoderOf } from "./evaluate.ts";
export { compilerMissing };

/**
 * The encoder for `T`, which the compiler generates from the type.
 * @example
 * const people = encoderFor<Person>();
 * const bytes = people.encode({ id: 1, name: "Ada" });
 * @clearset supply encoder
 */
export function encoderFor<T>(encoder?: Encoder<T>): Encoder<T> {
  if (encoder === undefined) throw compilerMissing("encoderFor<T>()");
  return encoder;
}
