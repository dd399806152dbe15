import { relative } from "node:path";
import { ts } from "ts-morph";
import { describeWithPlace, summarize } from "../transformer/hosts/report.ts";
import { buildProject } from "../transformer/hosts/tsc/build.ts";
import { configPath, readConfig, withReferences } from "../transformer/project/config.ts";
import { canonicalPath, filesAbove } from "../transformer/project/paths.ts";

interface BuildOptions {
  readonly project?: string;
  readonly strict?: boolean;
  readonly emit: boolean;
}

const formatHost: ts.FormatDiagnosticsHost = {
  getCurrentDirectory: () => process.cwd(),
  getCanonicalFileName: (name) => name,
  getNewLine: () => "\n",
};

/** Builds or checks a project and those that it refers to. Returns the exit status. */
export function build({ project, strict, emit }: BuildOptions): number {
  const path = project ? configPath(project) : filesAbove(`${canonicalPath(".")}/`, "tsconfig.json")[0];
  if (path === undefined) {
    throw new Error(`clearset: there is no tsconfig.json in ${process.cwd()} or above. Add one, or name one with -p.`);
  }
  const lambdas = [];
  let status = 0;
  for (const config of withReferences(readConfig(path))) {
    const outcome = buildProject(config, { strict, emit });
    process.stdout.write(ts.formatDiagnostics(outcome.typeErrors, formatHost));
    const shown = outcome.diagnostics.filter(({ severity }) => severity === "error" || !emit);
    for (const diagnostic of shown) console.log(describeWithPlace(diagnostic, relative(".", diagnostic.file)));
    if (outcome.typeErrors.length > 0 || shown.some(({ severity }) => severity === "error")) status = 1;
    lambdas.push(...outcome.lambdas);
  }
  const summary = summarize(lambdas, { explained: !emit });
  if (summary) console.log(summary);
  return status;
}
