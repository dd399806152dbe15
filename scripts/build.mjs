// Writes dist:
//   dist/**        one module for each in src, which bundlers can shake and the tools run from;
//   dist/node/     the runtime in one file, which Node loads several times as fast, evaluating each part on first use,
//                  and in another the dependencies that are published only as ES modules, which Jest cannot require;
//   dist/types/    one set of declarations, as CommonJS so that both kinds of module can import it.
import { chmodSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join, posix, relative, sep } from "node:path";
import { build } from "esbuild";
import { licencesOf } from "./licences.mjs";
import { root } from "./npm.mjs";

const RUNTIME = ["index", "internal", "spark"];
const PLUGINS = ["esbuild", "vite", "rollup", "webpack", "tsc", "rolldown", "rspack", "next", "bun", "jest"];
// To import CommonJS, Node first scans all its text for the names that it exports. These small files list them instead.
const BULKY = { "ts-morph": "ts-morph.cjs", "@ts-morph/common": "ts-morph-common.cjs" };
const require = createRequire(import.meta.url);
const common = { absWorkingDir: root, format: "esm", target: "node20.19", logLevel: "warning" };

function write(path, text) {
  mkdirSync(dirname(join(root, "dist", path)), { recursive: true });
  writeFileSync(join(root, "dist", path), text);
}

// The text formats use Node's Buffer throughout. In these modules it comes from a pair of platform twins.
const bufferInBrowsers = {
  name: "buffer-in-browsers",
  setup(bundler) {
    const io = join(root, "src/runtime/io");
    bundler.onResolve({ filter: /^node:buffer$/ }, ({ importer }) =>
      importer.startsWith(io) ? { path: "#platform/buffer", external: true } : undefined,
    );
    bundler.onLoad({ filter: /\.ts$/ }, ({ path }) => {
      const source = path.startsWith(io) ? readFileSync(path, "utf8") : "";
      if (!/(?<!\w|[\w?]\.)Buffer\.\w/.test(source)) return undefined;
      return { contents: `import { Buffer } from "#platform/buffer";\n${source}`, loader: "ts" };
    });
  },
};

async function buildModules() {
  const files = readdirSync(join(root, "src"), { recursive: true }).filter((name) => /(?<!\.d)\.ts$/.test(name));
  const keepApart = {
    name: "keep-apart",
    setup(bundler) {
      bundler.onResolve({ filter: /./ }, ({ path, kind, resolveDir }) => {
        if (kind === "entry-point") return undefined;
        const toSource = posix.normalize(relative(resolveDir, join(root, "src")).replaceAll(sep, "/"));
        const built = path in BULKY ? `./${toSource}/${BULKY[path]}` : path.replace(/^(\..*)\.ts$/, "$1.js");
        return { path: built, external: true };
      });
    },
  };
  const entryPoints = files.map((name) => join("src", name));
  await build({
    ...common,
    entryPoints,
    outdir: "dist",
    bundle: true,
    platform: "neutral",
    plugins: [bufferInBrowsers, keepApart],
  });
  chmodSync(join(root, "dist/cli/main.js"), 0o755);
}

// Inference is synchronous, so the source must import it, and with it a part of every file format. Here it can wait.
const LATE_INFERENCE = 'export const inferColumns = (...args) => require("./infer-columns.ts").inferColumns(...args);';

const DEPENDENCIES = Object.keys(require("../package.json").dependencies);

function lacksCommonJs(name) {
  const { type, exports } = JSON.parse(readFileSync(join(root, "node_modules", name, "package.json"), "utf8"));
  return type === "module" && !JSON.stringify(exports ?? "").includes('"require"');
}

/** Points the imports of packages that have no CommonJS at `packages.cjs`, and adds their specifiers to `wanted`. */
function fromPackagesFile(wanted) {
  const names = DEPENDENCIES.filter(lacksCommonJs);
  return {
    name: "packages-file",
    setup(bundler) {
      bundler.onResolve({ filter: new RegExp(`^(?:${names.join("|")})(?:/|$)`) }, ({ path }) => {
        wanted.add(path);
        return { path, namespace: "package" };
      });
      bundler.onResolve({ filter: /./, namespace: "package" }, ({ path }) => ({ path, external: true }));
      bundler.onLoad({ filter: /./, namespace: "package" }, ({ path }) => ({
        contents: `module.exports = require("./packages.cjs")[${JSON.stringify(path)}]();`,
      }));
    },
  };
}

