import { describe, expect, test } from "vitest";
import { printedBy } from "./support/app.ts";
import { succeeds } from "./support/consumer.ts";
import { BAD_ROW, expectProbe, followEdits, SUMMARY, withBadRow, withToolchains } from "./support/toolchains.ts";

const project = withToolchains("bun@1", "deno@2", "tsx@4");

const GLANCES = 'import { glance } from "./probe.ts"; console.log(JSON.stringify(await glance()));';
const WORKER = {
  "src/parent.ts": 'new Worker(new URL("./glance.ts", import.meta.url), { preload: ["clearset/register"] });',
  "src/glance.ts": GLANCES,
};

describe("Bun", () => {
  // Bun takes no source map from a plugin, so only the line is the user's.
  const LINE = /probe\.ts:9:\d+\)?$/;
  const BUILD = `import clearset from "clearset/bun";
    await Bun.build({ entrypoints: ["src/main.ts"], outdir: "out", target: "bun", sourcemap: "linked", plugins: [clearset()] });`;

  test("runs from source with Bun.plugin, and its cache follows edits", async () => {
    const app = project({
      "bunfig.toml": 'preload = ["./preload.ts"]',
      "preload.ts": 'import clearset from "clearset/bun"; Bun.plugin(clearset());',
      "src/glance.ts": GLANCES,
    });
    expectProbe(printedBy(await app.tool("bun", "src/main.ts").done), LINE);
    await followEdits(app, async (expected) => {
      expect(printedBy(await app.tool("bun", "src/glance.ts").done)).toEqual(expected);
    });
    const failed = await withBadRow(app).tool("bun", "src/main.ts").done;
    expect(failed).toMatchObject({ status: 1, stderr: expect.stringMatching(BAD_ROW) });
  });

  test("preloads clearset/register, for a Worker too", async () => {
    const app = project({ "bunfig.toml": 'preload = ["clearset/register"]', ...WORKER });
    expect(printedBy(await app.tool("bun", "src/parent.ts").done)).toMatchObject({ lifted: true });
  });

  test("bun test, and clearset run where Bun stands in for Node", async () => {
    const app = project({
      "bunfig.toml": '[test]\npreload = ["clearset/register"]',
      "src/glance.ts": GLANCES,
      "src/glance.test.ts": `import { expect, test } from "bun:test";
        import { glance } from "./probe.ts";
        test("lifted", async () => expect((await glance()).lifted).toBe(true));`,
    });
    expect((await succeeds(app.tool("bun", "test"))).stderr).toContain("1 pass");
    const ran = await app.tool("bun", "../../node_modules/.bin/clearset", "run", "src/glance.ts").done;
    expect(printedBy(ran)).toMatchObject({ lifted: true });
  });

  test("bundles with Bun.build", async () => {
    const app = project({ "build.ts": BUILD });
    expect((await succeeds(app.tool("bun", "build.ts"))).stderr).toMatch(SUMMARY);
    expectProbe(printedBy(await app.tool("bun", "out/main.js").done), LINE);
    expect((await withBadRow(app).tool("bun", "build.ts").done).stderr).toMatch(BAD_ROW);
  });

  test("without the plugin, the error names Bun's remedy", async () => {
    expect((await project().tool("bun", "src/main.ts").done).stderr).toMatch(/needs the clearset compiler.*bunfig/);
  });
});

describe("Deno", () => {
  test("runs from source with clearset/register", async () => {
    const ran = await project().tool("deno", "run", "-A", "--import", "npm:clearset/register", "src/main.ts").done;
    expectProbe(printedBy(ran));
  });

  test("without it, the error names Deno's remedy", async () => {
    const { stderr } = await project().tool("deno", "run", "-A", "src/main.ts").done;
    expect(stderr).toMatch(/needs the clearset compiler.*deno run/);
  });
});

describe("tsx", () => {
  test("runs with clearset/register", async () => {
    expectProbe(printedBy(await project().tool("tsx", "--import", "clearset/register", "src/main.ts").done));
  });

  test("without it, the error names tsx's remedy", async () => {
    expect((await project().tool("tsx", "src/main.ts").done).stderr).toMatch(
      /needs the clearset compiler.*tsx --import/,
    );
  });
});
