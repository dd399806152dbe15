import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";
import clearset from "./src/vite.ts";

const source = (path: string) => fileURLToPath(new URL(`src/${path}`, import.meta.url));

/** Files named `*.typed.*` and the examples are compiled as a user's are. The rest run as they are written. */
function compileTypedFiles() {
  const plugin = clearset();
  return { ...plugin, config: undefined, transform: { ...plugin.transform, filter: { id: /\.typed\.|\/examples\// } } };
}

export default defineConfig({
  plugins: [compileTypedFiles()],
  resolve: {
    alias: [
      { find: /^clearset$/, replacement: source("index.ts") },
      { find: /^clearset\/(internal|spark)$/, replacement: source("$1.ts") },
      { find: /^#platform\/(.*)$/, replacement: source("runtime/platform/node/$1.ts") },
    ],
  },
  test: {
    include: ["test/**/*.test.ts"],
    exclude: ["**/*.{spark,consumer,browser,servers}.test.ts", "**/node_modules/**", "test/**/data/**"],
    // Loading the source anew for each file would take nearly as long as the tests do.
    isolate: false,
    setupFiles: ["test/support/setup.ts"],
    // By default one core is left idle, which on two cores doubles the time.
    maxWorkers: "100%",
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
});
