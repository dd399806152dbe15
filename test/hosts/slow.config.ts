import { defineConfig } from "vitest/config";

// For the suites that install packages, drive whole tools, or start a browser.
export default defineConfig({
  test: {
    include: ["test/**/*.{consumer,browser}.test.ts"],
    maxWorkers: 2,
    testTimeout: 300_000,
    hookTimeout: 300_000,
  },
});
