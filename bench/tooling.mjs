// How long a user waits after an edit: `node bench/tooling.mjs [run|editor] [files]`, once dist is built.
import { execFileSync, spawn } from "node:child_process";
import { mkdirSync, mkdtempSync, readFileSync, realpathSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath, pathToFileURL } from "node:url";
import { createProtocolConnection } from "vscode-languageserver/node";

const checkout = fileURLToPath(new URL("..", import.meta.url));
const cli = join(checkout, "dist/cli/main.js");
const [what = "run", files = what === "run" ? "5" : "500"] = process.argv.slice(2);

const root = realpathSync(mkdtempSync(join(tmpdir(), "clearset-bench-")));
process.on("exit", () => rmSync(root, { recursive: true, force: true }));
const options = { cwd: root, env: { ...process.env, TMPDIR: root } };
const write = (name, text) => writeFileSync(join(root, name), text);

const rule = (limit) => `export function keeps(n: number): boolean { return n < ${limit}; }`;
const part = (i) => `import { dataset } from "clearset";
  import { keeps } from "./rule.js";
  ${i > 0 ? `import type { Row${i >> 1} as Parent } from "./part${i >> 1}.js";` : "type Parent = { id: number };"}
  export interface Row${i} { id: number; name: string; parent?: Pick<Parent, "id"> }
  export const query${i} = (rows: Row${i}[]) =>
    dataset(rows).filter((row) => keeps(row.id)).map((row) => ({ id: row.id + ${i}, name: row.name.toUpperCase() }));`;

/** Every part has a query, and inlines the one rule that is edited. The entry imports them all. */
function writeProject() {
  const parts = Array.from({ length: Number(files) - 2 }, (_, i) => i);
  mkdirSync(join(root, "src"));
  mkdirSync(join(root, "node_modules/@types"), { recursive: true });
  symlinkSync(checkout, join(root, "node_modules/clearset"), "junction");
  symlinkSync(join(checkout, "node_modules/@types/node"), join(root, "node_modules/@types/node"), "junction");
  write("package.json", '{ "type": "module" }');
  write("tsconfig.json", '{ "compilerOptions": { "strict": true, "module": "nodenext" }, "include": ["src"] }');
  write("src/rule.ts", rule(1));
  for (const i of parts) write(`src/part${i}.ts`, part(i));
  write(
    "src/main.ts",
    `${parts.map((i) => `export * from "./part${i}.js";`).join("\n")}
    import { range } from "clearset";
    import { keeps } from "./rule.js";
    console.log("kept", await range(0, 1000).filter((n) => keeps(n)).count());`,
  );
}

let limit = 1;
async function report(name, times, action) {
  const taken = [];
  for (let round = 0; round < times; round++) {
    await sleep(100);
    const started = performance.now();
    await action();
    taken.push(Math.round(performance.now() - started));
  }
  taken.sort((a, b) => a - b);
  console.log(`${name}: median ${taken[times >> 1]} ms, worst ${taken.at(-1)} ms, of ${times}`);
}

async function run() {
  const edit = () => write("src/rule.ts", rule(++limit));
  const once = () => {
    const printed = execFileSync(process.execPath, [cli, "run", "src/main.ts"], options).toString();
    if (printed !== `kept ${limit}\n`) throw new Error(`It printed ${printed}`);
  };
  await report("run after an edit", 5, () => {
    edit();
    once();
  });
  await report("run, cached", 5, once);

  const child = spawn(process.execPath, [cli, "run", "--watch", "src/main.ts"], options);
  const output = child.stdout[Symbol.asyncIterator]();
  const answer = async () => {
    const printed = String((await output.next()).value);
    if (printed !== `kept ${limit}\n`) throw new Error(`It printed ${printed}`);
  };
  await answer();
  await report("run --watch, from an edit to the answer", 9, () => {
    edit();
    return answer();
  });
  child.kill();
}

async function editor() {
  const child = spawn(process.execPath, [cli, "lsp", "--stdio"], options);
  const server = createProtocolConnection(child.stdout, child.stdin);
  const uriOf = (name) => pathToFileURL(join(root, name)).href;
  let waiting;
  server.onNotification("textDocument/publishDiagnostics", (news) => waiting?.(news));
  const published = (name, count) =>
    new Promise((resolve) => {
      waiting = ({ uri, diagnostics }) => uri === uriOf(name) && diagnostics.length === count && resolve();
    });
  const open = (name) => {
    const text = readFileSync(join(root, name), "utf8");
    server.sendNotification("textDocument/didOpen", { textDocument: { uri: uriOf(name), version: 0, text } });
    return published(name, 0);
  };
  const change = (name, text) => {
    const textDocument = { uri: uriOf(name), version: ++limit };
    server.sendNotification("textDocument/didChange", { textDocument, contentChanges: [{ text }] });
  };
  server.listen();
  await server.sendRequest("initialize", { capabilities: {} });
  await report("first diagnostics", 1, () => open("src/main.ts"));
  for (const name of ["src/rule.ts", "src/part1.ts"]) await open(name);

  // Each edit turns a diagnostic on or off, which shows that the answer is to that edit.
  let isBad = false;
  const flip = (name, good, bad) => () => {
    isBad = !isBad;
    change(name, isBad ? bad : good);
    return published("src/part1.ts", Number(isBad));
  };
  await report("an edit in the file", 10, flip("src/part1.ts", part(1), part(1).replace("+ 1", "+ Math.random()")));
  await report("an edit in a file that it imports", 10, flip("src/rule.ts", rule(1), rule("Math.random()")));
  child.kill();
}

writeProject();
await { run, editor }[what]();
