import { readFileSync } from "node:fs";
import { dataset, Encoders as E } from "clearset";
import { chromium } from "playwright-core";
import { afterAll, beforeAll, expect, test } from "vitest";
import { findChromium } from "../../scripts/chromium.mjs";
import { FORMATS, listen, sendBytes } from "../sources/support.ts";
import { esbuildOptions, require } from "./support/bundlers.ts";
import { Project } from "./support/project.ts";

const app = Project.from("files-page");
let browser: Awaited<ReturnType<typeof chromium.launch>>;
let outputs: Record<string, { inputs: object }>;

beforeAll(async () => {
  browser = await chromium.launch({ executablePath: findChromium(), args: ["--disable-quic"] });
  const options = { outfile: undefined, outdir: ".", splitting: true, platform: "browser", metafile: true };
  ({ outputs } = (await require("esbuild").build({ ...esbuildOptions(app), ...options })).metafile);
  const rows = dataset(
    Array.from({ length: 9000 }, (_, n) => ({ n, x: Math.cos(n) })),
    E.struct({ n: E.int, x: E.double }),
  );
  for (const format of FORMATS) await rows.write[format](app.path(`a.${format}`));
});

afterAll(() => browser?.close());

async function visit(query: string) {
  const requests = [];
  const origin = await listen((request, response) => {
    const name = new URL(request.url, "http://127.0.0.1").pathname.slice(1);
    if (name === "favicon.ico") return response.end();
    requests.push({ name, range: request.headers.range });
    response.setHeader("Content-Type", name.endsWith(".html") ? "text/html" : "text/javascript");
    sendBytes(request, response, readFileSync(app.path(name)), { etag: '"1"' });
  });
  const page = await browser.newPage();
  await page.goto(`${origin}/index.html${query}`);
  return { results: JSON.parse(await page.locator("output").textContent()), requests };
}

test("a page reads Files, streams and URLs, and writes streams, in each format", async () => {
  const { results, requests } = await visit("");
  expect(results).toEqual({
    ...{ csv: true, json: true, parquet: true, arrow: true, gzip: true, codecs: [true, true], rows: true },
    cutGzip: expect.stringContaining("cut short"),
    urls: FORMATS.map(() => ({ n: 0, x: 1 })),
    write: expect.stringContaining("ds.stream"),
  });
  expect(requests.filter(({ name, range }) => name === "a.parquet" && !range)).toEqual([]);
});

test("a format's code loads only when it is used", async () => {
  const { results, requests } = await visit("?only=csv");
  const loaded = requests.flatMap(({ name }) => Object.keys(outputs[name]?.inputs ?? {}));
  expect([results, loaded.some((input) => input.includes("formats/csv"))]).toEqual([{ csv: true }, true]);
  expect(loaded.filter((input) => /formats\/(parquet|arrow)|hyparquet|flechette|aws4fetch/.test(input))).toEqual([]);
});
