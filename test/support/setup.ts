// Test files share a process and its modules, so each must leave them as it found them.
import { fileURLToPath } from "node:url";
import { afterAll, vi } from "vitest";
import { settings, tuning } from "../../src/runtime/settings.ts";

// Helpers register hooks as they load, so each file gets its own. A `compile.ts` holds a compiler that is slow to start.
const tests = fileURLToPath(new URL("..", import.meta.url)).replaceAll("\\", "/");
const { evaluatedModules } = globalThis.__vitest_worker__;
for (const module of evaluatedModules.idToModuleMap.values()) {
  const isHelper = module.file.startsWith(tests) && !/\/(?:setup|compile)\.ts$/.test(module.file);
  if (isHelper) evaluatedModules.invalidateModule(module);
}

const before = [settings, tuning].map((knobs) => [knobs, { ...knobs }]);

afterAll(() => {
  vi.restoreAllMocks().unstubAllEnvs().unstubAllGlobals().useRealTimers();
  for (const [knobs, values] of before) {
    for (const name of Object.keys(knobs)) delete knobs[name];
    Object.assign(knobs, values);
  }
});

vi.mock = vi.doMock = () => {
  throw new Error("A mock of a module would miss the files that are loaded, and reach later tests. Use vi.spyOn.");
};
