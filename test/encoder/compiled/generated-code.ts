import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { gzipSync } from "node:zlib";
import { buildSync } from "esbuild";
import { expect, test } from "vitest";
import { compile } from "../compile.ts";

const { code } = compile(`
interface Address { city: string; zip?: Int }
interface Person { id: Int; name: string; role: "admin" | "user"; homes: Address[]; born: Date | null }
const people = encoderFor<Person>();
const again = encoderFor<Person>();
const addresses = encoderFor<Address>();
const ada: Person = { id: 1, name: "Ada", role: "user", homes: [{ city: "London" }], born: null };
console.log(people === again, addresses.encode(ada.homes[0]).length, people.decodeMany(people.encodeMany([ada]))[0].name);
`);

function bundle(contents) {
  const resolveDir = fileURLToPath(new URL(".", import.meta.url));
  const options = {
    bundle: true,
    minify: true,
    format: "esm",
    platform: "node",
    conditions: ["clearset-source"],
    write: false,
  };
  return buildSync({ ...options, stdin: { contents, loader: "ts", resolveDir } }).outputFiles[0].text;
}

const runWithoutEval = (input) =>
  execFileSync(process.execPath, ["--disallow-code-generation-from-strings", "--input-type=module"], {
    input,
    encoding: "utf8",
  });

test("is readable, and written once for each type", async () => {
  expect(code.match(/function write\w+/g)).toEqual([
    "function writeAddress",
    "function writeAddressArray",
    "function writePerson",
  ]);
  await expect(
    code.slice(code.indexOf("function __clearset_encoders"), code.indexOf("interface Address")),
  ).toMatchFileSnapshot("__snapshots__/person.txt");
});

test("needs no eval, and bundles to less than 13 kB", () => {
  const text = bundle(code);
  expect(runWithoutEval(text)).toBe("true 32 Ada\n");
  expect(text).not.toContain("new Function");
  expect(gzipSync(text).length).toBeLessThan(13_000);
});

test("a hand-built encoder says what works where eval is forbidden", () => {
  const text = bundle(
    'import { Encoders } from "clearset"; try { Encoders.int.encode(1); } catch (error) { console.log(error.message); }',
  );
  expect(runWithoutEval(text)).toMatch(/encoderFor<T>\(\).* work under any policy/);
});
