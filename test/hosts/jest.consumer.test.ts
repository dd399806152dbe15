import { expect, test } from "vitest";
import { succeeds } from "./support/consumer.ts";
import { BAD_ROW, expectProbe, followEdits, GLANCE, withBadRow, withToolchains } from "./support/toolchains.ts";

const project = withToolchains("jest@30");

const configured = (files, settings = {}) =>
  project({ "package.json": { jest: { transform: { "\\.[cm]?tsx?$": "clearset/jest" }, ...settings } }, ...files });

const recording = (name) => `import { writeFileSync } from "node:fs";
  import { ${name} } from "./probe.ts";
  test("${name}", async () => writeFileSync("found.json", JSON.stringify(await ${name}())), 200_000);`;

async function found(app, running) {
  await succeeds(running);
  return JSON.parse(app.read("found.json"));
}

test("queries run in Jest's sandbox, on every format and on workers", async () => {
  const app = configured({ "src/probe.test.ts": recording("probe") });
  expectProbe(await found(app, app.tool("jest")));
});

test("the cache follows edits to types and helpers in other files, and an error fails the test", async () => {
  const app = configured({ "src/glance.test.ts": recording("glance") });
  expect(await found(app, app.tool("jest", "--coverage"))).toEqual(GLANCE);
  expect(await found(app, app.tool("jest"))).toEqual(GLANCE);
  await followEdits(app, async (expected) => expect(await found(app, app.tool("jest"))).toEqual(expected));
  expect(await withBadRow(app).tool("jest").done).toMatchObject({ status: 1, stderr: expect.stringMatching(BAD_ROW) });
});

test("as ES modules", async () => {
  const app = configured(
    { "src/glance.test.ts": `${recording("glance")} void import.meta.url;` },
    { extensionsToTreatAsEsm: [".ts"] },
  );
  const jest = app.path("../../node_modules/jest/bin/jest.js");
  expect(await found(app, app.start(process.execPath, "--experimental-vm-modules", jest))).toEqual(GLANCE);
});

test("jest.mock is hoisted, jest.spyOn replaces an export, and a failure shows the user's line", async () => {
  const app = configured({
    "src/clock.ts": "export function now(): number { return 1; }",
    "src/late.ts": 'import { now } from "./clock"; export const loadedAt = now(); export const ask = () => now();',
    "src/global.test.ts": `import { range } from "clearset";
      import { loadedAt } from "./late";
      jest.mock("./clock", () => ({ now: () => 2 }));
      test("mocked", async () => expect(await range(0, 9).filter((n) => n < loadedAt).count()).toBe(2));`,
    "src/imported.test.mts": `import { loadedAt } from "./late";
      import { jest as j } from "@jest/globals";
      j.unmock("./late").mock("./clock", () => ({ now: j.fn(() => 3) }));
      test("mocked", () => expect(loadedAt).toBe(3));`,
    "src/spy.test.ts": `import { range } from "clearset";
      import * as clock from "./clock";
      import { ask } from "./late";
      test("spied", () => { jest.spyOn(clock, "now").mockReturnValue(4); expect(ask()).toBe(4); });
      test("wrong", async () => expect(await range(0, 9).map((n) => ({ n })).count()).toBe(0));`,
  });
  const { stderr } = await app.tool("jest", "--runInBand").done;
  expect(stderr).toMatch(/Tests: +1 failed, 3 passed/);
  expect(stderr).toContain("spy.test.ts:5:87");
});

test("strict is an option, and a syntax error has its place", async () => {
  const app = configured(
    {
      "src/closure.test.ts": 'import { range } from "clearset"; range(0, 1).map(() => Math.random());',
      "src/broken.test.ts": "const = 1;",
    },
    { transform: { "\\.ts$": ["clearset/jest", { strict: true, tsconfig: "<rootDir>/tsconfig.json" }] } },
  );
  const { stderr } = await app.tool("jest", "--runInBand").done;
  expect(stderr).toMatch(/closure\.test\.ts\(1,\d+\): error CS205/);
  expect(stderr).toMatch(/broken\.test\.ts\(1,7\): error TS/);
});

test("without the transformer, the error names Jest's remedy", async () => {
  const app = project({ "package.json": {}, "plain.test.js": 'test("x", () => require("clearset").encoderFor());' });
  expect((await app.tool("jest").done).stderr).toMatch(/needs the clearset compiler.*clearset\/jest/);
});
