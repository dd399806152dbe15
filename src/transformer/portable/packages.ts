import { existsSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { buildSync } from "esbuild";
import { ts } from "ts-morph";
import { canonicalPath, foldersAbove, isInstalled } from "../project/paths.ts";
import type { Resolver } from "../syntax/resolver.ts";
import type { Imported } from "./links.ts";

/** What a bundled module is told of its own place, so that a use of that can be found. */
const NOWHERE = "/clearset-bundle";
const READS_OWN_FILES = new RegExp(`(?<!createRequire\\)?\\()"(file://)?${NOWHERE}"`);
const LOADS_ADD_ON = /\.node["'`]|process\.dlopen/;

export interface Bundle {
  readonly text: string;
  /** Why it would not work on another thread, if it would not. */
  readonly fault?: string;
  readonly inputs: readonly string[];
}

const BUNDLES = new WeakMap<ts.Program, Map<string, Bundle>>();

export const exportName = (index: number): string => `import${index}`;

const packageOf = (specifier: string): string => /^(@[^/]+\/)?[^/]*/.exec(specifier)?.[0] ?? specifier;

function entryFor(imports: readonly Imported[]): string {
  const pathOf = (specifier: string, { fileName }: ts.SourceFile): string =>
    JSON.stringify(specifier.startsWith(".") ? resolve(dirname(fileName), specifier) : specifier);
  const lines = imports.flatMap(({ specifier, name, importer }, index) => {
    // Such as `import "dayjs/locale/de"`.
    const additions = importer.statements
      .filter(ts.isImportDeclaration)
      .flatMap(({ importClause, moduleSpecifier }) => (importClause ? [] : (moduleSpecifier as ts.StringLiteral).text))
      .filter((other) => !other.startsWith(".") && packageOf(other) === packageOf(specifier));
    const [path, as] = [pathOf(specifier, importer), exportName(index)];
    const names = name === "*" ? `* as ${as}` : `{ ${JSON.stringify(name)} as ${as} }`;
    const line = name === "=" ? `export const ${as} = require(${path});` : `export ${names} from ${path};`;
    return [line, ...additions.map((other) => `import ${JSON.stringify(other)};`)];
  });
  return [...new Set(lines)].join("\n");
}

function faultIn(text: string): string | undefined {
  if (LOADS_ADD_ON.test(text)) return "one of them loads a native add-on";
  return READS_OWN_FILES.test(text) ? "one of them looks for files beside its own" : undefined;
}

function build(contents: string, importers: readonly ts.SourceFile[], isNodeModule: boolean): Bundle {
  // A host may compile a file that is not on disk.
  const folder = foldersAbove(importers[0].fileName).find(existsSync);
  const nowhere = JSON.stringify(NOWHERE);
  try {
    const { outputFiles, metafile } = buildSync({
      // The extension decides what the default export of a CommonJS package is.
      stdin: { contents, resolveDir: folder, sourcefile: isNodeModule ? "packages.mjs" : "packages.js" },
      nodePaths: importers.flatMap(({ fileName }) =>
        foldersAbove(fileName).map((above) => join(above, "node_modules")),
      ),
      bundle: true,
      write: false,
      metafile: true,
      platform: "node",
      format: "cjs",
      conditions: ["module"],
      minifyWhitespace: true,
      legalComments: "eof",
      logLevel: "silent",
      absWorkingDir: process.cwd(),
      define: {
        __dirname: nowhere,
        __filename: nowhere,
        "import.meta.dirname": nowhere,
        "import.meta.url": `"file://${NOWHERE}"`,
      },
    });
    const [{ text }] = outputFiles;
    const inputs = Object.keys(metafile.inputs).filter((path) => !/packages\.m?js$/.test(path));
    return { text, fault: faultIn(text), inputs: inputs.map(canonicalPath) };
  } catch (error) {
    const message = (error as { errors?: { text: string }[] }).errors?.[0]?.text;
    if (message === undefined) throw error;
    return { text: "", fault: faultIn(message) ?? message, inputs: [] };
  }
}

/** One CommonJS module that has each of `imports` under its `exportName`. */
export function bundle(imports: readonly Imported[], resolver: Resolver): Bundle {
  const importers = [...new Set(imports.map(({ importer }) => importer))];
  const contents = entryFor(imports);
  const { module = ts.ModuleKind.None } = resolver.program.getCompilerOptions();
  const followsNode = module >= ts.ModuleKind.Node16 && module <= ts.ModuleKind.NodeNext;
  const known = BUNDLES.get(resolver.program) ?? new Map<string, Bundle>();
  const key = `${dirname(importers[0].fileName)}\n${contents}`;
  const made =
    known.get(key) ??
    build(contents, importers, followsNode && importers[0].impliedNodeFormat === ts.ModuleKind.ESNext);
  BUNDLES.set(resolver.program, known.set(key, made));
  for (const path of made.inputs) if (!isInstalled(path)) resolver.consulted.add(path);
  return made;
}
