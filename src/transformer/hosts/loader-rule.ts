import { fileURLToPath } from "node:url";
import type { Options } from "../project/options.ts";

/** One use of our loader. Turbopack takes only options that JSON can hold, which `undefined` is not. */
export function loaderUse({ tsconfig, strict = false }: Options) {
  const loader = fileURLToPath(new URL("loader.js", import.meta.url));
  return { loader, options: { strict, ...(tsconfig && { tsconfig }) } };
}

/** The rule, for webpack or Rspack, that runs our loader ahead of the one that compiles TypeScript. */
export const loaderRule = (options: Options) => ({
  test: /\.(?:[cm]?ts|tsx)$/,
  enforce: "pre" as const,
  use: [loaderUse(options)],
});
