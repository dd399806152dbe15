import { describe, expect, onTestFinished, test, vi } from "vitest";
import { succeeds } from "./support/consumer.ts";
import { BAD_ROW, expectProbe, followEdits, GLANCE, withBadRow, withToolchains } from "./support/toolchains.ts";

const project = withToolchains("next@16", "react@19", "react-dom@19", "@types/react@19", "typescript@6.0");

const route = (name) => `import { ${name} } from "../../probe.ts";
  export const GET = async () => Response.json(await ${name}());`;

const SETTINGS = `{
  typescript: { ignoreBuildErrors: true },
  outputFileTracingRoot: require("node:path").resolve("../.."),
  experimental: { serverSourceMaps: true, cpus: 1 },
}`;

const site = (config = `clearset(${SETTINGS})`) =>
  project({
    "next.config.ts": `import clearset from "clearset/next"; export default ${config};`,
    "src/app/probe/route.ts": route("probe"),
    "src/app/glance/route.ts": route("glance"),
    "src/app/trace/route.ts": `import { dataset } from "clearset";
      export const GET = () => { dataset([{ n: 1 }]).filter((row) => row.n > 0); throw new Error("mine"); };`,
    "src/app/layout.tsx": "export default ({ children }) => <html><body>{children}</body></html>;",
    "src/app/page.tsx": `"use client";
      import { encoderFor } from "clearset";
      import type { Row } from "../row.ts";
      export default () => <p>{encoderFor<Row>().schema.fields.map((field) => field.name).join("+")}</p>;`,
  });

/** Starts a server on a free port of the loopback interface, and gives a way to ask it. */
async function serve(app, ...args) {
  const { child, printed, done } = app.tool("next", ...args, "--hostname", "127.0.0.1", "--port", "0");
  onTestFinished(async () => void (child.kill() && (await done)));
  await vi.waitFor(() => expect(printed.output).toMatch(/Ready in/), { timeout: 120_000 });
  const [address] = /http:\/\/127\.0\.0\.1:\d+/.exec(printed.output);
  const text = async (path) => (await fetch(address + path)).text();
  const json = (path) =>
    text(path)
      .then(JSON.parse)
      .catch(() => expect.fail(printed.output));
  return { text, json, printed };
}

describe.each(["--turbopack", "--webpack"])("%s", (bundler) => {
  test("build and start", async () => {
    const app = site(`clearset(async () => (${SETTINGS}))`);
    expect((await succeeds(app.tool("next", "build", bundler))).output).not.toMatch(/warning/i);
    const server = await serve(app, "start");
    // Next maps a stack only as it logs it, which the next test checks.
    expectProbe(await server.json("/probe"), /\.next/);
    expect(await server.text("/")).toContain("n+text+at");
  });

  test("dev follows edits to types and helpers, and shows an error", async () => {
    const app = site();
    const server = await serve(app, "dev", bundler);
    const until = (check) => vi.waitFor(check, { timeout: 120_000, interval: 300 });
    expect(await server.json("/glance")).toEqual(GLANCE);
    await server.text("/trace");
    await until(() => expect(server.printed.output).toMatch(/trace\/route\.ts:2:8[78]/));
    await followEdits(app, (expected) => until(async () => expect(await server.json("/glance")).toEqual(expected)));
    withBadRow(app);
    await until(async () => expect((await server.text("/glance")) + server.printed.output).toMatch(BAD_ROW));
  });
});

test("without the wrapper, the error names Next's remedy", async () => {
  const server = await serve(site(SETTINGS), "dev");
  await server.text("/glance");
  await vi.waitFor(() => expect(server.printed.output).toMatch(/needs the clearset compiler.*clearset\/next/));
});
