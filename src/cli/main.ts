#!/usr/bin/env node
import { createRequire } from "node:module";
import { Command, Option } from "commander";
import { printFailure } from "./failure.ts";

const { version, description } = createRequire(import.meta.url)("../../package.json");
const program = new Command("clearset").description(description).version(version).enablePositionalOptions();

function compilingCommand(name: string, summary: string): Command {
  return program
    .command(name)
    .description(summary)
    .option("-p, --project <tsconfig>", "the tsconfig file, or its folder")
    .option("--strict", "make it an error for a lambda to stay a closure");
}

// Each command loads only its own code, so that `run` need not load the compiler.
let start: (() => Promise<unknown>) | undefined;

compilingCommand("run", "compile and run a program, without checking its types")
  .argument("<file>")
  .argument("[args...]", "passed to the program")
  .option("-w, --watch", "start it again whenever its source changes")
  .passThroughOptions()
  .action(async (file, args, { project, strict, watch }) => {
    const options = { tsconfig: project, strict };
    if (watch) await (await import("./run-watch.ts")).watchAndRun(file, args, options);
    else start = (await import("./run.ts")).prepareRun(file, args, options);
  });

function buildingCommand(name: string, summary: string, emit: boolean): void {
  compilingCommand(name, summary)
    .option("-w, --watch", "do so again whenever a file changes")
    .action(async ({ watch, ...options }) => {
      const { build, watchAndBuild } = await import("./build.ts");
      if (watch) watchAndBuild({ ...options, emit });
      else process.exitCode = build({ ...options, emit });
    });
}

buildingCommand("build", "compile a project, as tsc does", true);
buildingCommand("check", "check a project, as tsc --noEmit does, and say why any lambda stays a closure", false);

compilingCommand("inspect", "show what became of each lambda and type in a file")
  .argument("<file>")
  .option("--json", "print the verdicts and the code as JSON")
  .option("--html <out>", "write a self-contained page")
  .action(async (file, options) => {
    process.exitCode = (await import("./inspect.ts")).inspect(file, options);
  });

compilingCommand("lsp", "serve an editor, as a language server")
  .option("--stdio", "talk on the standard streams, which is the only way")
  // VS Code passes it, and the protocol's library reads it.
  .addOption(new Option("--clientProcessId <id>").hideHelp())
  .action(async ({ project, strict }) => {
    const { configPath } = await import("../transformer/project/config.ts");
    (await import("../lsp/server.ts")).serve({ tsconfig: project && configPath(project), strict }, version);
  });

program
  .command("schema")
  .description("print a TypeScript interface for a data file, folder or glob")
  .argument("<datafile>")
  .addOption(
    new Option("--format <format>", "by default, told by the name").choices(["csv", "json", "parquet", "arrow"]),
  )
  .option("--name <name>", "the interface's name")
  .option("--no-header", "CSV: the first line is data")
  .option("--delimiter <character>", "CSV: the separator")
  .option("--encoding <encoding>", "the text encoding")
  .option("--quote <character>", "CSV: the quote character")
  .option("--escape <character>", "CSV: what escapes a quote inside quotes")
  .option("--comment <start>", "CSV: what starts a comment line")
  .option("--skip-lines <count>", "CSV: the lines before the header", Number)
  .option("--skip-footer <count>", "CSV: the lines to leave out at the end", Number)
  .option("--row-names", "CSV: the rows start with names that the header leaves out")
  .option("--at <path>", "JSON: the path to the array of rows")
  .option("--null-values <marks...>", "more ways in which the file says no value")
  .option("--currency [signs...]", "the signs to drop from amounts; by default, all usual ones")
  .option("--date-format <pattern>", "a pattern such as dd-MM-yyyy", "auto")
  .addOption(new Option("--decimal <mark>", "the decimal mark").choices([".", ","]))
  .action(async (file, { header, ...options }) => {
    (await import("./schema.ts")).printSchema(file, header ? options : { ...options, header });
  });

try {
  // Said outright, or in the Node that VS Code carries the arguments would be read as those of an Electron app.
  await program.parseAsync(process.argv, { from: "node" });
} catch (error) {
  printFailure(error);
  process.exitCode = 1;
}
// Outside the `try`, so that Node reports the program's errors as it would any other's.
await start?.();
