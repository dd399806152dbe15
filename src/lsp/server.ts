// The language server. It only adds to the editor's TypeScript server, so it repeats none of that one's answers.
import { setImmediate as nextTurn } from "node:timers/promises";
import { CodeActionKind, createConnection, TextDocumentSyncKind, TextDocuments } from "vscode-languageserver/node";
import { TextDocument } from "vscode-languageserver-textdocument";
import type { Options } from "../transformer/project/options.ts";
import type { Analysis } from "./analysis.ts";
import { editorDiagnostic } from "./diagnostics.ts";
import { quickFixes } from "./fixes.ts";
import { inlayHints } from "./hints.ts";
import { hover } from "./hover.ts";
import { Workspace } from "./workspace.ts";

/** Keys that come faster than this are taken as one edit. */
const TYPING_MILLISECONDS = 30;

/** Serves an editor on the standard streams, until it says to exit or closes them. */
export function serve(options: Options, version: string): void {
  const connection = createConnection(process.stdin, process.stdout);
  const documents = new TextDocuments(TextDocument);
  const workspace = new Workspace(options, diskChanged);
  /** For each document, the result that the editor was last told of. */
  const published = new WeakMap<TextDocument, object>();
  let refreshesHints = false;
  let timer: NodeJS.Timeout | undefined;
  let changes = 0;

  /** A failure costs one answer, not the server. */
  function ask<Answer>(uri: string, question: (analysis: Analysis) => Answer): Answer | null {
    try {
      const document = documents.get(uri);
      const analysis = document && workspace.analyze(document);
      return (analysis && question(analysis)) ?? null;
    } catch (error) {
      connection.console.error(`${uri}: ${error instanceof Error ? error.stack : error}`);
      return null;
    }
  }

  /** Returns whether there was anything new to say. */
  function publish(document: TextDocument): boolean | null {
    return ask(document.uri, (analysis) => {
      const { compiled } = analysis;
      if (published.get(document) === compiled) return false;
      published.set(document, compiled);
      const diagnostics = compiled.diagnostics.map((diagnostic) => editorDiagnostic(analysis, diagnostic));
      void connection.sendDiagnostics({ uri: document.uri, version: document.version, diagnostics });
      return true;
    });
  }

  /** The edited document first. Between documents it lets requests in, and gives way to a newer change. */
  async function publishAll(edited: TextDocument | undefined): Promise<void> {
    const mine = changes;
    let hasStaleHints = false;
    for (const document of new Set([...(edited ? [edited] : []), ...documents.all()])) {
      // An editor asks again by itself for the hints of what it has edited.
      if (publish(document) && document !== edited) hasStaleHints = true;
      await nextTurn();
      if (changes !== mine) break;
    }
    if (hasStaleHints && refreshesHints) connection.languages.inlayHint.refresh().catch(() => {});
    if (changes === mine) workspace.watchDisk();
  }

  function changed(edited?: TextDocument): void {
    changes++;
    clearTimeout(timer);
    timer = setTimeout(() => {
      publishAll(edited).catch((error) => connection.console.error(String(error)));
    }, TYPING_MILLISECONDS);
  }

  function diskChanged(): void {
    workspace.invalidate();
    changed();
  }

  connection.onInitialize(({ capabilities }) => {
    refreshesHints = capabilities.workspace?.inlayHint?.refreshSupport ?? false;
    return {
      serverInfo: { name: "clearset", version },
      capabilities: {
        textDocumentSync: { openClose: true, change: TextDocumentSyncKind.Incremental, save: true },
        hoverProvider: true,
        inlayHintProvider: true,
        codeActionProvider: { codeActionKinds: [CodeActionKind.QuickFix] },
      },
    };
  });

  documents.onDidChangeContent(({ document }) => {
    workspace.update(document.uri, document.getText());
    published.delete(document);
    changed(document);
  });
  documents.onDidClose(({ document: { uri } }) => {
    workspace.update(uri);
    void connection.sendDiagnostics({ uri, diagnostics: [] });
    changed();
  });
  documents.onDidSave(diskChanged);
  connection.onDidChangeWatchedFiles(diskChanged);

  connection.onHover(({ textDocument, position }) => ask(textDocument.uri, (analysis) => hover(analysis, position)));
  connection.languages.inlayHint.on(({ textDocument, range }) =>
    ask(textDocument.uri, (analysis) => inlayHints(analysis, range)),
  );
  connection.onCodeAction(({ textDocument, range, context: { only = [""] } }) => {
    const isWanted = only.some((kind) => CodeActionKind.QuickFix.startsWith(kind));
    return isWanted ? ask(textDocument.uri, (analysis) => quickFixes(analysis, range)) : [];
  });

  documents.listen(connection);
  connection.listen();
}