/** Bundles `[name, module]` pairs as CommonJS. Each name exports a function that evaluates its module. */
function bundleLazily(modules, options) {
  const lines = modules.map(([name, path]) => `exports[${JSON.stringify(name)}] = () => require("${path}");`);
  return build({
    ...common,
    stdin: { contents: lines.join("\n"), resolveDir: join(root, "src") },
    bundle: true,
    format: "cjs",
    platform: "node",
    banner: { js: '"use strict";' },
    ...options,
  });
}

async function buildNodeRuntime() {
  const lateInference = {
    name: "late-inference",
    setup(bundler) {
      bundler.onResolve({ filter: /\/infer-columns\.ts$/, namespace: "file" }, ({ path, resolveDir }) => ({
        path: "inference",
        namespace: "late",
        pluginData: dirname(join(resolveDir, path)),
      }));
      bundler.onLoad({ filter: /./, namespace: "late" }, ({ pluginData }) => ({
        contents: LATE_INFERENCE,
        resolveDir: pluginData,
      }));
    },
  };
  const wanted = new Set();
  const entries = RUNTIME.map((name) => [name, `./${name}.ts`]);
  await bundleLazily(entries, {
    outfile: "dist/node/runtime.cjs",
    conditions: ["clearset-source"],
    external: DEPENDENCIES,
    plugins: [lateInference, fromPackagesFile(wanted)],
  });
  const packages = [...wanted].sort().map((path) => [path, path]);
  const { metafile } = await bundleLazily(packages, {
    outfile: "dist/node/packages.cjs",
    mainFields: ["module", "main"],
    metafile: true,
  });
  write("node/third-party-licences.txt", licencesOf(metafile));

  const runtime = require("../dist/node/runtime.cjs");
  for (const name of RUNTIME) {
    const names = Object.keys(runtime[name]());
    // In two steps, or Node would take it for a re-export and scan the whole runtime for names.
    write(`node/${name}.cjs`, `const runtime = require("./runtime.cjs");\nmodule.exports = runtime.${name}();\n`);
    write(`node/${name}.js`, `import all from "./${name}.cjs";\nexport const { ${names.join(", ")} } = all;\n`);
  }
}

function writeCommonJsTools() {
  for (const [name, file] of Object.entries(BULKY)) {
    const names = Object.keys(require(name)).map((key) => `exports.${key} = all.${key};\n`);
    write(file, `const all = require("${name}");\n${names.join("")}`);
  }
  write("register.cjs", 'require("./register.js");\n');
  for (const name of PLUGINS) {
    const load = `const plugin = require("./${name}.js").default;`;
    write(`${name}.cjs`, `${load}\nmodule.exports = plugin;\nmodule.exports.default = plugin;\n`);
  }
}

function buildTypes() {
  const ts = require("typescript");
  const { options } = ts.getParsedCommandLineOfConfigFile(join(root, "tsconfig.json"), {}, ts.sys);
  const declarations = {
    declaration: true,
    emitDeclarationOnly: true,
    noCheck: true,
    outDir: join(root, "dist/types"),
  };
  const entries = [...RUNTIME, "transformer/project/options"].map((name) => join(root, `src/${name}.ts`));
  const { diagnostics } = ts.createProgram(entries, { ...options, ...declarations }).emit();
  if (diagnostics.length > 0) throw new Error(ts.formatDiagnostics(diagnostics, ts.createCompilerHost(options)));
  write("types/package.json", '{ "type": "commonjs" }\n');
  for (const ending of ["d.ts", "d.cts"]) {
    for (const name of RUNTIME) write(`${name}.${ending}`, `export * from "./types/${name}.js";\n`);
    write(`register.${ending}`, "export {};\n");
  }
  for (const name of PLUGINS) {
    // The build tools' own types are ES modules or CommonJS, as their users' are, so each kind gets a copy.
    const source = readFileSync(join(root, `src/transformer/hosts/${name}.ts`), "utf8");
    const { outputText } = ts.transpileDeclaration(source, {});
    const moved = outputText.replace("../project/options.ts", "./types/transformer/project/options.js");
    write(`${name}.d.ts`, moved);
    const declared = moved
      .replace("export type { Options };\n", "")
      .replace("export default clearset;\n", "")
      .replace(/^export default/m, "declare");
    // Only a function can share its name with a namespace that holds a value.
    const members = declared.includes("declare function clearset")
      ? "{ clearset as default, Options }"
      : "type { Options }";
    write(`${name}.d.cts`, `${declared}declare namespace clearset {\n  export ${members};\n}\nexport = clearset;\n`);
  }
}

rmSync(join(root, "dist"), { recursive: true, force: true });
writeCommonJsTools();
write("third-party-licences.txt", readFileSync(join(root, "src/generated/third-party-licences.txt")));
await Promise.all([buildModules(), buildNodeRuntime()]);
buildTypes();
