const { existsSync } = require("node:fs");
const { dirname, join } = require("node:path");
const { commands, Uri, workspace } = require("vscode");
const { LanguageClient, TransportKind } = require("vscode-languageclient/node");

const LANGUAGES = ["typescript", "typescriptreact"];
const DIST = join("node_modules", "clearset", "dist");

/** By the folder in which clearset is installed, so that each package of a monorepo gets its own version. */
const clients = new Map();

function installFolder(path) {
  const folder = dirname(path);
  if (folder === path) return undefined;
  return existsSync(join(folder, DIST, "lsp", "server.js")) ? folder : installFolder(folder);
}

function serve({ uri, languageId }) {
  // Only the workspace is trusted to have its code run.
  const applies = uri.scheme === "file" && LANGUAGES.includes(languageId) && workspace.getWorkspaceFolder(uri);
  const folder = applies && installFolder(uri.fsPath);
  if (!folder || clients.has(folder)) return;

  const strict = workspace.getConfiguration("clearset", uri).get("strict");
  const server = {
    module: join(folder, DIST, "cli", "main.js"),
    args: strict ? ["lsp", "--strict"] : ["lsp"],
    transport: TransportKind.stdio,
    options: { cwd: folder },
  };
  const pattern = { baseUri: Uri.file(folder).toString(), pattern: "**/*" };
  const documentSelector = LANGUAGES.map((language) => ({ scheme: "file", language, pattern }));
  // A package beneath this folder may have a copy of its own.
  const ifOwn = (document, next) => (installFolder(document.uri.fsPath) === folder ? next(document) : undefined);
  const client = new LanguageClient("clearset", "clearset", server, {
    documentSelector,
    middleware: { didOpen: ifOwn },
  });
  clients.set(folder, client);
  void client.start();
}

async function stop() {
  const running = [...clients.values()];
  clients.clear();
  await Promise.allSettled(running.map((client) => client.dispose()));
}

async function restart() {
  await stop();
  workspace.textDocuments.forEach(serve);
}

exports.activate = ({ subscriptions }) => {
  subscriptions.push(
    workspace.onDidOpenTextDocument(serve),
    workspace.onDidChangeConfiguration((change) => change.affectsConfiguration("clearset") && restart()),
    commands.registerCommand("clearset.restart", restart),
  );
  workspace.textDocuments.forEach(serve);
};

exports.deactivate = stop;
