#!/usr/bin/env node
import { createRequire } from "node:module";
import { Command, Option } from "commander";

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
  .passThroughOptions()
  .action(async (file, args, { project, strict }) => {
    start = (await import("./run.ts")).prepareRun(file, args, { tsconfig: project, strict });
  });

compilingCommand("build", "compile a project, as tsc does").action(async (options) => {
  process.exitCode = (await import("./build.ts")).build({ ...options, emit: true });
});

compilingCommand("check", "check a project, as tsc --noEmit does, and say why any lambda stays a closure").action(
  async (options) => {
    process.exitCode = (await import("./build.ts")).build({ ...options, emit: false });
  },
);

compilingCommand("inspect", "show what became of each lambda and type in a file")
  .argument("<file>")
  .option("--json", "print the verdicts and the code as JSON")
  .option("--html <out>", "write a self-contained page")
  .action(async (file, options) => {
    process.exitCode = (await import("./inspect.ts")).inspect(file, options);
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
  .option("--date-format <pattern>", "a pattern such as dd-MM-yyyy")
  .addOption(new Option("--decimal <mark>", "the decimal mark").choices([".", ","]))
  .action(async (file, { header, ...options }) => {
    (await import("./schema.ts")).printSchema(file, header ? options : { ...options, header });
  });

try {
  await program.parseAsync();
} catch (error) {
  console.error(process.env.CLEARSET_DEBUG || !(error instanceof Error) ? error : error.message);
  process.exitCode = 1;
}
// Outside the `try`, so that Node reports the program's errors as it would any other's.
await start?.();
