// Each bundler's settings for the project in `data/app`. The plugins come from dist, as a user's do.
import { createRequire } from "node:module";
import type { Project } from "./project.ts";

export const require = createRequire(import.meta.url);

export const esbuildOptions = (app: Project, options = {}) => ({
  absWorkingDir: app.root,
  entryPoints: ["src/main.ts"],
  outfile: "out/main.mjs",
  bundle: true,
  platform: "node",
  format: "esm",
  sourcemap: true,
  plugins: [require("clearset/esbuild")(options)],
});

export const viteOptions = (app: Project, options = {}) => ({
  root: app.root,
  configFile: false,
  logLevel: "silent",
  build: { ssr: "src/main.ts", outDir: "out", sourcemap: true, rollupOptions: { external: [/^clearset/] } },
  ssr: { external: ["clearset"] },
  plugins: [require("clearset/vite")(options)],
});

/** The usual way to compile TypeScript in a `transform` hook. */
export const stripWithEsbuild = {
  name: "strip",
  transform: (code: string, id: string) =>
    /\.m?tsx?$/.test(id)
      ? require("esbuild").transform(code, { loader: "tsx", jsxFactory: "element", sourcemap: true, sourcefile: id })
      : null,
};

export const rollupOptions = (app: Project, options = {}, compiler: object = stripWithEsbuild) => ({
  input: app.path("src/main.ts"),
  external: [/^clearset/],
  output: { dir: app.path("out"), sourcemap: true },
  onLog() {},
  plugins: [
    compiler,
    require("@rollup/plugin-node-resolve").nodeResolve({ extensions: [".ts", ".tsx", ".mts"] }),
    require("clearset/rollup")(options),
  ],
});

export const webpackOptions = (app: Project, options = {}, loader = "esbuild-loader") => ({
  context: app.root,
  mode: "development",
  devtool: "source-map",
  target: "node",
  entry: "./src/main.ts",
  output: { path: app.path("out"), filename: "main.cjs", chunkFilename: "[id].cjs" },
  externals: [/^clearset/],
  externalsType: "commonjs",
  infrastructureLogging: { level: "none" },
  resolve: { extensionAlias: { ".js": [".ts", ".tsx", ".js"], ".mjs": [".mts", ".mjs"] } },
  module: {
    rules: [
      {
        test: /\.m?tsx?$/,
        loader: require.resolve(loader),
        options: loader === "esbuild-loader" ? { tsconfig: app.path("tsconfig.json"), target: "es2022" } : {},
      },
    ],
  },
  plugins: [require("clearset/webpack")(options)],
});

export function runWebpack(options: object) {
  return new Promise<{ hasErrors(): boolean; toString(preset: string): string }>((resolve, reject) => {
    require("webpack")(options, (error, stats) => (error ? reject(error) : resolve(stats)));
  });
}

export async function runRollup(options) {
  const bundle = await require("rollup").rollup(options);
  await bundle.write(options.output);
  await bundle.close();
}
