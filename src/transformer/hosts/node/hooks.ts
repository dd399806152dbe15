// Node's hooks for `import`. They never wait, so they serve both on a thread of their own and on the program's.
import { createRequire, type LoadFnOutput, type LoadHookContext, type ResolveHookContext } from "node:module";
import { fileURLToPath, pathToFileURL } from "node:url";
import { isTypeScript } from "../../project/paths.ts";
import { Modules } from "./modules.ts";
import { needsOurCopy, redirect } from "./resolve.ts";

let modules: Modules;
let mainUrl: string | undefined;

export function initialize({ options, compiled }: Pick<Modules, "options" | "compiled">): void {
  modules = new Modules(options, compiled);
}

const pathOf = (url: string | undefined) => (url?.startsWith("file:") ? fileURLToPath(url) : undefined);
const isRequire = ({ conditions }: { conditions?: Iterable<string> }) => [...(conditions ?? [])].includes("require");

export function resolve<T>(
  specifier: string,
  context: ResolveHookContext,
  next: (specifier: string, context: ResolveHookContext) => T,
): T {
  if (context.parentURL === undefined) mainUrl ??= specifier;
  const importer = pathOf(context.parentURL);
  if (importer === undefined || isRequire(context)) return next(specifier, context);
  if (needsOurCopy(specifier, importer)) return next(specifier, { ...context, parentURL: import.meta.url });
  const file = redirect(modules, specifier, importer);
  return next(file ? pathToFileURL(file).href : specifier, context);
}

export function load<T>(
  url: string,
  context: LoadHookContext,
  next: (url: string, context: LoadHookContext) => T,
): T | LoadFnOutput {
  const path = pathOf(url);
  if (path === undefined || isRequire(context)) return next(url, context);
  // Outside Node's own module modes, TypeScript does not ask for `with { type: "json" }`.
  if (path.endsWith(".json") && context.importAttributes.type === undefined) {
    const value = createRequire(url)(path);
    const names = value?.constructor === Object ? Object.keys(value).filter((name) => name !== "default") : [];
    return { format: "module", source: facade(path, names, false), shortCircuit: true };
  }
  if (!isTypeScript(path)) return next(url, context);
  const { format, code, exports } = modules.load(path, "import");
  const source = format === "module" ? code : facade(path, exports, url === mainUrl);
  return { format: "module", source, shortCircuit: true };
}

/** An ES module over what `require` loads. Node alone would look for the names of its exports in the text on disk. */
function facade(path: string, names: readonly string[], isMain: boolean): string {
  return [
    'import Module from "node:module";',
    `const all = Module._load(${JSON.stringify(path)}, null, ${isMain});`,
    'export default all?.__esModule && "default" in all ? all.default : all;',
    ...names
      .map((name) => JSON.stringify(name))
      .map((name, i) => `const _${i} = all[${name}]; export { _${i} as ${name} };`),
  ].join("\n");
}
