import { fileURLToPath } from "node:url";
import type { TextDocument } from "vscode-languageserver-textdocument";
import { Compiler } from "../transformer/project/compiler.ts";
import type { Options } from "../transformer/project/options.ts";
import { canonicalPath, isTypeScript, withoutBom } from "../transformer/project/paths.ts";
import { Watcher } from "../transformer/project/watcher.ts";
import { Analysis } from "./analysis.ts";

const pathOf = (uri: string) => (uri.startsWith("file:") ? canonicalPath(fileURLToPath(uri)) : undefined);

/** The user's files as the editor has them: the open ones as typed, and the rest as on disk. */
export class Workspace {
  readonly #unsaved = new Map<string, string>();
  readonly #compiler: Compiler;
  readonly #watcher: Watcher;
  #changedAt = Date.now();

  constructor(options: Options, onDiskChange: () => void) {
    this.#compiler = new Compiler(options, { unsaved: this.#unsaved });
    this.#watcher = new Watcher(onDiskChange);
  }

  /** With no text, the document has been closed. */
  update(uri: string, text?: string): void {
    const path = pathOf(uri);
    if (path === undefined) return;
    if (text === undefined) this.#unsaved.delete(path);
    else this.#unsaved.set(path, withoutBom(text));
    this.invalidate();
  }

  invalidate(): void {
    this.#changedAt = Date.now();
    this.#compiler.invalidate();
  }

  /** Undefined for what the transform does not apply to. */
  analyze(document: TextDocument): Analysis | undefined {
    const path = pathOf(document.uri);
    if (path === undefined || !isTypeScript(path)) return undefined;
    const compiled = this.#compiler.compile(path, document.getText());
    return new Analysis(document, compiled, this.#compiler.projectOf(path));
  }

  /** Watches all that has been read, since not every editor tells of a change that another program makes. */
  watchDisk(): void {
    this.#watcher.watch(this.#compiler.allInputs(), this.#changedAt, this.#compiler.configs);
  }
}
