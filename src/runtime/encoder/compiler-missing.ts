/** Defined only in what webpack or Rspack has bundled. */
declare const __webpack_require__: unknown;

const ANYWHERE =
  'Run the file with "clearset run FILE" or "node --import clearset/register FILE", build it with "clearset build", ' +
  "or add the plugin from clearset/vite, /esbuild, /rollup, /rolldown, /webpack or /tsc.";

/** The one step that brings the compiler into the toolchain that is running this code, where that can be told. */
function remedyHere(): string | undefined {
  const { env = {}, versions, execArgv = [] }: Partial<NodeJS.Process> = globalThis.process ?? {};
  const stack = new Error().stack ?? "";
  if ("__vitest_worker__" in globalThis) return "Add the plugin from clearset/vite to Vitest's config.";
  if (env.NEXT_RUNTIME || /[\\/][._]next[\\/]/.test(stack)) {
    return "In next.config, wrap the config in the default export of clearset/next.";
  }
  // After Next, whose workers come from Jest's library and have this too.
  if (env.JEST_WORKER_ID) return 'In Jest\'s config, set transform: { "\\\\.[cm]?tsx?$": "clearset/jest" }.';
  if (typeof __webpack_require__ === "function") {
    return "Add the plugin from clearset/webpack, or from clearset/rspack in Rspack.";
  }
  if (/\/node_modules\/\.vite\//.test(stack)) return "Add the plugin from clearset/vite to Vite's config.";
  if (versions?.bun) {
    return 'Put preload = ["clearset/register"] in bunfig.toml, under [test] too, or give Bun.build the plugin from clearset/bun.';
  }
  if (versions?.deno) return 'Run the file with "deno run -A --import npm:clearset/register FILE".';
  if (execArgv.some((arg) => /(?:^|[=\\/])tsx(?:$|[\\/])/.test(arg))) {
    return 'Run the file with "tsx --import clearset/register FILE".';
  }
  return undefined;
}

/** The error for a call, such as `encoderFor<T>()`, to which neither the compiler nor the caller gave an encoder. */
export function compilerMissing(call: string): Error {
  const here = remedyHere();
  const remedy = here ? `${here} A script needs only "clearset run FILE".` : ANYWHERE;
  return new Error(
    `${call} needs the clearset compiler, which did not transform this call. ${remedy} ` +
      "Without the compiler, pass an encoder built with Encoders.",
  );
}
