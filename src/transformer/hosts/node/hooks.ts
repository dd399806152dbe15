// Node's hooks for `import`. Before Node 22.15 they run on a thread of their own.
import type { LoadFnOutput, LoadHookContext, ResolveFnOutput, ResolveHookContext } from "node:module";
import { fileURLToPath, pathToFileURL } from "node:url";
import { isTypeScript } from "../../project/paths.ts";
import { Modules } from "./modules.ts";
import { fallbackFor } from "./resolve.ts";

let modules: Modules;
let mainUrl: string | undefined;

export function initialize({ options, compiled }: Pick<Modules, "options" | "compiled">): void {
  modules = new Modules(options, compiled);
}

const pathOf = (url: string | undefined) => (url?.startsWith("file:") ? fileURLToPath(url) : undefined);

export async function resolve(
  specifier: string,
  context: ResolveHookContext,
  next: (specifier: string, context: ResolveHookContext) => Promise<ResolveFnOutput>,
): Promise<ResolveFnOutput> {
  if (context.parentURL === undefined) mainUrl = specifier;
  const importer = pathOf(context.parentURL);
  const known = importer && modules.resolve(specifier, importer);
  try {
    return await next(known ? pathToFileURL(known).href : specifier, context);
  } catch (error) {
    const fallback = importer && fallbackFor(specifier, importer);
    if (!fallback) throw error;
    return next(pathToFileURL(fallback).href, context);
  }
}

export async function load(
  url: string,
  context: LoadHookContext,
  next: (url: string, context: LoadHookContext) => Promise<LoadFnOutput>,
): Promise<LoadFnOutput> {
  const path = pathOf(url);
  // TypeScript does not ask for `with { type: "json" }` outside Node's own module modes.
  if (path?.endsWith(".json")) return next(url, { ...context, importAttributes: { type: "json" } });
  if (!path || !isTypeScript(path)) return next(url, context);
  const { format, code, exports } = modules.load(path, "import");
  if (format === "module") return { format, source: code, shortCircuit: true };
  if (url === mainUrl) return { format, shortCircuit: true };
  // Node would look for the names of a CommonJS module's exports in the TypeScript on disk.
  const source = [
    'import { createRequire } from "node:module";',
    `const all = createRequire(import.meta.url)(${JSON.stringify(path)});`,
    'export default all?.__esModule && "default" in all ? all.default : all;',
    ...exports.map(
      (name, i) => `const _${i} = all[${JSON.stringify(name)}]; export { _${i} as ${JSON.stringify(name)} };`,
    ),
  ];
  return { format: "module", source: source.join("\n"), shortCircuit: true };
}
