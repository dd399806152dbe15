import { spawn } from "node:child_process";
import { once } from "node:events";
import { pathToFileURL } from "node:url";
import { expect, vi } from "vitest";
import { createProtocolConnection } from "vscode-languageserver/node";
import { TextDocument } from "vscode-languageserver-textdocument";
import { cli, type Project } from "./project.ts";

/** An editor, as far as a language server can tell. Places are named by the text that stands there. */
export class Editor {
  readonly documents = new Map();
  readonly published = new Map();
  readonly logged = [];
  refreshes = 0;

  constructor(app: Project, ...flags: string[]) {
    this.app = app;
    const child = spawn(process.execPath, [cli, "lsp", "--stdio", ...flags], {
      cwd: app.root,
      stdio: ["pipe", "pipe", "inherit"],
    });
    this.exited = once(child, "exit");
    this.server = createProtocolConnection(child.stdout, child.stdin);
    this.server.onNotification("textDocument/publishDiagnostics", (news) => void this.published.set(news.uri, news));
    this.server.onNotification("window/logMessage", ({ message }) => void this.logged.push(message));
    this.server.onRequest("workspace/inlayHint/refresh", () => void this.refreshes++);
    this.server.listen();
  }

  async start() {
    const capabilities = { workspace: { inlayHint: { refreshSupport: true } } };
    const answer = await this.server.sendRequest("initialize", {
      processId: process.pid,
      rootUri: this.uri("."),
      capabilities,
    });
    await this.server.sendNotification("initialized", {});
    return answer;
  }

  /** Gives the server's exit status. */
  async quit() {
    await this.server.sendRequest("shutdown");
    await this.server.sendNotification("exit");
    return (await this.exited)[0];
  }

  uri(name: string) {
    return pathToFileURL(this.app.path(name)).href;
  }

  open(name: string, text = this.app.read(name)) {
    const textDocument = { uri: this.uri(name), languageId: "typescript", version: 1, text };
    this.documents.set(name, TextDocument.create(textDocument.uri, "typescript", 1, text));
    this.published.delete(textDocument.uri);
    return this.server.sendNotification("textDocument/didOpen", { textDocument });
  }

  close(name: string) {
    this.documents.delete(name);
    return this.server.sendNotification("textDocument/didClose", { textDocument: { uri: this.uri(name) } });
  }

  rangeOf(name: string, text: string) {
    const document = this.documents.get(name);
    const start = document.getText().indexOf(text);
    expect(start, `${name} has no ${text}`).not.toBe(-1);
    return { start: document.positionAt(start), end: document.positionAt(start + text.length) };
  }

  type(name: string, from: string, to: string) {
    const document = this.documents.get(name);
    const contentChanges = [{ range: this.rangeOf(name, from), text: to }];
    const { uri, version } = TextDocument.update(document, contentChanges, document.version + 1);
    return this.server.sendNotification("textDocument/didChange", { textDocument: { uri, version }, contentChanges });
  }

  ask(method: string, name: string, rest: object) {
    return this.server.sendRequest(`textDocument/${method}`, { textDocument: { uri: this.uri(name) }, ...rest });
  }

  /** Waits until the codes published for the document's present text are `codes`, and gives the diagnostics. */
  shows(name: string, codes: unknown[]) {
    const check = () => {
      const { version, diagnostics } = this.published.get(this.uri(name)) ?? {};
      expect([version, diagnostics?.map(({ code }) => code)], this.logged.join()).toEqual([
        this.documents.get(name)?.version,
        codes,
      ]);
      return diagnostics;
    };
    return vi.waitFor(check, { timeout: 30_000, interval: 5 });
  }

  hints(name: string) {
    const range = { start: { line: 0, character: 0 }, end: { line: 9999, character: 0 } };
    return this.ask("inlayHint", name, { range });
  }

  async labels(name: string) {
    return (await this.hints(name)).map(({ label }) => label);
  }

  async hover(name: string, text: string) {
    return (await this.ask("hover", name, { position: this.rangeOf(name, text).start }))?.contents.value;
  }

  fixes(name: string, text: string) {
    return this.ask("codeAction", name, { range: this.rangeOf(name, text), context: { diagnostics: [] } });
  }

  /** Takes the quick fix whose title has `word`, and gives the new text. */
  async fix(name: string, text: string, word: string) {
    const { edit } = (await this.fixes(name, text)).find(({ title }) => title.includes(word));
    const document = this.documents.get(name);
    const fixed = TextDocument.applyEdits(document, edit.changes[document.uri]);
    await this.type(name, document.getText(), fixed);
    return fixed;
  }
}
