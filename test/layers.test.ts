import { readdirSync, readFileSync } from "node:fs";
import { dirname, join, sep } from "node:path";
import { fileURLToPath } from "node:url";
import { expect, test } from "vitest";

const runtime = fileURLToPath(new URL("../src/runtime", import.meta.url));

/** A folder imports only from those before it. "." stands for the files that are in no folder. */
const LAYERS = ". schema encoder expression vector plan optimizer explain codegen io engine spark api".split(" ");

/** The layer that each pair of `#platform/*` twins belongs to. */
const TWINS = {
  memory: "vector",
  simd: "codegen",
  files: "io",
  buffer: "io",
  gunzip: "io",
  zlib: "io",
  threads: "engine",
  spill: "engine",
};

function layerOf(path) {
  const parts = path.split(sep);
  if (parts[0] === "platform") return TWINS[parts.at(-1).replace(".ts", "")];
  return parts.length === 1 ? "." : parts[0];
}

function importsOf(file) {
  const found = readFileSync(join(runtime, file), "utf8").matchAll(/(?:from |import\()"([.#][^"]+)"/g);
  return [...found]
    .map(([, path]) => (path.startsWith("#") ? join(path.slice(1)) : join(dirname(file), path)))
    .filter((path) => !path.startsWith(join("..", "generated")));
}

const files = readdirSync(runtime, { recursive: true }).filter((name) => name.endsWith(".ts"));
const edges = files.flatMap((file) => importsOf(file).map((target) => [file, target]));

test("every file of the runtime is in a layer", () => {
  expect(files.filter((file) => !LAYERS.includes(layerOf(file)))).toEqual([]);
});

test("a folder imports only from the layers before it, types too", () => {
  const rank = (path) => LAYERS.indexOf(layerOf(path));
  expect(edges.length).toBeGreaterThan(1000);
  expect(edges.filter(([file, target]) => rank(target) < 0 || rank(target) > rank(file))).toEqual([]);
});

test("the Spark backend does not import the engine", () => {
  expect(edges.filter(([file, target]) => layerOf(file) === "spark" && layerOf(target) === "engine")).toEqual([]);
});
