import { readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { compileFunction } from "node:vm";
import { expect, test } from "vitest";
import { require } from "./support/bundlers.ts";
import { succeeds } from "./support/consumer.ts";
import { checkout, Project, start } from "./support/project.ts";

test("the extension packs with one command", async () => {
  const output = new Project().path("clearset.vsix");
  const { stdout } = await succeeds(start("npm", ["run", "pack:vscode", "--", output], { cwd: checkout }));
  expect(stdout).toContain("extension.js");
  expect(statSync(output).size).toBeGreaterThan(50_000);
});

test("it starts each project's own copy once, and nothing where there is none", async () => {
  const app = new Project({ "with/src/a.ts": "", "without/b.ts": "" });
  app.write({ "with/node_modules/clearset/dist/lsp/server.js": "" });
  const document = (name) => ({ languageId: "typescript", uri: { scheme: "file", fsPath: app.path(name) } });
  const started = [];
  const listen = () => {};
  const stubs = {
    vscode: {
      Uri: { file: pathToFileURL },
      commands: { registerCommand: listen },
      workspace: {
        textDocuments: ["with/src/a.ts", "with/c.ts", "without/b.ts"].map(document),
        getWorkspaceFolder: () => ({}),
        getConfiguration: () => new Map([["strict", true]]),
        onDidOpenTextDocument: listen,
        onDidChangeConfiguration: listen,
      },
    },
    "vscode-languageclient/node": {
      TransportKind: { stdio: 0 },
      LanguageClient: class {
        constructor(_id, _name, server) {
          this.start = () => started.push(server);
        }
      },
    },
  };
  const extension = {};
  const text = readFileSync(join(checkout, "editors/vscode/extension.js"), "utf8");
  compileFunction(text, ["exports", "require"])(extension, (name) => stubs[name] ?? require(name));
  extension.activate({ subscriptions: [] });
  const module = app.path("with/node_modules/clearset/dist/cli/main.js");
  expect(started).toMatchObject([{ module, args: ["lsp", "--strict"], transport: 0 }]);
});
