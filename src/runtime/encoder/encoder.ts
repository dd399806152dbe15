import type { Encoder } from "./create.ts";

export { Encoders } from "./by-hand.ts";
export { type Encoder, encoderType, isEncoder, type View } from "./create.ts";
export { encoderOf } from "./evaluate.ts";

/** The error for a call, such as `encoderFor<T>()`, to which neither the compiler nor the caller gave an encoder. */
export function compilerMissing(call: string): Error {
  return new Error(
    `${call} needs the clearset compiler, which did not transform this call. Run the file with "clearset run FILE" ` +
      'or "node --import clearset/register FILE", build it with "clearset build", or add the plugin from ' +
      "clearset/vite, /esbuild, /rollup, /webpack or /tsc. Without the compiler, pass an encoder built with Encoders.",
  );
}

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
