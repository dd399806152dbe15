import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";

const source = (path: string) => fileURLToPath(new URL(`src/${path}`, import.meta.url));

export default defineConfig({
  resolve: {
    alias: [
      { find: /^clearset$/, replacement: source("index.ts") },
      { find: /^clearset\/(internal|spark)$/, replacement: source("$1.ts") },
      { find: /^#platform\/(.*)$/, replacement: source("runtime/platform/node/$1.ts") },
    ],
  },
  test: { include: ["test/**/*.test.ts"], testTimeout: 120_000 },
});
